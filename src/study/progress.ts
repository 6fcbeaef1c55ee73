import type { StudyProgress } from './options.js';
import type { StudyStatus } from './results.js';
import type { Job } from './scheduler.js';

/** A pace is trusted once it has been watched for this many seconds, and has held to within this factor. */
const LEAST_SECONDS = 3;
const STEADY = 1.25;

/** Work per second, over the last two thirds of the time: the first holds the threads' start and their warming up. */
class Pace {
  private readonly samples: { seconds: number; work: number }[] = [];
  private started?: number;
  private work = 0;
  private trusted = false;

  add(work: number): void {
    if (work <= 0) return;
    this.started ??= performance.now();
    this.work += work;
    const seconds = (performance.now() - this.started) / 1000;
    const last = this.samples.at(-1);
    if (!last || seconds > 1.02 * last.seconds) this.samples.push({ seconds, work: this.work });
  }

  estimate(): number | undefined {
    const seconds = this.samples.at(-1)?.seconds ?? 0;
    if (seconds < LEAST_SECONDS) return undefined;
    const [early, middle, late] = [1 / 3, 2 / 3, 1].map((share) =>
      this.samples.findLast((sample) => sample.seconds <= share * seconds)!,
    );
    const between = (a: typeof early, b: typeof early): number => (b.work - a.work) / (b.seconds - a.seconds);
    this.trusted ||= Math.abs(Math.log(between(early, middle) / between(middle, late))) < Math.log(STEADY);
    return this.trusted ? between(early, late) : undefined;
  }
}

/** Adds up the progress of a study's jobs, each weighted by its cost. */
export class ProgressMeter {
  /** The fraction that each has reported, if any. */
  private readonly running = new Map<Job, number | undefined>();
  /** Those among them that only wait for the disk. */
  private readonly saving = new Set<Job>();
  private readonly pace = new Pace();
  private readonly totalCost: number;
  private costDone = 0;
  private ended: number;

  constructor(
    jobs: Job[],
    private readonly total: number,
    private readonly onProgress: (progress: StudyProgress) => void,
  ) {
    this.totalCost = jobs.reduce((sum, job) => sum + job.cost, 0);
    this.ended = total - jobs.length;
  }

  start(job: Job): void {
    this.running.set(job, undefined);
    this.report();
  }

  update(job: Job, fraction: number): void {
    // A job's first report says where it resumes.
    this.advance(job, fraction, this.running.get(job) !== undefined);
    this.report();
  }

  vacate(job: Job): void {
    this.saving.add(job);
  }

  end(job: Job, status: StudyStatus): void {
    if (status !== 'stopped') {
      this.advance(job, 1, status === 'done');
      this.ended++;
    }
    this.running.delete(job);
    this.saving.delete(job);
    this.report();
  }

  private advance(job: Job, fraction: number, worked: boolean): void {
    const cost = job.cost * (fraction - (this.running.get(job) ?? 0));
    this.costDone += cost;
    if (worked) this.pace.add(cost);
    this.running.set(job, fraction);
  }

  private report(): void {
    const { total, ended } = this;
    const fraction = ended === total ? 1 : Math.min(1, this.costDone / this.totalCost);
    const pace = this.pace.estimate();
    const secondsLeft = ended === total ? 0 : pace && ((1 - fraction) * this.totalCost) / pace;
    this.onProgress({ total, ended, running: this.running.size - this.saving.size, fraction, secondsLeft });
  }
}
