import { describe, expect, it } from 'vitest';
import { lineEvaluator } from '../../src/case/formula/evaluate.js';
import { indicesOf, placesOf, placesOnSide } from '../../src/case/formula/lattice.js';
import { nativeBackend } from '../../src/compile/backend.js';
import { NativeCode } from '../../src/compile/native-cache.js';
import { kernel } from '../../src/compile/stencil.js';
import { toC } from '../../src/compile/to-c.js';
import { formulaAt } from '../../src/formulas/formula-at.js';
import { KernelFormula } from '../../src/formulas/kernel-formula.js';
import { product } from '../../src/grid/grid.js';
import { HAS_NATIVE, useCompiler } from '../compile/support.js';
import { benchOn, expressionOf, gridOf, seeded } from './support.js';

const GRID = gridOf(-11, 4, 3);

/** The formula `by` cells on, and in `here` at the place itself, so that the compiler may carry it over. */
const store = kernel('store a formula', ({ formula, u, result, here, by }, at) => {
  const moved = at.map((index, axis) => index + Number(by[axis]));
  const valueAt = (place) => formulaAt(formula, () => u(place), place);
  return {
    set: [
      [result, valueAt(moved)],
      [here, valueAt(at)],
    ],
  };
});

function prepare(text, { grid = GRID, places = placesOf(grid), by = [0, 0, 0] } = {}) {
  const { layout, loops, open } = benchOn(grid);
  const expression = expressionOf(text);
  const formula = new KernelFormula(loops, layout, places, expression);
  const sampledFields = layout.variables.length;
  const [u, result, here] = [0, 1, 2].map(() => layout.variable());
  const pass = loops.bind(store, { formula: formula.compiled, u, result, here, by: by.map(String) });
  const memory = open();
  const random = seeded(7);
  u.values().forEach((_, index, values) => (values[index] = 0.5 + random()));
  const cells = Array.from({ length: product(layout.cells) }, (_, cell) => indicesOf(placesOf(grid), cell));
  const moved = cells.map((at) => at.map((index, axis) => index + by[axis]));

  function run(time) {
    if (time !== undefined) formula.moveTo(time);
    pass.run();
    return Array.from(layout.pack(result.address));
  }
  const evaluate = lineEvaluator(expression, 1);
  const expected = (t) =>
    moved.map((at) => {
      const inside = at.map((index, axis) => {
        const count = places[axis].length;
        return grid[axis].periodic ? (index + count) % count : Math.min(Math.max(index, 0), count - 1);
      });
      const [x, y = 0, z = 0] = inside.map((index, axis) => places[axis][index]);
      const firstCell = inside.reduceRight((cell, index, axis) => cell * places[axis].length + index, 0);
      return evaluate({
        x: Float64Array.of(x),
        y,
        z,
        t,
        firstCell,
        fields: { u: Float64Array.of(u(at)) },
      })[0];
    });
  const plain = () => moved.map((at) => formulaAt(formula.compiled, () => u(at), at));
  return { formula, sampledFields, pass, loops, memory, run, expected, plain };
}

function expectValues({ run, expected }, times = [0.25, -1, 3]) {
  for (const time of times) {
    const [found, right] = [run(time), expected(time)];
    const errors = found.map((value, cell) => Math.abs(value - right[cell]) / (1 + Math.abs(right[cell])));
    expect(Math.max(...errors)).toBeLessThan(1e-13);
  }
}

const sum = (count, term) => Array.from({ length: count }, (_, k) => term(k + 1)).join(' + ');

/** With the tables and the fields that each keeps, and the operations that are left to the kernel. */
const SPLITS = [
  ['2*sin(t)', 0, 0, ''],
  ['u', 0, 0, ''],
  ['-exp(-z/0.1)*(u - cos(t))', 1, 0, '- *'],
  ['sin(3*y + t)*u', 1, 0, '*'],
  ['exp(-y)*cos(t)', 1, 0, '*'],
  ['sin(x)*cos(y)*u', 2, 0, '* *'],
  ['(sin(x*y) + sin(y*z))*u', 0, 1, '*'],
  ['(hypot(x - 0.5, y - 0.5) < 0.3)*(t < 0.5)', 0, 1, '*'],
  ['sin(x + y + t)', 2, 0, '+ + sin'],
  ['0.1*noise(floor(t/0.1))', 0, 1, ''],
  ['noise(u)', 0, 1, 'noise'],
  ['if(u < 1, sqrt(1 - u), log(u - 1))', 0, 0, '< - sqrt - log if'],
];

