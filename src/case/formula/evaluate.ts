import type { Expression, Term } from './expression.js';
import { OPERATIONS } from './operations.js';

/** Points on a line along x, at one time. */
export interface Line {
  x: Float64Array;
  y: number;
  z: number;
  t: number;
}

/**
 * Prepares a formula for lines of up to `capacity` points. The returned function gives one value a point,
 * at the start of an array that its next call reuses. Terms in x alone are kept while `line.x` is the same array.
 */
export function lineEvaluator(expression: Expression, capacity: number): (line: Line) => Float64Array {
  const values = expression.map((term) =>
    new Float64Array(capacity).fill(term.kind === 'number' ? term.value : 0),
  );
  const onX = dependsOn(expression, (name) => name === 'x');
  const onOthers = dependsOn(expression, (name) => name !== 'x');
  const steps = expression.map((term, position) => stepOf(term, values[position], values, onX[position]));
  const stepsInX = steps.filter((_, position) => onX[position] && !onOthers[position]);
  const otherSteps = steps.filter((_, position) => onOthers[position]);
  let lastX: Float64Array | undefined;
  return (line) => {
    if (line.x !== lastX) for (const step of stepsInX) step(line);
    for (const step of otherSteps) step(line);
    lastX = line.x;
    return values[values.length - 1];
  };
}

function dependsOn(expression: Expression, counts: (variable: string) => boolean): boolean[] {
  const depends: boolean[] = [];
  for (const term of expression) {
    if (term.kind === 'call') depends.push(term.operands.some((operand) => depends[operand]));
    else depends.push(term.kind === 'variable' && counts(term.name));
  }
  return depends;
}

function stepOf(
  term: Term,
  out: Float64Array,
  values: Float64Array[],
  variesAlongLine: boolean,
): (line: Line) => void {
  if (term.kind === 'number') return () => {};
  if (term.kind === 'variable') {
    const { name } = term;
    return name === 'x' ? (line) => out.set(line.x) : (line) => spread(line[name], out);
  }
  const operation = OPERATIONS[term.name];
  const [a, b, c] = term.operands.map((operand) => values[operand]);
  if (variesAlongLine) return (line) => operation(line.x.length, out, a, b, c);
  const single = new Float64Array(1);
  return () => {
    operation(1, single, a, b, c);
    spread(single[0], out);
  };
}

function spread(value: number, out: Float64Array): void {
  if (!Object.is(value, out[0])) out.fill(value);
}
