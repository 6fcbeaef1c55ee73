import { readdirSync } from 'node:fs';
import { parse } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/package.js';
import { axis, distance, largest, simulate, wall } from '../numerics/support.js';
import { TAYLOR_GREEN } from './support.js';

const STAGGERED = ['first-order', 'second-order', 'high-resolution'];
const warningsOf = async (source, overrides = {}) =>
  (await simulate(source, overrides, { steps: 0 })).startWarnings;

describe.each(STAGGERED)('a wind into a wall, at %s,', (scheme) => {
  const wind = { eps: 0, grid: { x: wall(64) }, initial: { rho: 1, p2: 0, u: 1 }, time: { end: 0.5 } };

  it.each([0, 1e-6, 0.05])('is warned of at ε = %s', async (eps) => {
    expect(await warningsOf(wind, { scheme, eps })).toEqual([expect.stringMatching(/initial\.project/)]);
  });

  it('is not where it makes a shock, or is said to be meant', async () => {
    expect(await warningsOf(wind, { scheme, eps: 1 })).toEqual([]);
    expect(await warningsOf(wind, { scheme, set: { 'initial.project': false } })).toEqual([]);
  });

  it('leaves ρ = 1 and rest once projected', async () => {
    const run = await simulate(wind, { scheme, set: { 'initial.project': true } });
    expect([...run.startWarnings, ...run.warnings]).toEqual([]);
    expect(largest(run.field('rho').map((rho) => rho - 1))).toBeLessThan(1e-12);
    expect(largest(run.field('u'))).toBeLessThan(1e-12);
  });
});

describe('the projection', () => {
  const project = { set: { 'initial.project': true }, end: 0 };

  it('takes out a gradient, and leaves the rest', async () => {
    const initial = {
      ...TAYLOR_GREEN.initial,
      u: 'sin(x)*cos(y) + 3*cos(2*x)',
      v: '-cos(x)*sin(y) + sin(y)',
    };
    const [run, plain] = [
      await simulate({ ...TAYLOR_GREEN, initial }, project),
      await simulate(TAYLOR_GREEN),
    ];
    for (const name of ['u', 'v']) expect(distance(run.field(name), plain.initial(name))).toBeLessThan(1e-12);
  });

  it.each(['first-order', 'rusanov'])('reaches round-off at any density, for %s', async (scheme) => {
    const channel = {
      eps: 0.01,
      grid: { x: axis(19), y: wall(5, { stretch: 's^1.3' }) },
      initial: { rho: 'if(x < 0.4, 1000, 1 + y)', p2: 0, u: '1 + sin(2*pi*x)*y', v: 1 },
      time: { end: 0 },
      scheme: { name: scheme },
    };
    const [{ history }, given] = [await simulate(channel, project), await simulate(channel)];
    expect(history.momentum_x[0] / given.history.momentum_x[0]).toBeCloseTo(1, 10);
    expect(history.max_divergence[0]).toBeLessThan(1e-9);
  });
});

describe('no warning of divergence comes', () => {
  const builtIn = readdirSync(packagePath('data/cases')).map((file) => parse(file).name);

  it.each(builtIn)('for %s', async (name) => {
    expect(await warningsOf(name)).toEqual([]);
  });

  it.each(['vortex', 'smooth-vortex', 'explosion', 'baroclinic', 'riemann', 'pulses'])(
    'for %s on a coarse grid at a low Mach number',
    async (name) => {
      for (const eps of [0.1, 1e-2, 1e-4]) expect(await warningsOf(name, { eps, cells: 20 })).toEqual([]);
    },
  );

  it.each([
    [axis(8), axis(5)],
    [wall(9, { stretch: 's^1.5' }), wall(6)],
  ])('for the sampling error of a smooth flow on %j × %j', async (x, y) => {
    const initial = { rho: 1, p2: 0, u: 'sin(2*pi*x)*cos(2*pi*y)', v: '-cos(2*pi*x)*sin(2*pi*y)' };
    expect(await warningsOf({ eps: 0, grid: { x, y }, initial, time: { end: 1 } })).toEqual([]);
  });
});

it.each([
  ['smooth-vortex', 1, 1],
  ['smooth-vortex', 0.01, 0],
  [{ eps: 1, grid: { x: axis(8) }, initial: { rho: 1, p2: 0, u: 1 }, time: { end: 1 } }, 1, 0],
])(
  'the projection of %j at ε = %s gets %s warnings that the flow is too fast',
  async (source, eps, count) => {
    const warnings = await warningsOf(source, { eps, cells: 16, set: { 'initial.project': true } });
    expect(warnings).toEqual(Array(count).fill(expect.stringContaining('too fast for the projection')));
  },
);

describe('a record in the first steps', () => {
  const after = (steps, scheme) =>
    simulate(TAYLOR_GREEN, { scheme, cells: 32, dt: 0.002, end: 0.002 * steps });

  it.each([1, 2, 3, 4, 5])(
    'of first-order is warned of if p2 lacks a twentieth, after step %s',
    async (steps) => {
      const { field, initial, warnings } = await after(steps, 'first-order');
      const lacks = largest(field('p2')) < 0.95 * largest(initial('p2'));
      expect(lacks).toBe(steps <= 3);
      expect(warnings).toEqual(lacks ? [expect.stringMatching(/p2 has not built up/)] : []);
    },
  );

  it.each([
    [0.1, true],
    [1, false],
  ])(
    'of first-order at ε = %s, whose step resolves sound, is warned of if p2 has sagged',
    async (eps, sags) => {
      const { field, initial, warnings } = await simulate(TAYLOR_GREEN, {
        eps,
        cells: 32,
        dt: 0.015,
        end: 0.015,
      });
      expect(largest(field('p2')) < 0.95 * largest(initial('p2'))).toBe(sags);
      expect(warnings).toEqual(sags ? [expect.stringMatching(/p2 has not built up/)] : []);
    },
  );

  it.each(STAGGERED.slice(1))('of %s has its p2', async (scheme) => {
    const { field, initial, warnings } = await after(1, scheme);
    expect(distance(field('p2'), initial('p2'))).toBeLessThan(0.01);
    expect(warnings).toEqual([]);
  });
});

it.each([
  ['first-order', 1e-2, 1],
  ['second-order', 0, 1e-3],
  ['high-resolution', 0, 1e-3],
])('the stored velocity of %s has a divergence from %s to %s at ε = 0', async (scheme, least, most) => {
  const { history } = await simulate(TAYLOR_GREEN, { scheme });
  expect(history.max_divergence.at(-1)).toBeGreaterThanOrEqual(least);
  expect(history.max_divergence.at(-1)).toBeLessThan(most);
});
