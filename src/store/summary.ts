import type { BackendName } from '../backend-names.js';
import type { ByField, SchemeName } from '../case/problem.js';

export interface Norms {
  l1: number;
  l2: number;
  max: number;
}

export type FieldErrors = ByField<Norms>;

/** The content of `summary.json`. Totals count from t = 0, across resumes. */
export interface RunSummary {
  allmach_version: string;
  status: 'done' | 'stopped' | 'failed';
  /** Why the run failed. */
  error?: string;
  dir: string;
  /** The case's name. */
  case: string;
  scheme: SchemeName;
  eps: number;
  cells: number[];
  time: number;
  end: number;
  /** With `time.steady`: whether the flow became steady, which ended the run. */
  steady?: boolean;
  steps: number;
  records: number;
  /** Under MPI, those of the first rank. */
  threads: number;
  /** Of an MPI run. */
  ranks?: number;
  /** What its busiest rank sent in a step, on average since the run was last started or resumed. */
  traffic?: { messages: number; bytes: number; collectives: number; collective_bytes: number };
  /** The one that took the last steps. Summaries that 1.0.0 wrote lack it. */
  backend?: BackendName;
  stepping_seconds: number;
  newton_iterations: number;
  linear_iterations: number;
  /** Attempts at a step that were thrown away and redone smaller. */
  redone_steps: number;
  /** Steps in which the energy rose beyond round-off. */
  energy_rises: number;
  /** Steps in which a release up to 1.1.0 took back a rise of the energy. No later one does. */
  damped_steps: number;
  /** The steps that each limit on δt has bound, by its name. Releases up to 1.1.0 did not count them. */
  step_limits?: Record<string, number>;
  /** Of the last record, where the run is done and the case has an exact solution. */
  errors?: FieldErrors;
  /** Those that bear on the numbers. */
  warnings: string[];
}
