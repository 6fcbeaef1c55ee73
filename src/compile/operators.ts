// What the build puts in the place of a stencil's operators. On numbers they do what the operators do.
import { Node, type Operand, node } from './graph.js';

type Operator = (a: Operand, b: Operand) => Operand | boolean;

function operator(op: string, plain: (a: number, b: number) => number | boolean, neutral?: number): Operator {
  return (a, b) => {
    if (!(a instanceof Node || b instanceof Node)) return plain(a, b);
    if (b === neutral) return a;
    return a === neutral && (op === 'add' || op === 'mul') ? b : node(op, [a, b]);
  };
}

export const add = operator('add', (a, b) => a + b, 0);
export const sub = operator('sub', (a, b) => a - b, 0);
export const mul = operator('mul', (a, b) => a * b, 1);
export const div = operator('div', (a, b) => a / b, 1);
export const less = operator('less', (a, b) => a < b);
export const atMost = operator('atMost', (a, b) => a <= b);
export const greater: Operator = (a, b) => less(b, a);
export const atLeast: Operator = (a, b) => atMost(b, a);

const isNumeric = (a: unknown): a is Operand => a instanceof Node || typeof a === 'number';
const equalNumbers = operator('equal', (a, b) => a === b);

export function equal(a: unknown, b: unknown): Operand | boolean {
  return isNumeric(a) && isNumeric(b) ? equalNumbers(a, b) : a === b;
}

export function unequal(a: unknown, b: unknown): boolean {
  return !known(equal(a, b));
}

export function negate(a: Operand): Operand {
  return a instanceof Node ? node('negate', [a]) : -a;
}

export function choose(test: unknown, yes: () => Operand, no: () => Operand): Operand {
  if (test instanceof Node) return node('select', [test, yes(), no()]);
  return test ? yes() : no();
}

/** A test that decides which code runs must not depend on the cell. */
export function known<Test>(test: Test): Test {
  if (test instanceof Node) throw new Error('A stencil may test a traced value only with `? :` or `rarely`.');
  return test;
}
