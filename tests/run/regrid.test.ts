import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { CaseDefinition } from '../../src/case/definition.js';
import { centres, type Grid } from '../../src/grid/grid.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { remap } from '../../src/initial/regrid/remap.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { integrate } from '../../src/store/fields.js';
import { readResult, type Result } from '../../src/store/result.js';
import { AIR, brought, largestGap, refusal } from '../case/support.js';
import { runHere, scratch, SWIRL } from './support.js';

const rangeOf = (values: Float64Array): number[] => [Math.min(...values), Math.max(...values)];

function expectWithin(values: Float64Array, old: Float64Array, slack: number): void {
  const [[least, most], [low, high]] = [values, old].map(rangeOf);
  expect(least).toBeGreaterThanOrEqual(low - slack);
  expect(most).toBeLessThanOrEqual(high + slack);
}

test('between any two grids, a remap keeps the integral of its chain and makes no new extreme', () => {
  const axis = fc.record({
    cuts: fc.uniqueArray(fc.integer({ min: 1, max: 39 }), { maxLength: 6 }),
    periodic: fc.boolean(),
  });
  const gridOf = (axes: { cuts: number[]; periodic: boolean }[]): Grid =>
    axes.map(({ cuts, periodic }) => ({ edges: Float64Array.from([0, ...cuts, 40]).sort(), periodic }));
  const numbers = fc.array(fc.integer({ min: 1, max: 100 }), { minLength: 686, maxLength: 686 });
  fc.assert(
    fc.property(fc.array(fc.tuple(axis, axis), { minLength: 1, maxLength: 3 }), numbers, (pairs, drawn) => {
      const [from, to] = [0, 1].map((side) => gridOf(pairs.map((pair) => pair[side])));
      const count = from.reduce((cells, { edges }) => cells * (edges.length - 1), 1);
      const [rho, c] = [0, 343].map((first) => Float64Array.from(drawn.slice(first, first + count)));
      const [newRho, newC] = [[rho], [rho, c]].map((chain) => remap(chain, from, to));
      const ratio =
        integrate({ grid: to }, 'rho', (i) => newRho[i] * newC[i]) /
        integrate({ grid: from }, 'rho', (i) => rho[i] * c[i]);
      expect(ratio).toBeCloseTo(1, 13);
      expectWithin(newC, c, 1e-13);
    }),
    { seed: 21, numRuns: 200 },
  );
});

test('a straight line is kept, away from the ends', () => {
  const [from, to] = [5, 13].map((n): Grid => [
    { edges: Float64Array.from({ length: n + 1 }, (_, i) => i / n), periodic: false },
  ]);
  const inner = remap([centres(from[0])], from, to).subarray(3, 10);
  expect(largestGap(inner, (i) => (i + 3.5) / 13)).toBeLessThan(1e-15);
});

/** Runs a case, and then goes on from it for `more` time on other `cells`. */
async function refine(
  definition: CaseDefinition,
  cells: string,
  more = 0,
  set = {},
): Promise<[Result, Result]> {
  const dirs = [scratch(), scratch()];
  const { time } = await runHere(dirs[0], {}, definition);
  const onward = {
    'initial.file': join(dirs[0], 'solution.h5'),
    'initial.regrid': true,
    'time.start': 'file',
    ...set,
  };
  const { warnings } = await runHere(dirs[1], { cells, end: time + more, set: onward }, definition);
  expect(warnings).toEqual([]);
  return Promise.all([readResult(dirs[0]), readResult(dirs[1])]);
}

function changeOf(name: string, [coarse, fine]: Result[]): number {
  return Math.abs(fine.diagnostic(name)[0] / coarse.diagnostic(name).at(-1)! - 1);
}

const BUBBLE = {
  ...AIR,
  grid: { x: { ...AIR.grid.x, cells: 12 }, y: { ...AIR.grid.y, cells: 8 } },
  define: { b: 'max(0, 1 - hypot(x - 1500, y - 800)/600)' },
  initial: { ...AIR.initial, theta: '300 + 2*b' },
  tracers: { c: { initial: 'b' }, air: { initial: 1 } },
  time: { end: 40 },
} satisfies CaseDefinition;
const STRATIFIED = { theta: '300 + y^2/4e5', hydrostatic: { theta: '300 + y^2/4e5', p_surface: 1e5 } };

test.each<[string, CaseDefinition, string, string]>([
  ['a swirl', { ...SWIRL, tracers: { c: { initial: 'x < 0.5' } } }, '31x17', 'theta'],
  ['an incompressible swirl', { ...SWIRL, eps: 0, tracers: { c: { initial: 'x < 0.5' } } }, '24x16', 'theta'],
  ['a bubble', BUBBLE, '30x19', 'theta_prime'],
  ['a bubble, coarsened,', BUBBLE, '7x5', 'theta_prime'],
  [
    'a stratified bubble',
    { ...BUBBLE, initial: { ...STRATIFIED, theta: `${STRATIFIED.theta} + 2*b` } },
    '24x16',
    'theta_prime',
  ],
])('%s keeps its totals and its range', async (_, definition, cells, theta) => {
  const both = await refine(definition, cells);
  for (const total of ['mass', 'rho_theta_total', 'c_total'])
    expect(changeOf(total, both), total).toBeLessThan(1e-12);
  for (const name of [theta, 'c']) expectWithin(both[1].field(name, 0), both[0].field(name), 1e-11);
  expect(changeOf('kinetic_energy', both)).toBeLessThan(0.5);
});

