import type { BackendChoice } from '../backend-names.js';
import type { Overrides } from '../case/definition.js';
import type { OutputField } from '../case/problem.js';
import type { Grid } from '../grid/grid.js';

export interface RunProgress {
  time: number;
  /** Where the clock began, if not at 0. */
  start?: number;
  end: number;
  steps: number;
  /** An estimate in wall-clock seconds; absent until a step has been taken. */
  secondsLeft?: number;
}

/** A record of a run that goes on. It stays valid, and holds a copy of the state for as long as it is kept. */
export interface RunRecord {
  /** Its number, from 0. */
  record: number;
  time: number;
  pMean: number;
  grid: Grid;
  /** All that the case has, stored or derived, whatever `output.fields` says. */
  fields: readonly OutputField[];
  /** With x last. */
  shape(name: OutputField): number[];
  /** A new array, flat with x fastest. */
  field(name: OutputField): Float64Array;
}

/** How a case is run. None of it changes the result. */
export interface RunSettings {
  /** Default: the cores this process may use, fewer on a small grid. */
  threads?: number;
  /** Default `auto`: WebAssembly until native code is ready. `native` needs a C compiler, and waits for it. */
  backend?: BackendChoice;
  /** Replace an earlier result in the folder. */
  overwrite?: boolean;
  /** Wall-clock seconds between checkpoints; default 300. */
  checkpointEvery?: number;
  /** Aborting saves a checkpoint and the records so far, and ends the run with the status `stopped`. */
  signal?: AbortSignal;
  /** Called before the first step, at each record, and a few times a second. */
  onProgress?: (progress: RunProgress) => void;
  /** Called with each new record, before it is written. Stepping waits for it, and for a promise that it returns. */
  onRecord?: (record: RunRecord) => unknown;
  /** Called with each warning as it arises. */
  onWarning?: (text: string) => void;
  /** Called with remarks, such as that the run resumes or had finished already. */
  onNote?: (text: string) => void;
}

export interface RunOptions extends Overrides, RunSettings {
  /** The run's folder. Default: under `runs/`, named after the case and its overrides. */
  out?: string;
}
