import { existsSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type CaseDefinition, InputError, plot, type PlotOptions, sweep } from '../../src/index.js';
import { alongSegment, placed } from '../../src/plot/samples.js';
import { allmach, runHere, scratch, stopAt, SWIRL } from '../run/support.js';
import { drawn, ran, records } from './support.js';
import { mapImage, texts } from './svg.js';

const { sin, cos, PI, hypot } = Math;
const wall = { from: 0, to: 1, cells: 10, boundary: 'wall' } as const;
const ring = { from: 0, to: 1, cells: 32 };
const RAMP = { grid: { x: wall, y: wall }, initial: { rho: '1 + x + 2*y', p2: 0 } };

describe('formulas', () => {
  test('see the fields, the coordinates and the names of the case, and keep their commas', async () => {
    const dir = await ran({
      parameters: { a: 3 },
      tables: { ramp: { y: [0, 1], value: [0, 1] } },
      define: { height: 'a*ramp' },
      grid: { x: ring, y: ring },
      initial: { rho: '1 + y', p2: 0, u: 2, v: 1 },
    });
    const fields = 'ke=rho*speed^2/2,top=max(height, u),rho*x';
    const { status } = await allmach(['plot', '.', '--field', fields, '--format', 'svg'], dir);
    expect([
      status,
      ...['ke', 'top', 'rho_x'].map((name) => existsSync(join(dir, `figures/${name}.svg`))),
    ]).toEqual([0, true, true, true]);
    const files = await drawn(dir, { field: ['ke=rho*speed^2/2', 'top=max(height, u)'] });
    for (const { y, ke } of records(files['ke.csv'])) expect(ke).toBeCloseTo(2.5 * (1 + y), 12);
    for (const { y, top } of records(files['top.csv'])) expect(top).toBeCloseTo(Math.max(3 * y, 2), 12);
  });

  test('have an error against the exact solution, on the faces of a velocity', async () => {
    const initial = { rho: 1, p2: 0, u: 'sin(2*pi*y)' };
    const dir = await ran({
      grid: { x: ring, y: ring },
      initial,
      exact: { ...initial, u: 'sin(2*pi*y) - y' },
    });
    const files = await drawn(dir, { field: ['error_u', 'twice=2*error_u'] });
    const [errors, doubled] = [files['error_u.csv'], files['twice.csv']].map(records);
    expect([errors.length, doubled.length]).toEqual([33 * 32, 32 * 32]);
    for (const { y, error_u } of errors) expect(error_u).toBeCloseTo(y, 12);
    for (const { y, twice } of doubled) expect(twice).toBeCloseTo(2 * y, 12);
  });

  test.each<Partial<CaseDefinition>>([
    { tracers: { error_u: { initial: 7 }, kinetic_energy: { initial: 7 } } },
    { parameters: { error_u: 7 }, define: { kinetic_energy: 'error_u' } },
  ])("leave a case's own names to it: %j", async (own) => {
    const dir = await ran({ grid: { x: ring }, initial: { rho: 1, p2: 0, u: 1 }, exact: 'initial', ...own });
    const files = await drawn(dir, { field: ['error_u', 'f=error_u'], spectrum: 'kinetic_energy' });
    const firsts = ['error_u', 'f', 'spectrum-kinetic_energy'].map(
      (name) => Object.values(records(files[`${name}.csv`])[0])[1],
    );
    expect(firsts).toEqual([7, 7, 49].map((value) => expect.closeTo(value, 10)));
  });
});

describe('a line', () => {
  test('has the values of a linear field, along any segment of a stretched box', () => {
    const edges = Float64Array.from({ length: 8 }, (_, i) => (i / 7) ** 2);
    const grid = [0, 1, 2].map(() => ({ edges, periodic: false }));
    const truth = ([x, y, z]: number[]): number => x - 2 * y + 5 * z;
    const centres = [...placed(grid, 'rho', edges).axes[0].points];
    const values = centres.flatMap((z) => centres.flatMap((y) => centres.map((x) => truth([x, y, z]))));
    const point = fc.array(fc.double({ min: 0.02, max: 0.85, noNaN: true }), { minLength: 3, maxLength: 3 });
    const segments = fc.property(point, point, (from, to) => {
      const length = hypot(...from.map((start, i) => to[i] - start));
      fc.pre(length > 1e-3);
      const line = alongSegment(placed(grid, 'rho', Float64Array.from(values)), from, to);
      expect(line.axes[0].points.at(-1)).toBe(length);
      for (const [i, distance] of line.axes[0].points.entries())
        expect(line.values[i]).toBeCloseTo(truth(from) + ((truth(to) - truth(from)) * distance) / length, 10);
    });
    fc.assert(segments, { seed: 1, numRuns: 100 });
  });

  test('keeps its accuracy at a periodic seam', async () => {
    const dir = await ran({
      grid: { x: ring, y: ring },
      initial: { rho: '3 + sin(2*pi*x) + cos(2*pi*y)', p2: 0 },
    });
    const points = records(
      (
        await drawn(dir, {
          field: 'rho',
          line: [
            [0, 0],
            [1, 1],
          ],
        })
      )['rho-line0_0-to-1_1.csv'],
    );
    expect(points).toHaveLength(34);
    for (const { distance, rho } of points)
      expect(
        Math.abs(rho - 3 - sin(Math.SQRT2 * PI * distance) - cos(Math.SQRT2 * PI * distance)),
      ).toBeLessThan(0.01);
  });
});

