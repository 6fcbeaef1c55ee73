import { setMaxListeners } from 'node:events';
import { basename } from 'node:path';
import { checkRoom, HDF5_BYTES, timesFitting } from '../address-space.js';
import type { Problem } from '../case/problem.js';
import { needsCallerThread } from '../initial/sample.js';
import { chooseThreads } from '../engine/resources.js';
import { InputError, packError } from '../errors.js';
import { formatCount } from '../format.js';
import { cellCount } from '../grid/grid.js';
import { usableCores, usableMemory } from '../parallel/cores.js';
import { stepForecast } from '../run/forecast.js';
import { MemberPool, workWithStrips, type WorkSettings } from './member-pool.js';
import { memberSettings, memoryOfEach, passesOf, type WorkName, type WorkResult } from './member-work.js';
import { familyOf, inContext, type Member } from './member.js';
import type { AnyStudyOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { ProgressMeter } from './progress.js';
import { schedule, type Job, type Machine } from './scheduler.js';

/** The pool's threads keep their memory after a member, so together they may take only this share of it. */
const POOL_MEMORY_SHARE = 0.25;

/** For a member of fewer cells times steps, finding its first step costs more than that knowledge gains. */
const QUICK_WORK = 5e6;

/** Whether ε hardly changes the step, and only the sampling can refuse the start. */
function startsAlikeAtAnyEps({ scheme, time, project }: Problem): boolean {
  return scheme.name !== 'rusanov' && time.acousticCfl === undefined && !project;
}

/** The addresses that a member's threads reserve. */
const THREAD_BYTES = 2 ** 28;

export interface MemberJob extends Job {
  member: Member;
}

/** How many members the address space holds at once, beside this thread's own HDF5. It throws if not even one. */
function placesFor(jobs: MemberJob[]): number {
  if (jobs.length === 0) return 1;
  const largest = jobs.reduce((a, b) => (b.memory > a.memory ? b : a));
  const own = [HDF5_BYTES + THREAD_BYTES, largest.memory, ...(largest.member.companion ? [0] : [])];
  checkRoom(HDF5_BYTES, 0);
  return Math.max(1, timesFitting(own, [HDF5_BYTES]));
}

/** Checks and runs members side by side on this machine. */
export class LocalRunner {
  private readonly machine: Machine;
  private readonly jobs: MemberJob[];
  private readonly pool?: MemberPool;
  /** The steps of families whose other members need only be sampled. */
  private readonly quickFamilies = new Map<string, number>();
  private readonly warned = new Set<string>();
  /** Aborts with the error of a callback that throws. */
  private readonly trouble = new AbortController();
  private readonly signal: AbortSignal;

  constructor(
    members: Member[],
    private readonly options: AnyStudyOptions,
    started?: MemberPool,
  ) {
    const memories = memoryOfEach(members);
    this.jobs = members.map((member, index) => ({
      member,
      cost: cellCount(member.problem.grid),
      memory: memories[index],
      usefulThreads: chooseThreads(member.problem),
    }));
    const places = placesFor(this.jobs);
    this.machine = { cores: options.threads ?? usableCores(), memory: usableMemory(), places };
    const atOnce = Math.min(this.machine.cores, members.length);
    if (places < atOnce)
      options.onNote?.(`ulimit -v leaves room for ${formatCount(places, 'run')} at a time.`);
    // The pool's threads keep their places while other members run beside them.
    if (places >= 2 * atOnce || this.jobs.every((job) => job.usefulThreads === 1 && this.isSmall(job)))
      this.pool = started ?? new MemberPool(Math.min(atOnce, places));
    this.signal = AbortSignal.any([this.trouble.signal, ...(options.signal ? [options.signal] : [])]);
    // Every running member listens.
    setMaxListeners(0, this.signal);
  }

  /** Throws an InputError for a member that cannot start. Returns the members with their costs. */
  async check(): Promise<MemberJob[]> {
    const jobs = [...this.jobs];
    const checked: MemberJob[] = [];
    const check = async (job: MemberJob, threads: number): Promise<void> => {
      const steps = await inContext(basename(job.member.dir), this.checkAndCountSteps(job, threads));
      checked.push({ ...job, cost: job.cost * steps * passesOf(job.member) });
    };
    // Members that all waited for the compiler at once would each start one.
    if (this.options.backend === 'native') await this.schedule(jobs.splice(0, 1), check);
    await this.schedule(jobs, check);
    return checked;
  }

  /** Runs the jobs, and tells `onEnd` of each. `total` counts the study's members, for the progress. */
  async run(
    jobs: MemberJob[],
    total: number,
    onEnd: (member: Member, outcome: Outcome) => void,
  ): Promise<void> {
    const progress = new ProgressMeter(jobs, total, (now) => this.tell(this.options.onProgress, now));
    const run = async (job: MemberJob, threads: number, vacate: () => void): Promise<void> => {
      progress.start(job);
      const onComputed = (): void => {
        progress.vacate(job);
        vacate();
      };
      const onFraction = (fraction: number): void => progress.update(job, fraction);
      const outcome = await this.work('run', job, threads, { onFraction, onComputed }).catch(
        (error): Outcome => ({ status: 'failed', error: packError(error).message }),
      );
      onEnd(job.member, outcome);
      progress.end(job, outcome.status);
    };
    await this.schedule(jobs, run);
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }

  private isSmall({ memory }: MemberJob): boolean {
    return memory * this.machine.cores <= POOL_MEMORY_SHARE * this.machine.memory;
  }

  private async checkAndCountSteps(job: MemberJob, threads: number): Promise<number> {
    const { problem, dir } = job.member;
    const { start = 0, end, dt, maxDt = Infinity } = problem.time;
    const family = familyOf(job.member);
    try {
      if (this.quickFamilies.has(family)) {
        await this.work('sample', job, threads);
        return this.quickFamilies.get(family)!;
      }
      const stableStep = await this.work('check', job, threads);
      if (problem.scheme.name === 'rusanov') {
        this.tell(this.options.onNote, `${basename(dir)}: ${stepForecast(problem, stableStep)}`);
      }
      const steps = 1 + (end - start) / (dt ?? Math.min(stableStep, maxDt));
      if (job.cost * steps < QUICK_WORK && startsAlikeAtAnyEps(problem))
        this.quickFamilies.set(family, steps);
      return steps;
    } catch (error) {
      if (error instanceof InputError) throw error;
      // Trouble that is not the input's, such as a dying thread, is left for the run to meet and report.
      return 1;
    }
  }

  private async schedule(
    jobs: MemberJob[],
    start: (job: MemberJob, threads: number, vacate: () => void) => Promise<void>,
  ): Promise<void> {
    await schedule(jobs, this.machine, start, this.signal);
    this.trouble.signal.throwIfAborted();
  }

  /** News from another thread has no caller to throw to, so a callback's error first stops the members. */
  private tell<News>(callback: ((news: News) => void) | undefined, news: News): void {
    try {
      callback?.(news);
    } catch (error) {
      this.trouble.abort(error);
    }
  }

  private work<Name extends WorkName>(
    name: Name,
    job: MemberJob,
    threads: number,
    listeners: Pick<WorkSettings, 'onFraction' | 'onComputed'> = {},
  ): Promise<WorkResult<Name>> {
    const { member } = job;
    const settings = {
      signal: this.signal,
      ...memberSettings(this.options),
      ...listeners,
      onWarning: (text: string) => this.warn(member, text),
      onAdvice: (text: string) => {
        if (!this.warned.has(text)) this.tell(this.options.onNote, text);
        this.warned.add(text);
      },
    };
    return this.pool && threads === 1 && this.isSmall(job) && !needsCallerThread(member.problem)
      ? this.pool.work(name, member, settings)
      : workWithStrips(name, member, threads, settings);
  }

  /** A warning that many members share is given once. */
  private warn(member: Member, text: string): void {
    if (!this.warned.has(text)) this.tell(this.options.onWarning, `${basename(member.dir)}: ${text}`);
    this.warned.add(text);
  }
}

/** Checks members that will run elsewhere, as far as this machine has the memory for them. */
export async function checkMembers(members: Member[], options: AnyStudyOptions): Promise<void> {
  const memories = memoryOfEach(members);
  const fitting = members.filter((_, index) => memories[index] <= usableMemory());
  const runner = new LocalRunner(fitting, { ...options, threads: undefined });
  await runner.check().finally(() => runner.close());
}
