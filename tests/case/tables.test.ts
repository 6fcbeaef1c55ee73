import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { CaseDefinition } from '../../src/case/definition.js';
import { lineEvaluator, signatureAt } from '../../src/case/formula/evaluate.js';
import type { Problem } from '../../src/case/problem.js';
import { loadHdf5 } from '../../src/hdf5.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { AIR, brought, folder, loadText, refusal } from './support.js';

type Table = NonNullable<CaseDefinition['tables']>[string];

function load(table: Table, keys: Partial<CaseDefinition> = {}): Promise<Problem> {
  return loadProblem({ ...AIR, tables: { a: table }, forcing: { u: 'a' }, ...keys });
}

function loadFile(text: string | Buffer, table: Partial<Table> = { y: 'height' }): Promise<Problem> {
  writeFileSync(join(folder, 'sounding.txt'), text);
  return load({ file: join(folder, 'sounding.txt'), value: 'theta', ...table });
}

function valueAt(problem: Problem, [x, y = 0, z = 0, t = 0]: number[]): number {
  const { expression } = structuredClone(problem).physics!.forcing.u;
  return lineEvaluator(expression, 1)({ x: Float64Array.of(x), y, z, t })[0];
}

const numbersOf = ({ resolved }: Problem): object => (resolved.tables as Record<string, object>).a;

test('a product of broken lines is met exactly, in any order and spacing, and held beyond its ends', async () => {
  const line = fc.uniqueArray(fc.tuple(fc.integer({ min: -20, max: 20 }), fc.integer({ min: -5, max: 5 })), {
    selector: ([point]) => point,
    minLength: 1,
    maxLength: 4,
  });
  function along(knots: number[][], at: number): number {
    const sorted = knots.toSorted(([a], [b]) => a - b);
    const [[x0, v0], [x1, v1]] = [
      sorted.findLast(([x]) => x <= at) ?? sorted[0],
      sorted.find(([x]) => x > at) ?? sorted.at(-1)!,
    ];
    return x0 === x1 ? v0 : (v0 * (x1 - at) + v1 * (at - x0)) / (x1 - x0);
  }
  const place = fc.array(
    fc.integer({ min: -100, max: 100 }).map((at) => at / 4),
    { minLength: 4, maxLength: 4 },
  );
  const keys = { grid: { ...AIR.grid, z: AIR.grid.y }, gravity: [0, 0, -9.81] };
  await fc.assert(
    fc.asyncProperty(fc.tuple(line, line, line, line), place, async (lines, at) => {
      const [x, y, z, t] = lines.map((knots) => knots.map(([point]) => point));
      const value = lines[3].map(([, d]) =>
        lines[2].map(([, c]) => lines[1].map(([, b]) => lines[0].map(([, a]) => a * b * c * d))),
      );
      const expected = lines.reduce((product, knots, axis) => product * along(knots, at[axis]), 1);
      expect(valueAt(await load({ x, y, z, t, value, outside: 'hold' }, keys), at)).toBeCloseTo(expected, 10);
    }),
    { seed: 21, numRuns: 150 },
  );
});

test('tables of other numbers are not taken for the same formula', async () => {
  const [first, second] = await Promise.all([1, 2].map((top) => load({ y: [0, 2000], value: [0, top] })));
  const signatures = [first, second].map(({ physics }) => signatureAt(physics!.forcing.u.expression, 0));
  expect(signatures[0]).not.toBe(signatures[1]);
});

test('the resolved case holds the numbers, and runs without the file', async () => {
  const problem = await load({ file: brought('tables.nc'), value: 'heat' }, { time: { end: 7200 } });
  expect(valueAt(problem, [2500, 700, 0, 5400])).toBeCloseTo(2.5 + 7 + 1.5, 12);
  expect((await loadText(problem.text)).resolved).toEqual(problem.resolved);
});

