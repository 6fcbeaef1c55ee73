// Compiles a formula into loops. Their source holds only positions of terms, so no user's text gets into it,
// and formulas that differ only in their numbers share them.
import { compileFunction } from 'node:vm';
import { CELL, type Expression, type Term, type Variable, fieldsOf } from './expression.js';
import { type Operation, OPERATIONS } from './operations.js';

/** Points on a line along x, at one time. */
export interface Line {
  x: Float64Array;
  y: number;
  z: number;
  t: number;
  /** The values at the points of the local fields that the formula uses. */
  fields?: Record<string, Float64Array>;
  /** For `noise`: the number of the first point's cell, and how many points each cell has. Default 0 and 1. */
  firstCell?: number;
  pointsInCell?: number;
}

/** A term has an array if it varies along the line and another loop reads it. One that does not vary has a number. */
type Loop = (count: number, arrays: Float64Array[], numbers: Float64Array, terms: Expression) => void;

/** V8 would not inline the operations of a longer loop. */
const TERMS_IN_LOOP = 64;
const MOST_LOOPS_KEPT = 1024;

const compiled = new Map<string, Loop>();

function compile(source: string): Loop {
  if (compiled.size >= MOST_LOOPS_KEPT) compiled.clear();
  if (!compiled.has(source))
    compiled.set(source, compileFunction(source, ['operations'])(Object.values(OPERATIONS)));
  return compiled.get(source)!;
}

const operandsOf = (term: Term): number[] => (term.kind === 'call' ? term.operands : []);

function dependsOn(expression: Expression, ...variables: Variable[]): boolean[] {
  const depends: boolean[] = [];
  for (const term of expression) {
    const isOne = term.kind === 'variable' && variables.includes(term.name);
    depends.push(isOne || operandsOf(term).some((operand) => depends[operand]));
  }
  return depends;
}

