'use stencil';
// The equations of one stage, which goes from tⁿ over the time τ. docs/method.md gives the notation.
import {
  type Field,
  type Place,
  type Stored,
  type Vector,
  kernel,
  max,
  rarely,
  sqrt,
} from '../compile/stencil.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import {
  divergence,
  dualDivergence,
  dualFlux,
  dualMean,
  each,
  gradient,
  jump,
  mean,
  square,
  volume,
} from '../mesh/operators.js';
import { type Rotation, coriolisForce } from '../terms/coriolis.js';
import { type Faces, boundedValue, clamp, lineOf, smoothValue, upwind } from '../terms/faces.js';
import { type GasLaw, rhoTheta, toGamma } from '../terms/gas.js';
import { type Shocked, shockJump } from '../terms/shocks.js';
import { type Viscous, viscousForce } from '../terms/viscosity.js';
import { type Bounds, clip, surveyClipping } from './bounds.js';
import { type Equation, residual } from './pressure.js';

/** Θ = `reference` + ε² `q`. Heating and inflow change Θ̄ from stage to stage. */
interface Compressed {
  reference: number;
  q: Stored;
}

/** What acts on the gas beside the pressure and gravity. */
export interface Forces {
  viscous?: Pick<Viscous, 'viscosity' | 'u'>;
  coriolis?: Rotation;
  /** s_u, without the components that are 0. */
  rates?: (Stored | undefined)[];
}

/** What the kernels of a stage share. */
export interface Stage {
  mesh: Metrics;
  gas: GasLaw;
  faces: Faces;
  /** `a` is the implicit weight. `varying` is 0 while Θ is so nearly uniform that it needs no upwinding, and else 1. */
  rule: { tau: number; a: number; varying: number } & Pick<Shocked, 'dt' | 'damping'>;
  /** One component an axis, without those that are 0. */
  gravity: (number | undefined)[];
  /** The state at tⁿ. */
  old: Compressed & { rho: Stored; u: Vector };
  /** X, from which face values are taken. */
  carrier: Compressed & { chi: Stored; u: Stored[] };
  /** W and P are 1 − a times these. Only the last stage has them. */
  known?: { u: Vector; pi: Stored };
  /** ρ*, u*, F* and Θ̂ */
  predicted: { rho: Stored; u: Stored[]; flux: Stored[]; rhoTheta: Stored[] };
  bounds: Bounds;
  forces: Forces;
  /** S, and dΘ̄/dt. */
  heating?: { rate?: Stored; mean: number };
}

/** The stage's own solution. */
export interface Solved extends Stage {
  q: Stored;
  pi: Stored;
}

export function rhoThetaOf(gas: GasLaw, { reference, q }: Compressed, at: Place): number {
  return rhoTheta({ ...gas, reference }, q(at));
}

/** The ρ in the sources: at the stage's end, and in the last stage at its middle. */
export function density({ old, known, predicted }: Pick<Stage, 'old' | 'known' | 'predicted'>): Field {
  return known ? (at) => 0.5 * (old.rho(at) + predicted.rho(at)) : predicted.rho;
}

/** P + a π */
export function meanPressure({ rule, known, pi }: Solved, at: Place): number {
  return known ? (1 - rule.a) * known.pi(at) + rule.a * pi(at) : pi(at);
}

/** χ̂(v) */
export function faceChi({ faces, bounds, carrier }: Stage, axis: number, wind: number, at: Place): number {
  return boundedValue(faces, bounds, lineOf(carrier.chi, axis, at), wind);
}

/** Θ̂ = Θ̄ + ε² q̂(u_X). Fluid at rest has no upwind side, and to pick one would break mirror symmetry. */
function faceRhoTheta(
  { gas, faces, rule, carrier: { reference, q, u } }: Stage,
  axis: number,
  at: Place,
): number {
  const upwinded = (): number => smoothValue(faces, lineOf(q, axis, at), u[axis](at));
  return max(
    rhoTheta(
      { ...gas, reference },
      rarely(rule.varying * square(u[axis](at)) > 0, upwinded, mean(q, axis, at)),
    ),
    0,
  );
}

/** F* = Θ̂ u_X χ̂(u_X),  ρ* = ρⁿ − τ net(F*)/|K| */
export const predictMass = kernel('predict mass', (stage: Stage, at) => {
  const { mesh, rule, old, carrier, predicted } = stage;
  const flux = carrier.u.map(
    (u, axis): Field =>
      (at) =>
        faceRhoTheta(stage, axis, at) * u(at) * faceChi(stage, axis, u(at), at),
  );
  const rho = old.rho(at) - rule.tau * divergence(mesh, flux, at);
  return {
    set: [
      [predicted.rho, rho],
      ...each(predicted.flux, (axis) => flux[axis](at)),
      ...each(predicted.rhoTheta, (axis) => faceRhoTheta(stage, axis, at)),
    ],
    least: { rho },
  };
});

