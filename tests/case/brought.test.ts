// Files as other models and archives have them. fixtures/generate-brought.py says what they hold.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import type { CaseDefinition } from '../../src/case/definition.js';
import type { Problem } from '../../src/case/problem.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { recordFields } from '../../src/store/fields.js';
import { AIR, brought, folder, refusal } from './support.js';

function load(
  file: string,
  initial = {},
  keys: Partial<CaseDefinition> = {},
  edition?: number,
): Promise<Problem> {
  return loadProblem(
    { ...AIR, initial: { file: resolve(brought(''), file), ...initial }, ...keys },
    {},
    edition,
  );
}

function fieldOf(problem: Problem, name: string): number[] {
  return [...recordFields(problem, sampleFlow(problem, 'initial')).field(name)];
}

const near = (value: (cell: number) => number, digits = 9, length = 15): number[] =>
  Array.from({ length }, (_, cell) => expect.closeTo(value(cell), digits));
const pressure = (cell: number): number =>
  1e5 * (1 - (9.81 * (200 + 400 * Math.floor(cell / 3))) / 301350) ** 3.5;

test.each(['classic.nc', 'offset.nc'])('the last record of %s is taken to SI, with a word', async (file) => {
  const problem = await load(file, {}, { tracers: { c: {} }, time: { start: 'file', end: 6000 } });
  expect(fieldOf(problem, 'theta')).toEqual(near(() => 300));
  expect(fieldOf(problem, 'p')).toEqual(near(pressure, 7));
  expect([...sampleFlow(problem, 'initial').velocity[0]]).toEqual(near((cell) => (-cell * 926) / 3600));
  expect(fieldOf(problem, 'c')).toEqual(near((cell) => (cell - 127) / 1000));
  expect([problem.time.start, problem.warnings]).toEqual([5400, [expect.stringContaining("cells' centres")]]);
  expect(problem.notes[0]).toMatch(
    /c from g\/kg.*x from km to m.*theta from °C to K, p from millibars to Pa, u from knots/,
  );
});

test('records of one variable are not padded', async () => {
  expect(fieldOf(await load('one-record-variable.nc', { p: 1e5 }), 'rho')).toEqual(near((cell) => cell + 1));
});

test('a file that is cut short anywhere is refused', async () => {
  const whole = readFileSync(brought('classic.nc'));
  for (let length = 1; length < whole.length; length += 23) {
    writeFileSync(join(folder, 'cut.nc'), whole.subarray(0, length));
    expect(await refusal(load(join(folder, 'cut.nc')))).toMatch(/is damaged|ends early/);
  }
});

test("the edition of a release takes a file's numbers as they are, with a warning", async () => {
  const problem = await load('classic.nc', {}, {}, 2);
  expect(fieldOf(problem, 'theta')).toEqual(near(() => 26.85));
  expect(problem.warnings.join()).toMatch(/goes on unconverted.*p from millibars to Pa/);
});

test("a slice of WRF's is read through formulas, which may spread profiles and use tables", async () => {
  const variables = { theta: 'T + T00 + T_BASE/100 - lapse', p: 'P + PB', v: 'W' };
  const problem = await load(
    'wrf.nc',
    { variables },
    { tables: { lapse: { y: [0, 2000], value: [0, 20] } } },
  );
  expect(fieldOf(problem, 'theta')).toEqual(near((cell) => 300 + cell));
  expect(fieldOf(problem, 'p')).toEqual(near(pressure, 7));
  expect(fieldOf(problem, 'u')).toEqual(near(() => 3, 9, 20));
  expect(fieldOf(problem, 'v')).toEqual(near((face) => Math.floor(face / 3) % 5, 9, 18));
  expect(problem.warnings).toEqual([]);
});

test.each([
  [{ variables: { p: 'pressure' } }, 9],
  [{ variables: { rho: 'density' } }, 9],
  [{ variables: { temperature: 't', p: 'pressure' } }, 9],
  [{ p: '1e5*(1 - 9.81*y/301350)^3.5' }, 1],
  [{ hydrostatic: { theta: 300, p_surface: 1e5 } }, 1],
])('a temperature beside %j gives theta', async (initial, digits) => {
  expect(fieldOf(await load('temperature.nc', initial), 'theta')).toEqual(near(() => 300, digits));
});

test('a tracer called temperature keeps its name', async () => {
  const problem = await load('temperature.nc', { theta: 1, p: 1e5 }, { tracers: { temperature: {} } });
  expect(fieldOf(problem, 'theta')).toEqual(near(() => 1));
  expect(fieldOf(problem, 'temperature')).toEqual(near((cell) => 300 * (pressure(cell) / 1e5) ** (2 / 7)));
});

test('an unknown unit is taken as it is, with a warning', async () => {
  const problem = await load('temperature.nc', { variables: { p: 'pressure', u: 'wind' }, v: 0 });
  expect(fieldOf(problem, 'u')).toEqual(near(() => 2, 9, 20));
  expect(problem.warnings).toEqual([
    expect.stringMatching(/"wind".*"furlongs per fortnight", which is not known/),
  ]);
});

test.each<[string, object, RegExp, Partial<CaseDefinition>?]>([
  ['cdf5.nc', {}, /is CDF-5.*nccopy/],
  ['temperature.nc', { variables: { p: 'density' } }, /"kg m\*\*-3", but p is a pressure/],
  ['temperature.nc', { variables: { p: 'presure' } }, /Did you mean "pressure"/],
  ['temperature.nc', { variables: { pp: 'pressure' } }, /unknown key/],
  ['temperature.nc', { variables: { p: 'pressure' }, p: 1 }, /p is given twice/],
  ['temperature.nc', { p: 1e5 }, /tells no time/, { time: { start: 'file', end: 1 } }],
  ['wrf.nc', { variables: { theta: 'T + 300', v: 'W' } }, /has PB, so its P is a perturbation/],
  ['wrf.nc', { variables: { theta: 'T + 300', p: 'P + PB' } }, /has w.*height is y.*\{ v: W \}/],
  ['wrf.nc', { variables: { theta: 'T + W', p: 'P + PB' } }, /lie at different places/],
  ['bounded.nc', {}, /initial.regrid/],
])('%s with %j is refused', async (file, initial, message, keys) => {
  expect(await refusal(load(file, initial, keys))).toMatch(message);
});

test.each<object>([
  { initial: { theta: 300, p: 1e5, w: 1 } },
  { initial: { theta: '300 + z', p: 1e5 } },
  { forcing: { w: 1 } },
  { forcing: { u: 'w' } },
  { output: { fields: ['w'] } },
  { output: { integrals: { up: 'w^2' } } },
  { grid: { x: AIR.grid.x, z: AIR.grid.y } },
  { tables: { a: { z: [0, 1], value: [0, 1] } } },
])('a slice with %j is told that its height is y', async (keys) => {
  expect(await refusal(loadProblem({ ...AIR, ...keys }))).toContain('the height is y');
});
