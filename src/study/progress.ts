import type { StudyProgress } from './options.js';
import type { Job } from './scheduler.js';

/** Adds up the progress of a study's jobs, each weighted by its cost. */
export class ProgressMeter {
  private readonly started = performance.now();
  private readonly running = new Map<Job, number>();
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

  update(job: Job, fraction: number): void {
    this.advance(job, fraction);
    this.report();
  }

  /** A job that was only stopped is not `over`. */
  end(job: Job, over: boolean): void {
    if (over) this.advance(job, 1);
    if (over) this.ended++;
    this.running.delete(job);
    this.report();
  }

  private advance(job: Job, fraction: number): void {
    this.costDone += job.cost * (fraction - (this.running.get(job) ?? 0));
    this.running.set(job, fraction);
  }

  private report(): void {
    const { total, ended } = this;
    const fraction = ended === total ? 1 : Math.min(1, this.costDone / this.totalCost);
    const seconds = (performance.now() - this.started) / 1000;
    const secondsLeft = fraction > 0 ? seconds * (1 / fraction - 1) : undefined;
    this.onProgress({ total, ended, running: this.running.size, fraction, secondsLeft });
  }
}
