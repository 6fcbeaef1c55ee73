import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type CaseDefinition, InputError, plot, type PlotOptions, readResult } from '../../src/index.js';
import { runHere, scratch } from '../run/support.js';
import { mapImage, texts } from './svg.js';

const root = mkdtempSync(join(tmpdir(), 'allmach-test-'));
const axis = { from: 0, to: 1, cells: 4 };
/** At rest, so that ρ stays as it is given. */
const still = (rho: string): CaseDefinition => ({
  eps: 0.1,
  grid: { x: { ...axis, boundary: 'wall' }, y: { ...axis, boundary: 'wall' } },
  initial: { rho, p2: 0 },
  time: { end: 12, dt: 2 },
  output: { every: 4 },
});
const AIR: CaseDefinition = {
  eps: 1,
  gravity: [0, -1],
  scheme: { name: 'second-order' },
  grid: { x: axis, y: { ...axis, boundary: 'wall' } },
  initial: { theta: '1 + 0.01*sin(2*pi*x)', hydrostatic: { theta: 1, p_surface: 1 } },
  time: { end: 0 },
};

beforeAll(async () => {
  await runHere(join(root, 'gentle'), {}, still('1 + x'));
  await runHere(join(root, 'steep'), {}, still('1 + 3*x'));
  await runHere(join(root, 'fine'), { cells: 8 }, still('1 + x + y'));
  await runHere(join(root, 'swirl'));
  await runHere(join(root, 'air'), {}, AIR);
  const output = {
    probes: { near: { x: 0.25, y: 0.5 }, far: { x: 0.75, y: 0.5 } },
    integrals: { moment: 'rho^2*x' },
    profiles: { u: 'rho*y' },
  };
  await runHere(join(root, 'watched'), {}, { ...still('1 + x'), units: 'SI', output });
});
afterAll(() => rmSync(root, { recursive: true }));

/** The content of each file, by its name. */
async function draw(dirs: string[], options: PlotOptions): Promise<Record<string, Buffer>> {
  const { files } = await plot(
    dirs.map((dir) => join(root, dir)),
    { format: 'svg', out: scratch(), ...options },
  );
  return Object.fromEntries(files.map((file) => [basename(file), readFileSync(file)]));
}

const rowsOf = (csv: Buffer): string[][] =>
  String(csv)
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));

describe('compared maps', () => {
  test('are panels on one scale', async () => {
    const svg = String((await draw(['gentle', 'steep'], { field: 'rho' }))['rho.svg']);
    // The cells' means run from 1.125 to 3.625, and the gentle run's reach 1.875.
    const ends = [0, 1].flatMap((panel) => [0.1, 0.9].map((x) => mapImage(svg, panel).levelAt(x, 0.5)));
    expect(ends).toEqual([0, 0.3, 0.1, 1].map((share) => Math.round(254 * share)));
    expect(texts(svg)).toEqual(expect.arrayContaining(['(a) gentle', '(b) steep']));
  });

  test('have no difference between their ends at different times', async () => {
    await expect(draw(['gentle', 'swirl'], { difference: true })).rejects.toThrow(/end at t = 12 and 0.5/);
  });

  test('have a difference, on the coarser grid', async () => {
    const files = await draw(['fine', 'steep'], { field: 'rho', difference: true, data: true });
    const [header, ...rows] = rowsOf(files['rho-difference.csv']);
    expect([header, rows.length]).toEqual([['x', 'y', 'rho'], 16]);
    for (const [x, y, value] of rows.map((row) => row.map(Number))) expect(value).toBeCloseTo(y - 2 * x, 12);
  });
});

test('a difference of one sign has zero in the middle of its scale', async () => {
  const svg = String(
    (await draw(['steep', 'gentle'], { field: 'rho', difference: true }))['rho-difference.svg'],
  );
  expect(mapImage(svg).levelAt(0.1, 0.5)).toBe(Math.round(127 * (1 + 1 / 7)));
});

describe('times', () => {
  test('give files that sort in order', async () => {
    const names = Object.keys(await draw(['gentle'], { field: 'rho', time: 'all' })).sort();
    expect(names.map((name) => /-t(\d+)/.exec(name)![1])).toEqual(['0', '4', '8', '12']);
  });

  test('make one animation, in which the flow changes and the colour bar does not', async () => {
    const files = await draw(['swirl'], { field: 'p2', time: [0, 0.2, 0.5], format: 'gif' });
    expect(Object.keys(files)).toEqual(['p2.gif']);
    const gif = new (createRequire(import.meta.url)('omggif').GifReader)(files['p2.gif']);
    expect(gif.numFrames()).toBe(3);
    const [first, last] = [0, 2].map((frame) => {
      const pixels = new Uint32Array(gif.width * gif.height);
      gif.decodeAndBlitFrameRGBA(frame, new Uint8Array(pixels.buffer));
      return pixels;
    });
    const changes = (from: number, to: number): boolean =>
      first.some(
        (pixel, i) =>
          pixel !== last[i] && i % gif.width >= from * gif.width && i % gif.width < to * gif.width,
      );
    expect([changes(0.4, 0.6), changes(0.84, 1)]).toEqual([true, false]);
  });
});

