import type { Overrides } from '../case/definition.js';
import type { OutputField, SchemeName } from '../case/problem.js';

export interface Norms {
  l1: number;
  l2: number;
  max: number;
}

export type FieldErrors = Partial<Record<OutputField, Norms>>;

export interface RunProgress {
  time: number;
  end: number;
  steps: number;
  /** An estimate in wall-clock seconds; absent until a step has been taken. */
  secondsLeft?: number;
}

/** How a case is run. None of it changes the result. */
export interface RunSettings {
  /** Default: the cores this process may use, fewer on a small grid. */
  threads?: number;
  /** Replace an earlier result in the folder. */
  overwrite?: boolean;
  /** Wall-clock seconds between checkpoints; default 300. */
  checkpointEvery?: number;
  /** Aborting saves a checkpoint and the records so far, and ends the run with the status `stopped`. */
  signal?: AbortSignal;
  /** Called before the first step, at each record, and a few times a second. */
  onProgress?: (progress: RunProgress) => void;
  /** Called with each warning as it arises. */
  onWarning?: (text: string) => void;
  /** Called with remarks, such as that the run resumes or had finished already. */
  onNote?: (text: string) => void;
}

export interface RunOptions extends Overrides, RunSettings {
  /** The run's folder. Default: under `runs/`, named after the case and its overrides. */
  out?: string;
}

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
  steps: number;
  records: number;
  threads: number;
  stepping_seconds: number;
  newton_iterations: number;
  linear_iterations: number;
  /** Attempts at a step that were thrown away and redone smaller. */
  redone_steps: number;
  /** Steps in which the energy rose beyond round-off. */
  energy_rises: number;
  /** Steps in which the second-order scheme took back a small rise of the energy. */
  damped_steps: number;
  /** Of the last record, where the run is done and the case has an exact solution. */
  errors?: FieldErrors;
  /** Those that bear on the numbers. */
  warnings: string[];
}