/** −f × ρu + div τ + ρ s_u */
function force(stage: Stage, normal: number, at: Place): number {
  const { mesh, carrier, forces } = stage;
  const [{ viscous, coriolis, rates }, rho] = [forces, density(stage)];
  return (
    (coriolis ? coriolisForce(mesh, coriolis, rho, carrier.u, normal, at) : 0) +
    (viscous ? viscousForce({ ...viscous, mesh, rho }, normal, at) : 0) +
    (rates?.[normal] ? dualMean(mesh, rho, normal, at) * rates[normal](at) : 0)
  );
}

/** ρ*σ u* = ρσⁿ uⁿ − τ (net(F̃* û_X)/|Dσ| + ∂(P + Q) − g ρ_X,σ − force) */
export const predictMomentum = kernel('predict momentum', (stage: Stage, at) => {
  const { mesh, gas, faces, rule, gravity, old, carrier, known, predicted } = stage;
  const rho: Field = (at) => carrier.chi(at) * rhoThetaOf(gas, carrier, at);
  const soundSpeed: Field = (at) =>
    sqrt(
      (gas.stiffness * toGamma(gas, rhoThetaOf(gas, carrier, at) / gas.reference) * gas.reference) /
        (rho(at) * gas.epsSquared),
    );
  const shocked = { mesh, u: carrier.u, rho, soundSpeed, dt: rule.dt, damping: rule.damping };
  function velocity(normal: number): number {
    const carried = (axis: number, at: Place): number => {
      const mass = dualFlux(mesh, predicted.flux, normal, axis, at);
      const [line, { open, inner }] = [lineOf(carrier.u[normal], axis, at), mesh[axis]];
      const value = smoothValue(faces, line, mass);
      // What comes in through a side has the side's own velocity.
      return mass * (open && axis !== normal ? (inner!(at) > 0 ? value : upwind(line, mass)) : value);
    };
    const spreading = (): number => shockJump(shocked, normal, at) * valueOf(mesh[normal].perDistance, at);
    const push =
      rarely(faces.rough > 0, spreading, 0) +
      (known ? (1 - rule.a) * gradient(mesh, known.pi, normal, at) : 0);
    const weight = gravity[normal] === undefined ? 0 : gravity[normal] * dualMean(mesh, rho, normal, at);
    const loss = dualDivergence(mesh, normal, carried, at) + push - weight - force(stage, normal, at);
    const momentum = dualMean(mesh, old.rho, normal, at) * old.u[normal](at) - rule.tau * loss;
    return momentum / dualMean(mesh, predicted.rho, normal, at);
  }
  return { set: each(predicted.u, velocity) };
});

/** The velocity that a unit of πK − πL adds: τ a |σ| / (|Dσ| ρ*σ) */
export function mobility({ mesh, rule, predicted }: Stage, axis: number, at: Place): number {
  const { perDistance, vented } = mesh[axis];
  return (
    (rule.tau * rule.a * valueOf(perDistance, at) * (vented?.(at) ?? 1)) /
    dualMean(mesh, predicted.rho, axis, at)
  );
}

/** u* − τ a ∂π/ρ*σ */
function pushed(stage: Stage, pi: Field | undefined, axis: number, at: Place): number {
  return stage.predicted.u[axis](at) - (pi ? mobility(stage, axis, at) * jump(pi, axis, at) : 0);
}

/** Θ̂ v,  with v = W + a (u* − τ a ∂π/ρ*σ) */
export function rhoThetaFlux(stage: Stage, pi?: Field): Vector {
  const { rule, known, predicted } = stage;
  return predicted.rhoTheta.map((carried, axis) => (at) => {
    const u = pushed(stage, pi, axis, at);
    return carried(at) * (known ? (1 - rule.a) * known.u[axis](at) + rule.a * u : u);
  });
}

/** S − dΘ̄/dt */
function source({ heating }: Stage, at: Place): number {
  return heating ? (heating.rate?.(at) ?? 0) - heating.mean : 0;
}

/** What the pressure must balance. Under gravity most of that is the fluid's weight, which πⁿ balances already. */
export const measureImbalance = kernel('imbalance', (args: Stage & { oldPi?: Stored }, at) => {
  const { mesh, oldPi } = args;
  const squared = (pi?: Field): number =>
    volume(mesh, at) * square(divergence(mesh, rhoThetaFlux(args, pi), at) - source(args, at));
  return { sum: { bare: squared(), ...(oldPi && { balanced: squared(oldPi) }) } };
});

