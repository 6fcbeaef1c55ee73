import type { Expression } from './expression.js';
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
 * at the start of an array that its next call reuses.
 */
export function lineEvaluator(expression: Expression, capacity: number): (line: Line) => Float64Array {
  const values = expression.map((term) =>
    new Float64Array(capacity).fill(term.kind === 'number' ? term.value : 0),
  );
  const variesWithX: boolean[] = [];
  const steps: ((line: Line) => void)[] = [];
  expression.forEach((term, position) => {
    const out = values[position];
    if (term.kind === 'variable') {
      const { name } = term;
      variesWithX[position] = name === 'x';
      steps.push(name === 'x' ? (line) => out.set(line.x) : (line) => out.fill(line[name]));
    } else if (term.kind === 'call') {
      const operation = OPERATIONS[term.name];
      const [a, b, c] = term.operands.map((operand) => values[operand]);
      const varies = (variesWithX[position] = term.operands.some((operand) => variesWithX[operand]));
      steps.push((line) => {
        operation(varies ? line.x.length : 1, out, a, b, c);
        if (!varies) out.fill(out[0]);
      });
    }
  });
  return (line) => {
    for (const step of steps) step(line);
    return values[values.length - 1];
  };
}
