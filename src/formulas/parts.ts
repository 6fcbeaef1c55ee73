// What the terms of a formula depend on, and how parts of it are taken out and worked out.
import { lineEvaluator } from '../case/formula/evaluate.js';
import { CELL, type Expression, type Term } from '../case/formula/expression.js';
import type { Lattice } from '../case/formula/lattice.js';
import { OPERATIONS, type Operation } from '../case/formula/operations.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { KERNEL_OPERATIONS } from './kernel-operations.js';

export type Call = Term & { kind: 'call' };

/** How a term follows t. */
export enum Timing {
  Never,
  /** Only through terms of t alone that are constant between their jumps. */
  InJumps,
  Always,
}

export interface Dependence {
  /** A bit for each axis. */
  axes: number;
  timing: Timing;
  onState: boolean;
}

/** The operations that are constant between their jumps. */
export const STEPWISE = new Set(['<', '<=', '==', 'and', 'or', 'floor', 'ceil', 'round', 'sign']);

export const operandsOf = (term: Term): number[] => (term.kind === 'call' ? term.operands : []);

export const axisOf = (term: Term): number =>
  term.kind === 'variable' ? (AXIS_NAMES as readonly string[]).indexOf(term.name) : -1;

/** Whether it is the same at all places. */
export const isUniform = ({ axes, onState }: Dependence): boolean => axes === 0 && !onState;

/** A bit for each axis that has more than one place. */
export const spannedAxes = (places: Lattice): number =>
  places.reduce((axes, { length }, axis) => axes | (Number(length > 1) << axis), 0);

/** `allAxes` are those along which the number of the cell varies. */
export function dependencesOf(expression: Expression, allAxes: number): Dependence[] {
  const found: Dependence[] = [];
  for (const term of expression) {
    const own = { axes: 0, timing: Timing.Never, onState: false };
    for (const { axes, timing, onState } of operandsOf(term).map((operand) => found[operand])) {
      own.axes |= axes;
      own.timing = Math.max(own.timing, timing);
      own.onState ||= onState;
    }
    if (term.kind === 'variable') {
      if (term.name === 't') own.timing = Timing.Always;
      else if (term.name === CELL) own.axes = allAxes;
      else if (axisOf(term) >= 0) own.axes = 1 << axisOf(term);
      else own.onState = true;
    }
    if (term.kind === 'call' && isUniform(own) && STEPWISE.has(term.name))
      own.timing = Math.min(own.timing, Timing.InJumps);
    found.push(own);
  }
  return found;
}

/** The positions, in order, of the terms that `root` needs. It looks into those that are `opened`. */
export function termsUnder(
  expression: Expression,
  root: number,
  opened: (position: number) => boolean = () => true,
): number[] {
  const needed = new Set([root]);
  for (const position of needed)
    if (opened(position)) for (const operand of operandsOf(expression[position])) needed.add(operand);
  return [...needed].sort((a, b) => a - b);
}

/** The term at `root` as a formula of its own. */
export function partOf(expression: Expression, root: number): Expression {
  const positions = termsUnder(expression, root);
  const renumbered = new Map(positions.map((position, index) => [position, index]));
  return positions.map((position) => {
    const term = expression[position];
    if (term.kind !== 'call') return term;
    return { ...term, operands: term.operands.map((operand) => renumbered.get(operand)!) };
  });
}

/** The same formula, in which a coordinate that all places share is a number. */
export function placedOn(expression: Expression, places: Lattice): Expression {
  return withAxes(expression, (axis) => (places[axis]?.length > 1 ? undefined : (places[axis]?.[0] ?? 0)));
}

/** Puts a number, or the variable of another name, in the place of each coordinate for which `replace` gives one. */
export function withAxes(
  expression: Expression,
  replace: (axis: number) => number | string | undefined,
): Expression {
  return expression.map((term) => {
    const put = axisOf(term) < 0 ? undefined : replace(axisOf(term));
    if (put === undefined) return term;
    return typeof put === 'number' ? { kind: 'number', value: put } : { kind: 'variable', name: put };
  });
}

/** What a term does with numbers. One that kernels lack may carry data, which only `lineEvaluator` knows how to use. */
export function operationOf(term: Call): Operation {
  if (term.name in KERNEL_OPERATIONS) return OPERATIONS[term.name];
  const inputs = term.operands.map((_, index): Term => ({ kind: 'variable', name: `#${index}` }));
  const evaluate = lineEvaluator([...inputs, { ...term, operands: [...inputs.keys()] }], 1);
  const fields = Object.fromEntries(inputs.map((_, index) => [`#${index}`, new Float64Array(1)]));
  const line = { x: new Float64Array(1), y: 0, z: 0, t: 0, fields };
  const cells = Object.values(fields);
  return (...operands) => {
    cells.forEach((cell, index) => (cell[0] = operands[index]));
    return evaluate(line)[0];
  };
}

/** The values of a formula's terms that are the same at all places. */
export class UniformTerms {
  /** By position. Those that follow t hold nothing of use before `moveTo`. */
  readonly values: Float64Array;
  private readonly varying: { position: number; operation?: Operation; operands: number[] }[] = [];

  constructor(expression: Expression, dependences: Dependence[]) {
    this.values = new Float64Array(expression.length);
    expression.forEach((term, position) => {
      if (!isUniform(dependences[position])) return;
      const operation = term.kind === 'call' ? operationOf(term) : undefined;
      const operands = operandsOf(term);
      if (term.kind === 'number') this.values[position] = term.value;
      else if (dependences[position].timing) this.varying.push({ position, operation, operands });
      else if (operation) this.values[position] = applied(operation, operands, this.values);
    });
  }

  moveTo(time: number): void {
    const { values } = this;
    for (const { position, operation, operands } of this.varying)
      values[position] = operation ? applied(operation, operands, values) : time;
  }
}

/** Spreading the operands would take most of the time. */
export function applied(operation: Operation, operands: number[], values: Float64Array): number {
  if (operands.length === 1) return operation(values[operands[0]]);
  if (operands.length === 2) return operation(values[operands[0]], values[operands[1]]);
  return operation(...operands.map((operand) => values[operand]));
}
