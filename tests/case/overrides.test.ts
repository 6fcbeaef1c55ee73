import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { builtInCases, builtInText } from '../../src/case/built-in.js';
import type { Overrides } from '../../src/case/definition.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { caseJsonSchema } from '../../src/case/schema.js';
import { cellsPerAxis } from '../../src/grid/grid.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { CLEAN, edited, loadKeys, loadText, refusal } from './support.js';

describe('overrides', () => {
  test('text and typed values give the same case', async () => {
    const typed = await loadText(CLEAN, {
      eps: 0,
      end: 2,
      dt: 0.01,
      tolerance: 1e-9,
      cells: [6, 6],
      set: { 'parameters.ratio': 3, 'output.times': [1, 0.5], 'initial.v': 'min(x, 0)' },
    });
    const text = await loadText(CLEAN, {
      eps: '0',
      end: '2',
      dt: '1d-2',
      tolerance: '1E-9',
      cells: '6×6',
      set: { 'Parameters.ratio': '3', 'output.times': '[1,0.5]', 'initial.v': 'min(x, 0)' },
    });
    expect(text.resolved).toEqual(typed.resolved);
    expect(text).toMatchObject({ eps: 0, time: { end: 2, dt: 0.01 }, scheme: { tolerance: 1e-9 } });
    expect(text.output).toMatchObject({ times: [0.5, 1], every: undefined });
    expect(Math.max(...sampleFlow(text, 'initial').rho)).toBe(3);
  });

  test.each([
    [200, [200, 40]],
    ['33', [33, 7]],
    [1, [1, 1]],
    ['30X20', [30, 20]],
  ])('cells %s', async (cells, counts) => {
    expect(cellsPerAxis((await loadProblem('baroclinic', { cells })).grid)).toEqual(counts);
  });

  test('an earlier end drops listed times silently, and a time beyond the end of the file gets a warning', async () => {
    expect(await loadProblem('explosion', { end: 0.1 })).toMatchObject({
      output: { times: [0.05] },
      warnings: [],
    });
    expect((await loadText(edited('every: 0.1', 'times: [0.1, 7]'))).warnings[0]).toContain(
      '7 is after the end',
    );
  });

  test('null removes a key, and an index reaches into a list', async () => {
    const problem = await loadProblem('bubble', { set: { 'gravity.1': '-1', 'output.every': 'null' } });
    expect(problem).toMatchObject({ gravity: [0, -1], output: { every: undefined } });
  });

  test("the caller's definition is left as it was", async () => {
    const definition = parse(builtInText('bubble'));
    await loadProblem(definition, { end: 1, set: { 'gravity.1': -1, 'grid.x.cells': 3 } });
    expect(definition).toEqual(parse(builtInText('bubble')));
  });

  test('another scheme warns of the keys that it ignores', async () => {
    const { warnings, text } = await loadText(CLEAN, { scheme: 'rusanov', set: { 'scheme.eta': 2 } });
    expect(warnings).toEqual([
      expect.stringMatching(/^--set scheme.eta: rusanov ignores/),
      expect.stringMatching(/line 14: time.rule: rusanov ignores/),
    ]);
    expect((await loadText(text)).warnings).toEqual([]);
  });

  test('a fixed step warns that it replaces cfl', async () => {
    const { warnings, text } = await loadText(edited('end: 0.5', 'end: 0.5, cfl: 0.1'), { dt: 0.01 });
    expect(warnings).toEqual([expect.stringContaining('line 14: time.cfl: ignored')]);
    expect((await loadText(text)).warnings).toEqual([]);
  });

  test.each<[Overrides, RegExp]>([
    [{ eps: '-1e-3' }, /^--eps: must be zero or positive/],
    [{ eps: NaN }, /^--eps: must be a finite number/],
    [{ eps: '0,1' }, /^--eps: .*decimal comma/],
    [{ dt: 0 }, /^--dt: must be positive/],
    [{ eps: 0, scheme: 'rusanov' }, /^--eps: rusanov needs a positive eps/],
    [{ scheme: 'second' }, /^--scheme: .*"second-order"/],
    [{ cells: '2x2x2' }, /^--cells: .* the grid is 2D/],
    [{ cells: 0 }, /^--cells: "0" is not a number of cells/],
    [{ cells: [2e7, 1] }, /^--cells: .*10000000 cells on an axis/],
    [{ cells: 100_000 }, /^--cells: 100000×50000 cells would need about 930 GiB/],
    [
      { cells: 4, set: { 'grid.x': '{edges: [0, 1]}' } },
      /^--cells cannot change a grid that lists its edges/,
    ],
    [{ set: { 'parameters.raito': 1 } }, /^--set parameters.raito: .*Did you mean "ratio"/],
    [{ set: { ratio: 1 } }, /^--set ratio: .*parameters.ratio/],
    [{ set: { 'tme.end': 1 } }, /^--set tme: .*"time"/],
    [{ set: { 'eps.x': 1 } }, /^--set eps.x: eps is a single value/],
    [{ set: { 'initial.theta': 1 } }, /--set initial.KEY=null/],
    [{ set: { '__proto__.eps': 1 } }, /is not a key of a case/],
    [{ set: { 'constructor.prototype.eps': 1 } }, /^--set constructor: unknown key/],
  ])('%j is refused', async (overrides, message) => {
    expect(await refusal(loadText(CLEAN, overrides))).toMatch(message);
  });
});

describe('the resolved case', () => {
  test.each(builtInCases())('of $name runs again as itself', async ({ name, description }) => {
    const problem = await loadProblem(name, { cells: 20 });
    const again = await loadText(problem.text);
    expect([problem.description, problem.warnings, again.warnings]).toEqual([description, [], []]);
    expect(parse(problem.text)).toEqual(problem.resolved);
    expect(again.text).toBe(problem.text);
    expect(sampleFlow(structuredClone(again), 'initial')).toEqual({
      ...sampleFlow(problem, 'initial'),
      warnings: [],
    });
  });

  test.each(['null', 'a: b # c', '"quoted"\nand a second line', '- [x]', '1e3'])(
    'keeps the text %j',
    async (description) => {
      expect((await loadText((await loadKeys({ description })).text)).description).toBe(description);
    },
  );

  test('tells apart arrays, and functions that differ only in what they close over', async () => {
    const line = (slope: number) => (x: number) => 1 + slope * x;
    const fields = [
      line(1),
      line(2),
      Array(8).fill(1),
      Array(8).fill(2),
      line(1),
      new Float32Array(8).fill(2),
    ];
    const texts = await Promise.all(
      fields.map(async (rho) => (await loadKeys({ initial: { rho, p2: 0 } })).text),
    );
    expect(texts.map((text) => texts.indexOf(text))).toEqual([0, 1, 2, 3, 0, 3]);
    expect(await refusal(loadText(texts[0]))).toContain('came from code or a file');
  });
});

test('the published JSON Schema is current (npm run schema)', () => {
  expect(JSON.parse(readFileSync('data/case.schema.json', 'utf8'))).toEqual(caseJsonSchema());
});
