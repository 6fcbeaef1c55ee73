import { sameTime } from '../case/times.js';
import { InputError } from '../errors.js';
import { formatCount, formatNumber } from '../format.js';
import { AXIS_NAMES } from '../grid/grid.js';
import type { Result } from '../store/result.js';
import type { FigureRequest, Slice } from './figure.js';

type Recorded = Pick<Result, 'path' | 'times' | 'grid'>;

/** At most `count` of the items, evenly spread, with the first and the last. */
export function spread<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);
}

/** The record at a time, which may be given to four digits. */
function recordAt({ times, path }: Recorded, time: number | 'first' | 'last'): number {
  if (typeof time === 'string') return time === 'first' ? 0 : times.length - 1;
  const records = [...times.keys()].sort((a, b) => Math.abs(times[a] - time) - Math.abs(times[b] - time));
  if (Math.abs(times[records[0]] - time) <= 5e-4 * time) return records[0];
  const nearest = records.slice(0, 6).sort((a, b) => a - b);
  const which =
    nearest.length < times.length
      ? `The nearest of its ${formatCount(times.length, 'record')}`
      : 'Its records';
  const list = nearest.map((record) => formatNumber(times[record])).join(', ');
  throw new InputError(`${path} has no record at t = ${formatNumber(time)}. ${which} are at t = ${list}.`);
}

/** The times at which all have a record, each as the number of that record in each. */
export function commonRecords(results: Recorded[]): number[][] {
  const next = results.map(() => 0);
  return [...results[0].times].flatMap((time) => {
    const found = results.map(({ times }, i) => {
      while (times[next[i]] < time && !sameTime(times[next[i]], time)) next[i]++;
      return sameTime(times[next[i]], time) ? next[i]++ : -1;
    });
    return found.includes(-1) ? [] : [found];
  });
}

/** The moments to draw, in order, each as a record of each result. `all` means the times that they have in common. */
export function momentsOf(results: Recorded[], times: NonNullable<FigureRequest['times']>): number[][] {
  const moments = times.flatMap((time) =>
    time === 'all' ? commonRecords(results) : [results.map((result) => recordAt(result, time))],
  );
  const distinct = new Map(moments.map((records) => [records.join(), records]));
  return [...distinct.values()].sort((a, b) => a[0] - b[0]);
}

/** The part of a slice that concerns a run's own axes, so that a cut through a 2D run can be laid over a 1D run. */
export function sliceFor({ grid, path }: Recorded, slice: Slice): Slice {
  const own = [...slice].filter(([axis]) => axis < grid.length);
  if (own.length === grid.length) {
    throw new InputError(
      `--slice fixes every axis of the ${grid.length}D run ${path}. Leave one or two free.`,
    );
  }
  for (const [axis, coordinate] of own) {
    const [from, to] = [grid[axis].edges[0], grid[axis].edges.at(-1)!];
    if (coordinate >= from && coordinate <= to) continue;
    const [name, bounds] = [AXIS_NAMES[axis], `${formatNumber(from)} to ${formatNumber(to)}`];
    throw new InputError(
      `--slice ${name}=${coordinate} is outside ${path}, where ${name} runs from ${bounds}.`,
    );
  }
  return new Map(own);
}

/** The slice through the middle of the domain that fixes `axes`. */
export function middleSlice({ grid }: Recorded, axes: number[]): Slice {
  return new Map(axes.map((axis) => [axis, (grid[axis].edges[0] + grid[axis].edges.at(-1)!) / 2]));
}
