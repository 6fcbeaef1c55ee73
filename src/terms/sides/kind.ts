// What a kind of side is. `kinds.ts` lists them.
import type { Gas } from '../../case/gas.js';
import type { Side } from '../../case/physics.js';
import type { Model } from '../../case/problem.js';
import type { Field, Place, Stored, Vector } from '../../compile/stencil.js';
import type { Given, Rule } from '../../mesh/ghosts.js';
import type { Layout, Variable } from '../../mesh/layout.js';
import type { Team } from '../../parallel/team.js';
import type { Metrics } from '../../mesh/metrics.js';
import type { GasLaw } from '../gas.js';

/** `given` is the side's value, and where it has none the rule after it. */
export type Behaviour = (Rule & string) | `given, or ${'even' | 'zero' | 'nearest'}`;

/** What the ghosts of a variable do, by its role. */
export interface Roles {
  pressure: Behaviour;
  /** What face values are taken from. */
  carried: Behaviour;
  carriedPressure: Behaviour;
  /** What a diffusive flux is taken from. */
  diffusing: Behaviour;
  flux: Behaviour;
  normalVelocity: Behaviour;
  /** The same, where kernels leave the side's own face alone. */
  innerNormalVelocity: Behaviour;
}

/** Which time of a stage a value belongs to: that of X, of the stage's end, of their implicit mean, or of the first stage's end. */
export type Moment = 'carrier' | 'solved' | 'weighted' | 'first';

/** What a variable holds, as far as the sides need to know. */
export interface Content {
  /** The key of its value on a side. */
  key?: string;
  moment?: Moment;
  /** Set if it holds one over that value. */
  inverse?: boolean;
}

/** The initial state, from which sides take what a case leaves unsaid. Its ghosts hold the gas beyond them. */
export interface Outside {
  pi: Variable;
  rho: Variable;
  /** Only beside an `open` side. χ has nothing but its ghosts. */
  chi?: Variable;
  u?: Variable[];
  tracers?: Variable[];
}

/** One side of a case. */
export interface Site extends Side {
  axis: number;
  end: number;
}

export interface Surroundings {
  model: Model;
  layout: Layout;
  team: Team;
  gas: Gas;
  /** It has its content before the first `moveTo`. */
  outside(): Outside;
  /** The values of one of the side's own formulas. */
  given(content: Content): Given;
}

/** What a side works out for itself, on each thread. */
export interface Keeper {
  /** Takes the place of the kind's own rule. */
  rule(role: string, content: Content): Rule | undefined;
  /** After the side's formulas have moved. */
  moveTo(): void;
  /** Takes the body forces beside the side, by axis. It may have a warning about them. */
  follow?(forces: (Variable | undefined)[], dynamicPressure: number): string | undefined;
}

/** A face on a side, as a stencil sees it. */
export interface SideFace {
  mesh: Metrics;
  gas: GasLaw;
  outside: { pi: Stored; rho: Stored; chi?: Stored; u?: Vector };
  axis: number;
  at: Place;
  /** The sign of a velocity that leaves. */
  outward: number;
}

/** A step of the face's velocity over the time τ:  u = `free` − τ ∂π/ρσ,  with the mean  `known` + a u. */
export interface Stepped {
  tau: number;
  a: number;
  known: number;
  free: number;
  /** Of the gas inside. */
  rho: Field;
  q: Field;
  u: Vector;
  /** The share of the entering kinetic energy that the opposite side does not let out again. */
  surplus: number;
}

export interface SideKind {
  roles: Roles;
  /** Whether what enters has values of its own, and not those of the gas inside. */
  feeds?: boolean;
  plan?(site: Site, surroundings: Surroundings): Keeper;
  /** Present if the pressure acts through the side. It gives the velocity as `u` − `yielding` τ ∂π/ρσ. */
  cross?(face: SideFace, stepped: Stepped): { u: number; yielding: number };
  /** The velocity along the side with which a `wind` crosses it, given that of the gas inside. */
  drawn?(face: SideFace, wind: number, inside: number, surplus: number): number;
  /** Θ on the face, given that of the gas inside. */
  rhoTheta?(face: SideFace, inside: number): number;
}
