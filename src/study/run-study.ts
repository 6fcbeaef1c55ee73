import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { FORMER_EDITIONS } from '../case/editions.js';
import { InputError } from '../errors.js';
import { formatCount } from '../format.js';
import { differences } from '../store/differences.js';
import { removeTemporaries } from '../store/files.js';
import { lockFolder } from '../store/lock.js';
import { VERSION } from '../package.js';
import type { MemberPool } from './member-pool.js';
import type { Member } from './member.js';
import type { SlurmOptions, AnyStudyOptions } from './options.js';
import type { Outcome } from './outcome.js';
import type { Plan } from './plan.js';
import { readStudy, STUDY_FORMAT } from './read-study.js';
import type { StudyHeader, StudyResult, StudyStatus } from './results.js';
import { checkQueueEmpty, StudyQueue } from './slurm/queue.js';
import { MAX_TASKS, ScriptWriter } from './slurm/script.js';
import { removeSlurmFiles, SLURM_FOLDER } from './slurm/submissions.js';
import { submit } from './slurm/submit.js';
import {
  checkStudyFolder,
  checkUnused,
  clearStudyFolder,
  inspectMember,
  problemLike,
  tidyMember,
  writeTables,
} from './study-folder.js';
import { checkMembers, LocalRunner } from './local-runner.js';

export type Outcomes = Map<Member, Outcome>;