test('a window has its own shape, cells and colour scale', async () => {
  const files = await drawn(await ran(RAMP), { field: 'rho', window: { x: [0.2, 0.6], y: [-5, 0.2] } });
  const { width, height, levelAt } = mapImage(String(files['rho.svg']));
  expect([width / height, levelAt(0.01, 0.01), levelAt(0.99, 0.99)]).toEqual([2, 0, 254]);
  const cells = records(files['rho.csv']);
  expect([cells.length, cells[0].rho, cells[7].rho]).toEqual([
    8,
    expect.closeTo(1.35, 12),
    expect.closeTo(1.85, 12),
  ]);
});

test('a faint panel says so, and shows on a scale of its own', async () => {
  const dirs = [await ran(RAMP)];
  for (const rho of ['2 + 1e-6*x', 2]) dirs.push(await ran({ ...RAMP, initial: { rho, p2: 0 } }));
  const words = texts(String((await drawn(dirs, { field: 'rho', bare: true }))['rho.svg'])).join(' ');
  expect(words.match(/varies by only \S+|uniform at \S+/g)).toEqual([
    'varies by only 9×10⁻⁷',
    'uniform at 2',
  ]);
  const own = String((await drawn(dirs, { field: 'rho', ownScale: true }))['rho.svg']);
  expect([0.01, 0.99].map((x) => mapImage(own, 1).levelAt(x, 0.5))).toEqual([0, 254]);
  expect(own).not.toContain('varies');
});

describe('a stopped run', () => {
  const WIND = {
    eps: 0.1,
    grid: { x: { ...ring, cells: 64 } },
    initial: { rho: '2 + sin(2*pi*x)', p2: 0, u: 1 },
    time: { end: 20, dt: 2 ** -8 },
    output: { profiles: { square: 'rho^2' } },
  };

  test('is drawn as a run that ends there', async () => {
    const dir = scratch();
    const { status, time, records: count } = await runHere(dir, stopAt(0.05), WIND);
    expect([status, count]).toEqual(['stopped', 1]);
    const options = { field: ['rho', 'mach'], profile: 'square', time: 'last' } as const;
    const [stopped, ended] = [
      await drawn(dir, options),
      await drawn(await ran({ ...WIND, time: { ...WIND.time, end: time } }), options),
    ];
    const tables = Object.keys(ended).filter((name) => name.endsWith('.csv'));
    expect(tables).toHaveLength(3);
    for (const name of tables) expect(String(stopped[name]), name).toBe(String(ended[name]));
  });

  test('is drawn in its sweep, which names the runs that it lacks', async () => {
    const [out, stop, warnings] = [scratch(), new AbortController(), [] as string[]];
    const onProgress = ({ fraction }: { fraction: number }) => fraction > 0 && stop.abort();
    await sweep(SWIRL, { eps: [0.1, 0.01], end: 1e4, threads: 1, out, signal: stop.signal, onProgress });
    const files = await drawn(out, { field: 'rho', onWarning: (text) => warnings.push(text) });
    expect(Object.keys(files)).toContain('rho.svg');
    expect(warnings.join()).toMatch(/1 run: eps=\S+ \(pending\).*where it stopped, for 1 run/);
  });
});

test.each<[PlotOptions, RegExp]>([
  [
    {
      line: [
        [0, 0],
        [1, 1.1],
      ],
    },
    /end 1,1.1 of --line is outside .* y runs from 0 to 1/,
  ],
  [{ line: [[0], [1]] }, /each end of --line is x,y/],
  [
    {
      line: [
        [0, 0],
        [0, 0],
      ],
    },
    /two different ends/,
  ],
  [{ window: { x: [2, 3] } }, /--window x=2:3 is outside/],
  [{ window: { z: [0, 1] } }, /z, which a 2D run lacks/],
  [{ field: ['rho', 'f=rho*sped'] }, /formula "f": unknown name "sped". Did you mean "speed"/],
  [{ field: 'f=z' }, /no z axis/],
  [{ field: 'f=w' }, /a 2D grid has no w/],
  [{ field: 'error_u' }, /no "exact"/],
  [{ spectrum: 'rho' }, /uniform periodic axis.* x is not periodic/],
  [{ field: 'rho', slice: { y: 0.5 }, arrows: true }, /over a map/],
  [{ field: 'rho', slice: { y: 0.5 }, overlay: 'exact' }, /needs a case with "exact"/],
  [{ ownScale: true, range: [0, 1] }, /Drop one/],
  [{ width: '8.5' }, /a length in cm/],
  [{ width: '2cm' }, /--width must be from 5.08cm/],
  [{ fontSize: 0 }, /from 4 to 72/],
])('%j is refused, and nothing is written', async (options, message) => {
  const dir = await ran(RAMP);
  const error = await plot(dir, options).catch((caught) => caught);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  expect(existsSync(join(dir, 'figures'))).toBe(false);
});
