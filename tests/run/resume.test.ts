import { cpSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { InputError, readResult, run, type RunOptions } from '../../src/index.js';
import { partPaths, statePaths } from '../../src/store/checkpoint.js';
import { datasetsOf, filesOf, runHere, scratch, stopAt, SWIRL } from './support.js';

async function unbroken(options: RunOptions = {}): Promise<Record<string, string>> {
  const dir = scratch();
  await runHere(dir, options);
  return datasetsOf(dir);
}

/** Runs to the end, and returns what the run said. */
async function finish(dir: string, options: RunOptions = {}): Promise<string> {
  const said: string[] = [];
  const listen = (text: string): number => said.push(text);
  expect(await runHere(dir, { ...options, onNote: listen, onWarning: listen })).toMatchObject({
    status: 'done',
  });
  return said.join('\n');
}

function flipByte(path: string): void {
  const bytes = readFileSync(path);
  bytes[bytes.length - 100] ^= 1;
  writeFileSync(path, bytes);
}

describe.each(['first-order', 'second-order', 'rusanov'])('%s', (scheme) => {
  test('checkpoints after every step change no bit', async () => {
    const dir = scratch();
    const options = { scheme, end: scheme === 'rusanov' ? 0.01 : 0.05 };
    await runHere(dir, { ...options, checkpointEvery: 0 });
    expect(await datasetsOf(dir)).toEqual(await unbroken(options));
    expect(Object.keys(filesOf(join(dir, 'checkpoint')))).toHaveLength(2);
  });

  test('a run that is stopped, and resumed on other threads, ends with the same bits and totals', async () => {
    const [dir, whole] = [scratch(), scratch()];
    const expected = await runHere(whole, { scheme });
    for (const time of [0, 0.01, 0.2]) {
      expect(await runHere(dir, { scheme, ...stopAt(time) })).toMatchObject({ status: 'stopped' });
    }
    const summary = await run(SWIRL, { scheme, out: dir, threads: 3 });
    expect(await datasetsOf(dir)).toEqual(await datasetsOf(whole));
    expect(summary).toEqual({ ...expected, dir, threads: 3, stepping_seconds: expect.any(Number) });
  });
});

test('a finished run says so, and changes nothing', async () => {
  const dir = scratch();
  await runHere(dir);
  const before = filesOf(dir);
  expect(await finish(dir)).toMatch(/finished already/);
  expect(filesOf(dir)).toEqual(before);
});

test.each([{}, { 'output.times': [0.1, 0.3, 0.4] }])(
  'a later end extends a run, with output %j',
  async (set) => {
    const dir = scratch();
    for (const end of [0, 0.3, 0.5]) await runHere(dir, { end, set });
    expect(await datasetsOf(dir)).toEqual(await unbroken({ set }));
    const result = await readResult(dir);
    expect(result.settings).toMatchObject({ time: { end: 0.5 } });
    result.close();
  },
);

test('an end between output times stays as a record of the extended run', async () => {
  const dir = scratch();
  for (const end of [0.15, 0.3]) await runHere(dir, { end });
  const result = await readResult(dir);
  expect([...result.times]).toEqual([0, 0.1, 0.15, 0.2, 0.3]);
  result.close();
});

test('a folder can be moved between sittings', async () => {
  const [first, moved] = [join(scratch(), 'a'), join(scratch(), "l'été $1")];
  await runHere(first, stopAt(0.2));
  renameSync(first, moved);
  expect(await finish(moved)).toMatch(/Resuming/);
  expect(await datasetsOf(moved)).toEqual(await unbroken());
});

describe('damage', () => {
  async function stoppedTwice(): Promise<string> {
    const dir = scratch();
    for (const time of [0.2, 0.4]) await runHere(dir, stopAt(time));
    return dir;
  }

  test.each([flipByte, (path: string) => truncateSync(path, 10)])(
    'a damaged checkpoint falls back to the one before',
    async (damage) => {
      const dir = await stoppedTwice();
      damage(statePaths(dir)[0]);
      expect(await finish(dir)).toMatch(/is damaged[^]*Resuming .* from t = 0\.2,/);
      expect(await datasetsOf(dir)).toEqual(await unbroken());
    },
  );

  test('with both damaged the run starts again, and keeps the longer result until it has caught up', async () => {
    const dir = await stoppedTwice();
    const before = await datasetsOf(dir);
    statePaths(dir).forEach(flipByte);
    await runHere(dir, stopAt(0.1));
    expect(await datasetsOf(dir)).toEqual(before);
    expect(await finish(dir)).toMatch(/Resuming .* from t = 0\.1,/);
    expect(await datasetsOf(dir)).toEqual(await unbroken());
  });

  test('a damaged part makes the checkpoint that rests on it unusable', async () => {
    const [dir, killed] = [scratch(), scratch()];
    // With the clock held, solution.h5 is not refreshed, and all history is in parts.
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    await runHere(dir, {
      end: 0.1,
      checkpointEvery: 0,
      onProgress({ time }) {
        if (time === 0.1) cpSync(join(dir, 'checkpoint'), join(killed, 'checkpoint'), { recursive: true });
      },
    });
    clock.mockRestore();
    flipByte(partPaths(killed).at(-1)!);
    expect(await finish(killed)).toMatch(/part-.* is damaged[^]*Resuming/);
    expect(await datasetsOf(killed)).toEqual(await unbroken());
  });

  test.each([rmSync, (path: string) => truncateSync(path, 3000)])(
    'a checkpoint is kept if its records have been lost',
    async (lose) => {
      const dir = await stoppedTwice();
      lose(join(dir, 'solution.h5'));
      const before = filesOf(dir);
      const refusal = runHere(dir);
      await expect(refusal).rejects.toThrow(InputError);
      await expect(refusal).rejects.toThrow(/solution\.h5[^]*--overwrite/);
      expect(filesOf(dir)).toEqual(before);
      await finish(dir, { overwrite: true });
    },
  );

  test('a finished run needs no checkpoint to be recognised', async () => {
    const dir = scratch();
    await runHere(dir);
    rmSync(join(dir, 'checkpoint'), { recursive: true });
    expect(await finish(dir)).toMatch(/finished already/);
    await expect(runHere(dir, { eps: 0.2 })).rejects.toThrow(/another case/);
  });
});
