// What a term of the equations is. `terms.ts` lists them.
import type { Diffusivity } from '../case/physics.js';
import type { Field, Place, Stored, Vector } from '../compile/stencil.js';
import type { Variable } from '../mesh/layout.js';
import type { Chained } from '../mesh/loops.js';
import type { Metrics } from '../mesh/metrics.js';
import type { Context } from './context.js';
import type { Range } from './faces.js';

/** What a term's stencils see of a stage. Quantities go by their names in a case: u, v, w, theta and the tracers'. */
export interface Flow {
  mesh: Metrics;
  /** At the time of the stage's sources. */
  rho: Field;
  /** Of the carrying state X, which also has a `rho`. */
  field(name: string): Field;
  /** In the last stage: a multiple of δt (u_X − uⁿ), on which a rotation acts twice. */
  overturn?: Vector;
}

/** The variables of X. Θ = `reference` + ε² `q`, and heating and inflow change Θ̄ from stage to stage. */
export interface Carrier {
  reference: number;
  q: Stored;
  chi: Stored;
  u: Variable[];
  tracers: Variable[];
}

/** What a staged scheme offers its terms. */
export interface Host extends Context {
  carrier: Carrier;
  clock: { dt: number };
  /** Three variables that keep their content from a term's `passes` until the momentum is predicted. */
  scratch: Variable[];
  /** The most that δt may be, times a rate that is taken explicitly. */
  turn: number;
}

/** Upper bounds on δt, by name. */
export type Limits = Record<string, number>;

/** The share of a cell across which a force may accelerate the fluid from rest in one step. */
export const ACCELERATION_CFL = 1 / 3;
/** A term that asks for more steps than this stops the run. */
export const MOST_STEPS = 1e8;

/** The state for which a step is being chosen. */
export interface Outlook {
  time: number;
  /** The time of the next record. */
  until: number;
  /** The step is no longer than this. It is Infinity if the step is fixed, and then only stability counts. */
  dt: number;
  /** Of the steps so far. */
  longest: number;
  /** Of each quantity, so far. */
  range(name: string): Range;
}

/** The part −k ∂φ of a term's flux, which a solve takes over where it is too fast for the step. */
export interface Diffusion {
  diffusivity: Diffusivity;
  /** What the flux is taken from. Its ghosts hold the sides' values. */
  phi: Variable;
}

/** A term, as one case has it. */
export interface Planned<Data> {
  /** It goes among the arguments of the stage's kernels. */
  data: Data;
  /** Whether it can raise the energy. */
  drives?: boolean;
  /** Those of θ and the tracers on which it acts. */
  scalars?: string[];
  /** They form its own fields from X, at the start of each stage. */
  passes?: Chained[];
  /** Before those: whether it does nothing in this stage, so that they can be left out. */
  isIdle?(state: { minPi: number; minTheta: number }): boolean;
  /** By quantity. */
  diffusions?: Record<string, Diffusion>;
  moveTo?(time: number): void;
  /** Bad formulas throw an InputError. */
  limits?(outlook: Outlook): Limits;
}

/** ∂t(ρφ) gains the sources, and loses the divergence of the fluxes. A stencil gives nothing for a quantity that it leaves alone. */
export interface Term<Data extends object = object> {
  /** Gives nothing for a case that lacks the term. */
  plan(host: Host): Planned<Data> | undefined;
  /** Per volume, where the quantity lives. */
  source?(data: Data, flow: Flow, of: string, at: Place): number | undefined;
  /** Per area, through the low side along `axis` of the quantity's cell or dual cell. */
  flux?(data: Data, flow: Flow, of: string, axis: number, at: Place): number | undefined;
  /** Set if its flux only evens a quantity out, and so must keep it within its range. */
  mixes?: boolean;
}

/** Stored fields by name. */
export type Named = Record<string, Stored>;
