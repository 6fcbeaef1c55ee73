'use stencil';
// Monin and Obukhov's similarity, between a rough wall and the height z above it. With ζ = z/L,
//
//     U = (u*/κ) Fm(ζ),    θ − θ_wall = −H/(κ u*) Fh(ζ),    F = ∫ φ(ζ′)/ζ′ dζ′ from ζ z0/z to ζ.
import { max, min, rarely, sqrt } from '../compile/stencil.js';
import { atan } from '../formulas/angles.js';
import { exp, log } from '../formulas/elementary.js';
import { square } from '../mesh/operators.js';

export const KARMAN = 0.4;
/** φ = (1 − 16 ζ)^(−1/4) and its square in unstable air (Businger and Dyer), and 1 + β ζ in stable air (as in GABLS1). */
const [UNSTABLE, STABLE] = [16, { momentum: 4.8, heat: 7.8 }];
/** Beyond the critical Richardson number no ζ solves the pair. At this one the fluxes are 1e-4 of their neutral values. */
const MOST_STABLE = 100;
/**
 * Calm air over hot ground still has gusts, without which the flux would grow as 1/√U. They keep the bulk Richardson
 * number above minus this, and its like for a given flux above −1. Either is ζ ≈ −10, where the functions end.
 */
const MOST_UNSTABLE = { ofContrast: 10, ofFlux: 1 };
/** Each gains at least a digit, but near the largest stable flux. */
const ITERATIONS = 5;

/** Each is z0/z. */
export interface Roughness {
  momentum: number;
  heat: number;
}

export interface Layer {
  /** The wind with its gusts. */
  speed: number;
  zeta: number;
  /** Fm and Fh */
  momentum: number;
  heat: number;
}

/** 1/φm, for ζ ≤ 0 */
const root = (zeta: number): number => sqrt(sqrt(1 - UNSTABLE * zeta));

export function gradients(zeta: number): Roughness {
  const unstable = 1 / root(min(zeta, 0));
  return {
    momentum: unstable + STABLE.momentum * max(zeta, 0),
    heat: square(unstable) + STABLE.heat * max(zeta, 0),
  };
}

/** Fm and Fh, given their neutral values ln(z/z0). */
function integrals(share: Roughness, neutral: Roughness, zeta: number): Roughness {
  const [below, above] = [min(zeta, 0), max(zeta, 0)];
  const [x, x0, y0] = [root(below), root(below * share.momentum), sqrt(1 - UNSTABLE * below * share.heat)];
  const psi = (of: () => number): number => rarely(zeta < 0, of, 0);
  return {
    momentum:
      neutral.momentum +
      STABLE.momentum * above * (1 - share.momentum) -
      psi(
        () =>
          log((square(1 + x) * (1 + x * x)) / (square(1 + x0) * (1 + x0 * x0))) -
          2 * atan((x - x0) / (1 + x * x0)),
      ),
    heat: neutral.heat + STABLE.heat * above * (1 - share.heat) - psi(() => 2 * log((1 + x * x) / (1 + y0))),
  };
}

const neutralOf = (share: Roughness): Roughness => ({
  momentum: -log(share.momentum),
  heat: -log(share.heat),
});

/** (U⁴ + gust⁴)^(1/4), which leaves all but a light wind as it is. It is never 0. */
const gusty = (speedSquared: number, gustSquared: number): number =>
  sqrt(sqrt(square(speedSquared) + square(gustSquared) + 1e-200));

function iterated(first: number, next: (zeta: number) => number): number {
  return Array.from({ length: ITERATIONS }).reduce((zeta: number) => next(zeta), first);
}

/** `lift` is g z (θ − θ_wall)/θ. Then Ri = lift/U² = ζ Fh/Fm². */
export function layerOfContrast(share: Roughness, speedSquared: number, lift: number): Layer {
  const [neutral, speed] = [neutralOf(share), gusty(speedSquared, min(lift, 0) / MOST_UNSTABLE.ofContrast)];
  const richardson = lift / square(speed);
  // In stable air that is a quadratic:  a ζ² + b ζ = c.
  const [m, h] = [STABLE.momentum * (1 - share.momentum), STABLE.heat * (1 - share.heat)];
  const ri = min(max(richardson, 0), h / square(m));
  const [a, b, c] = [
    h - ri * m * m,
    neutral.heat - 2 * ri * m * neutral.momentum,
    ri * square(neutral.momentum),
  ];
  const stable = (2 * c) / max(b + sqrt(max(b * b + 4 * a * c, 0)), (2 * c) / MOST_STABLE + 1e-300);
  const from = ({ momentum, heat }: Roughness): number => (min(richardson, 0) * square(momentum)) / heat;
  const zeta = rarely(
    lift < 0,
    () => iterated(from(neutral), (zeta) => from(integrals(share, neutral, zeta))),
    stable,
  );
  return { speed, zeta, ...integrals(share, neutral, zeta) };
}

/** `lift` is −g z H/θ. Then B = lift/(κ² U³) = ζ/Fm³, which in stable air has a largest value. B levels off smoothly below that. */
export function layerOfFlux(share: Roughness, speedSquared: number, lift: number): Layer {
  const gustSquared = rarely(
    lift < 0,
    () => exp((2 / 3) * log(-lift / (square(KARMAN) * MOST_UNSTABLE.ofFlux))),
    0,
  );
  const [neutral, speed] = [neutralOf(share), gusty(speedSquared, gustSquared)];
  const most = neutral.momentum / (2 * STABLE.momentum * (1 - share.momentum));
  const [given, largest] = [
    min(lift / (square(KARMAN * speed) * speed), 1e3),
    most / (3.375 * square(neutral.momentum) * neutral.momentum),
  ];
  // (1 + (B/largest)¹⁶)^(1/16), which differs from 1 by 1e-6 at half the largest
  const bulk = given / sqrt(sqrt(sqrt(sqrt(1 + square(square(square(square(max(given, 0) / largest))))))));
  // Newton's method on ζ = B Fm³, with Fm′ = (φm(ζ) − φm(ζ z0/z))/ζ. In unstable air it goes by ln ζ.
  function next(zeta: number): number {
    const { momentum } = integrals(share, neutral, zeta);
    const image = bulk * square(momentum) * momentum;
    const steepness = (3 * (gradients(zeta * share.momentum).momentum - gradients(zeta).momentum)) / momentum;
    const slope = (3 * bulk * square(momentum) * neutral.momentum) / (2 * most);
    return bulk < 0
      ? (image + steepness * zeta) / (1 + steepness)
      : min(zeta + (image - zeta) / max(1 - slope, 1e-3), most);
  }
  const zeta = iterated(
    max(min(bulk, 0) * square(neutral.momentum) * neutral.momentum, -MOST_UNSTABLE.ofContrast),
    next,
  );
  return { speed, zeta, ...integrals(share, neutral, zeta) };
}
