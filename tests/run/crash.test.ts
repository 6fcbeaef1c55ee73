// Cuts or fails each write that a run makes, HDF5's own among them.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { InputError, type RunOptions } from '../../src/index.js';
import { statePaths } from '../../src/store/checkpoint.js';
import { datasetsOf, filesOf, runHere, scratch } from './support.js';

const CHANGES = [
  'mkdirSync',
  'writeSync',
  'writeFileSync',
  'copyFileSync',
  'ftruncateSync',
  'fsync',
  'fsyncSync',
  'renameSync',
  'rmSync',
] as const;
const SHORT = { end: 0.03, dt: 0.01, set: { 'output.every': 0.02 } };

function restore(): void {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
}
afterEach(restore);

/** Calls `before` ahead of each change to a file. */
function watchChanges(before: (call: string) => void): void {
  let inside = false;
  for (const call of CHANGES) {
    const original = fs[call] as (...args: unknown[]) => never;
    vi.spyOn(fs, call).mockImplementation((...args: unknown[]) => {
      if (inside) return original(...args);
      inside = true;
      try {
        before(call);
        return original(...args);
      } finally {
        inside = false;
      }
    });
  }
  syncBuiltinESMExports();
}

/** Checkpoints at every step, under a clock that makes solution.h5 due for a refresh only at t = 0.02. */
function busyRun(): RunOptions {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  return { ...SHORT, checkpointEvery: 0, onProgress: ({ time }) => (now = time >= 0.02 ? 1000 : 0) };
}

async function expectedDatasets(): Promise<Record<string, string>> {
  const dir = scratch();
  await runHere(dir, SHORT);
  return datasetsOf(dir);
}

/** What a kill would leave now. Of hidden temporary files only the name counts, since none is ever read again. */
function remains(dir: string): string {
  return JSON.stringify(
    Object.entries(filesOf(dir)).map(([path, hash]) =>
      basename(path).startsWith('.') ? path : [path, hash],
    ),
  );
}

function copyWithoutLock(dir: string): string {
  const copy = scratch();
  for (const path of Object.keys(filesOf(dir)).filter((path) => !path.includes('lock'))) {
    fs.mkdirSync(dirname(join(copy, path)), { recursive: true });
    fs.copyFileSync(join(dir, path), join(copy, path));
  }
  return copy;
}

test('a kill before any write of a checkpoint, a refresh or the final assembly loses no checkpoint', async () => {
  const expected = await expectedDatasets();
  const dir = scratch();
  const cuts = new Map<string, string>();
  const calls: string[] = [];
  watchChanges((call) => {
    calls.push(call);
    const left = remains(dir);
    if (!cuts.has(left)) cuts.set(left, copyWithoutLock(dir));
  });
  await runHere(dir, busyRun());
  restore();
  expect(calls.filter((call) => call === 'writeSync').length).toBeGreaterThan(100);
  expect(calls).toContain('copyFileSync');

  for (const cut of cuts.values()) {
    if (fs.existsSync(join(cut, 'solution.h5'))) expect(await datasetsOf(cut)).toHaveProperty(['/rho']);
    const saved = Number(/\d{12}/.exec(basename(statePaths(cut)[0] ?? ''))?.[0] ?? 0);
    const seen: number[] = [];
    await runHere(cut, { ...SHORT, onProgress: ({ steps }) => seen.push(steps) });
    expect(seen[0] ?? saved).toBe(saved);
    expect(await datasetsOf(cut)).toEqual(expected);
    expect(Object.keys(filesOf(cut)).filter((path) => basename(path).startsWith('.'))).toEqual([]);
  }
});

test('a file is named only once it is synced, and a checkpoint or summary only once what it rests on is', async () => {
  const { fsync, fsyncSync, renameSync } = fs;
  const dir = scratch();
  const synced = new Set<number>();
  /** Names that a power cut could still undo, with the inodes of their folders. */
  const loose = new Map<string, number>();
  const named: { name: string; whole: boolean; loose: string[] }[] = [];
  function beginSync(descriptor: number): () => void {
    const { ino } = fs.fstatSync(descriptor);
    const names = [...loose.keys()].filter((name) => loose.get(name) === ino);
    return () => [synced.add(ino), names.forEach((name) => loose.delete(name))];
  }
  vi.spyOn(fs, 'fsyncSync').mockImplementation(
    (descriptor) => (fsyncSync(descriptor), beginSync(descriptor)()),
  );
  vi.spyOn(fs, 'fsync').mockImplementation((descriptor, done) => {
    const end = beginSync(descriptor);
    fsync(descriptor, (error) => (end(), done(error)));
  });
  vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    const name = basename(String(to));
    named.push({ name, whole: synced.delete(fs.statSync(from).ino), loose: [...loose.keys()] });
    renameSync(from, to);
    loose.set(name, fs.statSync(dirname(String(to))).ino);
  });
  syncBuiltinESMExports();
  await runHere(dir, busyRun());
  expect(named.filter(({ name }) => name.startsWith('state-'))).toHaveLength(4);
  expect(named.at(-1)!.name).toBe('summary.json');
  expect(named.filter(({ whole, loose }) => !whole || loose.length > 0)).toEqual([]);
  expect(loose.size).toBe(0);
});

function systemError(code: string): Error {
  return Object.assign(new Error(`${code}: refused by the test`), { code });
}

test('a disk that fills at any stage gives one plain message, and the run resumes afterwards', async () => {
  const expected = await expectedDatasets();
  const isWrite = (call: string): boolean => /write|copy/.test(call);
  let writes = 0;
  watchChanges((call) => (writes += Number(isWrite(call))));
  await runHere(scratch(), busyRun());
  restore();

  // The first write is the lock's, and the last the summary's.
  for (let stage = 0; stage <= 8; stage++) {
    const dir = scratch();
    let room = 1 + Math.round((stage / 8) * (writes - 2));
    watchChanges((call) => {
      if (isWrite(call) && room-- <= 0) throw systemError('ENOSPC');
    });
    const summary = await runHere(dir, busyRun());
    restore();
    expect(summary).toMatchObject({
      status: 'failed',
      error: expect.stringMatching(/^Cannot write .*: the disk is full\.$/),
    });
    expect(await runHere(dir, SHORT)).toMatchObject({ status: 'done' });
    expect(await datasetsOf(dir)).toEqual(expected);
  }
});

test('a read-only folder is refused, but a finished run in it is still recognised', async () => {
  const [empty, finished] = [join(scratch(), 'new', 'run'), scratch()];
  await runHere(finished, SHORT);
  watchChanges(() => {
    throw systemError('EROFS');
  });
  await expect(runHere(empty, SHORT)).rejects.toEqual(
    new InputError(`Cannot write to ${empty}: the file system is read-only.`),
  );
  expect(await runHere(finished, SHORT)).toMatchObject({ status: 'done' });
});
