import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CaseDocument } from '../../src/case/document.js';
import { lineEvaluator } from '../../src/case/formula/evaluate.js';
import { Scope } from '../../src/case/scope.js';
import { InputError } from '../../src/errors.js';

function evaluate(formula: string, x = 3, y = 2): number {
  const expression = new Scope(new CaseDocument()).expression('u', formula);
  const evaluator = lineEvaluator(expression, 2);
  evaluator({ x: Float64Array.of(7), y: 5, z: 0, t: 0 });
  return evaluator({ x: Float64Array.of(0, x), y, z: 0, t: 0 })[1];
}

test.each([
  ['-x^2', -9],
  ['-x**2', -9],
  ['2^x^2', 512],
  ['y^-1', 0.5],
  ['x - y - 1', 0],
  ['12/x/y', 2],
  ['1 + y*x^2', 19],
  ['x^13', 1594323],
  ['1 < x < 2', 0],
  ['1 < y < x <= 3', 1],
  ['x > y == 2', 1],
  ['x != 3 or y >= 2 and x < 0', 0],
  ['not x < y', 1],
  ['(x > 1) + (y > 1)', 2],
  ['mod(-x, 2.5)', 2],
  ['mod(x, -2)', -1],
  ['sign(y - x) + sign(x - 3)', -1],
  ['min(x, y, 5) + max(1, y, x)', 5],
  ['hypot(x, y, 6)', 7],
  ['hypot(x*1e200, 4e200)/1e200', 5],
  ['if(x > 0, 1, log(-x))', 1],
  ['if(x < 0, 1/(x - 3), 4)', 4],
  ['if(x < 0 and sqrt(-x) > 1, 1, 2)', 2],
  ['SIN(PI/2) + Abs(-X)', 4],
  ['−2×π·x²', -18 * Math.PI],
  ['cos(2πx) + sin(πy/4) + 2π/π', 4],
  ['1.5d1 + 1E-1 + .5 + 2.', 17.6],
  ['erf(x/6)', 0.5204998778130465],
  ['erf(-x)', -0.9999779095030014],
  ['atan2(y, -y)', 0.75 * Math.PI],
])('%s is %d at x = 3, y = 2', (formula, value) => {
  expect(evaluate(formula)).toBeCloseTo(value, 13);
});

test('an undefined condition picks no branch', () => {
  expect(evaluate('if(sqrt(-x) < 1, 1, 2)')).toBeNaN();
});

test.each([
  ['sine(x)', 'unknown function "sine". Did you mean "sin"?'],
  ['2*pie', 'unknown name "pie". Did you mean "pi"?'],
  ['2x', 'an operator such as * is missing before "x"'],
  ['1/2π', 'an operator such as * is missing'],
  ['.inf', 'must be finite'],
  ['(x + 1', 'a ")" is missing'],
  ['x +', 'ends too early'],
  ['x % 2', 'mod(a, b)'],
  ['if(x, 1)', 'if takes 3 arguments, not 2'],
  ['1 + 0,5*x', 'decimal comma'],
  ['hypot(x - 0,5, y - 0,5)', 'decimal comma'],
  ['max(0,5, x)', 'decimal comma'],
  ['1e999', 'too large'],
  ['constructor', 'unknown name'],
  ['__proto__', 'unknown name'],
  ['constructor(1)', 'unknown function'],
  ['toString(1)', 'unknown function'],
  ['x.constructor', 'unexpected "."'],
])('%s is refused', (formula, message) => {
  expect(() => evaluate(formula)).toThrow(message);
});

