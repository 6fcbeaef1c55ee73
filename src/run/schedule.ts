import type { OutputSettings, TimeSettings } from '../case/problem.js';
import { isBefore, multiple } from '../case/times.js';

/** A multiple of `every` that lies within this share of it from the end gives way to the end. */
const NEAR_END = 1e-3;

/**
 * The time of the next record, given that of the last one and the time reached since. It depends on the end
 * only where it is the end, so a run that is extended takes the same steps as one that went there at once.
 */
export function nextRecordTime(
  { every, times = [] }: OutputSettings,
  end: number,
  lastRecord: number,
  now: number,
): number {
  const margin = NEAR_END * (every ?? 0);
  const isNext = (time: number): boolean => isBefore(lastRecord + margin, time) && time >= now;
  const k = every ? Math.floor(now / every) : 0;
  const candidates = every ? [k, k + 1, k + 2].map((k) => multiple(k, every)) : times;
  const next = candidates.find(isNext);
  return next !== undefined && isBefore(next + margin, end) ? next : end;
}

/** How many records a whole run has, give or take one. */
export function recordCount(
  { every, times = [] }: OutputSettings,
  { start = 0, end }: Pick<TimeSettings, 'start' | 'end'>,
): number {
  return 1 + (every ? Math.ceil((end - start) / every - NEAR_END) : times.length + 1);
}
