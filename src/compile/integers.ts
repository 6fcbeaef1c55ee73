// Nodes of whole numbers: counters and addresses.
import { type Node, node } from './graph.js';

export const integer = (value: number): Node => node('integer', [], [value]);
const whole = (value: Node | number): Node => (typeof value === 'number' ? integer(value) : value);
export const plus = (a: Node, b: Node | number): Node => (b === 0 ? a : node('plus', [a, whole(b)]));
export const minus = (a: Node, b: Node | number): Node => node('minus', [a, whole(b)]);
/** A sum that is kept in two parts: an address that stays, and an offset that moves and that many addresses share. */
export const indexed = (base: Node, index: Node): Node =>
  node('indexed', [node('base', [base]), node('index', [index])]);
export const times = (a: Node, b: Node | number): Node => node('times', [a, whole(b)]);
