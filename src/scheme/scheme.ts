import type { Model } from '../case/problem.js';
import type { Layout, Variable } from '../mesh/layout.js';
import type { Loops } from '../mesh/loops.js';
import type { Metrics } from '../mesh/metrics.js';
import type { LinearSolver } from '../solver/conjugate-gradients.js';
import type { Boundaries } from '../terms/boundaries.js';
import type { GasLaw } from '../terms/gas.js';
import type { Measures } from './survey.js';

/** The unknowns, and the pressure π that follows from q. */
export interface State {
  rho: Variable;
  q: Variable;
  pi: Variable;
  u: Variable[];
  tracers: Variable[];
}

/** What a scheme works with, on one thread. */
export interface Context {
  model: Model;
  layout: Layout;
  mesh: Metrics;
  leastWidth: number;
  loops: Loops;
  boundaries: Boundaries;
  gas: GasLaw;
  state: State;
  /** Made when first asked for. A solve overwrites the state's ρ. */
  linear(): LinearSolver;
  /** Σ |K| q, which is conserved. */
  deviation: number;
}

/** Why a step could not be taken, and the cell where it showed, if it showed in one. */
export interface Trouble {
  what: string;
  cell?: number;
}

export function untilTrouble<Item>(
  items: Item[],
  work: (item: Item) => Trouble | undefined,
): Trouble | undefined {
  return items.reduce<Trouble | undefined>((trouble, item) => trouble ?? work(item), undefined);
}

export interface Work {
  newtonIterations: number;
  linearIterations: number;
}

export type Scalars = Record<string, number>;

/** Every thread calls each method at the same point, and gets the same answer. */
export interface Scheme {
  cfl(measures: Measures): Cfl;
  /** What it keeps from step to step beside the state, under the names in checkpoints. */
  readonly kept: Record<string, Variable>;
  scalars(): Scalars;
  /** Takes up a state: the initial one, or a restored one with its `scalars`. */
  begin(scalars?: Scalars): void;
  /** Looks at the state. */
  survey(): Measures;
  /** Steps the state that has these measures, and adds to `work`. Gives the new state's, or says why it could not. */
  step(time: number, dt: number, measures: Measures, work: Work): Measures | Trouble;
  /** What shocks add to the inverse of the step. */
  shockRate?(measures: Measures): number;
  /** Goes back to the state before the last step, also one that failed. */
  undo?(): void;
  /** Absent where the pressure does not depend on the length of the steps. */
  readonly landing?: Landing;
  /** Takes `rise` out of the energy of the state, if the scheme has a sound way to. Says whether it did. */
  shedEnergy?(rise: number, measures: Measures): boolean;
  /** A q whose pressure is nearer to the truth at the state's time than the state's own, if the scheme has one. */
  recordedQ?(time: number, measures: Measures): Variable | undefined;
  /** Present if the case has more than the Euler equations. */
  readonly sources?: SourceControl;
}

/** What the time loop needs to know of a case's sources and sides. Bad formulas throw an InputError. */
export interface SourceControl {
  /** Whether they can raise the energy. */
  readonly driving: boolean;
  /** Before each step: the fastest rate at which they turn or relax the state. */
  stiffness(time: number, measures: Measures): number;
  /** Shortens a step until it resolves them. `stiffness` must have been called for this state. */
  limit(time: number, limit: number, measures: Measures): number;
  /** Whether the last step, of length `dt`, changed no field faster than this share of its size per unit time. */
  isSteady(time: number, dt: number, share: number): boolean;
  /** Diagnostics by name: totals of the state, and rates over the last step. */
  budgets(): Record<string, number>;
}

/** The `cfl` that a scheme uses unless told otherwise, and the largest at which it is stable. */
export interface Cfl {
  usual: number;
  stable: number;
}

/** π removes the divergence that earlier steps have left, so it is false after a change in their length. */
export interface Landing {
  /** The relative error in π after so many steps, each `ratio` times as long as those before. */
  falsePressure(ratio: number, steps: number): number;
  /** The same for the sound that such a change sets off, which may outlast many steps. */
  falseSound?(ratio: number): number;
  /** Keeps only this share of the change that the last step made. */
  shorten(share: number): void;
}
