'use stencil';
// The variables of a stage, which goes from tⁿ over the time τ, and the fields that its kernels form from them.
import { type Field, type Place, type Stored, type Vector, max, min } from '../../compile/stencil.js';
import { VELOCITY_NAMES, faceAxis } from '../../grid/grid.js';
import type { Variable } from '../../mesh/layout.js';
import { type Graded, type Metrics, valueOf } from '../../mesh/metrics.js';
import { dualMean, filled, isOpen, jump, lifted, mean, step } from '../../mesh/operators.js';
import { type Carrier, fieldOf } from '../../terms/carrier.js';
import type { Faces, Range } from '../../terms/faces.js';
import { type GasLaw, pressure, rhoTheta } from '../../terms/gas.js';
import type { Outside } from '../../terms/sides/kind.js';
import { atSides } from '../../terms/sides/kinds.js';
import type { Diffusion, Flow } from '../../terms/term.js';
import type { TermData } from '../../terms/terms.js';
import { contactOf } from './walls.js';

/** θ or a tracer. What is carried of θ is χ = 1/θ, by the flux of Θ. A tracer is carried by the flux of mass. */
export interface Scalar {
  name: string;
  /** At tⁿ, for a tracer. */
  old?: Variable;
  /** In X, and what enters through the sides. Both hold χ for θ. */
  carried: Stored;
  beyond: Stored;
  /** After the stage's transport, and then after its terms too. */
  predicted: Stored;
  /** Whether any term acts on it. */
  hasTerms: boolean;
  /** The first stage's result, if it diffuses. */
  first?: Variable;
  /** Of the initial data, and of all that sides and sources have brought since. */
  range: Range;
}

/** What the kernels of a stage share. */
export interface Stage {
  mesh: Metrics;
  gas: GasLaw;
  faces: Faces;
  terms: TermData;
  diffusions: Record<string, Diffusion>;
  outside?: Outside;
  /** With it: by axis, the shares of the entering kinetic energy that do not leave again, and the speed of the fastest gravity wave. */
  exchange?: { through: number[][]; along: number[]; waveSpeed: number };
  /** False at ε = 0, where Θ is uniform. */
  compressible: boolean;
  /** Set if ρ and θ are uniform too, and stay so. They are then not carried. */
  uniform: boolean;
  /** `a` is the implicit weight, `growth` is dΘ̄/dt, and the next X goes `reach` times as far as this stage. */
  rule: { dt: number; tau: number; reach: number; a: number; growth: number; overturn: number };
  old: { reference: number; rho: Stored; q: Stored; u: Variable[] };
  carrier: Carrier;
  /** θ, and then the tracers. */
  scalars: Scalar[];
  /** Only in the last stage: the first one's results, and each cell's own weight a of the pressure. */
  known?: { u: Variable[]; pi: Variable; q: Stored; weight: Graded };
  predicted: {
    /** ρ* */
    rho: Stored;
    /** F*, and after the last solve F − F*. */
    flux: Variable[];
    /** net(H* − |σ| Θσ u_X)/|K| − S */
    loss: Stored;
    /** u*, which has no pressure yet: on the inner faces, and then on the sides' too. */
    inner: Variable[];
    u: Variable[];
    /** The share of the pressure's push that a face takes up. Only an `open` side has less than 1. */
    yielding?: Variable[];
  };
  scratch: Variable[];
  /** The stage's own solution. */
  q: Stored;
  pi: Stored;
}

export function rhoThetaOf(gas: GasLaw, { reference, q }: { reference: number; q: Stored }): Field {
  return (at) => rhoTheta({ ...gas, reference }, q(at));
}

/** What the terms see. Their ρ is that of the stage's end, and in the last stage that of its middle. */
export function flowOf(stage: Stage): Flow {
  const { mesh, gas, rule, old, carrier, scalars, known, predicted, uniform, diffusions } = stage;
  const names = scalars.slice(1).map(({ name }) => name);
  return {
    mesh,
    diffusions,
    rho: uniform ? old.rho : known ? (at) => 0.5 * (old.rho(at) + predicted.rho(at)) : predicted.rho,
    field: (name) => fieldOf({ mesh, gas, carrier, names }, name),
    overturn:
      known && carrier.u.map((u, axis) => (at) => rule.overturn * rule.dt * (u(at) - old.u[axis](at))),
  };
}

