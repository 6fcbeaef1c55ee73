// What a study's folder keeps of its job arrays, in `slurm/`.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { namesIn, writeAtomically } from '../../store/files.js';
import type { Identity } from '../results.js';

export const SLURM_FOLDER = 'slurm';
const JOBS = 'jobs.json';
const OUR_FILE = /^(\d+_\d+\.log|allmach-[a-z]+-[a-z\d]+(\.sh|\.yaml|_\d+\.state))$/;

/** A job array. It is noted before sbatch is called, whose answer may be lost. */
export interface Submission {
  /** Unique. It names the job, its script and its tasks' state files. Absent in folders from release 1.0. */
  name?: string;
  /** Known once Slurm has accepted the array. */
  job?: string;
  /** Only where sbatch was sent to another cluster. */
  cluster?: string;
  /** The user's own, for which it waits itself or through an earlier array. */
  dependency?: string;
  user: number;
  /** The members' folder names, by task index. */
  members: string[];
  /** The first member and its resolved case, by which a later command knows whether it has the same case. */
  sample?: Identity & { settings: Record<string, unknown> };
}

export function readSubmissions(dir: string): Submission[] {
  const path = join(dir, SLURM_FOLDER, JOBS);
  if (!existsSync(path)) return [];
  try {
    return [...JSON.parse(readFileSync(path, 'utf8'))];
  } catch {
    throw new InputError(`${path} is damaged. Remove it once the study has no tasks in the queue.`);
  }
}

export function writeSubmissions(dir: string, submissions: Submission[]): void {
  writeAtomically(join(dir, SLURM_FOLDER, JOBS), JSON.stringify(submissions, null, 2));
}

/** A task writes its job's number there when it starts, and adds its status and any error when it ends. */
export function statePath(dir: string, name: string, index: number | string): string {
  return join(dir, SLURM_FOLDER, `${name}_${index}.state`);
}

export interface TaskState {
  job: string;
  /** Empty if the task runs, or has died. */
  status: string;
  error: string;
}

/** Undefined if the task has not started. */
export function readTaskState(dir: string, name: string, index: number): TaskState | undefined {
  const path = statePath(dir, name, index);
  if (!existsSync(path)) return undefined;
  const [job, status = '', ...error] = readFileSync(path, 'utf8').split('\n');
  return { job, status, error: error.join('\n').trim() };
}

export function removeSlurmFiles(dir: string): void {
  const folder = join(dir, SLURM_FOLDER);
  if (!existsSync(join(folder, JOBS))) return;
  for (const name of [...namesIn(folder).filter((name) => OUR_FILE.test(name)), JOBS])
    rmSync(join(folder, name));
}
