// Averages the statistics in time. Steps do not land on the intervals' ends: one that straddles an end counts in both.
import { type Statistics, statisticPath } from '../case/statistics.js';
import { isBefore, multiple } from '../case/times.js';
import type { Scalars } from '../scheme/scheme.js';
import type { Measures } from '../scheme/survey.js';
import type { Engine } from './engine.js';
import { planProfiles } from './level-profiles.js';
import type { DiagnosticColumns } from './types.js';

const START = statisticPath('start');

export class Averages {
  /** Of the interval under way: its start, and Σ δt times each profile. */
  private start: number;
  private readonly sums: Float64Array[];
  private readonly paths: string[];
  private readonly sample: ReturnType<typeof planProfiles>;
  /** The intervals that nobody has taken yet. */
  private finished: Record<string, number[]> = {};

  constructor(
    engine: Engine,
    private readonly statistics: Statistics,
  ) {
    const { profiles } = statistics;
    this.start = engine.model.time.start ?? 0;
    this.sums = profiles.map(
      ({ onFaces }) => new Float64Array(engine.layout.cells.at(-1)! + Number(onFaces)),
    );
    this.paths = profiles.map(({ name }) => statisticPath(name));
    this.sample = planProfiles(engine, statistics);
  }

  /** All threads call it after the step from one time to the other. */
  add(from: number, to: number, measures: Measures): void {
    const profiles = this.sample(to, measures);
    while (from < to) {
      const end = this.end();
      // A step that misses the end only by round-off has landed on it.
      const reached = isBefore(end, to) ? end : to;
      this.sums.forEach((sum, index) => {
        for (let level = 0; level < sum.length; level++)
          sum[level] += (reached - from) * profiles[index][level];
      });
      from = reached;
      if (isBefore(reached, end)) return;
      this.finish(end);
      this.start = end;
      for (const sum of this.sums) sum.fill(0);
    }
  }

  /**
   * The intervals that have ended since the last call. A run may end at any record, so there the one under way follows
   * as far as it has come. If the run goes on, it comes again, with the same start.
   */
  take(time: number, isAtRecord: boolean): DiagnosticColumns {
    if (isAtRecord && isBefore(this.start, time)) this.finish(time);
    const columns = Object.entries(this.finished).map(([path, values]) => [path, Float64Array.from(values)]);
    this.finished = {};
    return Object.fromEntries(columns);
  }

  scalars(): Scalars {
    const scalars = { [START]: this.start };
    this.sums.forEach((sum, index) =>
      sum.forEach((value, level) => (scalars[`${this.paths[index]}/${level}`] = value)),
    );
    return scalars;
  }

  resume(scalars: Scalars): void {
    this.start = scalars[START];
    this.sums.forEach((sum, index) =>
      sum.set(sum.map((_, level) => scalars[`${this.paths[index]}/${level}`])),
    );
  }

  /** The first multiple of `every` after the start. */
  private end(): number {
    const { every } = this.statistics;
    let k = Math.floor(this.start / every);
    while (!isBefore(this.start, multiple(k, every))) k++;
    return multiple(k, every);
  }

  private finish(time: number): void {
    const { finished, start } = this;
    (finished[START] ??= []).push(start);
    (finished[statisticPath('time')] ??= []).push(time);
    this.sums.forEach((sum, index) => {
      const column = (finished[this.paths[index]] ??= []);
      // A level without gas is NaN, whose bits a checkpoint does not keep.
      for (const value of sum) column.push(Number.isNaN(value) ? NaN : value / (time - start));
    });
  }
}

/** Undefined for a case without statistics, which so pays nothing. */
export function planAverages(engine: Engine): Averages | undefined {
  const statistics = engine.model.watch?.statistics;
  return statistics && new Averages(engine, statistics);
}
