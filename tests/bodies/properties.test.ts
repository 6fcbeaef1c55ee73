// A few random shapes for each property. `npm run properties -- --only body-bounds` and its like try many.
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BODY_PROPERTIES } from '../../scripts/properties/body-properties.js';
import { check } from '../../scripts/properties/check.js';
import { bodyCase, bodyRecipes } from '../../scripts/properties/shapes.js';
import { run } from '../../src/index.js';
import { datasetsOf, runHere, scratch, stopAt } from '../run/support.js';
import { resultOf } from './results.js';

const CASES_EACH = 1;

for (const [index, [name, { claim }]] of Object.entries(BODY_PROPERTIES).entries()) {
  const seeds = Array.from({ length: CASES_EACH }, (_, turn) => 1 + index * CASES_EACH + turn);
  describe(claim, () => {
    test.each(seeds)(`${name}, with seed %i`, async (seed) => {
      expect((await check(name, seed, false)).join('---\n')).toBe('');
    });
  });
}

test.each([0, 4])('threads and resumes keep the bits, with %i cells along z', async (depth) => {
  const [drawn] = fc.sample(bodyRecipes, { seed: 1 + depth, numRuns: 1 });
  const shapes = drawn.shapes.map((shape) => ({ ...shape, isSticky: true }));
  const definition = bodyCase({
    ...drawn,
    shapes,
    depth,
    eps: 0.1,
    viscosity: 0.01,
    diffusivity: 0.01,
    isHeated: true,
  });
  definition.output = {
    every: 0.25,
    integrals: { enstrophy: 'vorticity^2' },
    statistics: { every: 0.3, profiles: { wind: 'u' } },
  };
  const [whole, pieces] = ['whole', 'pieces'].map((name) => join(scratch(), name));
  await runHere(whole, { backend: 'wasm' }, definition);
  expect((await runHere(pieces, { backend: 'wasm', ...stopAt(0.3) }, definition)).status).toBe('stopped');
  expect(await run(definition, { out: pieces, threads: 3, backend: 'wasm' })).toMatchObject({
    status: 'done',
    threads: 3,
  });
  expect(await datasetsOf(pieces)).toEqual(await datasetsOf(whole));
});

test.each([
  ['wall', 0.1],
  ['no-slip', 0],
])("a %s body of whole cells gives a side's result, to the scheme's order", async (type, eps) => {
  const gaps: number[] = [];
  for (const cells of [16, 32]) {
    const definition = (below, floor) => ({
      eps,
      ...{
        viscosity: 0.01,
        diffusivity: 0.01,
        scheme: 'high-resolution',
        time: { end: 0.25, dt: 0.2 / cells },
      },
      grid: {
        x: { from: 0, to: 1, cells },
        y: { from: -below, to: 1, cells: cells * (1 + below), boundary: { low: floor, high: 'wall' } },
      },
      initial: {
        theta: '1 + 0.2*cos(2*pi*x)*cos(pi*y)',
        p2: 0,
        u: '0.5*sin(2*pi*x)*sin(2*pi*y)',
        v: '-cos(2*pi*x)*sin(pi*y)^2',
      },
    });
    const side = await resultOf(definition(0, type));
    const body = await resultOf({
      ...definition(0.25, 'wall'),
      bodies: { floor: { inside: 'y < 0', type } },
    });
    const gapOf = (name) => {
      const [own, other] = [side.field(name), body.field(name)];
      return own.reduce((sum, value, i) => sum + Math.abs(value - other.at(i - own.length)!), 0) / own.length;
    };
    gaps.push(Math.max(...['theta', 'u', 'v'].map(gapOf)));
  }
  expect(gaps[0]).toBeLessThan(2e-4);
  expect(gaps[1]).toBeLessThan(gaps[0] / 3.5);
});