test.each<[string, Partial<CaseDefinition>, object?]>([
  ['neutral air', {}],
  ['stratified air', { initial: STRATIFIED }],
  [
    'air that is warmer than its background',
    { initial: { ...STRATIFIED, hydrostatic: { ...STRATIFIED.hydrostatic } } },
    { 'initial.hydrostatic.theta': 290 },
  ],
  ['air without a background', { initial: STRATIFIED }, { 'initial.hydrostatic': null }],
  ['air on a stretched grid', { initial: STRATIFIED }, { 'grid.y.stretch': 's^1.3' }],
  [
    'a part of the air',
    { initial: STRATIFIED },
    { 'grid.y.from': 300, 'grid.y.to': 1500, 'grid.x.to': 1000 },
  ],
  ['air at a low Mach number', { initial: STRATIFIED, eps: 1e-6 }],
])('%s at rest stays at rest', async (_, keys, set = {}) => {
  const both = await refine({ ...AIR, ...keys }, '4x13', 100, set);
  expect(largestGap(both[1].field('v'), () => 0)).toBeLessThan(1e-9);
  if (Object.keys(set).length === 0)
    expect(largestGap(both[1].field('theta_prime', 0), () => 0)).toBeLessThan(1e-10);
});

test('where no state has both totals, the departures are kept, with a word', async () => {
  const dir = scratch();
  const definition = { ...AIR, initial: { ...STRATIFIED, theta: `${STRATIFIED.theta} + 1e-4*(x < 1000)` } };
  const [coarse, fine] = await refine(definition, '6x10');
  for (const name of ['theta_prime', 'p_prime', 'rho_prime']) {
    const old = coarse.field(name);
    expectWithin(fine.field(name), old, 0.03 * largestGap(old, () => 0) + 1e-3 * Number(name === 'p_prime'));
  }
  await runHere(dir, {}, definition);
  const { notes } = await loadProblem(definition, {
    cells: 6,
    set: { 'initial.file': join(dir, 'solution.h5'), 'initial.regrid': true },
  });
  expect(notes.join()).toMatch(/changes the relative total of rho by -?[\d.]+e-5/);
});

test('a smooth flow is regridded to second order', async () => {
  const errors = [];
  for (const cells of [16, 32]) {
    const wave = { rho: '2 + sin(2*pi*(x + y))', p2: 0, u: 'sin(2*pi*y) + cos(2*pi*x)', project: false };
    const side = { from: 0, to: 1, cells };
    const definition = { eps: 1, grid: { x: side, y: side }, initial: wave, time: { end: 0 } };
    const [, fine] = await refine(definition, '96', 0, { 'initial.project': false });
    const exact = sampleFlow(await loadProblem(definition, { cells: 96 }), 'initial');
    const [rho, u] = [fine.field('rho'), fine.field('u')];
    errors.push([
      integrate(fine, 'rho', (i) => Math.abs(rho[i] - exact.rho[i])),
      integrate(fine, 'rho', (i) => Math.abs(u[i + Math.floor(i / 96)] - exact.velocity[0][i])),
    ]);
  }
  for (const field of [0, 1]) expect(errors[0][field] / errors[1][field]).toBeGreaterThan(3.6);
});

const BOUNDED = { ...AIR, gravity: [0, 0], initial: { file: brought('bounded.nc'), regrid: true } };

test("a file's own bounds, units and order place its cells", async () => {
  const problem = await loadProblem(BOUNDED, { cells: '4x7' });
  const { rho, velocity } = sampleFlow(problem, 'initial');
  expect(integrate(problem, 'rho', (i) => rho[i]) / 1500).toBeCloseTo(3 * 1100 + 7 * 600 + 11 * 300, 9);
  expect([[...rho.subarray(0, 4)], [...velocity[0].subarray(0, 4)]]).toEqual([
    [5, 5, 6, 6],
    [2, 1, 2, 3],
  ]);
});

test('a grid beyond the file, and a file without coordinates, are refused', async () => {
  expect(await refusal(loadProblem(BOUNDED, { set: { 'grid.y.to': 2100 } }))).toMatch(
    /covers y = 0 to 2000, but the grid reaches from 0 to 2100/,
  );
  const initial = { file: brought('one-record-variable.nc'), p: 1e5, regrid: true };
  expect(await refusal(loadProblem({ ...AIR, initial }, { cells: 6 }))).toContain('no coordinate along x');
});
