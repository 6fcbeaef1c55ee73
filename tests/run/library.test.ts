import { expect, test } from 'vitest';
import { InputError, readResult, run, type RunOptions, type RunProgress } from '../../src/index.js';
import { filesOf, runHere, scratch, stopAt, SWIRL } from './support.js';

test('a run reports its progress, obeys an AbortSignal, and leaves the process alone', async () => {
  const out = scratch();
  const handlers = (): number[] =>
    ['SIGINT', 'SIGTERM', 'SIGUSR2'].map((name) => process.listenerCount(name));
  const before = handlers();
  const { signal, onProgress } = stopAt(0.2);
  const seen: RunProgress[] = [];
  const summary = await run(SWIRL, {
    out,
    signal,
    onProgress(progress) {
      expect(handlers()).toEqual(before);
      seen.push(progress);
      onProgress!(progress);
    },
  });
  expect(summary).toMatchObject({ status: 'stopped', time: 0.2, records: 3, dir: out });
  expect(seen[0]).toEqual({ time: 0, end: 0.5, steps: 0 });
  expect(seen.at(-1)).toEqual({ time: 0.2, end: 0.5, steps: summary.steps, secondsLeft: expect.any(Number) });
  expect(process.exitCode).toBeUndefined();
});

test.each([
  [{ thread: 2 }, /Unknown option "thread". Did you mean "threads"/],
  [{ threads: 0 }, /threads/],
  [{ threads: 1.5 }, /threads/],
  [{ checkpointEvery: NaN }, /between checkpoints/],
  [{ overwrite: 'no' }, /overwrite/],
  [{ out: '' }, /out/],
  [{ onProgress: true }, /function/],
  [{ eps: -1 }, /eps/],
])('the options %j are refused before anything is written', async (options, message) => {
  const out = scratch();
  const refusal = run(SWIRL, { out, ...options } as RunOptions);
  await expect(refusal).rejects.toThrow(InputError);
  await expect(refusal).rejects.toThrow(message);
  expect(filesOf(out)).toEqual({});
});

test('the reader describes a result, and says what it lacks', async () => {
  const dir = scratch();
  await expect(readResult(dir)).rejects.toThrow(/holds no solution.h5/);
  await runHere(dir, { end: 0.2 });
  await expect(readResult(`${dir}/summary.json`)).rejects.toThrow(/not an HDF5 file/);
  const result = await readResult(`${dir}/solution.h5`);
  expect(result).toMatchObject({
    formatVersion: 1,
    eps: 0.1,
    gamma: 1.4,
    grid: [{ periodic: true }, { periodic: false }],
  });
  expect(result.field('u')).toEqual(result.field('u', 2));
  expect(result.field('u', -3)).toEqual(result.field('u', 0));
  for (const record of [3, -4, 0.5]) expect(() => result.field('u', record)).toThrow(/records are 0 to 2/);
  expect(() => result.field('w')).toThrow(InputError);
  expect(() => result.diagnostic('enrgy')).toThrow(/Did you mean "energy"/);
  result.close();
  expect(() => result.field('u')).toThrow(/closed/);
});
