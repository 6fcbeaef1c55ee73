'use stencil';
// The circular functions and their inverses for users' formulas, to a few ulps.
import { abs, sqrt } from '../compile/stencil.js';
import { exactProduct, ifMinus, odd } from './digits.js';
import { ROUNDER, polynomial } from './elementary.js';

/** π/2, to 160 bits. */
const RIGHT_ANGLE = [Math.PI / 2, 6.123233995736766e-17, -1.4973849048591698e-33];
/** Neighbouring float64 beyond this lie a quarter of a radian apart. Such an angle says nothing, and is taken as 0. */
const LARGEST_ANGLE = 2 ** 50;

const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);

/** −1/first!, 1/(first + 2)!, … */
const alternating = (first: number): number[] =>
  Array.from({ length: 8 }, (_, k) => (k % 2 ? 1 : -1) / factorial(first + 2 * k));
const [SINE_TAIL, COSINE_TAIL] = [alternating(3), alternating(2)];

/** x = k π/2 + r, with |r| ≤ π/4. `quarter` is k less a multiple of 4, from −2 to 2. */
function turned(x: number): { quarter: number; sine: number; cosine: number } {
  const angle = abs(x) < LARGEST_ANGLE ? x : x - x;
  const k = angle * (2 / Math.PI) + ROUNDER - ROUNDER;
  const parts = [...exactProduct(k, RIGHT_ANGLE[0]), ...exactProduct(k, RIGHT_ANGLE[1]), k * RIGHT_ANGLE[2]];
  const r = parts.reduce((rest, part) => rest - part, angle);
  return {
    quarter: k - 4 * (0.25 * k + ROUNDER - ROUNDER),
    sine: x === 0 ? x : r + r * (r * r * polynomial(SINE_TAIL, r * r)),
    cosine: 1 + r * r * polynomial(COSINE_TAIL, r * r),
  };
}

export function sin(x: number): number {
  const { quarter, sine, cosine } = turned(x);
  return abs(quarter) === 1 ? quarter * cosine : quarter === 0 ? sine : -sine;
}

export function cos(x: number): number {
  const { quarter, sine, cosine } = turned(x);
  return abs(quarter) === 1 ? -quarter * sine : quarter === 0 ? cosine : -cosine;
}

export function tan(x: number): number {
  const { quarter, sine, cosine } = turned(x);
  return abs(quarter) === 1 ? -cosine / sine : sine / cosine;
}

/** atan z = z + z³ Σ cₖ z²ᵏ, to round-off for |z| ≤ tan(π/8) = √2 − 1. */
const ATAN_TAIL = Array.from({ length: 20 }, (_, k) => (k % 2 ? 1 : -1) / (2 * k + 3));

/** From the nearest of the angles 0, π/4 and π/2. */
export function atan(x: number): number {
  const a = abs(x);
  const pick = (flat: number, middle: number, steep: number): number =>
    a < Math.SQRT2 - 1 ? flat : a < Math.SQRT2 + 1 ? middle : steep;
  const z = pick(a, a - 1, -1) / pick(1, a + 1, a);
  return odd(x, pick(0, Math.PI / 4, Math.PI / 2) + (z + z * (z * z * polynomial(ATAN_TAIL, z * z))));
}

export function atan2(y: number, x: number): number {
  const acute = atan(abs(y) === abs(x) ? (y === 0 ? 0 : 1) : abs(y / x));
  const size = ifMinus(x, Math.PI - acute, acute);
  return ifMinus(y, -size, size);
}

export const asin = (x: number): number => atan(x / sqrt((1 - x) * (1 + x)));
export const acos = (x: number): number => 2 * atan(sqrt((1 - x) / (1 + x)));
