// Cases with sources and open sides, as the library and the commands take them.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { converge, readResult, run } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { scratch } from './support.js';

const CHANNEL = {
  eps: 0,
  viscosity: 20,
  grid: {
    x: {
      from: 0,
      to: 2,
      cells: 6,
      boundary: { low: { type: 'inflow', u: 1, theta: 1, dye: 'y' }, high: 'outflow' },
    },
    y: { from: 0, to: 1, cells: 4, boundary: 'no-slip' },
  },
  tracers: { dye: { initial: 0 } },
  forcing: { theta: 0.1 },
  initial: { rho: 1, p2: 0, u: 1 },
  time: { end: 0.5 },
};

async function fieldsOf(dir, record) {
  const result = await readResult(dir);
  const fields = ['u', 'v', 'dye'].map((name) => result.field(name, record));
  result.close();
  return fields;
}

it.each([
  [{ viscosity: -1 }, /viscosity: must be zero or positive/],
  [{ 'grid.y.boundary': { low: 'periodic', high: 'wall' } }, /a periodic axis has no sides/],
  [{ 'grid.y.boundary': { type: 'no-slip', v: 1 } }, /goes through the wall/],
  [{ 'grid.x.boundary.low.u': '1 - 4*t' }, /must point inwards/],
  [{ 'tracers.vorticity': { initial: 0 } }, /is the name of a field/],
  [{ 'scheme.name': 'first-order' }, /needs the scheme high-resolution or second-order/],
])('%j is refused', async (set, message) => {
  await expect(loadProblem(CHANNEL, { set })).rejects.toThrow(message);
});

it('an outflow into a negative pressure is refused before anything is written', async () => {
  const out = join(scratch(), 'run');
  const set = { 'grid.x.boundary.high': { type: 'outflow', p2: -5 } };
  await expect(run(CHANNEL, { out, eps: 0.5, set })).rejects.toThrow(/positive pressure, and so exceed -4,/);
  expect(existsSync(out)).toBe(false);
  expect((await run(CHANNEL, { out, eps: 0, end: 0, set })).status).toBe('done');
});

it('a run starts from the tracers and the outflow of another', async () => {
  const folder = scratch();
  const first = await run(CHANNEL, { out: join(folder, 'first') });
  const set = { 'initial.file': join(first.dir, 'solution.h5') };
  const second = await run(CHANNEL, { out: join(folder, 'second'), end: 0, set });
  expect(await fieldsOf(second.dir, 0)).toEqual(await fieldsOf(first.dir, -1));
});

it('a study tells once which scheme it chose, and compares the tracer', async () => {
  const notes = [];
  const { rows } = await converge(CHANNEL, {
    cells: [6, 12],
    end: 0.05,
    out: scratch(),
    onNote: (text) => notes.push(text),
  });
  expect(notes.filter((text) => /so it gets high-resolution/.test(text))).toHaveLength(1);
  expect(rows[0].errors.dye.l1).toBeGreaterThan(0);
});

it('a short viscous channel between two outflows is warned of', async () => {
  const channel = (to) => ({
    eps: 0,
    viscosity: 1,
    grid: {
      x: { from: 0, to, cells: 4, boundary: 'outflow' },
      y: { from: 0, to: 1, cells: 4, boundary: 'no-slip' },
    },
    initial: { rho: 1, p2: 0 },
    time: { end: 1 },
  });
  expect((await loadProblem(channel(0.5), {})).warnings).toEqual([
    expect.stringMatching(/grid.x.boundary: .*unstable/),
  ]);
  expect((await loadProblem(channel(2), {})).warnings).toEqual([]);
});
