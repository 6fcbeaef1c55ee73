import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { ProgressMeter } from '../../src/study/progress.js';

/** Each estimate over the true time left, for one job that reports five times a second. */
function estimates(duration: number, fractionAt: (seconds: number) => number): number[] {
  const job = { cost: 7, memory: 1, usefulThreads: 1 };
  const ratios: number[] = [];
  let seconds = 0;
  const meter = new ProgressMeter([job], 1, ({ secondsLeft }) => {
    if (secondsLeft !== undefined) ratios.push(secondsLeft / (duration - seconds));
  });
  meter.start(job);
  for (; seconds < duration - 0.5; seconds += 0.2) {
    meter.update(job, fractionAt(seconds));
    vi.advanceTimersByTime(200);
  }
  return ratios;
}

describe("a study's time left", () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
  afterEach(() => void vi.useRealTimers());

  it.each([
    ['a slow start', (t: number) => Math.max(1e-4 * t, (t - 2) / 10)],
    ['a resumed member', (t: number) => 0.9 + t / 120],
  ])('is given only once it is sound, after %s', (_, fractionAt) => {
    const ratios = estimates(12, fractionAt);
    expect(ratios.length).toBeGreaterThan(20);
    for (const ratio of ratios) expect(Math.abs(ratio - 1)).toBeLessThan(0.2);
  });
});