test('a PDF has its font, and a chart no picture', async () => {
  const pdf = (await draw(['swirl'], { history: 'dt', format: 'pdf' }))['history-dt.pdf'].toString('latin1');
  expect(pdf).toMatch(/^%PDF[^]*DejaVuSans[^]*\/FontFile2/);
  expect(pdf).not.toContain('/Subtype /Image');
});

test("the data have every digit, and users' labels stay text", async () => {
  const files = await draw(['swirl', 'gentle'], { history: 'energy', label: ['=1+1', 'b'], data: true });
  const [header, ...rows] = rowsOf(files['history-energy.csv']);
  const result = await readResult(join(root, 'swirl'));
  const energy = [...result.diagnostic('energy')];
  result.close();
  expect(header).toEqual(['time', 'energy', 'curve']);
  expect(rows.filter((row) => row[2] === "'=1+1").map((row) => Number(row[1]))).toEqual(energy);
});

describe('an atmosphere', () => {
  test('shows its departures from the background', async () => {
    const names = Object.keys(await draw(['air'], {})).map((name) => basename(name, '.svg'));
    expect(names.filter((name) => /^(rho|p)/.test(name))).toEqual(['rho_prime', 'p_prime']);
  });

  test('has its height upward in a profile', async () => {
    const svg = String((await draw(['air'], { field: 'rho', slice: { x: 0 }, time: 0 }))['rho-x0-t0.svg']);
    const path = /<path d="M([^"]*)" fill="none" stroke="#0072b2"/.exec(svg)![1];
    const [ground, top] = [0, -1].map((end) => path.split('L').at(end)!.split(' ').map(Number));
    // The air thins with height, and an SVG's y runs down.
    expect(top.map((coordinate, i) => coordinate < ground[i])).toEqual([true, true]);
  });
});

test.each<[unknown, RegExp]>([
  [{ fields: ['rho'] }, /Did you mean "field"/],
  [{ format: 'jpg' }, /"format" must be one of png/],
  [{ time: [] }, /"time" must be/],
  [{ slice: { q: 1 } }, /"slice" must be/],
  [{ range: [1, 0] }, /increasing/],
  [{ contours: 5, levels: 1 }, /either/],
])('the options %j are refused, and nothing is written', async (options, message) => {
  const error = await plot(join(root, 'swirl'), options as PlotOptions).catch((caught) => caught);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  expect(existsSync(join(root, 'swirl', 'figures'))).toBe(false);
});

describe('what a run has watched', () => {
  const rows = (csv) =>
    String(csv)
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(','));

  test('probes share a chart, and an integral shows its formula', async () => {
    const files = await draw(['watched'], {
      probe: ['near', 'far'],
      field: 'rho',
      history: 'moment',
      data: true,
    });
    expect(Object.keys(files).filter((name) => name.endsWith('svg'))).toEqual([
      'history-moment.svg',
      'probes-rho.svg',
    ]);
    const values = rows(files['probes-rho.csv']).map(([, rho]) => Number(rho));
    expect(values).toEqual([1.25, 1.75].flatMap((rho) => Array(7).fill(expect.closeTo(rho, 12))));
    expect(texts(String(files['probes-rho.svg']))).toContain('far (x = 0.75 m, y = 0.5 m)');
    expect(texts(String(files['history-moment.svg'])).join()).toContain('∫ρ²·x');
  });

  test('a profile has its own values, and not the unit of a field of its name', async () => {
    const files = await draw(['watched'], { profile: 'u', time: 0, data: true });
    expect(Object.keys(files)).toEqual(['profile-u-t0.svg', 'profile-u-t0.csv']);
    const points = rows(files['profile-u-t0.csv']).map((row) => row.map(Number));
    expect(points).toEqual([1, 3, 5, 7].map((k) => [k / 8, expect.closeTo((1.5 * k) / 8, 12)]));
    expect(texts(String(files['profile-u-t0.svg']))).toEqual(expect.arrayContaining(['⟨ρ·y⟩', 'y (m)']));
  });

  test.each([
    [{ probe: 'naer' }, /Did you mean "near"/],
    [{ probe: 'near', field: 'mach' }, /no probed field "mach"/],
    [{ profile: 'flux' }, /no profile "flux"/],
  ])('%j is refused', (options, message) => expect(draw(['watched'], options)).rejects.toThrow(message));
});
