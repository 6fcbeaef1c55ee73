'use stencil';
import { type Program, interpret } from '../compile/interpret.js';
import type { Place, Stored } from '../compile/stencil.js';
import { KERNEL_OPERATIONS } from './kernel-operations.js';

/**
 * The part of a formula that a kernel works out, as it goes among that kernel's arguments. Its values are counted
 * through `arrays`, `fields`, `numbers` and `steps`, and the last is the result.
 */
export interface Compiled {
  arrays: Stored[];
  fields: string[];
  numbers: number[];
  /** An operation and its operands, such as "* 0 2". They are text, and so are compiled in. */
  steps: string[];
  /** Holds the numbers and the steps of a long formula. Then `steps` only names the operations that it uses. */
  program?: Program;
}

/** `field` gives a local field's value at that same place. */
export function formulaAt(compiled: Compiled, field: (name: string) => number, at: Place): number {
  const { arrays, fields, numbers, steps, program } = compiled;
  const values = [...arrays.map((array) => array(at)), ...fields.map((name) => field(name)), ...numbers];
  if (program)
    return interpret(
      program,
      values,
      steps.map((name) => KERNEL_OPERATIONS[name]),
    );
  for (const step of steps) {
    const [name, ...operands] = step.split(' ');
    values.push(KERNEL_OPERATIONS[name](...operands.map((operand) => values[Number(operand)])));
  }
  return values.at(-1)!;
}
