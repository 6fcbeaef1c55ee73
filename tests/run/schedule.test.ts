import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { OutputSettings } from '../../src/case/problem.js';
import { nextRecordTime } from '../../src/run/schedule.js';

function recordTimes(output: Omit<OutputSettings, 'fields'>, end: number): number[] {
  const times = [0];
  for (let time = 0; time < end; times.push(time))
    time = nextRecordTime({ ...output, fields: [] }, end, time, time);
  return times;
}

test('every 0.1 to t = 100 gives the 1,001 times that a person would write', () => {
  expect(recordTimes({ every: 0.1 }, 100)).toEqual(Array.from({ length: 1001 }, (_, k) => k / 10));
});

test('the start and the end are always there, once', () => {
  expect(recordTimes({}, 0)).toEqual([0]);
  expect(recordTimes({}, 2)).toEqual([0, 2]);
  expect(recordTimes({ every: 0.4 }, 1)).toEqual([0, 0.4, 0.8, 1]);
  expect(recordTimes({ every: 5000 }, 1)).toEqual([0, 1]);
  expect(recordTimes({ times: [0.25, 0.1 + 0.2] }, 0.3 + 1e-16)).toEqual([0, 0.25, 0.3 + 1e-16]);
});

test('a multiple that misses the end by a sliver gives way to it', () => {
  expect(recordTimes({ every: 0.333333 }, 1)).toEqual([0, 0.333333, 0.666666, 1]);
});

test('a run that ends on one of its output times has the first times of a longer run', () => {
  const property = fc.property(fc.double({ min: 1e-9, max: 1e6, noNaN: true }), fc.nat(39), (every, k) => {
    const long = recordTimes({ every }, 40 * every);
    expect(long).toHaveLength(41);
    expect(recordTimes({ every }, long[k])).toEqual(long.slice(0, k + 1));
  });
  fc.assert(property, { seed: 1 });
});

test('the next time does not depend on how far the run has come toward it', () => {
  for (const now of [0.2, 0.25, 0.3 - 1e-12, 0.3]) {
    expect(nextRecordTime({ every: 0.1, fields: [] }, 1, 0.2, now)).toBe(0.3);
  }
});
