import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serialize } from 'node:v8';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readResult } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { statePaths } from '../../src/store/checkpoint.js';
import { allmach, caseFile, datasetsOf, launch, runHere, scratch, stopAt, SWIRL, until } from './support.js';

const ENDLESS = { ...SWIRL, time: { end: 1e5 }, output: { every: 1 } };

function savedStep(dir: string): number {
  return Number(/\d+/.exec(basename(statePaths(dir)[0] ?? ''))?.[0] ?? -1);
}

async function timeReached(dir: string): Promise<number> {
  const result = await readResult(dir);
  const time = result.diagnostic('time').at(-1)!;
  result.close();
  return time;
}

/** Takes an endless run to the next output time, and compares it with one that went there at once. */
async function expectSameAsUnbroken(dir: string): Promise<void> {
  const { time } = await runHere(dir, stopAt(0), ENDLESS);
  const end = Math.floor(Math.max(time, await timeReached(dir))) + 1;
  const whole = scratch();
  for (const out of [dir, whole]) await runHere(out, { end }, ENDLESS);
  expect(await datasetsOf(dir)).toEqual(await datasetsOf(whole));
}

test('SIGKILL at 30 random moments loses only the work since the last checkpoint', async () => {
  const delays = fc.sample(fc.nat(40), { seed: 3, numRuns: 30 });
  const path = caseFile(ENDLESS);
  const serialised = join(scratch(), 'problem');
  writeFileSync(serialised, serialize(await loadProblem(path)));
  async function killRepeatedly(delays: number[]): Promise<void> {
    const dir = scratch();
    for (const [round, delay] of delays.entries()) {
      const saved = savedStep(dir);
      const child =
        round % 5 === 2
          ? launch(['run', path, '--out', dir, '--checkpoint-every', '0.003', '--threads', '2'])
          : launch([serialised, dir, '0.003'], dir, 'tests/run/bare-run.js');
      await until(() => savedStep(dir) > saved || child.exitCode !== null);
      await sleep(delay);
      child.kill('SIGKILL');
      const { status, stderr } = await child.finished;
      expect(status).toBe(null);
      if (saved >= 0) expect(stderr).toMatch(new RegExp(`^Resuming .*, step ${saved}\\.\n`));
    }
    await expectSameAsUnbroken(dir);
  }
  await Promise.all([delays.slice(0, 15), delays.slice(15)].map(killRepeatedly));
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
  ['SIGUSR2', 140],
] as const)('%s saves a checkpoint and a readable result', async (signal, expected) => {
  const dir = scratch();
  const child = launch(['run', caseFile(ENDLESS), '--out', dir, '--json', '--checkpoint-every', '0.02']);
  await until(() => savedStep(dir) > 0);
  child.kill(signal);
  const { status, stdout } = await child.finished;
  const summary = JSON.parse(stdout);
  expect([status, summary.status]).toEqual([expected, 'stopped']);
  expect(JSON.parse(readFileSync(join(dir, 'summary.json'), 'utf8'))).toEqual(summary);
  expect(savedStep(dir)).toBe(summary.steps);
  expect(await timeReached(dir)).toBe(summary.time);
  await expectSameAsUnbroken(dir);
});

test('a live run can be read, is not harmed by a reader, and keeps a second run out', async () => {
  const dir = scratch();
  const command = ['run', caseFile({ ...ENDLESS, time: { end: 1e5, max_dt: 0.001 } }), '--out', dir];
  const child = launch(command);
  await until(() => existsSync(join(dir, 'solution.h5')));
  const held = await readResult(dir);
  const [times, rho] = [held.diagnostic('time'), held.field('rho')];
  expect(await allmach(command)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`process ${child.pid}`),
  });
  // As under nohup, a hang-up must not stop it.
  child.kill('SIGHUP');
  child.kill('SIGTERM');
  expect(await child.finished).toMatchObject({ status: 143 });

  expect([held.diagnostic('time'), held.field('rho')]).toEqual([times, rho]);
  const later = await readResult(dir);
  expect(later.diagnostic('time').length).toBeGreaterThan(times.length);
  expect(later.field('rho', held.times.length - 1)).toEqual(rho);
  for (const result of [held, later]) result.close();
});
