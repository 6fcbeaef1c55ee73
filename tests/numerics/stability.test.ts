// A uniform wind is a steady state, so noise on it must not grow at the default step.
import { describe, expect, it } from 'vitest';
import { STAGED, axis, range, simulate, wall } from './support.js';

const NOISE = 1e-6;

const inWind = (scheme, eps, changes = {}) =>
  simulate(
    {
      eps,
      scheme: { name: scheme },
      grid: { x: axis(24), y: axis(24) },
      initial: {
        rho: `1 + ${NOISE}*noise(3)`,
        p2: 0,
        u: `1 + ${NOISE}*noise(1)`,
        v: `0.6 + ${NOISE}*noise(2)`,
      },
      time: { end: 1e4 },
      ...changes,
    },
    {},
    { steps: 300 },
  );

describe.each(STAGED)('noise in a wind, with %s', (scheme) => {
  it.each([0, 0.05, 0.13, 0.17, 0.25, 0.5, 1])('does not grow at ε = %s', async (eps) => {
    const run = await inWind(scheme, eps);
    expect(range(run.field('u'))).toBeLessThan(2 * NOISE);
  });

  // The first ones are explicit, some on shortened steps, and the last is implicit.
  it.each([1e-3, 2e-3, 4e-3, 6e-3, 2e-2])('decays with a diffusivity of %s', async (diffusivity) => {
    const run = await inWind(scheme, 0.1, {
      viscosity: diffusivity,
      tracers: { c: { initial: `${NOISE}*noise(4)`, diffusivity } },
    });
    expect(range(run.field('u'))).toBeLessThan(NOISE / 2);
    expect(range(run.field('c'))).toBeLessThan(NOISE / 2);
    // At the default cfl of 0.8 or 1.2, less the most that diffusion may take.
    const usual = (scheme === 'second-order' ? 0.8 : 1.2) / (24 * 1.6);
    expect(run.history.dt.at(-1)).toBeGreaterThan(usual / 1.21);
  });
});

it('noise in a supersonic wind between walls does not grow with high-resolution', async () => {
  const run = await inWind('high-resolution', 4, {
    grid: { x: axis(24), y: wall(24, { stretch: 's^1.3' }) },
    initial: { rho: `1 + ${NOISE}*noise(3)`, p2: 0, u: `1 + ${NOISE}*noise(1)`, v: `${NOISE}*noise(2)` },
  });
  expect(range(run.field('u'))).toBeLessThan(2 * NOISE);
});
