import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Overrides } from '../../src/case/definition.js';
import type { Problem } from '../../src/case/problem.js';
import { loadHdf5 } from '../../src/hdf5.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { folder, loadText, refusal } from './support.js';

cpSync('tests/case/fixtures', folder, { recursive: true });
writeFileSync(join(folder, 'cut.h5'), readFileSync(join(folder, 'packed.nc')).subarray(0, 3000));

function load(file: string, overrides?: Overrides): Promise<Problem> {
  const text = `eps: 0.5
gamma: 1
grid:
  x: { from: 0, to: 4, cells: 4 }
  y: { from: 0, to: 3, cells: 3, boundary: wall }
initial: { file: ${file} }
time: { end: 1 }`;
  return loadText(text, overrides);
}

const onGrid = (value: (i: number, j: number) => number): number[] =>
  Array.from({ length: 12 }, (_, cell) => value(cell % 4, Math.floor(cell / 4)));

test.each([
  ['float64.h5', 1],
  ['float32-big-endian.h5', 1],
  ['gzip-n-faces.h5', 1],
  ['packed.nc', 1],
  ['records.nc', 4],
])('%s gives the values that were saved', async (file, p0) => {
  const problem = await load(file);
  const { rho, q, velocity, reference } = sampleFlow(structuredClone(problem), 'initial');
  expect([...rho]).toEqual(onGrid((i, j) => 1 + i / 8 + j / 2));
  expect([...q]).toEqual(onGrid((i, j) => expect.closeTo(i / 4 - j, 14)));
  expect([...velocity[0]]).toEqual(onGrid((i, j) => 1 + i + 4 * j));
  expect([...velocity[1]]).toEqual(onGrid((i, j) => (j ? -1 - i - 4 * j : 0)));
  expect([reference, problem.warnings]).toEqual([p0, []]);
});

test.each<[string, RegExp, Overrides?]>([
  ['transposed.h5', /"rho" in transposed.h5 has shape \(4, 3\), but the grid needs \(3, 4\).*transposed/],
  ['float64.h5', /has shape \(3, 4\), but the grid needs \(3, 5\).*initial.regrid/, { cells: '5x3' }],
  [
    'gzip-n-faces.h5',
    /"u" .* has shape \(3, 4\), but the grid needs \(3, 5\)/,
    { set: { 'grid.x.boundary': 'wall' } },
  ],
  ['holes.nc', /"p2" in holes.nc must be finite, but is NaN at x = 2.2/],
  ['holes.nc', /"rho" in holes.nc must be positive and finite, but is NaN/, { set: { 'initial.p2': 0 } }],
  ['lzf.h5', /compressed with lzf/],
  ['complex.h5', /must hold float64, float32 or integers/],
  ['three-gas-fields.h5', /exactly two.*rho, theta, p2/],
  ['group.h5', /"u" in group.h5 is a group or a link/],
  ['generate.py', /is not HDF5/],
  ['cut.h5', /is damaged/],
  ['absent.h5', /there is no file/],
])('%s is refused with %s', async (file, message, overrides) => {
  const refused = await refusal(load(file, overrides));
  expect(refused).toMatch(message);
  expect(refused).toContain('line 6: initial');
});

test.each([
  ['square-transposed.nc', 3, /turned to \(y, x\)/],
  ['top-down.nc', 4, /"y" in top-down.nc decreases, so the arrays are flipped/],
])('%s is set right, with a word', async (file, nx, word) => {
  const problem = await load(file, { cells: `${nx}x3`, set: { 'grid.x.to': nx } });
  const expected = onGrid((i, j) => 1 + i / 8 + j / 2).filter((_, cell) => cell % 4 < nx);
  expect([...sampleFlow(problem, 'initial').rho]).toEqual(expected);
  expect(problem.warnings).toEqual([expect.stringMatching(word)]);
});

test('other coordinates than the grid has get a warning', async () => {
  const { warnings } = await load('packed.nc', { set: { 'grid.x.to': 8 } });
  expect(warnings).toEqual([expect.stringContaining('"x" in packed.nc has 0.5 where the grid has 1')]);
});

test('a velocity under another name gets a warning', async () => {
  const { warnings } = await load('other-names.h5');
  expect(warnings).toEqual([expect.stringContaining('has no u, so 0 is taken. Not read: ux')]);
});

test('a key beside a solution replaces its field', async () => {
  const { initial } = await load('records.nc', { set: { 'initial.theta': 2 } });
  expect(Object.keys(initial.fields)).toEqual(['theta', 'p2', 'u', 'v']);
});

test("a file given by an override replaces the case's formulas", async () => {
  const problem = await load('null, theta: 1, p: 1, u: 9', { set: { 'initial.file': 'float64.h5' } });
  expect(problem.resolved).toEqual((await load('float64.h5')).resolved);
});

test.each([
  ['{}', {}, true, /^$/],
  ['{ initial: 1 }', {}, false, /tracers.CO2.initial: this replaces "CO2"/],
  ['{ initial: 1 }', { 'initial.file': 'tracer.h5' }, true, /^$/],
  ['{}', { 'initial.file': 'tracer.h5', 'tracers.CO2.initial': 1 }, false, /this replaces/],
])('a tracer with %s and the flags %j is read from the file: %s', async (tracer, set, read, warning) => {
  const values = Float64Array.from(onGrid((i, j) => 1 + i + 10 * j));
  const file = new (await loadHdf5()).File(join(folder, 'tracer.h5'), 'w');
  for (const name of ['rho', 'CO2']) file.create_dataset({ name, data: values, shape: [3, 4] });
  file.close();
  const problem = await load(`tracer.h5, p2: 0 }\ntracers: { CO2: ${tracer}`, { set });
  expect(sampleFlow(problem, 'initial').extras!['tracers.CO2']).toEqual(read ? values : values.map(() => 1));
  expect(problem.warnings.join()).toMatch(warning);
});
