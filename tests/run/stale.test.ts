// Answers to an earlier question must not pass for answers to this one.
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encode } from 'fast-png';
import { expect, test } from 'vitest';
import type { CaseDefinition } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { filesOf, runHere, scratch, stopAt } from './support.js';

const wave = (speed: number) => (x: number, _y: number, _z: number, t: number) =>
  1 + 0.2 * Math.sin(2 * Math.PI * (x - speed * t));
const against = (speed: number): CaseDefinition => ({
  eps: 0.1,
  grid: { x: { from: 0, to: 1, cells: 50 } },
  initial: { rho: wave(0), p2: 0, u: 1 },
  exact: { rho: wave(speed) },
  time: { end: 0.5 },
});

test('a finished run measures its errors against the exact function that it is given now', async () => {
  const dir = scratch();
  const first = await runHere(dir, {}, against(2));
  const second = await runHere(dir, {}, against(1));
  expect(first.errors!.rho!.l1).toBeCloseTo(0.235, 3);
  expect(second.errors).toEqual((await runHere(scratch(), {}, against(1))).errors);
  expect(second).toMatchObject({ steps: first.steps, stepping_seconds: first.stepping_seconds });
  const notes: string[] = [];
  await runHere(dir, { onNote: (text) => notes.push(text) }, against(1));
  expect(notes).toEqual([expect.stringContaining('has finished already')]);
});

test.each([
  [1, 1],
  [1.4, 1],
  [3, 1],
  [1.4, 1e-9],
  [1.4, 0],
])('the pressure of vortex balances its swirl at gamma = %d and eps = %d', async (gamma, eps) => {
  // A thin strip through the centre, along which dp/dr = eps² rho v²/r.
  const set = { gamma, 'parameters.a': 1, 'grid.x.from': 0.5, 'grid.y.from': 0.5, 'grid.y.to': 0.500001 };
  const cells = 500;
  const { rho, q, velocity } = sampleFlow(
    await loadProblem('vortex', { eps, cells: `${cells}x2`, set }),
    'exact',
  );
  const p2 = (i: number): number => (eps < 1 ? gamma * q[i] : (1 + q[i]) ** gamma);
  let rise = 0;
  for (let i = 0; i < cells; i++) rise += (rho[i] * velocity[1][cells + i] ** 2) / (i + 0.5);
  expect((p2(cells - 1) - p2(0)) / rise).toBeCloseTo(1, 4);
});

test('an override that the exact solution cannot follow gets a warning', async () => {
  const set = { pressure_constant: 2 };
  expect((await loadProblem('vortex', { set })).warnings).toEqual([expect.stringContaining('"exact"')]);
  expect((await loadProblem('smooth-vortex', { set })).warnings).toEqual([]);
});

test("overwrite deletes the figures and reports that plot wrote, and none of the user's", async () => {
  const [dir, outside] = [scratch(), scratch()];
  await runHere(dir, { end: 0 });
  const run = Object.keys(filesOf(dir));
  cpSync('tests/data/release-1.0.0/plotted', dir, { recursive: true });
  const svg = readFileSync(join(dir, 'figures/u.svg'), 'utf8');
  const theirs = {
    'figures/for-the-paper.svg': svg,
    'figures/rho.svg': svg.replace('<svg ', '<svg id="edited" '),
    'figures/rho.png': encode({ width: 2, height: 2, data: new Uint8Array(16).fill(255) }),
    'figures/notes.txt': 'mine',
  };
  mkdirSync(join(dir, 'frames'));
  symlinkSync(outside, join(dir, 'link'));
  const listed = ['figures/energy.pdf', 'frames/rho.gif', 'link/kept.png'];
  for (const name of listed) writeFileSync(join(dir, name), name);
  for (const [name, content] of Object.entries(theirs)) writeFileSync(join(dir, name), content);
  const manifest = [...listed, join('..', outside.replace(/.*[\\/]/, ''), 'kept.png'), 'gone.svg'];
  writeFileSync(join(dir, 'figures/.allmach-figures.json'), JSON.stringify(manifest));

  await runHere(dir, { end: 0, overwrite: true });
  const left = Object.keys(filesOf(dir)).filter((name) => !name.startsWith('link'));
  expect(left).toEqual([...run, ...Object.keys(theirs)].sort());
  expect([existsSync(join(dir, 'frames')), existsSync(join(outside, 'kept.png'))]).toEqual([false, true]);
});

test('a first run leaves the figures that it finds', async () => {
  const dir = scratch();
  cpSync('tests/data/release-1.0.0/plotted', dir, { recursive: true });
  const before = filesOf(dir);
  await runHere(dir, { end: 0 });
  expect(filesOf(dir)).toMatchObject(before);
});

test('a run that was stopped on its way to a later end is told the end that resumes it', async () => {
  const dir = scratch();
  await runHere(dir, { ...stopAt(0.2), end: 0.45 });
  const { message } = await runHere(dir, { end: 0.1 }).catch((error) => error);
  expect(message).toContain('with --end 0.45 resumes');
  expect(message).not.toContain('overwrite');
});
