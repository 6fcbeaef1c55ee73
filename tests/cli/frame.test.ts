import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath, VERSION } from '../../src/package.js';
import { allmach, launch, scratch } from '../run/support.js';

function widest(text: string): number {
  return Math.max(...text.split('\n').map((line) => line.length));
}

test('each command has a help with examples that fits 80 columns', async () => {
  const overview = await allmach(['--help']);
  const commands = overview.stdout.match(/(?<=^ {2}allmach )\w+/gm)!;
  expect(commands).toEqual(expect.arrayContaining(['run', 'cases']));
  expect(widest(overview.stdout)).toBeLessThanOrEqual(80);
  for (const command of commands) {
    const { status, stdout, stderr } = await allmach([command, '--help']);
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(new RegExp(`Examples:[^]*allmach ${command}`));
    expect(widest(stdout)).toBeLessThanOrEqual(80);
  }
  expect((await allmach(['--version'])).stdout).toBe(`${VERSION}\n`);
});

test.each([
  ['', /command/],
  ['rnu sod', /Did you mean "run"/],
  ['run', /case/],
  ['run sod extra', /extra/],
  ['run sod --thread 2', /--thread\b.*Did you mean "--threads"/],
  ['run sod --eps', /eps/],
  ['run sod --eps -1e-3', /eps/],
  ['run sod --threads two', /--threads needs a number/],
  ['run sod --set gamma', /KEY=VALUE/],
  ['run sod --overwrite=maybe', /overwrite/],
  ['cases vortx', /Did you mean "vortex"/],
])('"allmach %s" exits 2 with a message and writes nothing', async (line, message) => {
  const cwd = scratch();
  const { status, stdout, stderr } = await allmach(line.split(' ').filter(Boolean), cwd);
  expect([status, stdout, readdirSync(cwd)]).toEqual([2, '', []]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('cases lists the built-in cases, and prints one as it is', async () => {
  const { stdout } = await allmach(['cases']);
  const names = readdirSync(packagePath('data/cases')).map((file) => file.replace('.yaml', ''));
  expect(stdout.match(/^\S+/gm)).toEqual(names.sort());
  expect(widest(stdout)).toBeLessThanOrEqual(80);
  expect((await allmach(['cases', 'sod'])).stdout).toBe(
    readFileSync(packagePath('data/cases/sod.yaml'), 'utf8'),
  );
});

test('the default folder is named after the overrides, and follows a run as its end moves', async () => {
  const cwd = scratch();
  const folder = join('runs', 'vortex_eps=1e-4_cells=8x8_wind=0.1');
  const command = 'run vortex --cells 8 --eps 0.0001 --set parameters.wind=0.1 --end'.split(' ');
  const first = await allmach([...command, '0.25'], cwd);
  expect(first).toMatchObject({ status: 0, stdout: expect.stringContaining(`The result is in ${folder} `) });
  expect(widest(first.stdout)).toBeLessThanOrEqual(80);

  const later = await allmach([...command, '0.5', '--threads', '2', '--json'], cwd);
  expect(later.stderr).toMatch(/^Resuming/);
  expect(JSON.parse(later.stdout)).toMatchObject({ status: 'done', dir: folder, time: 0.5, threads: 2 });
  const earlier = await allmach([...command, '0.1', '--json'], cwd);
  expect(JSON.parse(earlier.stdout)).toMatchObject({ status: 'done', dir: `${folder}_end=0.1`, time: 0.1 });
});

test('a run finishes although nobody reads its output', async () => {
  const dir = scratch();
  const child = launch(['run', 'sod', '--cells', '20', '--scheme', 'rusanov', '--out', dir]);
  child.stdout!.destroy();
  child.stderr!.destroy();
  expect((await child.finished).status).toBe(0);
  expect(readdirSync(dir)).toContain('summary.json');
});
