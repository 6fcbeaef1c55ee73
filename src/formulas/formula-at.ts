'use stencil';
import type { Place, Stored } from '../compile/stencil.js';
import { KERNEL_OPERATIONS } from './kernel-operations.js';

/**
 * The part of a formula that a kernel works out, as it goes among that kernel's arguments. Its values are counted
 * through `numbers`, `arrays`, `fields` and `steps`, and the last is the result.
 */
export interface Compiled {
  numbers: number[];
  arrays: Stored[];
  fields: string[];
  /** An operation and its operands, such as "* 0 2". They are text, and so are compiled in. */
  steps: string[];
}

/** `field` gives a local field's value at that same place. */
export function formulaAt(compiled: Compiled, field: (name: string) => number, at: Place): number {
  const { numbers, arrays, fields, steps } = compiled;
  const values = [...numbers, ...arrays.map((array) => array(at)), ...fields.map((name) => field(name))];
  for (const step of steps) {
    const [name, ...operands] = step.split(' ');
    values.push(KERNEL_OPERATIONS[name](...operands.map((operand) => values[Number(operand)])));
  }
  return values.at(-1)!;
}
