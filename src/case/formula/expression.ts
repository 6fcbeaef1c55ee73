import { type Operation, type OperationName, OPERATIONS } from './operations.js';
import type { TABLE_OPERATIONS, TableData } from './table-operations.js';

export const VARIABLES = ['x', 'y', 'z', 't'] as const;
/** The number of the cell, which only `noise` sees. */
export const CELL = '#cell';
/** One of those, or the name of a local field. */
export type Variable = string;

/** One step of a formula. Operands are the positions of earlier terms. Only a table's calls have `data`. */
export type Term =
  | { kind: 'number'; value: number }
  | { kind: 'variable'; name: Variable }
  | { kind: 'call'; name: OperationName; operands: number[]; data?: TableData };

/** A formula as plain data: its terms in the order of evaluation, with the result last. */
export type Expression = Term[];

export class FormulaError extends Error {}

const MAX_TERMS = 50_000;

/** The value of a formula that has no variables. */
export function constantValue(expression: Expression): number | undefined {
  const result = expression[expression.length - 1];
  return result.kind === 'number' ? result.value : undefined;
}

/** The local fields that a formula uses. */
export function fieldsOf(expression: Expression): string[] {
  const names = expression.flatMap((term) => (term.kind === 'variable' ? [term.name] : []));
  return names.filter((name) => ![...VARIABLES, CELL].includes(name));
}

export function usesVariable(expression: Expression, name: Variable): boolean {
  return expression.some((term) => term.kind === 'variable' && term.name === name);
}

/** The term at `result` as a formula of its own, with only the terms that it needs. */
export function extracted(terms: readonly Term[], result: number): Expression {
  const needed = new Set([result]);
  for (const position of needed) {
    const term = terms[position];
    if (term.kind === 'call') term.operands.forEach((operand) => needed.add(operand));
  }
  const order = [...needed].sort((a, b) => a - b);
  const renumbered = new Map(order.map((position, index) => [position, index]));
  return order.map((position) => {
    const term = terms[position];
    if (term.kind !== 'call') return term;
    return { ...term, operands: term.operands.map((operand) => renumbered.get(operand)!) };
  });
}

/** The terms of all formulas of a case. Constants are folded, and equal terms are kept once. */
export class TermTable {
  private readonly terms: Term[] = [];
  private readonly positions = new Map<string, number>();
  private calls = 0;

  number(value: number): number {
    return this.add(Object.is(value, -0) ? '-0' : String(value), { kind: 'number', value });
  }

  variable(name: Variable): number {
    return this.add(`$${name}`, { kind: 'variable', name });
  }

  call(name: OperationName, ...operands: number[]): number {
    if (++this.calls > MAX_TERMS) {
      throw new FormulaError(`the formulas of a case may hold at most ${MAX_TERMS} operations`);
    }
    if (name === 'noise') operands.push(this.variable(CELL));
    const values = operands.map((operand) => this.valueAt(operand));
    if (values.every((value) => value !== undefined))
      return this.number((OPERATIONS[name] as Operation)(...values));
    if (name === 'if' && values[0] !== undefined && !Number.isNaN(values[0]))
      return operands[values[0] ? 1 : 2];
    if (name === 'pow' && isSmallPower(values[1])) return this.power(operands[0], values[1]);
    return this.add(`${name} ${operands}`, { kind: 'call', name, operands });
  }

  lookUp(name: keyof typeof TABLE_OPERATIONS, data: TableData, ...operands: number[]): number {
    return this.add(`${name} ${data.id} ${operands}`, { kind: 'call', name, operands, data });
  }

  valueAt(position: number): number | undefined {
    return constantValue([this.terms[position]]);
  }

  extract(result: number): Expression {
    return extracted(this.terms, result);
  }

  /** By repeated squaring, which is many times faster than `pow`. */
  private power(base: number, exponent: number): number {
    if (exponent === 1) return base;
    const half = this.power(base, exponent >> 1);
    const square = this.call('*', half, half);
    return exponent % 2 ? this.call('*', square, base) : square;
  }

  private add(key: string, term: Term): number {
    if (!this.positions.has(key)) this.positions.set(key, this.terms.push(term) - 1);
    return this.positions.get(key)!;
  }
}

function isSmallPower(exponent: number | undefined): exponent is number {
  return exponent !== undefined && Number.isInteger(exponent) && exponent >= 1 && exponent <= 16;
}
