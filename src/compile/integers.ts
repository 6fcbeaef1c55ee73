// Nodes of whole numbers: counters and addresses.
import { type Node, node } from './graph.js';

export const integer = (value: number): Node => node('integer', [], [value]);
const whole = (value: Node | number): Node => (typeof value === 'number' ? integer(value) : value);
export const plus = (a: Node, b: Node | number): Node => (b === 0 ? a : node('plus', [a, whole(b)]));
export const minus = (a: Node, b: Node | number): Node => node('minus', [a, whole(b)]);
export const times = (a: Node, b: Node | number): Node => node('times', [a, whole(b)]);
