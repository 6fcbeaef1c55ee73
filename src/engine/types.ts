import type { Flow } from '../grid/flow.js';
import type { Profile } from '../parallel/profile.js';

/** Where a run stands, with its totals since t = 0. */
export interface Tally {
  time: number;
  steps: number;
  newtonIterations: number;
  linearIterations: number;
  /** Attempts at a step that were thrown away and redone smaller. */
  redoneSteps: number;
  /** Steps in which the energy rose beyond round-off. */
  energyRises: number;
  /** Steps in which a release up to 1.1.0 took back a rise of the energy. */
  dampedSteps: number;
  /** 1 once the flow is as steady as `time.steady` asks. No further step is taken. */
  steady: number;
  /** The steps that each limit has bound. Releases up to 1.1.0 did not count them. */
  stepLimits?: Record<string, number>;
}

export const ZERO_TALLY: Readonly<Tally> = {
  time: 0,
  steps: 0,
  newtonIterations: 0,
  linearIterations: 0,
  redoneSteps: 0,
  energyRises: 0,
  dampedSteps: 0,
  steady: 0,
};

/**
 * Diagnostics by their names in `solution.h5`, and observers by their paths, with one entry a step. Statistics go by
 * their paths too, with a profile for each of their intervals.
 */
export type DiagnosticColumns = Record<string, Float64Array>;

/** A stretch of steps that the threads take without the caller. */
export interface Leg {
  /** The time to land on exactly. */
  until: number;
  /** The landing after that one, if there is one. */
  beyond?: number;
  /** Return after this many steps at the latest. A leg is never longer than a few thousand steps. */
  maxSteps?: number;
  /** A fixed step for this leg, in place of the case's rule. If it goes beyond `until`, a share of it may be kept. */
  dt?: number;
  /** Whether to measure where the first thread's time goes. */
  profiled?: boolean;
}

export interface LegResult {
  /** The good steps of this leg. */
  diagnostics: DiagnosticColumns;
  steppingSeconds: number;
  warnings: string[];
  /** Why the run cannot go on, with the time, the step, the place and the likely cause. The state is then bad. */
  failure?: string;
  profile?: Profile;
}

/** What is known before the first step. */
export interface Opening {
  /** One entry, for t = 0. */
  diagnostics: DiagnosticColumns;
  warnings: string[];
  /** The limit of the first step. */
  stableStep: number;
}

/** All that the next step depends on. Restoring it gives the same bits on any number of threads. */
export interface SavedState<Values = Float64Array> {
  flow: Flow<Values>;
  /** Further arrays of one entry a cell: the solver's warm start, and what else the scheme keeps. */
  arrays: Record<string, Values>;
  /** May hold Infinity, so JSON alone cannot store it. */
  scalars: Record<string, number>;
}