describe('limits', () => {
  test('allow long sums and deep brackets', () => {
    expect(evaluate(Array.from({ length: 5000 }, (_, k) => `${k}*x`).join(' + '))).toBe(3 * 2500 * 4999);
    expect(evaluate(`${'abs('.repeat(200)}x${')'.repeat(200)}`)).toBe(3);
  });

  test.each(['(', '-', 'x^', 'not ', 'sin('])('refuse endless "%s"', (piece) => {
    expect(() => evaluate(`${piece.repeat(100_000)}x`)).toThrow('nest at most 200 deep');
  });

  test('refuse an endless sum', () => {
    expect(() => evaluate(`${'x+'.repeat(100_000)}x`)).toThrow('at most 50000 operations');
  });

  test('named formulas that double each other stay small', () => {
    const scope = new Scope(new CaseDocument());
    scope.addDefinition('a0', 'x');
    for (let k = 1; k <= 100; k++) scope.addDefinition(`a${k}`, `a${k - 1} + a${k - 1}`);
    scope.addDefinition('unused', 'sin(y)');
    expect(scope.expression('u', 'a100')).toHaveLength(101);
  });
});

describe('fuzzing', () => {
  const pieces =
    'x y t 1 0.5 1e308 1d - + * / ^ ** ( ) , < >= == and or not if min sin erf pow π ² . [ ] " ` ${ ; \\'
      .split(' ')
      .concat(' ', 'constructor', '__proto__', 'prototype', 'valueOf', 'process', 'this', 'globalThis');

  test('any text gives a number or an InputError', () => {
    const soup = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(''));
    const property = fc.property(fc.oneof(soup, fc.string({ unit: 'binary' })), (formula) => {
      try {
        return typeof evaluate(formula) === 'number';
      } catch (error) {
        return error instanceof InputError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });

  test('random trees, written with the fewest brackets, keep their value', () => {
    type Written = { text: string; value: number; level: number };
    const operators: Record<string, [level: number, (a: number, b: number) => number]> = {
      '+': [1, (a, b) => a + b],
      '-': [1, (a, b) => a - b],
      '*': [2, (a, b) => a * b],
      '/': [2, (a, b) => a / b],
    };
    const within = ({ text, level }: Written, least: number): string => (level < least ? `(${text})` : text);
    const leaves = Object.entries({ x: 3, y: 2, '0.7': 0.7, '5': 5 }).map(([text, value]) => ({
      text,
      value,
      level: 5,
    }));
    const { tree } = fc.letrec<{ tree: Written }>((tie) => ({
      tree: fc.oneof(
        { maxDepth: 6 },
        fc.constantFrom(...leaves),
        tie('tree').map((a) => ({ text: `-${within(a, 3)}`, value: -a.value, level: 3 })),
        tie('tree').map((a) => ({ text: `${within(a, 5)}^2`, value: a.value * a.value, level: 4 })),
        fc.tuple(fc.constantFrom(...Object.keys(operators)), tie('tree'), tie('tree')).map(([sign, a, b]) => {
          const [level, apply] = operators[sign];
          return {
            text: within(a, level) + sign + within(b, level + 1),
            value: apply(a.value, b.value),
            level,
          };
        }),
      ),
    }));
    fc.assert(
      fc.property(tree, ({ text, value }) => Object.is(evaluate(text), value)),
      { seed: 2, numRuns: 2000 },
    );
  });
});

test('a long formula gives the sum of its terms, on line after line', () => {
  const orders = Array.from({ length: 60 }, (_, k) => k + 1);
  const formula = orders.map((k) => `sin(${k}*x - t)*cos(${k}*y)/${k}`).join(' + ');
  const evaluator = lineEvaluator(new Scope(new CaseDocument()).expression('u', formula), 3);
  const points = [Float64Array.of(0.1, 0.7, 2), Float64Array.of(-1, 5)];
  const line = fc.record({ x: fc.constantFrom(...points), y: fc.nat(2), z: fc.constant(0), t: fc.nat(1) });
  const property = fc.property(line, ({ x, y, z, t }) => {
    const series = (x: number) =>
      orders.reduce((sum, k) => sum + (Math.sin(k * x - t) * Math.cos(k * y)) / k, 0);
    expect(evaluator({ x, y, z, t }).subarray(0, x.length)).toEqual(x.map(series));
  });
  fc.assert(property, { seed: 1 });
});
