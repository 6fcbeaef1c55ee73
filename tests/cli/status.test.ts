import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sweep } from '../../src/index.js';
import { runStatus } from '../../src/run/status.js';
import { lockFolder } from '../../src/store/lock.js';
import { readStudy } from '../../src/study/read-study.js';
import { studyStatus } from '../../src/study/status.js';
import { allmach, caseFile, filesOf, launch, runHere, scratch, stopAt, SWIRL } from '../run/support.js';

test('a run that has ended has the status of its summary, and its folder is left as it is', async () => {
  const dir = scratch();
  expect(await runStatus(dir)).toBeUndefined();
  const { steps, stepping_seconds } = await runHere(dir, stopAt(0.2));
  const before = filesOf(dir);
  expect(await runStatus(dir)).toMatchObject({
    status: 'stopped',
    time: 0.2,
    end: 0.5,
    steps,
    checkpoint_time: 0.2,
    seconds_left: expect.closeTo(1.5 * stepping_seconds, 9),
  });
  expect(filesOf(dir)).toEqual(before);
  await runHere(dir);
  expect(await runStatus(dir)).toMatchObject({ status: 'done', time: 0.5, seconds_left: 0 });
});

test('a live run tells its progress before any checkpoint, and after a kill how far it came', async () => {
  const dir = scratch();
  const child = launch(['run', caseFile(SWIRL), '--end', '1e4', '--set', 'output.every=null', '--out', dir]);
  await expect.poll(async () => (await runStatus(dir))?.pace ?? 0, { timeout: 30_000 }).toBeGreaterThan(0);
  const live = (await runStatus(dir))!;
  expect(live).toMatchObject({ status: 'running', end: 1e4, checkpoint_time: null });
  expect(live.seconds_left).toBeCloseTo((1e4 - live.time!) / live.pace!);
  child.kill('SIGKILL');
  await child.finished;
  const { status, stdout } = await allmach(['status', dir, '--json']);
  expect([status, JSON.parse(stdout).status]).toEqual([0, 'killed']);
  expect(JSON.parse(stdout).time).toBeGreaterThanOrEqual(live.time!);
});

test("a study's status comes from its members' folders", async () => {
  const out = scratch();
  const { members } = await sweep(SWIRL, { out, eps: [0.1, 0.2, 0.3], end: 0.1, threads: 1 });
  const status = () => studyStatus(readStudy(out)!);
  expect(await status()).toMatchObject({ status: 'done', counts: { done: 3 }, seconds_left: 0 });

  rmSync(members[2].dir, { recursive: true });
  rmSync(join(members[1].dir, 'summary.json'));
  const lock = await lockFolder(members[1].dir);
  lock.progress = { case: 'case', time: 0.1, end: 1, steps: 9, pace: 0.01 };
  lock.renew();
  const live = await status();
  lock.release();
  expect(live).toMatchObject({ status: 'running', counts: { done: 1, running: 1, pending: 1 } });
  expect(live.members[1].seconds_left).toBeCloseTo(90);
  expect(live.seconds_left).toBeGreaterThan(live.members[1].seconds_left!);
});
