import { InputError } from '../errors.js';
import { formatCount } from '../format.js';
import { removeTemporaries } from '../store/files.js';
import { lockFolder } from '../store/lock.js';
import { VERSION } from '../package.js';
import type { Member } from './member.js';
import type { SlurmOptions, AnyStudyOptions } from './options.js';
import type { Outcome } from './outcome.js';
import type { Plan } from './plan.js';
import { readStudy, STUDY_FORMAT } from './read-study.js';
import type { StudyHeader, StudyResult, StudyStatus } from './results.js';
import { queuedMembers, removeSlurmFiles, submit } from './slurm/queue.js';
import { arrayScripts } from './slurm/script.js';
import {
  checkStudyFolder,
  checkUnused,
  clearStudyFolder,
  inspectMember,
  writeTables,
} from './study-folder.js';
import { checkMembers, LocalRunner } from './local-runner.js';

export type Outcomes = Map<Member, Outcome>;

/** A sweep or a convergence study, planned and ready to start. */
export interface Study<Result extends StudyResult> {
  plan: Plan;
  options: AnyStudyOptions;
  /** Works out the study's figures from its members as they stand. */
  gather(header: StudyHeader, outcomes: Outcomes): Promise<Result>;
}

const PENDING: Outcome = { status: 'pending' };

function statusOf(outcomes: Outcomes, signal?: AbortSignal): StudyStatus {
  const statuses = new Set([...outcomes.values()].map(({ status }) => status));
  if (signal?.aborted && (statuses.has('stopped') || statuses.has('pending'))) return 'stopped';
  return (['failed', 'stopped', 'pending'] as const).find((status) => statuses.has(status)) ?? 'done';
}

function resultOf<Result extends StudyResult>(
  { plan, options, gather }: Study<Result>,
  outcomes: Outcomes,
): Promise<Result> {
  const { name, description } = plan.members[0].problem;
  const status = statusOf(outcomes, options.signal);
  return gather(
    { format_version: STUDY_FORMAT, allmach_version: VERSION, name, description, dir: plan.dir, status },
    outcomes,
  );
}

async function inspectMembers({ members }: Plan, overwrite?: boolean): Promise<Outcomes> {
  const outcomes: Outcomes = new Map();
  for (const member of members) outcomes.set(member, await inspectMember(member, overwrite));
  return outcomes;
}

/** Claims the study's folder for `work`, which updates `outcomes`, and then writes the tables there. */
async function inFolder<Result extends StudyResult>(
  study: Study<Result>,
  outcomes: Outcomes,
  work: () => Promise<void>,
): Promise<Result> {
  const { plan, options } = study;
  if (options.signal?.aborted) return resultOf(study, outcomes);
  const lock = await lockFolder(plan.dir, options);
  try {
    removeTemporaries(plan.dir);
    if (options.overwrite) {
      await clearStudyFolder(plan);
      removeSlurmFiles(plan.dir);
    }
    // The folder must say whose it is even if this process is killed.
    if (!readStudy(plan.dir)) writeTables(await resultOf(study, outcomes));
    await work();
    const result = await resultOf(study, outcomes);
    writeTables(result);
    return result;
  } finally {
    lock.release();
  }
}

async function runHere<Result extends StudyResult>(study: Study<Result>): Promise<Result> {
  const { plan, options } = study;
  const outcomes = await inspectMembers(plan, options.overwrite);
  const missing = plan.members.filter((member) => outcomes.get(member)!.status !== 'done');
  checkUnused(missing.map(({ dir }) => dir));
  const total = plan.members.length;
  if (missing.length < total)
    options.onNote?.(`Already done: ${total - missing.length} of ${formatCount(total, 'run')}.`);
  const runner = new LocalRunner(missing, options);
  try {
    const jobs = await runner.check();
    return await inFolder(study, outcomes, () => {
      for (const member of missing)
        if (outcomes.get(member)!.status === 'failed') outcomes.set(member, PENDING);
      return runner.run(jobs, total, (member, outcome) => outcomes.set(member, outcome));
    });
  } finally {
    await runner.close();
  }
}

async function runOnSlurm<Result extends StudyResult>(
  study: Study<Result>,
  slurm: SlurmOptions,
): Promise<Result> {
  const { plan, options } = study;
  // The queue is read before the folders, so that a task that ends in between is not taken for a lost one.
  const queued = await queuedMembers(plan.dir);
  if (options.overwrite && queued.size > 0) {
    throw new InputError(
      `${plan.dir} has tasks in the queue. Cancel them first: scancel ${[...queued.values()].join(' ')}`,
    );
  }
  const outcomes = await inspectMembers(plan, options.overwrite);
  const missing = plan.members.filter((member) => {
    const { status } = outcomes.get(member)!;
    return !queued.has(member.dir) && status !== 'done' && (status !== 'failed' || slurm.retry);
  });
  for (const member of plan.members) {
    const waits = queued.has(member.dir) || missing.includes(member);
    if (waits && outcomes.get(member)!.status !== 'done') outcomes.set(member, PENDING);
  }
  const scripts = arrayScripts(plan, missing, slurm.sbatch ?? [], options);
  await checkMembers(missing, options);
  if (queued.size > 0) options.onNote?.(`Still in the queue: ${formatCount(queued.size, 'task')}.`);
  if (!slurm.dryRun) return inFolder(study, outcomes, () => submit(plan.dir, scripts, options.onNote));
  return { ...(await resultOf(study, outcomes)), slurm_script: scripts.map(({ text }) => text).join('\n') };
}

/** Checks every member before anything is written, then runs or submits what is missing, and writes the tables. */
export async function runStudy<Result extends StudyResult>(study: Study<Result>): Promise<Result> {
  const { slurm, overwrite } = study.options;
  await checkStudyFolder(study.plan, overwrite);
  return slurm ? runOnSlurm(study, slurm === true ? {} : slurm) : runHere(study);
}
