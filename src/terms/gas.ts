'use stencil';
// p = κ Θ^γ in terms of q, where Θ = Θ̄ + ε² q = Θ̄ (1 + s). No digit is lost as ε → 0.
import { type Gas, gasAbout } from '../case/gas.js';
import type { Model } from '../case/problem.js';
import { abs, max, rarely, sqrt } from '../compile/stencil.js';
import { exp, expm1, log, polynomial } from '../formulas/elementary.js';

/** A gas with the constants that stencils need. */
export interface GasLaw extends Gas {
  /** γ = 1 and γ = 2 need no powers. */
  kind: 'linear' | 'quadratic' | 'general';
  epsSquared: number;
  /** dπ/dq at q = 0 */
  stiffness: number;
  /** s/q */
  strain: number;
  /** Π = γ p̄ s² (1/2 + (γ − 2) s/6 + ...) */
  series: number[];
  /** Below these |s|, the series is exact to round-off in its short and its long form. */
  shortReach: number;
  longReach: number;
}

const [SHORT_TERMS, LONG_TERMS] = [3, 11];

export function gasLaw(model: Model, reference: number): GasLaw {
  const gas = gasAbout(model, reference);
  const { eps, gamma, referencePressure } = gas;
  const series = [1 / 2];
  for (let n = 1; n <= LONG_TERMS; n++) series.push((series[n - 1] * (gamma - 1 - n)) / (n + 2));
  const reach = (terms: number): number => (Number.EPSILON / 4 / Math.abs(series[terms])) ** (1 / terms);
  return {
    ...gas,
    kind: gamma === 1 ? 'linear' : gamma === 2 ? 'quadratic' : 'general',
    epsSquared: eps * eps,
    stiffness: (gamma * referencePressure) / reference,
    strain: (eps * eps) / reference,
    series: series.slice(0, LONG_TERMS),
    shortReach: reach(SHORT_TERMS),
    longReach: reach(LONG_TERMS),
  };
}

/** Gives the gas another Θ̄, in place, since kernels hold on to it. */
export function changeReference({ model, gas }: { model: Model; gas: GasLaw }, reference: number): void {
  if (reference !== gas.reference) Object.assign(gas, gasLaw(model, reference));
}

/** Θ */
export function rhoTheta({ reference, epsSquared }: GasLaw, q: number): number {
  return reference + epsSquared * q;
}

/** γp. Near vacuum p is the small difference of large terms, so it is kept above their round-off. */
export function bulkModulus({ gamma, referencePressure, epsSquared }: GasLaw, pi: number): number {
  return max(gamma * referencePressure + gamma * epsSquared * pi, gamma * referencePressure * 1e-15);
}

export function soundSpeed(gas: GasLaw, rho: number, pi: number): number {
  return sqrt(bulkModulus(gas, pi) / (rho * gas.epsSquared));
}

/** dq/dπ, to the four digits that Newton's method can use. */
export function compliance(gas: GasLaw, q: number, pi: number): number {
  if (gas.kind === 'linear') return 1 / gas.stiffness;
  return rarely(abs(gas.strain * q) > 1e-5, () => rhoTheta(gas, q) / bulkModulus(gas, pi), 1 / gas.stiffness);
}

/** Π/ε² */
export function internalEnergy(gas: GasLaw, q: number): number {
  const { kind, gamma, stiffness, series } = gas;
  const s = gas.strain * q;
  if (kind === 'quadratic') return 0.5 * stiffness * q * s;
  const inSeries = (terms: number): number => stiffness * q * s * polynomial(series.slice(0, terms), s);
  const inFull = (): number => {
    // (x^(γ−1) − 1)/(γ − 1), which is ln x at γ = 1
    const power = kind === 'linear' ? log(1 + s) : expm1((gamma - 1) * log(1 + s)) * (1 / (gamma - 1));
    return (gas.referencePressure / gas.epsSquared) * ((1 + s) * power - s);
  };
  const beyondShort = (): number => rarely(abs(s) > gas.longReach, inFull, inSeries(LONG_TERMS));
  return rarely(abs(s) > gas.shortReach, beyondShort, inSeries(SHORT_TERMS));
}

/** π = (p − p̄)/ε² */
export function pressure(gas: GasLaw, q: number): number {
  return gas.stiffness * q + (gas.kind === 'linear' ? 0 : (gas.gamma - 1) * internalEnergy(gas, q));
}

/** x^γ, for x ≥ 0 */
export function toGamma({ kind, gamma }: GasLaw, x: number): number {
  if (kind === 'general') return x * exp((gamma - 1) * log(x));
  return kind === 'linear' ? x : x * x;
}
