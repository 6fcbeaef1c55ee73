import { readFileSync } from 'node:fs';
import { FIRST_EDITION } from '../../case/editions.js';
import { chooseThreads } from '../../engine/resources.js';
import { InputError } from '../../errors.js';
import { orAsStored } from '../../store/as-stored.js';
import { workWithStrips, type WorkSettings } from '../member-pool.js';
import { memberSettings, type MemberSettings } from '../member-work.js';
import { loadRecipe } from '../load-member.js';
import { type Recipe } from '../member.js';
import type { Outcome } from '../outcome.js';
import { slurmCommand } from './commands.js';
import { hasDigest } from './frozen-case.js';

/** The first argument of a task's command, as JSON. Scripts from release 1.0 give a `source`, and no `digest`. */
export interface SlurmTask extends Omit<Recipe, 'source'>, MemberSettings {
  source?: Recipe['source'];
  dir: string;
  digest?: string;
  threads?: number;
}

/** Runs or resumes one member, as a task of a job array. The frozen case comes on standard input. */
export async function runTask(task: SlurmTask, settings: WorkSettings): Promise<Outcome> {
  const { dir, digest, threads, source, overrides, limit } = task;
  const frozen = source ? { source, edition: FIRST_EDITION } : JSON.parse(readFileSync(0, 'utf8'));
  // Release 1.1.0 gave the `origin` beside the source.
  const member = await orAsStored(
    { kept: frozen.source, origin: frozen.origin },
    { out: dir },
    {
      async load(source) {
        const recipe: Recipe = { source, overrides, limit, edition: frozen.edition };
        return { ...(await loadRecipe(recipe)), recipe, dir, values: {} };
      },
      runsIn: () => [dir],
      isFor: () => true,
    },
  );
  if (digest && !hasDigest(member.problem, digest))
    throw new InputError(
      'A data file of the case, or allmach itself, has changed since the task was submitted.',
    );
  return workWithStrips('run', member, chooseThreads(member.problem, threads), {
    ...settings,
    ...memberSettings(task),
  });
}

/** Puts the calling task back in the queue. Slurm then ends it. */
export async function requeueTask(): Promise<void> {
  const { SLURM_ARRAY_JOB_ID, SLURM_ARRAY_TASK_ID } = process.env;
  // The last task's own job number is the array's, and would requeue all of it.
  await slurmCommand('scontrol', ['requeue', `${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}`]);
}
