import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { readResult, run, RunError, type CaseDefinition } from '../../src/index.js';
import { readState, statePaths } from '../../src/store/checkpoint.js';
import { allmach, caseFile, datasetsOf, runHere, scratch, SWIRL } from './support.js';

/** A shock tube whose fixed step suits the gas at rest, but not the flow that sets in. */
const DOOMED: CaseDefinition = {
  eps: 1,
  grid: { x: { from: 0, to: 1, cells: 50, boundary: 'wall' } },
  initial: { rho: 'if(x < 0.5, 1, 0.125)', p: 'if(x < 0.5, 1, 0.1)' },
  time: { end: 10, dt: 0.05 },
  output: { every: 0.05 },
};

test('a run that loses positivity exits 1 with the time and the place, and keeps what was good', async () => {
  const dir = scratch();
  const { status, stdout, stderr } = await allmach([
    'run',
    caseFile(DOOMED),
    '--out',
    dir,
    '--json',
    '--checkpoint-every',
    '0',
  ]);
  const summary = JSON.parse(stdout);
  expect([status, summary.status]).toEqual([1, 'failed']);
  expect(stderr).toContain(`Error: ${summary.error}\n`);
  for (const fact of [/t = \d/, /x = \d/, /dt|time step/]) expect(summary.error).toMatch(fact);
  expect(stderr).not.toMatch(/^\s+at /m);

  const result = await readResult(dir);
  expect(result.times).toHaveLength(summary.steps + 1);
  expect(result.diagnostic('time')).toEqual(result.times);
  expect(Math.min(...result.field('rho'))).toBeGreaterThan(0);
  expect(readState(statePaths(dir)[0])!.state.flow.rho).toEqual(result.field('rho'));
  result.close();
});

test('the library rejects with a RunError, and the same call fails the same way again', async () => {
  const out = scratch();
  const error = await run(DOOMED, { out }).catch((error) => error);
  expect(error).toBeInstanceOf(RunError);
  expect(JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8'))).toMatchObject({ error: error.message });
  const before = await datasetsOf(out);
  expect(await runHere(out, {}, DOOMED)).toMatchObject({ status: 'failed', error: error.message });
  expect(await datasetsOf(out)).toEqual(before);
});

test.each([
  ['the writer', 0],
  ['a stepping thread', 2],
])('the death of %s ends the run, which then resumes', async (_, victim) => {
  const workers: Worker[] = [];
  const enlist = (worker: Worker): number => workers.push(worker);
  process.on('worker', enlist);
  onTestFinished(() => void process.off('worker', enlist));
  const [out, whole] = [scratch(), scratch()];
  const doomed = run(SWIRL, {
    out,
    end: 1e4,
    threads: 2,
    checkpointEvery: 0.01,
    onProgress: ({ time }) => time === 0.1 && workers[victim].terminate(),
  });
  await expect(doomed).rejects.toThrow(RunError);
  await expect(doomed).rejects.toThrow(/^[^\n]*(thread|worker)[^\n]*$/);
  const reached: number = JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8')).time;
  for (const dir of [out, whole]) await runHere(dir, { end: Math.ceil(reached) + 1 });
  expect(await datasetsOf(out)).toEqual(await datasetsOf(whole));
});

test("an error in the caller's callback comes back as it is, and frees the folder", async () => {
  const dir = scratch();
  const mistake = new TypeError('a slip');
  const onProgress = ({ time }: { time: number }): void => {
    if (time > 0.1) throw mistake;
  };
  await expect(runHere(dir, { onProgress })).rejects.toBe(mistake);
  expect(await runHere(dir)).toMatchObject({ status: 'done', records: 6 });
});
