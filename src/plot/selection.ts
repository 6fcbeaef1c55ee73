import { sameTime } from '../case/times.js';
import { InputError } from '../errors.js';
import { formatCount, formatNumber } from '../format.js';
import { AXIS_NAMES } from '../grid/grid.js';
import type { Result } from '../store/result.js';
import type { Range } from './draw/axis.js';
import { span } from './draw/map-image.js';
import type { FigureRequest, Slice } from './figure.js';
import type { Moment } from './options.js';

type Recorded = Pick<Result, 'path' | 'times' | 'grid'>;

/** An end such as 2π is typed to a few digits, so a line may pass it by this share of the axis. */
const TYPED = 1e-5;

/** At most `count` of the items, evenly spread, with the first and the last. */
export function spread<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);
}

/** The record at a time, which may be given to four digits. */
function recordAt({ times, path }: Recorded, time: Exclude<Moment, 'all'>): number {
  if (time === 'first' || time === 'last') return time === 'first' ? 0 : times.length - 1;
  if (typeof time === 'string')
    throw new InputError(
      `--time ${time} averages a profile of output.statistics. All else is drawn at the times of records.`,
    );
  const records = [...times.keys()].sort((a, b) => Math.abs(times[a] - time) - Math.abs(times[b] - time));
  if (Math.abs(times[records[0]] - time) <= 5e-4 * Math.abs(time)) return records[0];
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
export function sliceFor({ grid, path }: Recorded, slice: Slice = new Map()): Slice {
  const own = [...slice].filter(([axis]) => axis < grid.length);
  if (own.length === grid.length) {
    throw new InputError(
      `--slice fixes every axis of the ${grid.length}D run ${path}. Leave one or two free.`,
    );
  }
  for (const [axis, coordinate] of own) {
    const [from, to] = span(grid[axis].edges);
    if (coordinate < from || coordinate > to)
      throw outside(`--slice ${AXIS_NAMES[axis]}=${coordinate}`, { grid, path }, axis);
  }
  return new Map(own);
}

function outside(what: string, { grid, path }: Omit<Recorded, 'times'>, axis: number): InputError {
  const bounds = span(grid[axis].edges).map((end) => formatNumber(end, 8));
  return new InputError(
    `${what} is outside ${path}, where ${AXIS_NAMES[axis]} runs from ${bounds.join(' to ')}.`,
  );
}

/** For each axis, the part of the domain that lies in the window. */
export function windowFor(recorded: Recorded, window?: FigureRequest['window']): Range[] {
  return recorded.grid.map(({ edges }, axis) => {
    const [from, to] = window?.get(axis) ?? [-Infinity, Infinity];
    const bounds = [Math.max(from, edges[0]), Math.min(to, edges.at(-1)!)] as const;
    if (bounds[0] < bounds[1]) return bounds;
    throw outside(`--window ${AXIS_NAMES[axis]}=${from}:${to}`, recorded, axis);
  });
}

/** Throws an InputError unless both ends have a coordinate for each of the `free` axes, in the domain. */
export function checkSegment(recorded: Recorded, free: number[], ends: number[][]): void {
  for (const point of ends) {
    if (point.length !== free.length) {
      const names = free.map((axis) => AXIS_NAMES[axis]).join(',');
      throw new InputError(`For ${recorded.path}, each end of --line is ${names}, which "${point}" is not.`);
    }
    const beyond = free.find((axis, i) => {
      const [from, to] = span(recorded.grid[axis].edges);
      return Math.max(from - point[i], point[i] - to) > TYPED * (to - from);
    });
    if (beyond !== undefined) throw outside(`The end ${point} of --line`, recorded, beyond);
  }
}

/** The slice through the middle of the domain, or of a window, that fixes `axes`. */
export function middleSlice(recorded: Recorded, axes: number[], window?: FigureRequest['window']): Slice {
  const bounds = windowFor(recorded, window);
  return new Map(axes.map((axis) => [axis, (bounds[axis][0] + bounds[axis][1]) / 2]));
}
