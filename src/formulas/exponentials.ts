'use stencil';
// Exponentials, logarithms and their kin for users' formulas: to a few ulps, and for every float64.
import { abs, exponentOf, max, min, sqrt, twoTo } from '../compile/stencil.js';
import { type Pair, exactProduct, exactSum, floor, ifMinus, odd } from './digits.js';
import { EXPM1, ROUNDER, polynomial } from './elementary.js';

/** The first part has 32 bits, so that its product with any exponent is exact. */
const LN2: Pair = [0.6931471803691238, 1.9082149292705877e-10];
/** Beyond these, eˣ is 0, and eˣ/2 is infinite. */
const [UNDERFLOW, OVERFLOW] = [-746, 711];
/** Beyond this, e⁻ˣ is lost beside 1. */
const FAR = 40;

/** e^(x + low) as 2ᵏ (1 + rest). */
function reduced(x: number, low = 0): { k: number; rest: number } {
  // Most cells lie far out in a bell curve, and a processor is slow to underflow.
  const bounded = x < UNDERFLOW ? 0 : min(x, OVERFLOW);
  const k = bounded * Math.LOG2E + ROUNDER - ROUNDER;
  const r = bounded - k * LN2[0] - k * LN2[1] + low;
  return { k, rest: r * polynomial(EXPM1, r) };
}

/** 2^shift e^(x + low). Two factors reach the powers of 2 that one float64 cannot hold. */
function shiftedExp(x: number, shift: number, low = 0): number {
  const { k, rest } = reduced(x, low);
  const half = 0.5 * k + ROUNDER - ROUNDER;
  return x < UNDERFLOW ? 0 : (1 + rest) * twoTo(half) * twoTo(k - half + shift);
}

export function exp(x: number): number {
  return shiftedExp(x, 0);
}

export function expm1(x: number): number {
  const { k, rest } = reduced(x);
  const power = twoTo(min(max(k, -1022), 1023));
  return x > FAR ? exp(x) : x < -FAR ? -1 : x === 0 ? x : power - 1 + power * rest;
}

/** 2 atanh s = 2 s + s³ Σ cₖ s²ᵏ */
const ATANH_TAIL = Array.from({ length: 11 }, (_, k) => 2 / (2 * k + 3));

/** x = 2ᵉ (1 + f), with 1 + f between 1/√2 and √2. Then ln(1 + f) = 2 atanh s = 2 s + s `tail`. */
function factored(x: number): { e: number; f: number; s: number; tail: number } {
  // The ends of the range move inwards, where `exponentOf` and `twoTo` hold.
  const shift = x < 1 ? 64 : -64;
  const normal = x * twoTo(shift);
  const e = exponentOf(Math.SQRT2 * normal);
  const f = normal * twoTo(-e) - 1;
  const s = f / (2 + f);
  return { e: e - shift, f, s, tail: s * s * polynomial(ATANH_TAIL, s * s) };
}

/** `value` where x is positive and finite. */
function asLogarithm(x: number, value: number): number {
  return x > 0 ? (x < Infinity ? value : x) : x === 0 ? -Infinity : NaN;
}

function logarithm(x: number, [ofTwo, restOfTwo]: Pair, ofE: number): number {
  const { e, f, s, tail } = factored(x);
  return asLogarithm(x, e * ofTwo + ((f - s * (f - tail)) * ofE + e * restOfTwo));
}

export const log = (x: number): number => logarithm(x, LN2, 1);
export const log2 = (x: number): number => logarithm(x, [1, 0], Math.LOG2E);
export const log10 = (x: number): number =>
  logarithm(x, [LN2[0] * Math.LOG10E, LN2[1] * Math.LOG10E], Math.LOG10E);

export function log1p(x: number): number {
  const sum = 1 + x;
  return x === 0 ? x : asLogarithm(sum, log(sum) + (x - (sum - 1)) / sum);
}

