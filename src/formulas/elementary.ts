'use stencil';
// Logarithms and powers from plain arithmetic, since a platform's own would give other bits on another back end.
// These are the gas law's: short, and for ordinary arguments only.
import { exponentOf, max, min, twoTo } from '../compile/stencil.js';

/** Σ cₖ xᵏ, in even and odd halves that the processor can work on side by side. */
export function polynomial(coefficients: readonly number[], x: number): number {
  if (coefficients.length <= 3) return coefficients.reduceRight((higher, c) => c + x * higher);
  const half = (odd: number): number =>
    polynomial(
      coefficients.filter((_, k) => k % 2 === odd),
      x * x,
    );
  return half(0) + x * half(1);
}

const ATANH = Array.from({ length: 10 }, (_, k) => 2 / (2 * k + 1));
export const EXPM1 = Array.from({ length: 13 }).reduce(
  (terms: number[], _, k) => [...terms, (terms.at(-1) ?? 1) / (k + 1)],
  [],
);
/** Adding this, and taking it away again, rounds to a whole number. */
export const ROUNDER = 1.5 * 2 ** 52;

/** ln x = e ln 2 + 2 atanh((m − 1)/(m + 1)), for x = 2ᵉ m with m near 1. Below 1e-300 it stays at ln 1e-300. */
export function log(x: number): number {
  const normal = min(max(x, 1e-300), 1e300);
  const e = exponentOf(Math.SQRT2 * normal);
  const m = normal * twoTo(-e);
  const z = (m - 1) / (m + 1);
  return e * Math.LN2 + z * polynomial(ATANH, z * z);
}

/** eʸ as 2ᵏ (1 + rest). */
function split(y: number): { power: number; rest: number } {
  const bounded = min(max(y, -700), 700);
  const k = bounded * Math.LOG2E + ROUNDER - ROUNDER;
  const r = bounded - k * Math.LN2;
  return { power: twoTo(k), rest: r * polynomial(EXPM1, r) };
}

export function exp(y: number): number {
  const { power, rest } = split(y);
  return power + power * rest;
}

export function expm1(y: number): number {
  const { power, rest } = split(y);
  return power - 1 + power * rest;
}
