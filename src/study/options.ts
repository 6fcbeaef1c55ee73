import type { Overrides } from '../case/definition.js';
import { InputError } from '../errors.js';
import { checkOptions, OVERRIDE_KEYS, SETTING_KEYS } from '../run/options.js';
import type { RunSettings } from '../run/types.js';
import type { ValueList } from './value-lists.js';

export interface StudyProgress {
  /** Counts of members. `ended` takes in those that failed, and those that were done before. */
  total: number;
  ended: number;
  running: number;
  /** The share of this call's estimated work that is done, from 0 to 1. */
  fraction: number;
  /** An estimate in wall-clock seconds; absent until the pace has been steady for a few seconds. */
  secondsLeft?: number;
}

export interface SlurmOptions {
  /** Options for sbatch, such as `--time=2:00:00`. Each becomes an `#SBATCH` line. */
  sbatch?: readonly string[];
  /** Submit the members that have failed as well. */
  retry?: boolean;
  /** The most tasks of the study that may be in the queue, running or not. Later calls top them up. */
  maxQueued?: number;
  /** The most tasks that may run at once. */
  maxRunning?: number;
  /** Write and submit nothing, and return the script as `slurm_script`. */
  dryRun?: boolean;
}

export interface StudyOptions
  extends Omit<Overrides, 'eps' | 'cells'>, Omit<RunSettings, 'onProgress' | 'onRecord'> {
  eps?: ValueList<number>;
  /** Each value is the count along x, or one count an axis: `[50, 100]`, `[[400, 80], [800, 160]]`. */
  cells?: ValueList<number | readonly number[]>;
  /** Lists for any keys of the case, such as `{ 'parameters.wind': [0, 0.1] }`. */
  vary?: Record<string, ValueList<number | readonly (number | string)[]>>;
  /** The fields whose errors the tables show, such as `['rho', 'u']`. Default: all. */
  field?: string | readonly string[];
  /** Their norms, of `l1`, `l2` and `max`. Default: all, but `l1` in a sweep. */
  norm?: string | readonly string[];
  /** A key that varies, such as `eps`, whose values the tables put side by side. */
  columns?: string;
  /** The study's folder. Default: under `runs/`, named after the case and its overrides. */
  out?: string;
  /** The threads of all members together; under Slurm, of each task. Default: the usable cores. */
  threads?: number;
  /** Submit what is missing as a job array, and return the results so far. */
  slurm?: boolean | SlurmOptions;
  /** Called when a member starts or ends, and a few times a second in between. */
  onProgress?: (progress: StudyProgress) => void;
}

export interface SweepOptions extends StudyOptions {
  /** Add each member's distance to the ε = 0 run on the same time steps. */
  limit?: boolean;
}

export interface ConvergeOptions extends Omit<StudyOptions, 'dt'> {
  /** One step belongs to the coarsest grid, and shrinks with the cells. Several make a study in time. */
  dt?: ValueList<number>;
  /**
   * `exact`, `finest`, `successive`, or a result's file or folder.
   * Default: `exact` if the case has it and the grid is refined, or else `finest`.
   */
  reference?: 'exact' | 'finest' | 'successive' | (string & {});
}

export type AnyStudyOptions = Omit<SweepOptions, 'dt'> & ConvergeOptions;

function expect(holds: boolean, key: string, needs: string): void {
  if (!holds) throw new InputError(`The option "${key}" must be ${needs}.`);
}

export function checkStudyOptions(options: AnyStudyOptions, ownKey: 'limit' | 'reference'): void {
  const settings = SETTING_KEYS.filter((key) => key !== 'onRecord');
  checkOptions(options, [...OVERRIDE_KEYS, ...settings, 'vary', 'field', 'norm', 'columns', 'slurm', ownKey]);
  const { vary = {}, slurm = false, limit = false, reference = 'exact', columns = 'eps' } = options;
  expect(typeof columns === 'string', 'columns', 'the name of a key that varies');
  expect(typeof vary === 'object' && vary !== null && !Array.isArray(vary), 'vary', 'an object of lists');
  expect(typeof limit === 'boolean', 'limit', 'true or false');
  expect(
    typeof reference === 'string' && reference !== '',
    'reference',
    'exact, finest, successive or a path',
  );
  if (typeof slurm === 'boolean') return;
  checkOptions(slurm, ['sbatch', 'retry', 'maxQueued', 'maxRunning', 'dryRun']);
  for (const key of ['maxQueued', 'maxRunning'] as const) {
    const { [key]: cap = 1 } = slurm;
    expect(Number.isInteger(cap) && cap >= 1, key, 'a whole number of at least 1');
  }
  const { sbatch = [] } = slurm;
  expect(
    Array.isArray(sbatch) && sbatch.every((line) => typeof line === 'string'),
    'sbatch',
    'a list of texts',
  );
}
