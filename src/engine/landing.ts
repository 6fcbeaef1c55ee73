// How steps land on a given time. A pressure that enforces div u = 0 scales as 1/δt, so one sliver of a step would put
// a false spike into the record.
import type { Landing } from '../scheme/scheme.js';
import { type Measures, fastestSound } from '../scheme/survey.js';
import type { Context } from '../terms/context.js';

export interface Stride {
  /** The step to solve for. */
  length: number;
  /** The share of its change that is kept. Only a step that lands keeps less than 1. */
  share: number;
  /** The time after it. */
  next: number;
}

/** Of a record's pressure. */
const MOST_ERROR = 0.05;
/** At the start there is no step to compare with, and only a gap below this share of the next one is a sliver. */
const FIRST_SLIVER = 0.1;

/** The time in which sound crosses the domain. Longer steps damp all of it. */
export function crossingTime({ model, gas }: Context, measures: Measures): number {
  return Math.max(...model.grid.map(({ edges }) => edges.at(-1)! - edges[0])) / fastestSound(gas, measures);
}

/** The first of the equal steps, none longer than `limit`, that lead from `time` to `until`. */
function splitEvenly(time: number, until: number, limit: number): Stride & { steps: number } {
  const ratio = (until - time) / limit;
  const nearest = Math.round(ratio);
  const divides = nearest >= 1 && Math.abs(ratio - nearest) <= Math.min(1e-9 * nearest, 1e-3);
  const steps = divides ? nearest : Math.max(1, Math.ceil(ratio));
  const length = divides ? limit : (until - time) / steps;
  // Counted back from the goal, the time gathers no round-off. From too far, it would lose the step's own digits.
  return { length, share: 1, steps, next: steps < 1e9 ? until - (steps - 1) * length : time + length };
}

/**
 * The time to `until` is split into equal steps. If their pressure could not recover from the change of length before
 * they land, steps keep the length `last`, and the one that lands keeps only its share. `beyond` is the landing after
 * this one, and `last` is 0 at the start.
 */
export function nextStride(
  { time, until, beyond, crossing }: Record<'time' | 'until' | 'beyond' | 'crossing', number>,
  limit: number,
  last: number,
  landing?: Landing,
): Stride {
  const even = splitEvenly(time, until, limit);
  const gap = until - time;
  const usual = Math.min(last || beyond - time, limit);
  const ratio = even.length / usual;
  const sound = usual < crossing ? (landing?.falseSound?.(ratio) ?? 0) : 0;
  const spoilt = last
    ? landing && Math.max(landing.falsePressure(ratio, even.steps), sound) > MOST_ERROR
    : landing && gap < FIRST_SLIVER * usual;
  if (!spoilt) return even;
  // After very short steps, four longer ones let the pressure recover.
  const length = Math.min(Math.max(usual, gap / 4), limit);
  if (length > gap) return { length, share: gap / length, next: until };
  const kept = splitEvenly(time, until, length);
  return kept.length === length ? kept : { length, share: 1, next: time + length };
}