/** Θσ, the mean of X's. It has no upwind side, so a small change of the wind makes a small change of the flux. */
export function faceRhoTheta(stage: Stage, axis: number, at: Place): number {
  const { gas, carrier, compressible } = stage;
  if (!compressible) return carrier.reference;
  const q = mean(carrier.q, axis, at) + lifted(stage.mesh, carrier.q, axis, at);
  const own = max(rhoTheta({ ...gas, reference: carrier.reference }, q), 0);
  return atSides(stage, axis, at, own, (kind, face) => kind.rhoTheta?.(face, own));
}

/** F*, until the last solve. */
export function massFlux({ uniform, old, carrier, predicted }: Stage): Vector {
  return uniform ? carrier.u.map((u) => (at) => old.rho(at) * u(at)) : predicted.flux;
}

/** m = (1 − a) π¹ + a π */
export function meanPressure({ known }: Stage, pi: Field): Field {
  return known ? (at) => known.pi(at) + valueOf(known.weight, at) * (pi(at) - known.pi(at)) : pi;
}

/** aσ, the larger of its cells' weights */
export function faceWeight({ known }: Stage, axis: number, at: Place): number {
  return known ? max(valueOf(known.weight, step(at, axis, -1)), valueOf(known.weight, at)) : 1;
}

/** ρ* where a quantity lives, and τ times the grip of the walls beside it. */
export function inertia(stage: Stage, name: string, at: Place): number {
  const [{ mesh, rule, predicted }, normal] = [stage, faceAxis(name)];
  const rho = normal < 0 ? predicted.rho(at) : dualMean(mesh, predicted.rho, normal, at);
  const contact = contactOf(stage, flowOf(stage), name, at);
  return contact ? rho + rule.tau * contact.grip : rho;
}

/** The velocity that a unit of mK − mL adds: τ |σ| / (|Dσ| ρ*σ) */
export function mobility(stage: Stage, axis: number, at: Place): number {
  const { mesh, rule, predicted } = stage;
  const { perDistance, vented } = mesh[axis];
  const share = predicted.yielding?.[axis](at) ?? vented?.(at) ?? 1;
  return (
    (rule.tau * valueOf(perDistance, at) * share * isOpen(mesh, axis, at)) /
    inertia(stage, VELOCITY_NAMES[axis], at)
  );
}

/** u* − τ ∂m/ρ*σ */
export function pushed(stage: Stage, pi: Field | undefined, axis: number, at: Place): number {
  const push = pi ? mobility(stage, axis, at) * jump(meanPressure(stage, pi), axis, at) : 0;
  return stage.predicted.u[axis](at) - push;
}

/**
 * A small cell holds little, but its faces are as heavy as any, so its pressure would swing far. It therefore shares each
 * change of that with its neighbours, as if it had its whole capacity. This is the velocity for a unit of the difference.
 */
export function cushion({ mesh, gas, rule, old, compressible }: Stage, axis: number, at: Place): number {
  if (!mesh[0].cut || !compressible) return 0;
  const lacking = 1 - min(filled(mesh, step(at, axis, -1)), filled(mesh, at));
  const perPressure = gas.epsSquared / (gas.stiffness * mean(rhoThetaOf(gas, old), axis, at) * rule.tau);
  const open = isOpen(mesh, axis, at) * (mesh[axis].inner?.(at) ?? 1);
  return (0.5 * open * lacking * lacking * perPressure) / valueOf(mesh[axis].perDistance, at);
}

/** v = (1 − aσ) u¹ + aσ (u* − τ ∂m/ρ*σ), which carries Θ. */
export function carrying(stage: Stage, pi?: Field): Vector {
  const { mesh, gas, old, known, compressible } = stage;
  const change =
    pi && mesh[0].cut && compressible ? (at: Place) => pi(at) - pressure(gas, old.q(at)) : undefined;
  return mesh.map((_, axis) => (at) => {
    const u = pushed(stage, pi, axis, at);
    const v = known ? known.u[axis](at) + faceWeight(stage, axis, at) * (u - known.u[axis](at)) : u;
    return change ? v - cushion(stage, axis, at) * jump(change, axis, at) : v;
  });
}

/** Θσ times a velocity */
export function rhoThetaFlux(stage: Stage, u: Vector): Vector {
  return u.map((v, axis) => (at) => faceRhoTheta(stage, axis, at) * v(at));
}
