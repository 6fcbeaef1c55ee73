'use stencil';
// Signs, whole parts and the digits that rounding drops, from plain arithmetic.
import { abs } from '../compile/stencil.js';

/** From here on every float64 is a whole number. */
const WHOLE = 2 ** 52;

/** A number as the sum of a float64 and of what that lacks. */
export type Pair = [high: number, low: number];

export function floor(x: number): number {
  const nearest = abs(x) < WHOLE ? (x > 0 ? x + WHOLE - WHOLE : x < 0 ? x - WHOLE + WHOLE : x) : x;
  return nearest > x ? nearest - 1 : nearest;
}

export function sign(x: number): number {
  return x > 0 ? 1 : x < 0 ? -1 : x;
}

/** The odd function whose value at |x| is `size`. */
export function odd(x: number, size: number): number {
  return x > 0 ? size : x < 0 ? -size : x;
}

/** `yes` if x has a minus sign, as −0 has too. */
export function ifMinus(x: number, yes: number, no: number): number {
  return x + 1 / x < 0 ? yes : no;
}

/** a + b exactly, if |a| ≥ |b| or a = 0. */
export function exactSum(a: number, b: number): Pair {
  const high = a + b;
  return [high, b - (high - a)];
}

/** Two parts of 26 bits, whose products are exact. */
function halves(x: number): Pair {
  const scaled = x * (2 ** 27 + 1);
  const high = scaled - (scaled - x);
  return [high, x - high];
}

/** a b exactly, by Dekker's method, for factors below 1e300. */
export function exactProduct(a: number, b: number): Pair {
  const [[a1, a2], [b1, b2]] = [halves(a), halves(b)];
  const high = a * b;
  return [high, a1 * b1 - high + a1 * b2 + a2 * b1 + a2 * b2];
}
