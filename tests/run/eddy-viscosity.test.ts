import { expect, onTestFinished, test } from 'vitest';
import { readResult, run } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { drawn } from '../plot/support.js';
import { datasetsOf, runHere, scratch, stopAt, SWIRL } from './support.js';

async function resultOf(definition, dir = scratch()) {
  await runHere(dir, {}, definition);
  const result = await readResult(dir);
  onTestFinished(() => result.close());
  return result;
}

const close = (values) => [...values].map((value) => expect.closeTo(value, 12));

/** A uniform shear of 3 on cells of 0.25, which stays as it is. */
const SHEARED = {
  eps: 0.1,
  units: 'SI',
  turbulence: { model: 'smagorinsky', constant: 0.2 },
  grid: {
    x: { from: 0, to: 0.5, cells: 2 },
    y: { from: 0, to: 1, cells: 4, boundary: { low: 'no-slip', high: { type: 'no-slip', u: 3 } } },
  },
  initial: { rho: 1, p2: 0, u: '3*y' },
  time: { end: 0.1 },
};
const EDDY = (0.2 * 0.25) ** 2 * 3;

test('records, probes, integrals, profiles, statistics and figures have the eddy viscosity', async () => {
  const [dir, profiles] = [scratch(), { nu: 'eddy_viscosity' }];
  const output = {
    probes: { mast: { x: 0.1, y: 0.5 } },
    integrals: profiles,
    profiles,
    statistics: { every: 1, profiles },
  };
  const result = await resultOf({ ...SHEARED, output }, dir);
  const found = [
    ...[0, 1].map((record) => result.field('eddy_viscosity', record)),
    result.probe('mast', 'eddy_viscosity'),
    result.diagnostic('nu').map((total) => total / 0.5),
    result.profile('nu'),
    result.statistic('nu'),
  ];
  for (const values of found) expect([...values]).toEqual(close(values.map(() => EDDY)));
  expect(result.statistics.units.nu).toBe('m2 s-1');
  const files = await drawn(dir, { field: 'eddy_viscosity', profile: 'nu' });
  expect(String(files['eddy_viscosity.svg'])).toContain('Eddy viscosity');
  expect(Object.keys(files)).toEqual(expect.arrayContaining(['profile-nu.svg', 'statistic-nu.svg']));
});

test('looking at it changes no step, and it keeps its bits across a stop and threads', async () => {
  const ground = { type: 'rough', z0: 1e-3, theta: '1 + t' };
  const bare = {
    ...SWIRL,
    turbulence: 'smagorinsky',
    grid: { ...SWIRL.grid, y: { ...SWIRL.grid.y, boundary: { low: ground, high: 'wall' } } },
    time: { end: 0.2 },
  };
  const statistics = {
    every: 0.07,
    profiles: { nu: 'eddy_viscosity', stress: 'flux(u)', heat: 'flux(theta)' },
  };
  const watched = { ...bare, output: { every: 0.1, integrals: { nu: 'eddy_viscosity' }, statistics } };
  const [whole, parts, unwatched] = [scratch(), scratch(), scratch()];
  await runHere(whole, {}, watched);
  await runHere(unwatched, {}, bare);
  expect((await runHere(parts, stopAt(0.03), watched)).status).toBe('stopped');
  await run(watched, { out: parts, threads: 2 });
  expect(await datasetsOf(parts)).toEqual(await datasetsOf(whole));
  expect(await datasetsOf(whole)).toMatchObject(await datasetsOf(unwatched));
});

test("a case's own tracer or definition of that name wins", async () => {
  const output = { profiles: { nu: 'eddy_viscosity' } };
  const traced = await resultOf({ ...SHEARED, tracers: { eddy_viscosity: { initial: 7 } }, output });
  expect([traced.field('eddy_viscosity')[0], traced.profile('nu')[0]]).toEqual(close([7, 7]));
  const defined = await loadProblem({
    ...SHEARED,
    turbulence: undefined,
    viscosity: 1,
    define: { eddy_viscosity: 5 },
    output,
  });
  expect([defined.output.profiles[0].fields, defined.warnings]).toEqual([[], []]);
});

test('where it is missing, the error says why', async () => {
  for (const output of [{ fields: ['eddy_viscosity'] }, { profiles: { nu: 'eddy_viscosity' } }])
    await expect(loadProblem({ ...SHEARED, turbulence: undefined, output })).rejects.toThrow(
      /needs a case with turbulence/,
    );
  const result = await resultOf({ ...SHEARED, output: { fields: ['u'] } });
  expect(() => result.field('eddy_viscosity')).toThrow(/output.fields leave out eddy_viscosity/);
});
