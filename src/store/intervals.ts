// Finds the intervals of a result's statistics, and averages over several.
import { InputError } from '../errors.js';
import { formatCount, formatNumber } from '../format.js';
import type { Result } from './result.js';

type Averaged = Pick<Result, 'path' | 'statistics'>;
/** The places of the first interval and the last. */
type Span = [first: number, last: number];

/** A time as it is typed may miss an interval's end by this share of the interval's length. */
const TYPED = 1e-3;
const MOST_LISTED = 6;

/** The interval that has this time for its start or its end. */
export function intervalWith(
  { path, statistics }: Averaged,
  which: 'starts' | 'times',
  time: number,
): number {
  const { starts, times } = statistics;
  const miss = (index: number): number => Math.abs(statistics[which][index] - time);
  const nearest = [...times.keys()].sort((a, b) => miss(a) - miss(b)).slice(0, MOST_LISTED);
  if (miss(nearest[0]) <= TYPED * (times[nearest[0]] - starts[nearest[0]])) return nearest[0];
  const verb = which === 'starts' ? 'start' : 'end';
  const list = nearest.sort((a, b) => a - b).map((index) => formatNumber(statistics[which][index], 7));
  const some =
    list.length < times.length
      ? `The nearest of its ${formatCount(times.length, 'interval')}`
      : 'Its intervals';
  throw new InputError(
    `No interval of the statistics in ${path} ${verb}s at t = ${formatNumber(time, 7)}. ${some} ${verb} at t = ${list.join(', ')}.`,
  );
}

/** One interval by its number, which counts from the end if it is negative, or those from one time to another. */
export function intervalsAt(result: Averaged, when: number | readonly [number, number]): Span {
  const { length } = result.statistics.times;
  if (length === 0) throw new InputError(`${result.path} has no interval of its statistics yet.`);
  if (typeof when === 'number') {
    const index = when < 0 ? when + length : when;
    if (result.statistics.times[index] !== undefined) return [index, index];
    throw new InputError(`${result.path} has no interval ${when}: its intervals are 0 to ${length - 1}.`);
  }
  if (!(Array.isArray(when) && when.length === 2 && when[0] < when[1]))
    throw new InputError('A window of statistics is two times, the earlier first.');
  return [intervalWith(result, 'starts', when[0]), intervalWith(result, 'times', when[1])];
}

/** Weighs each interval by its length. */
export function meanOver(
  { starts, times }: Result['statistics'],
  [first, last]: Span,
  read: (interval: number) => Float64Array,
): Float64Array {
  let mean: Float64Array | undefined;
  for (let index = first; index <= last; index++) {
    const share = (times[index] - starts[index]) / (times[last] - starts[first]);
    mean = read(index).map((value, level) => share * value + (mean?.[level] ?? 0));
  }
  return mean!;
}