/** ε² |K| (q − qⁿ)/τ + net(|σ| Θ̂ v) = |K| (S − dΘ̄/dt) */
export const stageResidual = kernel('stage residual', (args: Equation & Stage, at) => {
  const conductance = args.predicted.rhoTheta.map(
    (carried, axis): Field =>
      (at) =>
        args.rule.a * carried(at) * mobility(args, axis, at),
  );
  return residual(args, rhoThetaFlux(args, args.pi), conductance, at, source(args, at));
});

/** F = Θ̂ v χ̂(v),  ρ = ρⁿ − τ net(F)/|K|.  The last stage leaves F − F* in the place of F*. */
export const correctMass = kernel('correct mass', (stage: Solved & { rho: Stored }, at) => {
  const { mesh, gas, rule, old, known, predicted, bounds } = stage;
  const flux = rhoThetaFlux(stage, stage.pi).map(
    (v, axis): Field =>
      (at) =>
        v(at) * faceChi(stage, axis, v(at), at),
  );
  const rho = old.rho(at) - rule.tau * divergence(mesh, flux, at);
  const changes = known ? each(predicted.flux, (axis) => flux[axis](at) - predicted.flux[axis](at)) : [];
  const clipping = known && surveyClipping(bounds, rho, rhoTheta(gas, stage.q(at)), volume(mesh, at));
  return { set: [[stage.rho, rho], ...changes], least: { rho }, sum: clipping?.sum, most: clipping?.most };
});

export const clipMass = kernel(
  'clip',
  ({ gas, bounds, q, rho }: Pick<Solved, 'gas' | 'bounds' | 'q'> & { rho: Stored }, at) => ({
    set: [[rho, clip(bounds, rho(at), rhoTheta(gas, q(at)))]],
  }),
);

/**
 * ρσ u = ρ*σ u* − τ (net((F̃ − F̃*) u_X,upwind)/|Dσ| + a ∂π)
 *
 * F − F* is O(δt²), so the momentum that it carries needs no slopes. It is worked out in the frame of the mean wind,
 * which then stays uniform even where ρ was clipped.
 */
export const correctMomentum = kernel(
  'correct momentum',
  (stage: Solved & { rho: Stored; u: Stored[]; wind: number[] }, at) => {
    const { mesh, rule, carrier, predicted, wind } = stage;
    function velocity(normal: number): number {
      const carried = (axis: number, at: Place): number => {
        const mass = dualFlux(mesh, predicted.flux, normal, axis, at);
        return mass * (upwind(lineOf(carrier.u[normal], axis, at), mass) - wind[normal]);
      };
      const loss = dualDivergence(mesh, normal, carried, at) + rule.a * gradient(mesh, stage.pi, normal, at);
      const momentum =
        dualMean(mesh, predicted.rho, normal, at) * (predicted.u[normal](at) - wind[normal]) -
        rule.tau * loss;
      return wind[normal] + momentum / dualMean(mesh, stage.rho, normal, at);
    }
    return { set: each(stage.u, velocity) };
  },
);

/** X = Xⁿ */
export const carryOld = kernel(
  'carry',
  ({ gas, old, carrier }: Pick<Stage, 'gas' | 'old' | 'carrier'>, at) => ({
    set: [
      [carrier.chi, old.rho(at) / rhoThetaOf(gas, old, at)],
      [carrier.q, old.q(at)],
      ...each(carrier.u, (axis) => old.u[axis](at)),
    ],
  }),
);

/**
 * X = Xⁿ + reach (X′ − Xⁿ), from the result X′ of a stage that is not the last. That only supplies later stages, so
 * it need not keep the momentum, and v serves as its velocity. `keep` takes it, for W.
 */
export const carryOn = kernel(
  'carry on',
  (stage: Solved & { rho: Stored; reach?: number; keep?: Stored[] }, at) => {
    const { gas, old, carrier, bounds, reach, keep = [] } = stage;
    const onward = (from: number, to: number): number =>
      reach === undefined ? to : from + reach * (to - from);
    const chi = onward(old.rho(at) / rhoThetaOf(gas, old, at), stage.rho(at) / rhoTheta(gas, stage.q(at)));
    const velocity = (axis: number): number => pushed(stage, stage.pi, axis, at);
    return {
      set: [
        [carrier.chi, clamp(chi, bounds.least, bounds.most)],
        [carrier.q, max(onward(old.q(at), stage.q(at)), -1 / gas.strain)],
        ...each(carrier.u, (axis) => onward(old.u[axis](at), velocity(axis))),
        ...each(keep, velocity),
      ],
    };
  },
);
