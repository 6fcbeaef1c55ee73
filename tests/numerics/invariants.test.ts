import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { largest, least, most, simulate } from './support.js';

function expectInvariants({ history, redoneSteps, energyRises }, scheme, periodic: string[]) {
  const drift = (name) => largest(history[name].map((value) => value - history[name][0]));
  const momentumScale = Math.sqrt(2 * history.mass[0] * history.energy[0]);
  expect(least(history.min_rho)).toBeGreaterThan(0);
  expect(least(history.min_theta)).toBeGreaterThan(0);
  expect(drift('mass')).toBeLessThan(1e-12 * history.mass[0]);
  expect(drift('rho_theta_total')).toBeLessThan(1e-12 * history.rho_theta_total[0]);
  for (const name of periodic) expect(drift(`momentum_${name}`)).toBeLessThanOrEqual(1e-12 * momentumScale);
  const rises = history.energy.slice(1).map((energy, step) => energy - history.energy[step]);
  const beyondRoundOff = rises.filter((rise) => rise > 1e-12 * history.energy[0]).length;
  // Only the first-order scheme has a proof. The others count their rises.
  expect(beyondRoundOff).toBeLessThanOrEqual(scheme === 'first-order' ? 0 : energyRises);
  expect(most(history.energy)).toBeLessThanOrEqual((1 + 1e-12) * history.energy[0]);
  return redoneSteps;
}

describe.each(['first-order', 'second-order', 'high-resolution'])(
  '%s keeps positivity, the totals and the energy bound',
  (scheme) => {
    it.each([
      ['pulses', {}, ['x']],
      ['extreme-riemann', {}, ['x']],
      ['riemann', { eps: 1 }, ['x']],
      ['riemann', { eps: 0.01 }, ['x']],
      ['sod', {}, []],
      ['vortex', { cells: 50 }, ['x', 'y']],
      ['explosion', { eps: 1, cells: 60 }, ['x', 'y']],
      ['explosion', { eps: 1e-4, cells: 60, end: 0.05 }, ['x', 'y']],
      ['baroclinic', { cells: 100 }, ['x', 'y']],
    ])('on %s with %j', async (name, overrides, periodic) => {
      expect(expectInvariants(await simulate(name, { ...overrides, scheme }), scheme, periodic)).toBe(0);
    });

    const anyAxis = fc.record({
      from: fc.constant(0),
      to: fc.constantFrom(0.3, 1, 5),
      cells: fc.integer({ min: 1, max: 11 }),
      boundary: fc.constantFrom('periodic', 'wall'),
      stretch: fc.constantFrom('s', 's^1.4'),
    });
    const anyCase = fc.record({
      axes: fc.array(anyAxis, { minLength: 1, maxLength: 3 }),
      eps: fc.constantFrom(1, 0.3, 1e-2, 1e-6, 0),
      gamma: fc.constantFrom(1, 1.0001, 1.4, 2, 3.7),
      rule: fc.constantFrom('flux', 'sufficient'),
      seed: fc.integer({ min: 1, max: 1000 }),
    });

    it('on rough random data', async () => {
      const holds = fc.asyncProperty(anyCase, async ({ axes, eps, gamma, rule, seed }) => {
        const names = ['x', 'y', 'z'].slice(0, axes.length);
        const noise = (k) =>
          `sin(${seed + k}*(1e3*(${names.map((name, i) => `${i + 1.37}*${name}`).join(' + ')}))^2)`;
        const velocity = Object.fromEntries(names.map((_, i) => ['uvw'[i], noise(i)]));
        const run = await simulate(
          {
            eps,
            gamma,
            grid: Object.fromEntries(names.map((name, i) => [name, axes[i]])),
            initial: { rho: `exp(2*${noise(5)})`, p2: `0.8*${noise(7)}`, ...velocity },
            time: { end: 1, rule },
            scheme: { name: scheme },
          },
          {},
          { steps: 12 },
        );
        expectInvariants(
          run,
          scheme,
          names.filter((_, i) => axes[i].boundary === 'periodic'),
        );
      });
      await fc.assert(holds, { seed: 2508, numRuns: 150 });
    });
  },
);
