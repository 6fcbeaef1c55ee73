// The equation of state in terms of q, where Θ = Θ̄ + ε² q = Θ̄ (1 + s). No digit is lost as ε → 0.
import { all, bothBelow, get, greater, size } from './simd';

export let epsSquared = all(0);
export let gamma = all(0);
let reference = all(0);
let referencePressure = all(0);
/** dπ/dq at q = 0 */
let stiffness = all(0);
let inverseStiffness = all(0);
let strainPerQ = all(0);
let gammaLessOne = all(0);
let shortSeriesLimit = all(0);
let longSeriesLimit = all(0);
let gammaValue: f64 = 0;
let tables: usize = 0;

// The tables that src/scheme/gas-tables.ts fills, in bytes. An entry is two float64.
const ENERGY_SERIES: usize = 0;
const BOX_COX_SERIES: usize = 11 * 16;
const MANTISSAS: usize = BOX_COX_SERIES + 7 * 16;
const EXPONENTS: usize = MANTISSAS + 128 * 16;

export function useGas(
  at: usize,
  eps: f64,
  exponent: f64,
  meanPressure: f64,
  meanRhoTheta: f64,
  short: f64,
  long: f64,
): void {
  tables = at;
  gammaValue = exponent;
  epsSquared = all(eps * eps);
  gamma = all(exponent);
  gammaLessOne = all(exponent - 1);
  reference = all(meanRhoTheta);
  referencePressure = all(meanPressure);
  stiffness = (gamma * referencePressure) / reference;
  inverseStiffness = all(1) / stiffness;
  strainPerQ = epsSquared / reference;
  shortSeriesLimit = all(short);
  longSeriesLimit = all(long);
}

/** Θ */
export function rhoTheta(q: v128): v128 {
  return reference + epsSquared * q;
}

/** γp. Near vacuum p is the small difference of large terms, so it is kept above their round-off. */
export function bulkModulus(pi: v128): v128 {
  return gamma * greater(referencePressure + epsSquared * pi, referencePressure * all(1e-15));
}

/** dq/dπ, to the four digits that Newton's method can use. */
export function compliance(q: v128, piAt: usize): v128 {
  return gammaValue == 1 || bothBelow(size(strainPerQ * q), all(1e-5))
    ? inverseStiffness
    : rhoTheta(q) / bulkModulus(get(piAt));
}

/** π = (p − p̄)/ε² */
export function pressure(q: v128): v128 {
  return gammaValue == 1 ? stiffness * q : stiffness * q + gammaLessOne * internalEnergy(q);
}

/** Π/ε² */
export function internalEnergy(q: v128): v128 {
  const s = strainPerQ * q;
  if (bothBelow(size(s), shortSeriesLimit)) return stiffness * q * s * quadratic(ENERGY_SERIES, s);
  if (bothBelow(size(s), longSeriesLimit)) return stiffness * q * s * longSeries(s);
  const x = all(1) + s;
  return (referencePressure / epsSquared) * (x * boxCox(x) - s);
}

/** x^γ for x ≥ 0 */
export function toGamma(x: v128): v128 {
  if (gammaValue == 2) return x * x;
  if (gammaValue == 1) return x;
  const normal = greater(x, all(1e-300));
  const rest = all(1) + gammaLessOne * restBoxCox(normal);
  return x * lookUp(EXPONENTS, exponentOf(normal)) * lookUp(MANTISSAS, mantissaOf(normal)) * rest;
}

// SIMD has no pow. So x is split as 2^e · m · (1 + r), with m its first seven bits. Tables give a^(γ−1) and
// h(a) = (a^(γ−1) − 1)/(γ − 1), which is ln a at γ = 1, for the first two factors, and a series gives h(1 + r).

function boxCox(x: v128): v128 {
  const exponent = exponentOf(x);
  const mantissa = mantissaOf(x);
  const fraction = lookUp(MANTISSAS + 8, mantissa) + lookUp(MANTISSAS, mantissa) * restBoxCox(x);
  return lookUp(EXPONENTS + 8, exponent) + lookUp(EXPONENTS, exponent) * fraction;
}

function exponentOf(x: v128): v128 {
  return i64x2.shr_u(x, 48) & i64x2.splat(0x7ff0);
}
function mantissaOf(x: v128): v128 {
  return i64x2.shr_u(x, 41) & i64x2.splat(0x7f0);
}

function lookUp(table: usize, offsets: v128): v128 {
  const first = v128.load64_zero(tables + table + <usize>i32x4.extract_lane(offsets, 0));
  return v128.load64_lane(tables + table + <usize>i32x4.extract_lane(offsets, 2), first, 1);
}

function restBoxCox(x: v128): v128 {
  const head = x & i64x2.splat((<i64>-1) << 45);
  const r = (x - head) / head;
  const cube = r * r * r;
  const tail = quadratic(BOX_COX_SERIES + 48, r) + cube * get(tables + BOX_COX_SERIES + 96);
  return r * (quadratic(BOX_COX_SERIES, r) + cube * tail);
}

function longSeries(s: v128): v128 {
  const cube = s * s * s;
  const last = get(tables + ENERGY_SERIES + 144) + s * get(tables + ENERGY_SERIES + 160);
  const tail = quadratic(ENERGY_SERIES + 48, s) + cube * (quadratic(ENERGY_SERIES + 96, s) + cube * last);
  return quadratic(ENERGY_SERIES, s) + cube * tail;
}

function quadratic(coefficients: usize, s: v128): v128 {
  const at = tables + coefficients;
  return v128.load(at, 0) + s * (v128.load(at, 16) + s * v128.load(at, 32));
}