test('plain HDF5 has its coordinates beside the values', async () => {
  const path = join(folder, 'plain.h5');
  const file = new (await loadHdf5()).File(path, 'w');
  for (const [name, end] of Object.entries({ x: 3000, y: 2000 }))
    file.create_dataset({ name, data: [0, end] });
  file.create_dataset({ name: 'h', data: [0, 1, 10, 11], shape: [2, 2] });
  file.close();
  expect(valueAt(await load({ file: path, value: 'h' }), [1500, 2000])).toBe(10.5);
});

test('a profile in NetCDF may name its heights, and skips a gap', async () => {
  const problem = await load({ file: brought('tables.nc'), value: 'wind', y: 'altitude' });
  expect(numbersOf(problem)).toMatchObject({ y: [0, 3000], value: [0, 6] });
  expect(problem.notes.join()).toMatch(/skipped 1 gap.*wind\[1\]/);
});

test.each<[string, string | Buffer]>([
  ['commas', 'height,theta\n0,300\n500,301.5\n2000,310\n'],
  ['semicolons and decimal commas', 'height;theta\r\n0;300\r\n500;301,5\r\n2.000;310,0\r\n;\r\n'],
  ['tabs and old line ends', 'THETA\tHeight\r300\t0\r301.5\t500\r310\t2000'],
  ['quotes', '"note","height","theta"\n"low, wet","0","300"\n"two\nlines",500,"301,5"\n,2000,310'],
  [
    'a title with the names',
    'Profile of theta against height\n\n height  theta\n 2000  310\n# checked\n    0  300\n  500  301.5',
  ],
  [
    'a header in a comment',
    '# by theta and height, 2001\n# height theta\n0 3e2\n500 3.015D2 # kink\n2000 310',
  ],
  ['units in the header', 'height (km),theta [°C]\n0,26.85\n0.5,28.35\n2,36.85'],
  ['units in aligned headings', 'height (km) theta (K)\n0 300\n0.5 301.5\n2 310'],
  ['a row of units', 'height;n;theta\nkm;1;K\n0;1;300\n0,5;2;301,5\n2;3;310'],
  ['a row of units in a comment', '# height theta\n# (km) (K)\n0 300\n0.5 301.5\n2 310'],
  ['UTF-16', Buffer.from('\ufeffheight\ttheta\n0\t300\n500\t301.5\n2000\t310', 'utf16le')],
  ['a repeated row', 'height,theta\n0,300\n0,300\n500,301.5\n2000,310'],
  ['gaps', 'height,theta,u\n0,300,\n100,,1\n200,NaN,1\n300,−999,1\n-999.0,5,1\n500,301.5,x\n2000,310'],
  [
    'blanks in aligned columns',
    [
      '-----------------------------',
      '   PRES HEIGHT   WIND  THETA',
      '    hPa     km  m s-1      K',
      '-----------------------------',
      ' 1013.0   -0.1',
      ' 1000.0      0      4  300.0',
      '  940.0    0.5         301.5',
      '  900.0      1     12',
      '  790.0      2     15  310.0',
      'Station information',
    ].join('\n'),
  ],
])('a table of text with %s gives its numbers', async (_, text) => {
  const problem = await loadFile(text);
  const value = [300, 301.5, 310].map((theta) => expect.closeTo(theta, 12));
  expect([numbersOf(problem), problem.warnings]).toMatchObject([{ y: [0, 500, 2000], value }, []]);
});

test('gaps are told by their lines', async () => {
  const { notes } = await loadFile('height,theta\n0,1\n\n5,\n6,NaN\n2000,2');
  expect(notes.join()).toContain('2 rows with a gap, on lines 4, 5');
});

test('rows may fill a lattice of height and time', async () => {
  const text = 'time (h),height,theta\n1,0,3\n0,0,1\n0,2000,2\n1,2000,8';
  expect(valueAt(await loadFile(text, { y: 'height', t: 'time' }), [0, 1000, 0, 1800])).toBe(3.5);
});

test.each([
  ['theta', [299, 300, 310]],
  ['qv', [0.014, 0.012, 0.002]],
  ['U', [-4, -4, 6]],
  ['v', [1, 1, 2]],
])("WRF's sounding gives %s from the ground up", async (name, values) => {
  const problem = await loadFile(
    ' 1000.0 299.0 14.0\n 125.0 300.0 12.0 -4.0 1.0\n 2500.0 310.0 2.0 6.0 2.0\n',
    { value: name },
  );
  expect(numbersOf(problem)).toMatchObject({
    y: [0, 125, 2500],
    value: values.map((value) => expect.closeTo(value, 14)),
  });
});

