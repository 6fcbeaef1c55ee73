import { basename, join } from 'node:path';
import { needsCallerThread } from '../../initial/sample.js';
import { InputError } from '../../errors.js';
import { packagePath } from '../../package.js';
import type { Member, Recipe } from '../member.js';
import type { AnyStudyOptions } from '../options.js';
import type { Plan } from '../plan.js';

/** Slurm's default MaxArraySize admits no more tasks in one array. */
const MAX_TASKS = 1000;
/** Linux takes at most 128 KiB in one argument. */
const MAX_TASK_LENGTH = 100_000;

/** Within a study's folder, the place of the tasks' logs and of the list of jobs. */
export const SLURM_FOLDER = 'slurm';

/** The one argument of a task's command, as JSON. */
export interface SlurmTask extends Recipe {
  dir: string;
  threads?: number;
  checkpointEvery?: number;
}

export interface ArrayScript {
  text: string;
  /** By task index. */
  members: Member[];
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** sbatch splits a directive at spaces outside quotes, and expands nothing. */
function directiveWord(text: string): string {
  return /^[\w%/.,:=+@-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** A user's options as they would write them after #SBATCH. */
function userDirective(given: string): string {
  const options = given.trim();
  if (!options.startsWith('-') || /\p{Cc}/u.test(options)) {
    throw new InputError(
      `An option for sbatch starts with a dash and has one line, such as --time=2:00:00; not "${given}".`,
    );
  }
  if (/(^|\s)(--array|--wrap|-a)/.test(options)) {
    throw new InputError(
      `allmach makes the job array and its commands itself, so it cannot pass on "${given}".`,
    );
  }
  // The shell has already taken the quotes from --comment="two words".
  const [, name, value] = /^(--[\w-]+)=(?!["'])(?!.*\s-)(.+)$/.exec(options) ?? [];
  return name ? `${name}=${directiveWord(value)}` : options;
}

function directives(plan: Plan, tasks: number, threads = 1): string[] {
  const log = join(plan.dir.replaceAll('%', '%%'), SLURM_FOLDER, '%A_%a.log');
  return [
    `--job-name=allmach-${plan.kind}`,
    `--array=0-${tasks - 1}`,
    '--ntasks=1',
    `--cpus-per-task=${threads}`,
    // Slurm cannot name a log with a backslash or a line break in its path; it then uses slurm-JOB_TASK.out.
    ...(/[\\\p{Cc}]/u.test(log) ? [] : [`--output=${directiveWord(log)}`]),
    '--open-mode=append',
    '--requeue',
    '--signal=B:USR2@60',
  ];
}

function taskJson(member: Member, { threads, checkpointEvery }: AnyStudyOptions): string {
  const task: SlurmTask = { ...member.recipe, dir: member.dir, threads, checkpointEvery };
  const json = JSON.stringify(task, (_, value) =>
    ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value,
  );
  if (needsCallerThread(member.problem) || json.length > MAX_TASK_LENGTH) {
    throw new InputError(
      'Functions and large arrays cannot be sent to Slurm. Use formulas, or a case file with initial.file.',
    );
  }
  return json;
}

function scriptText(plan: Plan, members: Member[], sbatch: string[], options: AnyStudyOptions): string {
  const program = [process.execPath, packagePath('dist/bundle/slurm-task.js')].map(shellWord).join(' ');
  const lines = [
    '#!/bin/sh',
    ...[...directives(plan, members.length, options.threads), ...sbatch].map((line) => `#SBATCH ${line}`),
    '',
    `cd ${shellWord(process.cwd())} || exit 1`,
    'case "$SLURM_ARRAY_TASK_ID" in',
    ...members.flatMap((member, index) => [
      `  # ${basename(member.dir)}`,
      `  ${index}) task=${shellWord(taskJson(member, options))} ;;`,
    ]),
    '  *) echo "Submit this script with sbatch." >&2; exit 2 ;;',
    'esac',
    '',
    '# On the signal before its time limit, the task saves a checkpoint and requeues itself.',
    `exec ${program} "$task"`,
  ];
  return `${lines.join('\n')}\n`;
}

/** Job arrays with one task for each of `members`. The user's options come last, and so override ours. */
export function arrayScripts(
  plan: Plan,
  members: Member[],
  sbatch: readonly string[],
  options: AnyStudyOptions,
): ArrayScript[] {
  const userDirectives = sbatch.map(userDirective);
  return Array.from({ length: Math.ceil(members.length / MAX_TASKS) }, (_, index) => {
    const share = members.slice(index * MAX_TASKS, (index + 1) * MAX_TASKS);
    return { text: scriptText(plan, share, userDirectives, options), members: share };
  });
}
