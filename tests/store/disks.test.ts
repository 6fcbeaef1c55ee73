// Stand-ins for what Windows, NFS and CIFS do.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readResult } from '../../src/index.js';
import { statePaths } from '../../src/store/checkpoint.js';
import { datasetsOf, filesOf, runHere, scratch } from '../run/support.js';

function restore(): void {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
}
afterEach(restore);

/** Makes a call fail with `code` whenever `when` holds for its paths, or its descriptor. */
function refuse(
  call: 'renameSync' | 'readSync' | 'utimesSync',
  code: string,
  when: (...args: string[]) => boolean,
) {
  const original = fs[call] as (...args: unknown[]) => never;
  vi.spyOn(fs, call).mockImplementation((...args: unknown[]) => {
    if (when(String(args[0]), typeof args[1] === 'string' ? args[1] : ''))
      throw Object.assign(new Error(code), { code });
    return original(...args);
  });
  syncBuiltinESMExports();
}

const isSolution = (path: string): boolean => path.endsWith('solution.h5');

function isSolutionIn(dir: string, descriptor: string): boolean {
  return fs.fstatSync(Number(descriptor)).ino === fs.statSync(join(dir, 'solution.h5')).ino;
}

async function begun(): Promise<string> {
  const dir = scratch();
  await runHere(dir, { end: 0.1 });
  return dir;
}

async function expectWhole(dir: string): Promise<void> {
  const whole = scratch();
  await runHere(whole);
  expect(await datasetsOf(dir)).toEqual(await datasetsOf(whole));
  expect(Object.keys(filesOf(dir)).filter((name) => /^\.|part-/.test(name))).toEqual([]);
}

test('a solution that cannot be replaced is moved aside', async () => {
  const dir = await begun();
  refuse('renameSync', 'EPERM', (_, to) => isSolution(to) && fs.existsSync(to));
  expect(await runHere(dir)).toMatchObject({ status: 'done', records: 6 });
  await expectWhole(dir);
});

test('a kill just after it was moved aside loses nothing', async () => {
  const dir = await begun();
  fs.renameSync(join(dir, 'solution.h5'), join(dir, '.solution.h5.displaced.allmach-abc'));
  const onNote = vi.fn();
  await runHere(dir, { onNote });
  expect(onNote).toHaveBeenCalledWith(expect.stringContaining('from t = 0.1'));
  await expectWhole(dir);
});

test('a refresh waits for a reader to let go', async () => {
  const dir = await begun();
  let [now, held, refusals] = [0, true, 0];
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  refuse('renameSync', 'EBUSY', (...paths) => held && paths.some(isSolution) && ++refusals > 0);
  const onProgress = ({ time }: { time: number }): void => {
    if (time === 0.2) now += 5000;
    held = time < 0.4;
  };
  expect(await runHere(dir, { onProgress })).toMatchObject({ status: 'done' });
  expect(refusals).toBeGreaterThan(0);
  await expectWhole(dir);
});

test.each([
  ['EPERM', /Cannot replace .*solution.h5.*Close any program/],
  ['EXDEV', /Cannot write .*solution.h5/],
])('after %s at the end, the last step is in a checkpoint', async (code, message) => {
  const dir = await begun();
  refuse('renameSync', code, (...paths) => paths.some(isSolution));
  const { status, error, steps } = await runHere(dir);
  expect([status, error]).toEqual(['failed', expect.stringMatching(message)]);
  expect(statePaths(dir)[0]).toContain(`0${steps}.allmach`);
  restore();
  expect(await runHere(dir)).toMatchObject({ status: 'done' });
  await expectWhole(dir);
});

test('one stale read, wherever it falls, does no harm', async () => {
  const dir = await begun();
  async function read(): Promise<Float64Array[]> {
    const result = await readResult(dir);
    const values = [result.times, result.field('rho'), result.diagnostic('energy')];
    result.close();
    return values;
  }
  let [reads, failing] = [0, 0];
  refuse('readSync', 'ESTALE', (file) => isSolutionIn(dir, file) && ++reads === failing);
  const sound = await read();
  const count = reads;
  expect(count).toBeGreaterThan(10);
  for (failing = 1; failing <= count; failing++) {
    reads = 0;
    expect(await read(), `read ${failing}`).toEqual(sound);
  }
});

test('reads that stay stale are named, and not taken for damage', async () => {
  const dir = await begun();
  refuse('readSync', 'ESTALE', (file) => isSolutionIn(dir, file));
  await expect(readResult(dir)).rejects.toThrow(/stale/);
  const { message } = await runHere(dir).catch((error) => error);
  expect(message).toMatch(/stale/);
  expect(message).not.toMatch(/damaged|overwrite/);
});

test('a run keeps its lock where file times cannot be set', async () => {
  refuse('utimesSync', 'EPERM', () => true);
  expect(await runHere(scratch())).toMatchObject({ status: 'done' });
});
