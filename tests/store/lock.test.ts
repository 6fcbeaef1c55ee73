import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { describe, expect, onTestFinished, test } from 'vitest';
import { run, sweep } from '../../src/index.js';
import { lockFolder, lockHolder } from '../../src/store/lock.js';
import { packagePath } from '../../src/package.js';
import { scratch, until } from '../run/support.js';

/** A script that locks a folder and then waits. */
function holder(dir: string): string {
  const url = JSON.stringify(pathToFileURL(packagePath('dist/src/store/lock.js')));
  return `import(${url}).then((lock) => lock.lockFolder(${JSON.stringify(dir)})); setInterval(() => {}, 1000);`;
}

/** Leaves a claim like this thread's, but for one of the fields in its name. */
async function claimWith(dir: string, field: 'host' | 'boot' | 'started', value: string): Promise<string> {
  const lock = await lockFolder(dir);
  const [name] = readdirSync(dir);
  lock.release();
  const path = join(dir, name.split(',').with({ host: 1, boot: 2, started: 6 }[field], value).join());
  writeFileSync(path, '');
  return path;
}

async function expectFree(dir: string): Promise<void> {
  expect(lockHolder(dir)).toBeUndefined();
  (await lockFolder(dir)).release();
  expect(readdirSync(dir)).toEqual([]);
}

test('of many that try at once, one gets the folder', async () => {
  const dir = scratch();
  const attempts = await Promise.allSettled([1, 2, 3, 4].map(() => lockFolder(dir, {})));
  const held = attempts.filter((attempt) => attempt.status === 'fulfilled');
  expect(held).toHaveLength(1);
  expect(lockHolder(dir)).toContain(`process ${process.pid}`);
  held[0].value.release();
  await expectFree(dir);
});

test('what a kill leaves beside a finished run or member goes when the command is repeated', async () => {
  const options = { cells: 4, end: 0.01, out: scratch() };
  const study = () => sweep('vortex', { ...options, eps: [0.1], limit: true });
  const [{ dir }] = (await study()).members;
  const whole = readdirSync(dir);
  const dead = basename(await claimWith(scratch(), 'started', '1'));
  for (const name of [dead, 'limit.checkpoint']) writeFileSync(join(dir, name), '');
  await study();
  expect(readdirSync(dir)).toEqual(whole);
  writeFileSync(join(dir, dead), '');
  await run('vortex', { ...options, eps: 0.1, out: dir });
  expect(readdirSync(dir)).toEqual(whole);
});

test('a claim from another host holds while it is renewed, as release 1.0.0 does, by its time', async () => {
  const dir = scratch();
  const path = await claimWith(dir, 'host', 'node12');
  const renewal = setInterval(() => utimesSync(path, new Date(), new Date()), 20);
  onTestFinished(() => clearInterval(renewal));
  expect(lockHolder(dir)).toContain('node12');
  await expect(lockFolder(dir)).rejects.toThrow(/in use .* on node12/);
});

test.each([
  ['host', 'node12'],
  ['boot', 'twin'],
] as const)('a live claim of another %s holds, though its clock is an hour slow', async (field, value) => {
  const dir = scratch();
  const path = await claimWith(dir, field, value);
  const renew = (): void => utimesSync(path, new Date(), new Date(Date.now() - 3_600_000));
  renew();
  const renewal = setInterval(renew, 20);
  onTestFinished(() => clearInterval(renewal));
  await expect(lockFolder(dir)).rejects.toThrow(/in use/);
});

test('claims from another host and from before a reboot lapse when they are not renewed', async () => {
  const dir = scratch();
  const silent = new Date(Date.now() - 61_000);
  const earlier = await claimWith(dir, 'boot', 'earlier');
  for (const path of [earlier, earlier.replace(/lock,[^,]*/, 'lock,node12')]) {
    writeFileSync(path, '');
    utimesSync(path, silent, silent);
  }
  await expectFree(dir);
});

test('an owner notices that its claim has been taken away', async () => {
  const dir = scratch();
  const lock = await lockFolder(dir);
  lock.renew();
  rmSync(join(dir, readdirSync(dir)[0]));
  expect(lock.renew).toThrow(/Lost the lock/);
  lock.release();
});

describe.runIf(process.platform === 'linux')('on Linux', () => {
  test('a pid that another process has inherited is no obstacle', async () => {
    const dir = scratch();
    await claimWith(dir, 'started', '1');
    await expectFree(dir);
  });

  test('a zombie is no obstacle', async () => {
    const dir = scratch();
    // The shell becomes `sleep`, which never collects its child.
    const parent = spawn('sh', [
      '-c',
      '"$0" -e "$1" & echo $!; exec sleep 60',
      process.execPath,
      holder(dir),
    ]);
    onTestFinished(() => void parent.kill());
    const pid = Number(await once(parent.stdout, 'data'));
    await until(() => lockHolder(dir));
    process.kill(pid, 'SIGKILL');
    await until(() => readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z '));
    await expectFree(dir);
  });

  test('a worker thread holds a folder only while it lives', async () => {
    const dir = scratch();
    const worker = new Worker(holder(dir), { eval: true });
    await until(() => lockHolder(dir));
    await expect(lockFolder(dir)).rejects.toThrow(/in use/);
    await worker.terminate();
    await until(() => !lockHolder(dir));
    await expectFree(dir);
  });
});
