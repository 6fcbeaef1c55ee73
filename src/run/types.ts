import type { BackendChoice } from '../backend-names.js';
import type { Overrides } from '../case/definition.js';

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
  /** Called with each warning as it arises. */
  onWarning?: (text: string) => void;
  /** Called with remarks, such as that the run resumes or had finished already. */
  onNote?: (text: string) => void;
}

export interface RunOptions extends Overrides, RunSettings {
  /** The run's folder. Default: under `runs/`, named after the case and its overrides. */
  out?: string;
}
