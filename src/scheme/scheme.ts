import type { Variable } from '../mesh/layout.js';
import type { Limits, Outlook } from '../terms/term.js';
import type { Measures } from './survey.js';

/** Why a step could not be taken, and the cell where it showed, if it showed in one. */
export interface Trouble {
  what: string;
  cell?: number;
  /** The limit on δt that the step broke, if it has a name, and the step that this allows, if that is known. */
  limit?: string;
  dt?: number;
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
  step(time: number, dt: number, measures: Measures, work: Work, isFixed: boolean): Measures | Trouble;
  /** What shocks add to the inverse of the step. */
  shockRate?(measures: Measures): number;
  /** The largest that the last step gave the gas. */
  acceleration?(): number;
  /** Those of its terms. Bad formulas throw an InputError. */
  limits?(outlook: Omit<Outlook, 'range'>, measures: Measures): Limits;
  /** The largest size of each quantity so far, by its name in a case. */
  sizes?(measures: Measures): Record<string, number>;
  /** Goes back to the state before the last step, also one that failed. */
  undo?(): void;
  /** Absent where the pressure does not depend on the length of the steps. */
  readonly landing?: Landing;
  /** A q whose pressure is nearer to the truth at the state's time than the state's own, if the scheme has one. */
  recordedQ?(time: number, measures: Measures): Variable | undefined;
  /** In a case with turbulence. After `form`, it holds ν_t of the state, which is at `time`, until the next step. */
  readonly eddyViscosity?: { values: Variable; form(time: number): void };
  /** Whether the last step changed no field faster than `time.steady` allows. */
  isSteady?(): boolean;
  /** Diagnostics by name: totals of the state, and rates over the last step. */
  budgets?(): Record<string, number>;
  /** The fluxes that the statistics ask for, as means over the last step and over each level of faces. */
  levelFluxes?(): Record<string, Float64Array>;
  /** The energy of the sound that steps too long for it have damped so far. */
  lostSound?(): number;
  /** What its steps have found to warn of. The caller empties it. */
  readonly warnings?: Set<string>;
  /** Whether its terms can raise the energy. */
  readonly drives?: boolean;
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
