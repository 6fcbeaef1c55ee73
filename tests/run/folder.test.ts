import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { InputError, readResult } from '../../src/index.js';
import { loadHdf5 } from '../../src/hdf5.js';
import { lockFolder } from '../../src/store/lock.js';
import { statePaths } from '../../src/store/checkpoint.js';
import { folderName } from '../../src/run/default-folder.js';
import { filesOf, runHere, scratch, stopAt, SWIRL } from './support.js';

async function finishedRun(): Promise<string> {
  const dir = scratch();
  await runHere(dir, { end: 0.1 });
  return dir;
}

/** Expects an InputError that leaves the folder as it was. */
async function expectRefusal(dir: string, attempt: () => Promise<unknown>, message: RegExp): Promise<void> {
  const before = filesOf(dir);
  const error = await attempt().catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect((error as Error).message).toMatch(message);
  expect(filesOf(dir)).toEqual(before);
}

test('another case is refused, with the keys that differ', async () => {
  const dir = await finishedRun();
  const other = { eps: 0.2, set: { 'initial.p2': 0, 'output.every': 0.05 } };
  await expectRefusal(
    dir,
    () => runHere(dir, other),
    /eps \(0.1 there, 0.2 here\), initial\.p2 .*output\.every/,
  );
});

test('initial data from code count as another case when their values change', async () => {
  const dir = scratch();
  const withWind = (wind: number) => ({ ...SWIRL, initial: { ...SWIRL.initial, u: () => wind } });
  await runHere(dir, stopAt(0.1), withWind(1));
  await expectRefusal(dir, () => runHere(dir, {}, withWind(2)), /initial\.u/);
  expect(await runHere(dir, {}, withWind(1))).toMatchObject({ status: 'done' });
});

test('a new description makes no other case', async () => {
  const summary = await runHere(await finishedRun(), { end: 0.2, set: { description: 'Second thoughts' } });
  expect(summary).toMatchObject({ status: 'done', records: 3 });
});

test('an earlier end destroys nothing', async () => {
  const dir = await finishedRun();
  await expectRefusal(dir, () => runHere(dir, { end: 0.05 }), /has reached t = 0.1, beyond the end 0.05/);
});

test('overwrite replaces our files, and no others', async () => {
  const dir = await finishedRun();
  const theirs = ['notes.txt', 'solution.h5.bak', '.hidden', 'checkpoint/state-of-the-art.txt'];
  for (const name of theirs) writeFileSync(join(dir, name), name);
  const { steps } = await runHere(dir, { eps: 0.2, end: 0.01, overwrite: true });
  const state = `checkpoint/state-${String(steps).padStart(12, '0')}.allmach`;
  const ours = ['solution.h5', 'solution.xmf', 'summary.json', state];
  expect(Object.keys(filesOf(dir))).toEqual([...theirs, ...ours].sort());
  expect(JSON.parse(readFileSync(join(dir, 'summary.json'), 'utf8'))).toMatchObject({ eps: 0.2 });
});

test('bad initial data are found before anything is written or overwritten', async () => {
  const bad = { set: { 'initial.rho': 'x - 0.5' }, overwrite: true };
  const dir = await finishedRun();
  await expectRefusal(dir, () => runHere(dir, bad), /rho/);
  await expectRefusal(dir, () => runHere(join(dir, 'new'), bad), /rho/);
  expect(existsSync(join(dir, 'new'))).toBe(false);
});

test.each(['solution.h5', 'solution.xmf', 'summary.json', 'checkpoint'])(
  "a user's own %s is never replaced",
  async (name) => {
    const dir = scratch();
    writeFileSync(join(dir, name), '{ "mine": true }');
    await expectRefusal(dir, () => runHere(dir, { overwrite: true }), new RegExp(`${name}.*Move it away`));
  },
);

test("another program's HDF5 file is never replaced, even beside our checkpoint", async () => {
  const dir = await finishedRun();
  new (await loadHdf5()).File(join(dir, 'solution.h5'), 'w').close();
  await expectRefusal(dir, () => runHere(dir, { overwrite: true }), /not written by allmach/);
});

test('a folder in use is refused, even with overwrite', async () => {
  const dir = await finishedRun();
  const lock = await lockFolder(dir);
  await expectRefusal(dir, () => runHere(dir, { overwrite: true }), /in use by a live run/);
  lock.release();
});

test('a file in the place of the folder is named', async () => {
  const dir = scratch();
  writeFileSync(join(dir, 'file'), 'text');
  for (const out of ['file', 'file/below'])
    await expectRefusal(dir, () => runHere(join(dir, out)), /file is in the way/);
});

test('a result of a newer format is neither read nor resumed', async () => {
  const dir = await finishedRun();
  const file = new (await loadHdf5()).File(join(dir, 'solution.h5'), 'a');
  file.delete_attribute('format_version');
  file.create_attribute('format_version', 2);
  file.close();
  await expectRefusal(dir, () => readResult(dir), /format version 2.*upgrade/);
  await expectRefusal(dir, () => runHere(dir), /format version 2.*upgrade/);
});

test('a checkpoint of a newer format is not taken for a damaged one', async () => {
  const dir = await finishedRun();
  const [path] = statePaths(dir);
  const bytes = readFileSync(path);
  bytes.write('"format_version":3', bytes.indexOf('"format_version":2'));
  bytes.writeUInt32LE(crc32(bytes.subarray(16, 16 + bytes.readUInt32LE(8))), 12);
  writeFileSync(path, bytes);
  await expectRefusal(dir, () => runHere(dir), /format version 3.*upgrade/);
});

test('a flood of records is refused', async () => {
  const dir = scratch();
  mkdirSync(join(dir, 'out'));
  await expectRefusal(
    dir,
    () => runHere(join(dir, 'out'), { set: { 'output.every': 1e-9 } }),
    /output\.every/,
  );
});

test('folder names spell out plain settings, and keep awkward ones apart', () => {
  expect(
    folderName('vortex', [
      ['eps', '1.0D-4'],
      ['parameters.wind', 0.1],
    ]),
  ).toBe('vortex_eps=1e-4_wind=0.1');
  const names = ['x/2', 'x*2', '../../x', 'é'.repeat(300)].map((u) => folderName('a', [['initial.u', u]]));
  expect(new Set(names).size).toBe(names.length);
  for (const name of names) expect(name).toMatch(/^a_initial\.u=[\wé.]{1,60}$/);
});
