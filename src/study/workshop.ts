import { basename } from 'node:path';
import { chooseThreads, memoryNeeded } from '../engine/resources.js';
import { InputError, packError } from '../errors.js';

import { cellCount } from '../grid/grid.js';
import { usableCores, usableMemory } from '../parallel/cores.js';
import { stepForecast } from '../run/forecast.js';
import { MemberPool, workWithStrips, type WorkSettings } from './member-pool.js';
import { passesOf, type WorkName, type WorkResult } from './member-work.js';
import { holdsCode, inContext, type Member } from './member.js';
import type { StudyOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { ProgressMeter } from './progress.js';
import { schedule, type Job, type Machine } from './scheduler.js';

/** The pool's threads keep their memory after a member, so together they may take only this share of it. */
const POOL_MEMORY_SHARE = 0.25;

export interface MemberJob extends Job {
  member: Member;
}

/** Checks and runs members side by side on this machine. */
export class Workshop {
  private readonly machine: Machine;
  private readonly pool: MemberPool;
  private readonly warned = new Set<string>();

  constructor(
    private readonly members: Member[],
    private readonly options: StudyOptions,
  ) {
    this.machine = { cores: options.threads ?? usableCores(), memory: usableMemory() };
    this.pool = new MemberPool(Math.min(this.machine.cores, members.length));
  }

  /** Throws an InputError for a member that cannot start. Returns the members with their costs. */
  async check(): Promise<MemberJob[]> {
    const jobs = this.members.map((member) => ({
      member,
      cost: cellCount(member.problem.grid),
      memory: memoryNeeded(member.problem) * (member.companion ? 2 : 1),
      usefulThreads: chooseThreads(member.problem),
    }));
    const checked: MemberJob[] = [];
    const check = async (job: MemberJob, threads: number): Promise<void> => {
      const { problem, dir } = job.member;
      const stableStep = await this.work('check', job, threads).catch((error) => {
        if (error instanceof InputError) throw error;
        // Trouble that is not the input's, such as a dying thread, is left for the run to meet and report.
        return undefined;
      });
      if (stableStep && problem.scheme.name === 'rusanov')
        this.options.onNote?.(`${basename(dir)}: ${stepForecast(problem, stableStep)}`);
      const steps =
        1 +
        problem.time.end /
          (problem.time.dt ?? Math.min(stableStep ?? Infinity, problem.time.maxDt ?? Infinity));
      checked.push({ ...job, cost: job.cost * steps * passesOf(job.member) });
    };
    const named = (job: MemberJob, threads: number): Promise<void> =>
      inContext(basename(job.member.dir), check(job, threads));
    await schedule(jobs, this.machine, named, this.options.signal);
    return checked;
  }

  /** Runs the jobs, and tells `onEnd` of each. `total` counts the study's members, for the progress. */
  async run(
    jobs: MemberJob[],
    total: number,
    onEnd: (member: Member, outcome: Outcome) => void,
  ): Promise<void> {
    const progress = new ProgressMeter(jobs, total, this.options.onProgress);
    const run = async (job: MemberJob, threads: number): Promise<void> => {
      progress.update(job, 0);
      const outcome = await this.work('run', job, threads, (fraction) =>
        progress.update(job, fraction),
      ).catch((error): Outcome => ({ status: 'failed', error: packError(error).message }));
      onEnd(job.member, outcome);
      progress.end(job, outcome.status !== 'stopped');
    };
    await schedule(jobs, this.machine, run, this.options.signal);
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private work<Name extends WorkName>(
    name: Name,
    { member, memory }: MemberJob,
    threads: number,
    onFraction?: WorkSettings['onFraction'],
  ): Promise<WorkResult<Name>> {
    const { signal, checkpointEvery } = this.options;
    const settings = {
      signal,
      checkpointEvery,
      onFraction,
      onWarning: (text: string) => this.warn(member, text),
    };
    const small = memory * this.machine.cores <= POOL_MEMORY_SHARE * this.machine.memory;
    return threads === 1 && small && !holdsCode(member)
      ? this.pool.work(name, member, settings)
      : workWithStrips(name, member, threads, settings);
  }

  /** A warning that many members share is given once. */
  private warn(member: Member, text: string): void {
    if (!this.warned.has(text)) this.options.onWarning?.(`${basename(member.dir)}: ${text}`);
    this.warned.add(text);
  }
}

/** Checks members that will run elsewhere, as far as this machine has the memory for them. */
export async function checkMembers(members: Member[], options: StudyOptions): Promise<void> {
  const memory = usableMemory();
  const fitting = members.filter(({ problem }) => memoryNeeded(problem) <= memory);
  const workshop = new Workshop(fitting, { ...options, threads: undefined });
  await workshop.check().finally(() => workshop.close());
}