/** A sweep or a convergence study, planned and ready to start. */
export interface Study<Result extends StudyResult> {
  plan: Plan;
  options: AnyStudyOptions;
  /** One that has been started already. */
  pool?: MemberPool;
  /** Whether its JSON has news that must outlast a kill. */
  renewed?: boolean;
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

function warnOfMixedReleases(outcomes: Outcomes, { onWarning }: AnyStudyOptions): void {
  const [done, missing] = [true, false].map((isDone) =>
    [...outcomes].filter(([, { status }]) => (status === 'done') === isDone),
  );
  const changed = done.find(([{ problem }]) =>
    FORMER_EDITIONS[problem.edition]?.changedSchemes.includes(problem.scheme.name),
  );
  if (!changed || missing.length === 0) return;
  onWarning?.(
    `${changed[0].problem.scheme.name} has changed since this study began, so its tables may mix two versions of it. ` +
      'For one version throughout, choose a new folder with --out.',
  );
}

async function inspectMembers({ members }: Plan, options: AnyStudyOptions): Promise<Outcomes> {
  const outcomes: Outcomes = new Map();
  for (const member of members) outcomes.set(member, await inspectMember(member, options.overwrite));
  warnOfMixedReleases(outcomes, options);
  return outcomes;
}

/** Claims the study's folder for `work`, which updates `outcomes`, and then writes the tables there. */
async function inFolder<Result extends StudyResult>(
  study: Study<Result>,
  outcomes: Outcomes,
  work: () => Promise<void>,
): Promise<Result> {
  const { plan, options } = study;
  for (const note of new Set(plan.members.flatMap(({ problem }) => problem.notes))) options.onNote?.(note);
  if (options.signal?.aborted) return resultOf(study, outcomes);
  const lock = await lockFolder(plan.dir, options);
  try {
    removeTemporaries(plan.dir);
    if (options.overwrite) {
      await clearStudyFolder(plan);
      removeSlurmFiles(plan.dir);
    }
    for (const [member, { status }] of outcomes) if (status === 'done') tidyMember(member);
    // The folder must say whose it is even if this process is killed.
    if (study.renewed || !readStudy(plan.dir)) writeTables(await resultOf(study, outcomes), 'json');
    await work();
    const result = await resultOf(study, outcomes);
    writeTables(result, 'all');
    return result;
  } finally {
    lock.release();
  }
}

async function runHere<Result extends StudyResult>(study: Study<Result>): Promise<Result> {
  const { plan, options } = study;
  const outcomes = await inspectMembers(plan, options);
  const missing = plan.members.filter((member) => outcomes.get(member)!.status !== 'done');
  checkUnused(missing.map(({ dir }) => dir));
  const total = plan.members.length;
  if (missing.length < total)
    options.onNote?.(`Already done: ${total - missing.length} of ${formatCount(total, 'run')}.`);
  const runner = new LocalRunner(missing, options, study.pool);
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

/** Tasks that wait have no folders yet, by which an edit of the case would be noticed. */
async function checkQueuedCase(plan: Plan, queue: StudyQueue): Promise<void> {
  for (const { name, sample } of new Set(queue.waiting().map(({ submission }) => submission))) {
    if (!sample) continue;
    const own = plan.members.find(({ dir }) => basename(dir) === basename(sample.dir));
    const problem = own?.problem ?? (await problemLike(plan, sample));
    const keys = problem
      ? differences(sample.settings, problem.resolved, problem.unsaid)
      : Object.keys(sample.values);
    if (problem && keys.length === 0) continue;
    const copy = join(plan.dir, SLURM_FOLDER, `${name}.yaml`);
    throw new InputError(
      `${plan.dir} has tasks in the queue for another case, which differs in: ${keys.join(', ') || 'grid'}.\n` +
        `Go back to that case${existsSync(copy) ? ` (${copy} is a copy of its file)` : ''}, choose another folder ` +
        `with --out, or cancel the tasks: ${queue.cancelCommands()}`,
    );
  }
}

async function runOnSlurm<Result extends StudyResult>(
  study: Study<Result>,
  slurm: SlurmOptions,
): Promise<Result> {
  const { plan, options } = study;
  const writer = new ScriptWriter(plan, options, slurm);
  // The queue is read before the folders, so that a task that ends in between is not taken for a lost one.
  const queue = options.overwrite ? StudyQueue.EMPTY : await StudyQueue.read(plan.dir);
  await checkQueuedCase(plan, queue);
  const outcomes = await inspectMembers(plan, options);
  const [unstarted, failed]: Member[][] = [[], []];
  for (const [member, outcome] of outcomes) {
    if (outcome.status === 'done') continue;
    const waits = queue.waiting(member.dir).length > 0;
    const now = waits ? PENDING : { ...outcome, ...queue.failureOf(member.dir) };
    outcomes.set(member, now.status === 'failed' ? now : PENDING);
    if (!waits) (now.status === 'failed' ? failed : unstarted).push(member);
  }
  const missing = slurm.retry ? [...unstarted, ...failed] : unstarted;
  const queued = queue.waiting().length;
  const chosen = missing.slice(0, Math.max(0, (slurm.maxQueued ?? Infinity) - queued));
  await checkMembers(chosen, options);
  if (queued > 0) options.onNote?.(`Still in the queue: ${formatCount(queued, 'task')}.`);
  if (slurm.dryRun) {
    const scripts = [];
    for (let first = 0; first < chosen.length; first += MAX_TASKS)
      scripts.push(writer.script(chosen.slice(first, first + MAX_TASKS)).text);
    for (const member of chosen) outcomes.set(member, PENDING);
    return { ...(await resultOf(study, outcomes)), slurm_script: scripts.join('\n') };
  }
  return inFolder(study, outcomes, async () => {
    const submitted = await submit(plan.dir, chosen, writer, queue, options.onNote);
    for (const member of submitted) outcomes.set(member, PENDING);
    const left = formatCount(missing.length - submitted.length, 'run');
    if (submitted.length < missing.length)
      options.onNote?.(
        `The queue has no room for ${left}. Repeat the command${options.overwrite ? ' without --overwrite' : ''} to top it up.`,
      );
  });
}

/** Checks every member before anything is written, then runs or submits what is missing, and writes the tables. */
export async function runStudy<Result extends StudyResult>(study: Study<Result>): Promise<Result> {
  const { slurm, overwrite } = study.options;
  await checkStudyFolder(study.plan, overwrite);
  if (overwrite) await checkQueueEmpty(study.plan.dir, study.options.onWarning);
  const result = await (slurm ? runOnSlurm(study, slurm === true ? {} : slurm) : runHere(study));
  for (const text of result.warnings ?? []) study.options.onWarning?.(text);
  return result;
}