test.each<[string, RegExp, Partial<Table>?]>([
  ['height,theta\n0,1\n\n5,2\n2000,1\n5,3', /lines 4 and 6 of .* give two values at y = 5: 2 and 3/],
  ['height,theta\n10,1\n1500,2', /covers y = 10 to 1500, but the grid reaches from 0 to 2000.*outside: hold/],
  ['height,theta\n0,\n5,1\n2000,2', /covers y = 5 to 2000[^]*gap, on line 2/],
  ['height,theta\n0,1\n5,2o\n2000,1', /line 3 .* "2o", which is not a number/],
  ['height,theta\n0,300,5\n2000,310,5', /line 2 .* 3 entries under a header of 2/],
  ['height\ttheta\n0\t300\n2,000\t310', /line 3 .* "2,000", which may have a decimal mark/],
  ['height theta u\n0 1 2\n20000000 3\n', /line 3 .* Mark a gap with NaN/],
  ['height (hPa),theta\n0,1\n2000,2', /"hPa", but y is a length/],
  ['height,temp\n0,1\n2000,2', /no column "theta". Its line 1 has height, temp/],
  ['height,theta,theta\n0,1,1\n2000,2,3', /two columns "theta"/],
  ['0,1\n2000,2', /no row that names its columns/],
  ['height,theta\n', /no row with numbers/],
  ['', /no row that names/],
  ['PK\0\0', /save it as CSV/],
  ['height,theta\n0,1\n2000,2', /name the column along which it lies/, {}],
  ['t,height,theta\n0,0,1\n0,2000,1\n1,0,1', /no value at y = 2000, t = 1/, { y: 'height', t: 't' }],
])('the text %j is refused', async (text, message, table) => {
  expect(await refusal(loadFile(text, table))).toMatch(message);
});

test.each<[Table, RegExp, Partial<CaseDefinition>?]>([
  [
    { t: [0, 60], value: [1, 2] },
    /covers t = 0 to 60, but the run reaches from 30 to 90/,
    { time: { start: 30, end: 90 } },
  ],
  [{ t: [0, 60], value: [1, 2, 3] }, /value: needs 2 entries, but has 3/],
  [{ t: [0, 0], value: [1, 2] }, /value\[0\] and value\[1\] give two values/],
  [{ t: [0, 1], value: [1, NaN] }, /value\[1\]: must be finite/],
  [{ value: [1] }, /needs a file, or lists/],
  [{ x: new Float64Array(1001), y: new Float64Array(1000), value: [] }, /1,001,000 values.*1,000,000/],
  [{ file: brought('tables.nc'), value: 'holes' }, /1 gap.*holes\[1, 1\]/],
  [{ file: brought('tables.nc'), value: 'wind' }, /levels of pressure/],
  [{ file: brought('tables.nc'), value: 'haet' }, /Did you mean "heat"/],
  [{ file: 'absent.csv', value: 'a' }, /there is no file/],
  [{ t: [0], value: [1] }, /"a" is a table already/, { define: { a: 1 } }],
])('the table %# is refused', async (table, message, keys) => {
  expect(await refusal(load(table, keys))).toMatch(message);
});

test('a file of text beyond the limit is refused unread', async () => {
  const file = join(folder, 'long.csv');
  writeFileSync(file, '');
  truncateSync(file, 2 ** 24 + 1);
  expect(await refusal(load({ file, value: 'a', y: 'b' }))).toContain('more than 16 MiB');
});

test("a case's own names are not taken by the new keys", async () => {
  const keys = {
    parameters: { tables: 1, start: 2, file: 3 },
    time: { start: 'file', end: 'tables + start + file' },
  };
  expect((await loadProblem({ ...AIR, ...keys })).time).toMatchObject({ start: 3, end: 6 });
});