/** ln x with some 6 more bits, since a power multiplies its error by the exponent. */
function longLog(x: number): Pair {
  const { e, f, s, tail } = factored(x);
  const [divisor, restOfDivisor] = exactSum(2, f);
  const [back, restOfBack] = exactProduct(s, divisor);
  const restOfS = (f - back - restOfBack - s * restOfDivisor) / divisor;
  const [high, low] = exactSum(e * LN2[0], 2 * s);
  return exactSum(high, low + e * LN2[1] + 2 * restOfS * (1 + s * s) + s * tail);
}

export function pow(x: number, y: number): number {
  const [high, low] = longLog(abs(x));
  const exponent = asLogarithm(abs(x), high) * y;
  const rest = exactProduct(y, high)[1] + y * low;
  // Only an exponent in range has a rest, and ln 1 has none, however large y is.
  const size = shiftedExp(exponent, 0, abs(exponent) < -UNDERFLOW ? (high === 0 ? 0 : rest) : 0);
  const ofWhole = floor(0.5 * y) === 0.5 * y ? size : ifMinus(x, -size, size);
  const ofFraction = x < 0 ? (x > -Infinity ? NaN : size) : size;
  return y === 0 ? 1 : floor(y) === y ? ofWhole : ofFraction;
}

export function cbrt(x: number): number {
  const guess = exp(log(abs(x)) / 3);
  // One step of Newton's method restores the digits that the logarithm lost.
  return odd(x, abs(x) < Infinity ? guess + (abs(x) / (guess * guess) - guess) / 3 : Infinity);
}

export function sinh(x: number): number {
  const less = expm1(abs(x));
  return odd(x, abs(x) > FAR ? shiftedExp(abs(x), -1) : 0.5 * (less + less / (less + 1)));
}

export function cosh(x: number): number {
  const half = shiftedExp(abs(x), -1);
  return half + 0.25 / half;
}

export function tanh(x: number): number {
  const less = expm1(min(2 * abs(x), FAR));
  return odd(x, less / (less + 2));
}

/** Beyond this, 1 is lost beside x, and x² is still far from overflow. */
const HUGE = 1e20;

/** ln(1 + `excess`), which for a huge x is ln 2x. */
function area(x: number, excess: number): number {
  return log1p(x > HUGE ? x : excess) + (x > HUGE ? Math.LN2 : 0);
}

export function asinh(x: number): number {
  return odd(x, area(abs(x), abs(x) + (x * x) / (1 + sqrt(1 + x * x))));
}

export function acosh(x: number): number {
  return x < 1 ? NaN : area(x, x - 1 + sqrt((x - 1) * (x + 1)));
}

export function atanh(x: number): number {
  return odd(x, 0.5 * log1p((2 * abs(x)) / (1 - abs(x))));
}

/** erf x = 2/√π x e^(−x²) Σ cₖ x²ᵏ, with cₖ = 2ᵏ/(1·3·…·(2k + 1)). */
const ERF_SERIES = Array.from({ length: 31 }).reduce(
  (terms: number[], _, k) => [...terms, (2 * terms[k]) / (2 * k + 3)],
  [1],
);
/** The series serves below `from`, and so many `levels` of the fraction reach round-off from there on. */
const ERF_FRACTION = { from: 2, levels: 20 };
/** Beyond this, erf is 1. */
const ERF_END = 6;

/** erfc x = 2/√π x e^(−x²)/(2x² + 1 − 1·2/(2x² + 5 − 3·4/(2x² + 9 − …))) */
export function erf(x: number): number {
  const size = min(abs(x), ERF_END);
  const square = size * size;
  const factor = (2 / Math.sqrt(Math.PI)) * size * exp(-square);
  let [above, below] = [1, 0];
  for (let k = ERF_FRACTION.levels; k >= 0; k--)
    [above, below] = [(2 * square + (4 * k + 1)) * above - (2 * k + 1) * (2 * k + 2) * below, above];
  return odd(
    x,
    size < ERF_FRACTION.from ? factor * polynomial(ERF_SERIES, square) : 1 - (factor * below) / above,
  );
}