/** Works out the calls at `positions`, and stores those that are `kept`. */
function loopSource(expression: Expression, positions: number[], onX: boolean[], kept: Set<number>): string {
  const names = Object.keys(OPERATIONS);
  const calls = positions.map((position) => expression[position] as Term & { kind: 'call' });
  const inputs = [...new Set(calls.flatMap(operandsOf))].filter((input) => !positions.includes(input));
  const [read, written] = [inputs.filter((input) => onX[input]), positions.filter((own) => kept.has(own))];
  return [
    ...calls.map(({ name }, k) => `const f${k} = operations[${names.indexOf(name)}];`),
    'return function formula(count, arrays, numbers, terms) {',
    ...calls.flatMap(({ data }, k) => (data ? `const d${k} = terms[${positions[k]}].data;` : [])),
    ...inputs.filter((input) => !onX[input]).map((input) => `const v${input} = numbers[${input}];`),
    ...[...read, ...written].map((term) => `const a${term} = arrays[${term}];`),
    'for (let i = 0; i < count; i++) {',
    ...read.map((input) => `const v${input} = a${input}[i];`),
    ...calls.map(
      ({ operands, data }, k) =>
        `const v${positions[k]} = f${k}${data ? `.call(d${k}, ` : '('}v${operands.join(', v')});`,
    ),
    ...written.map((own) => `a${own}[i] = v${own};`),
    '} };',
  ].join('\n');
}

function inLoops(positions: number[]): number[][] {
  return Array.from({ length: Math.ceil(positions.length / TERMS_IN_LOOP) }, (_, loop) =>
    positions.slice(loop * TERMS_IN_LOOP, (loop + 1) * TERMS_IN_LOOP),
  );
}

function workOutNumbers(
  expression: Expression,
  positions: number[],
  line: Line,
  numbers: Float64Array,
): void {
  for (const position of positions) {
    const term = expression[position];
    if (term.kind === 'variable') numbers[position] = line[term.name as 'y' | 'z' | 't'];
    if (term.kind !== 'call') continue;
    const operation: Operation = OPERATIONS[term.name];
    numbers[position] = operation.apply(
      term.data,
      term.operands.map((operand) => numbers[operand]),
    );
  }
}

/** A text that two formulas share only if they give the same bits at every point, each at its own time `t`. */
export function signatureAt(expression: Expression, t: number): string {
  const varies = dependsOn(expression, 'x', 'y', 'z', CELL, ...fieldsOf(expression));
  const numbers = Float64Array.from(expression, (term) => (term.kind === 'number' ? term.value : 0));
  const uniform = [...expression.keys()].filter((position) => !varies[position]);
  workOutNumbers(expression, uniform, { x: numbers, y: 0, z: 0, t }, numbers);
  const steps: string[] = [];
  const names: string[] = [];
  for (const [position, term] of expression.entries()) {
    if (term.kind === 'number' || !varies[position])
      names.push(Object.is(numbers[position], -0) ? '-0' : String(numbers[position]));
    else {
      const table = term.kind === 'call' && term.data ? term.data.id : '';
      names.push(
        `@${steps.push(`${term.name}${table}(${operandsOf(term).map((operand) => names[operand])})`)}`,
      );
    }
  }
  return [...steps, names.at(-1)].join(' ');
}

function numberCells({ x, firstCell = 0, pointsInCell = 1 }: Line, into: Float64Array): void {
  for (let i = 0; i < x.length; i++) into[i] = firstCell + Math.floor(i / pointsInCell);
}

/**
 * Prepares a formula for lines of up to `capacity` points. The returned function gives one value a point, at the start
 * of an array that its next call reuses. Terms without y and z are kept while `line.x` is the same array, at one time.
 */
export function lineEvaluator(expression: Expression, capacity: number): (line: Line) => Float64Array {
  const local = [CELL, ...fieldsOf(expression)];
  const [onX, across] = [dependsOn(expression, 'x', ...local), dependsOn(expression, 'y', 'z', ...local)];
  const where = (holds: (term: Term, position: number) => boolean): number[] =>
    [...expression.keys()].filter((position) => holds(expression[position], position));
  const result = expression.length - 1;
  const [x] = where((term) => term.kind === 'variable' && term.name === 'x');
  const inputs = where((term) => term.kind === 'variable' && local.includes(term.name));
  const uniform = where((term, position) => term.kind !== 'number' && !onX[position]);
  const stages = [false, true].map((late) =>
    inLoops(where((term, position) => term.kind === 'call' && onX[position] && across[position] === late)),
  );
  const kept = new Set([result]);
  for (const positions of stages.flat())
    for (const operand of positions.flatMap((position) => operandsOf(expression[position])))
      if (onX[operand] && !positions.includes(operand)) kept.add(operand);
  const [early, late] = stages.map((loops) =>
    loops.map((positions) => compile(loopSource(expression, positions, onX, kept))),
  );

  const numbers = Float64Array.from(expression, (term) => (term.kind === 'number' ? term.value : 0));
  const unused = new Float64Array();
  const arrays: Float64Array[] = expression.map((_, position) =>
    kept.has(position) ? new Float64Array(capacity) : unused,
  );
  let lastX: Float64Array | undefined;
  let lastTime = NaN;
  return (line) => {
    const count = line.x.length;
    workOutNumbers(expression, uniform, line, numbers);
    if (!onX[result]) return arrays[result].fill(numbers[result], 0, count);
    if (line.x !== lastX || line.t !== lastTime) {
      arrays[x]?.set(line.x);
      for (const loop of early) loop(count, arrays, numbers, expression);
      [lastX, lastTime] = [line.x, line.t];
    }
    for (const input of inputs) {
      const { name } = expression[input] as Term & { kind: 'variable' };
      if (name === CELL) numberCells(line, arrays[input]);
      else arrays[input] = line.fields![name];
    }
    for (const loop of late) loop(count, arrays, numbers, expression);
    return arrays[result];
  };
}
