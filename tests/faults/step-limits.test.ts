import { describe, expect, test } from 'vitest';
import { attempt, finished } from '../../scripts/faults/outcome.js';
import { axis, STAGED, wall } from '../numerics/support.js';
import { runHere, scratch, SWIRL } from '../run/support.js';

const REST = { eps: 0, grid: { x: axis(32) }, initial: { rho: 1, p2: 0 }, time: { end: 2 } };
const WIND = { 'initial.u': 1 };

/** For each limit, a case in which it binds most steps. */
const BOUND_BY = {
  advection: WIND,
  max_dt: { ...WIND, 'time.max_dt': 0.005 },
  dt: { ...WIND, 'time.dt': 0.005 },
  acoustic_cfl: { ...WIND, eps: 0.5, 'time.acoustic_cfl': 0.5 },
  output: { 'initial.u': 0.01, 'output.every': 0.1 },
  rotation: { ...WIND, grid: { x: axis(4, { to: 100 }), y: axis(4, { to: 100 }) }, coriolis: 10 },
  buoyancy: {
    grid: { x: axis(4), y: wall(4) },
    gravity: [0, -1],
    initial: { theta: '1 + y', hydrostatic: { theta: '1 + y', p_surface: 1 } },
    'time.end': 30,
  },
  forcing: { 'tracers.c.initial': 'sin(2*pi*x)', 'forcing.c': '-10*c' },
  diffusion: { 'tracers.c': { initial: 'sin(2*pi*x)', diffusivity: 0.1 } },
  formulas: {
    'grid.x': wall(8),
    'grid.x.boundary': { low: { type: 'inflow', u: '0.01*(2 + sin(30*t))', theta: 1 }, high: 'outflow' },
  },
};

function expectEveryStepCounted({ step_limits, steps }) {
  const counts = Object.values(step_limits);
  expect(counts.every(Number.isInteger)).toBe(true);
  expect(counts.reduce((a, b) => a + b)).toBe(steps);
}

describe.each(STAGED)('%s', (scheme) => {
  test.each(Object.keys(BOUND_BY))('names %s where it binds', async (name) => {
    const { summary } = finished(await attempt(REST, { 'scheme.name': scheme, ...BOUND_BY[name] }));
    expectEveryStepCounted(summary);
    const [[first]] = Object.entries(summary.step_limits).sort((a, b) => b[1] - a[1]);
    expect(first, JSON.stringify(summary.step_limits)).toBe(name);
  });
});

test.each(['first-order', 'rusanov', ...STAGED])('%s counts across an extension', async (scheme) => {
  const dir = scratch();
  await runHere(dir, { scheme, end: 0.2 }, SWIRL);
  const extended = await runHere(dir, { scheme }, SWIRL);
  expectEveryStepCounted(extended);
  expect(extended.step_limits).toEqual((await runHere(scratch(), { scheme }, SWIRL)).step_limits);
});