it.each(SPLITS)('%s keeps %i tables and %i fields', (text, tables, fields, steps) => {
  const prepared = prepare(text);
  const { compiled } = prepared.formula;
  expect([compiled.arrays.length - fields, prepared.sampledFields]).toEqual([tables, fields]);
  expect(compiled.steps.map((step) => step.split(' ')[0]).join(' ')).toBe(steps);
  expectValues(prepared);
});

const MIXED = 'x*u + exp(y + t) + z^2*t + sin(x*y*z) + noise(floor(t))';

it.each([-1, 1])('a formula holds %i cells out, across faces, edges and corners', (way) => {
  for (const grid of [GRID, gridOf(5, -3, -2), gridOf(1, 4, -1), gridOf(-6, 5)])
    for (const face of [-1, 0, 1])
      expectValues(prepare(MIXED, { grid, places: placesOf(grid, face), by: [way, way, way] }));
});

it.each([0, 1, 2])('a formula holds on a side of axis %i', (axis) => {
  expectValues(prepare(MIXED, { places: placesOnSide(GRID, axis, 1) }));
});

it('in 1D a wave that travels is left to the kernel', () => {
  const prepared = prepare('sin(2*x + t)', { grid: gridOf(60) });
  expect(prepared.formula.compiled.steps).toHaveLength(2);
  expectValues(prepared);
});

it('noise is sampled again only when its seed changes', () => {
  const { formula, run } = prepare('noise(floor(t/0.1))');
  run(0.01);
  formula.compiled.arrays[0].values().fill(7);
  expect(new Set(run(0.09))).toEqual(new Set([7]));
  expect(Math.max(...run(0.11))).toBeLessThan(1);
});

it.each([
  ['short', 'max(0, min(2*u, 1))*2^0.5'],
  ['long', sum(100, (k) => `u/${k}`)],
])('a %s formula of fields needs no time', (_, text) => {
  expect(prepare(text, { places: [] }).run()).toEqual(prepare(text).expected(0));
});

it('formulas that differ in their numbers share their code, which holds none of them', () => {
  const [first, second] = ['1.2345*u*exp(-z/7) + 2.5', '3*u*cos(z) + sin(t)'].map(
    (text) => prepare(text).pass,
  );
  expect(first.traced).toBe(second.traced);
  expect(toC([first.traced.routine])).not.toMatch(/2345|2\.5/);
});

const LONG = {
  'a sum of 50,000 operations': sum(12_400, (k) => `sin(u*${k} + t)`),
  'a chain of them': `u${' + 1 - u'.repeat(24_000)}`,
  'nudging towards 300 stations': sum(300, (k) => `exp(-((x - ${k / 300})^2 + (y - ${k % 7})^2))*(${k} - u)`),
  'waves without a field': sum(200, (k) => `if(z < 0.5, sin(${k}*x + y + ${k}*t), abs(noise(${k})))`),
};

it.each(Object.keys(LONG))('%s runs, in few fields', (name) => {
  const prepared = prepare(LONG[name], { grid: gridOf(-5, 2, 2), by: [1, 0, 0] });
  expect(prepared.sampledFields).toBeLessThanOrEqual(1);
  for (const time of [0.5, 2]) {
    const [found, right] = [prepared.run(time), prepared.expected(time)];
    found.forEach((value, cell) => expect(value).toBeCloseTo(right[cell], 9));
  }
  expect(prepared.run(2)).toEqual(prepared.plain());
});

it('the deepest formula that is still compiled fits the stack', () => {
  const prepared = prepare(`min(${Array(400).fill('u').join(', ')}, 1)`, { by: [1, 1, 1] });
  expect(prepared.formula.compiled.program).toBeUndefined();
  expectValues(prepared, [0]);
});

describe.skipIf(!HAS_NATIVE)('native code has the bits of WebAssembly', () => {
  useCompiler();

  it.each([
    ['short', MIXED],
    ['long', LONG['waves without a field']],
  ])('for a %s formula', async (_, text) => {
    const { loops, memory, run } = prepare(text, { by: [0, 1, 0] });
    const wasm = run(1.5);
    const code = NativeCode.of(loops.passes);
    await code.finishBuild();
    expect(code.obstacle).toBeUndefined();
    loops.backend = nativeBackend(code.library, memory.buffer);
    run(0);
    expect(run(1.5)).toEqual(wasm);
  });
});
