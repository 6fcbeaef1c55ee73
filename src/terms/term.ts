// What a term of the equations is. `terms.ts` lists them.
import type { Field, Place, Stored, Vector } from '../compile/stencil.js';
import type { Variable } from '../mesh/layout.js';
import type { Chained } from '../mesh/loops.js';
import type { Metrics } from '../mesh/metrics.js';
import type { Carrier } from './carrier.js';
import type { Coefficient } from './coefficient.js';
import type { Context } from './context.js';
import type { Range } from './faces.js';

/** What a term's stencils see of a stage. Quantities go by their names in a case: u, v, w, theta and the tracers'. */
export interface Flow {
  mesh: Metrics;
  /** At the time of the stage's sources. */
  rho: Field;
  /** Of the carrying state X, which also has a `rho`. */
  field(name: string): Field;
  /** Of all terms, by quantity. */
  diffusions: Record<string, Diffusion>;
  /** In the last stage: a multiple of δt (u_X − uⁿ), on which a rotation acts twice. */
  overturn?: Vector;
}

/** What a staged scheme offers its terms. */
export interface Host extends Context {
  carrier: Carrier;
  /** Of the tracers. */
  names: string[];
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
  diffusivity: Coefficient;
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
  /** After those. Bad formulas throw an InputError. */
  check?(): void;
  /** ν_t of X, once those have run. */
  eddyViscosity?: Variable;
  /** Before those: whether it does nothing in this stage, so that they can be left out. */
  isIdle?(state: { minPi: number; minTheta: number }): boolean;
  /** By quantity. */
  diffusions?: Record<string, Diffusion>;
  moveTo?(time: number): void;
  /** Bad formulas throw an InputError. */
  limits?(outlook: Outlook): Limits;
}

/** What a wall gives the quantity φ beside it, per volume of the whole cell:  `given` + `drawn` − `grip` φ. */
export interface Contact {
  /** `bodies`, or a side as diagnostics name it. */
  on: string;
  grip: number;
  drawn: number;
  given: number;
}

/** ∂t(ρφ) gains the sources, and loses the divergence of the fluxes. A stencil gives nothing for a quantity that it leaves alone. */
export interface Term<Data extends object = object> {
  /** Gives nothing for a case that lacks the term. It may build on those `before` it in the list. */
  plan(host: Host, before: Partial<Record<string, Planned<object>>>): Planned<Data> | undefined;
  /** Per volume, where the quantity lives. */
  source?(data: Data, flow: Flow, of: string, at: Place): number | undefined;
  /** Per area, through the low side along `axis` of the quantity's cell or dual cell. */
  flux?(data: Data, flow: Flow, of: string, axis: number, at: Place): number | undefined;
  contacts?(data: Data, flow: Flow, of: string, at: Place): Contact[];
  /** Set if its flux only evens a quantity out, and so must keep it within its range. */
  mixes?: boolean;
}

/** Stored fields by name. */
export type Named = Record<string, Stored>;
