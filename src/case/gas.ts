import type { Model } from './problem.js';

/** The law p = κ Θ^γ about a reference: Θ = Θ̄ + ε² q and p = p̄ + ε² π. */
export interface Gas {
  eps: number;
  gamma: number;
  /** Θ̄ */
  reference: number;
  /** p̄ = κ Θ̄^γ */
  referencePressure: number;
}

type GasLaw = Pick<Model, 'eps' | 'gamma' | 'pressureConstant'>;

export function gasAbout({ eps, gamma, pressureConstant }: GasLaw, reference: number): Gas {
  return { eps, gamma, reference, referencePressure: pressureConstant * reference ** gamma };
}

export function rhoThetaOfPressure({ gamma, pressureConstant }: GasLaw, pressure: number): number {
  return (pressure / pressureConstant) ** (1 / gamma);
}

export function rhoThetaOfQ({ eps, reference }: Gas, q: number): number {
  return reference + eps * eps * q;
}

/** ((1 + x)^a − 1)/x without cancellation, and its limit a at x = 0. */
function powerSlope(x: number, a: number): number {
  if (Math.abs(a * x) < 1e-4 && Math.abs(x) < 1e-4) {
    return a * (1 + ((a - 1) / 2) * x * (1 + ((a - 2) / 3) * x * (1 + ((a - 3) / 4) * x)));
  }
  return Math.expm1(a * Math.log1p(x)) / x;
}

/** π = (κ Θ^γ − p̄)/ε², exact to round-off at every ε. */
export function piOfQ({ eps, gamma, reference, referencePressure }: Gas, q: number): number {
  const relative = q / reference;
  return referencePressure * relative * powerSlope(eps * eps * relative, gamma);
}

/** The inverse of `piOfQ`. */
export function qOfPi({ eps, gamma, reference, referencePressure }: Gas, pi: number): number {
  const relative = pi / referencePressure;
  return reference * relative * powerSlope(eps * eps * relative, 1 / gamma);
}
