import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import type { CaseDefinition, Overrides } from '../../src/case/definition.js';
import { CaseDocument } from '../../src/case/document.js';
import { withDataFile } from '../../src/initial/files/open-file.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { readValues } from '../../src/initial/files/stored-values.js';
import { runHere, scratch, SWIRL } from '../run/support.js';
import { loadKeys, refusal } from './support.js';

const GRID = { x: { from: 0, to: 4, cells: 4 }, y: { from: 0, to: 3, cells: 3, boundary: 'wall' } } as const;
const fixture = (name: string): string => resolve('tests/case/fixtures/layouts', name);
const load = (name: string, overrides?: Overrides, keys: Partial<CaseDefinition> = {}) =>
  loadKeys({ grid: GRID, initial: { file: fixture(name), p2: 0 }, ...keys }, overrides);
const onGrid = (value: (i: number, j: number) => number): number[] =>
  Array.from({ length: 12 }, (_, cell) => value(cell % 4, Math.floor(cell / 4)));

test.each([
  ['top-first.nc', /"z" in .* decreases, so the arrays are flipped/],
  ['top-first.h5', /"y" in .* decreases, so the arrays are flipped/],
  ['usual-names.nc', /order \(lon, height\). They are turned to \(height, lon\)/],
  ['attributes.nc', /order \(a, c\). They are turned to \(c, a\)/],
  ['depth.nc', /"y" in .* runs against the grid's y[^]*"v" in .* its sign is changed/],
])('%s is laid on the grid, with a word', async (name, word) => {
  const problem = await load(name);
  const { rho, velocity } = sampleFlow(problem, 'initial');
  expect([...rho]).toEqual(onGrid((i, j) => 1 + i / 8 + j / 2));
  expect([...velocity[0]]).toEqual(onGrid((i, j) => 1 + i + 4 * j));
  expect([...velocity[1]]).toEqual(onGrid((i, j) => (j ? -1 - i - 4 * j : 0)));
  expect(problem.warnings.join('\n')).toMatch(word);
  expect(problem.warnings.join('\n')).not.toContain('not interpolated');
});

test('a depth is left as it is where gravity points along the axis', async () => {
  const keys = { parameters: { g: 1 }, gravity: [0, 'g'], scheme: { name: 'second-order' as const } };
  const problem = await load('depth.nc', {}, keys);
  expect([...sampleFlow(problem, 'initial').rho]).toEqual(onGrid((i, j) => 2 + i / 8 - j / 2));
  expect(problem.warnings).toEqual([]);
});

test('three dimensions are turned and flipped at once', async () => {
  const problem = await load('cube.nc', {}, { grid: { ...GRID, z: { from: 0, to: 2, cells: 2 } } });
  expect([...sampleFlow(problem, 'initial').rho]).toEqual(Array.from({ length: 24 }, (_, cell) => 1 + cell));
});

test.each<[string, RegExp, Overrides?]>([
  ['depth-unsigned.nc', /"v" in .* may count upwards or downwards/],
  ['faces-unordered.nc', /"v" in .* has no coordinate along y, and "y" runs backwards/],
  ['shuffled.nc', /"y" in .* neither increases nor decreases/],
  ['two-heights.nc', /\(level, height\), of which two have the same direction/],
  ['crossed.nc', /another array has a in another place/, { cells: '3x3' }],
  ['packed-gap.nc', /rho\[2, 3\] is -32767, which is NetCDF's default fill.* at x = 3.2.*, y = 2.2/],
])('%s is refused with %s', async (name, message, overrides) => {
  expect(await refusal(load(name, overrides))).toMatch(message);
});

test('a velocity at the centres gets a warning', async () => {
  const { warnings } = await load('centred.nc');
  expect(warnings).toEqual([expect.stringMatching(/"u" in .* lies at the cells' centres along x/)]);
});

test.each([
  [0, 0],
  [1, 1],
  [0.5, 1],
])('far from the origin, a shift of %d cells gets %d warnings', async (shift, count) => {
  const set = { 'grid.x.from': 3e6 + shift, 'grid.x.to': 3e6 + shift + 4 };
  expect((await load('far.nc', { set })).warnings).toHaveLength(count);
});

test('the default fill of each type but bytes, missing_value and the valid limits mark gaps', async () => {
  const origin = { document: new CaseDocument(), key: '', name: '' };
  await withDataFile({ ...origin, path: fixture('gaps.nc') }, ({ variables }) => {
    const tried = variables.filter(({ name }) => /\d$|own_fill/.test(name));
    expect(tried).toHaveLength(15);
    for (const variable of tried) {
      const gaps = Array.from(readValues(variable, origin).values, Number.isNaN);
      expect(gaps, variable.name).toEqual([
        false,
        false,
        false,
        !/^([iu]1_\d|own_fill)$/.test(variable.name),
      ]);
    }
  });
});

test('a solution of another gas or eps gets a warning', async () => {
  const dir = scratch();
  await runHere(dir, { end: 0 });
  const warningsWith = async (set: Overrides['set']): Promise<string[]> =>
    (await loadKeys({ ...SWIRL, initial: { file: join(dir, 'solution.h5') } }, { set })).warnings;
  expect(await warningsWith({})).toEqual([]);
  for (const key of ['eps', 'gamma', 'pressure_constant']) {
    expect(await warningsWith({ [key]: 2 })).toEqual([
      expect.stringMatching(`differs in ${key} \\([\\d.]+ there, 2 here\\)\\.`),
    ]);
  }
});
