import { chooseThreads } from '../../engine/resources.js';
import { workWithStrips, type WorkSettings } from '../member-pool.js';
import { loadRecipe } from '../member.js';
import type { Outcome } from '../outcome.js';
import { slurmCommand } from './queue.js';
import type { SlurmTask } from './script.js';

/** Runs or resumes one member, as a task of a job array. */
export async function runTask(task: SlurmTask, settings: WorkSettings): Promise<Outcome> {
  const { dir, threads, checkpointEvery, ...recipe } = task;
  const member = { ...(await loadRecipe(recipe)), recipe, dir, values: {} };

  return workWithStrips('run', member, chooseThreads(member.problem, threads), {
    ...settings,
    checkpointEvery,
  });
}

/** Puts the calling task back in the queue. Slurm then ends it. */
export async function requeueTask(): Promise<void> {
  const { SLURM_ARRAY_JOB_ID, SLURM_ARRAY_TASK_ID } = process.env;
  // The last task's own job number is the array's, and would requeue all of it.
  await slurmCommand('scontrol', ['requeue', `${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}`]);
}
