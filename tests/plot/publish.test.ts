import { createRequire } from 'node:module';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import type { PlotOptions } from '../../src/index.js';
import { textWidth } from '../../src/plot/draw/text.js';
import { drawn, ran, records } from './support.js';
import { texts } from './svg.js';

const { sin, cos } = Math;
const axis = { from: 0, to: 'pi', cells: 40, boundary: 'wall' } as const;
/** Its stream function is sin x sin y. */
const EDDY = {
  grid: { x: axis, y: axis },
  initial: { rho: '1 + x', p2: 0, u: 'sin(x)*cos(y)', v: '-cos(x)*sin(y)' },
};

describe('the flow over a map', () => {
  test('has arrows with the velocity at their places, which point that way on the page', async () => {
    const files = await drawn(await ran(EDDY), {
      field: 'rho',
      arrows: true,
      window: { x: [1.4, 1.7], y: [0.3, 0.6] },
    });
    const arrows = records(files['rho-arrows.csv']);
    expect(arrows.length).toBeGreaterThan(100);
    for (const { x, y, u, v } of arrows)
      expect([u, v]).toEqual([sin(x) * cos(y), -cos(x) * sin(y)].map((one) => expect.closeTo(one, 2)));
    // The last place of the first row has u > 0 and v > 0, and an SVG's y runs down.
    const strokes = /<path d="M([^"]*)" fill="none" stroke="#111"/
      .exec(String(files['rho.svg']))![1]
      .split('M');
    const [x0, y0, x1, y1] = strokes.at(-2)!.split(/[ L]/).map(Number);
    expect([x1 > x0, y1 < y0]).toEqual([true, true]);
  });

  test.each([1, 4])(
    'has streamlines that keep the stream function and follow the flow, at aspect %d',
    async (aspect) => {
      const points = records(
        (await drawn(await ran(EDDY), { field: 'rho', streamlines: true, aspect }))['rho-streamlines.csv'],
      );
      const lines = [...new Set(points.map(({ line }) => line))].map((one) =>
        points.filter(({ line }) => line === one),
      );
      expect(lines.length).toBeGreaterThan(5);
      for (const line of lines) {
        const psi = line.map(({ x, y }) => sin(x) * sin(y));
        expect(Math.max(...psi) - Math.min(...psi)).toBeLessThan(0.005);
        const [{ x, y }, next] = line;
        expect((next.x - x) * sin(x) * cos(y) - (next.y - y) * cos(x) * sin(y)).toBeGreaterThan(0);
      }
    },
  );

  test('at rest has neither', async () => {
    const dir = await ran({ ...EDDY, initial: { rho: 1, p2: 0 } });
    const files = await drawn(dir, { field: 'rho', arrows: true, streamlines: true });
    expect([records(files['rho-streamlines.csv']), texts(String(files['rho.svg']))]).toEqual([
      [],
      expect.arrayContaining(['at rest']),
    ]);
    expect(String(files['rho.svg'])).not.toContain('NaN');
  });
});

describe("a journal's size", () => {
  const page = { field: 'rho', width: '8.5cm', fontSize: 8 };
  const POINTS = (8.5 / 2.54) * 72;

  test.each<PlotOptions>([{}, { ownScale: true }, { aspect: 5 }, { aspect: 0.2 }, { slice: { y: 1 } }])(
    'has all its text at the size asked for, within the figure: %j',
    async (options) => {
      const dir = await ran(EDDY);
      const svg = String(
        Object.values(await drawn([dir, dir, dir], { ...page, label: ['a', 'b', 'c'], ...options }))[0],
      );
      const [, points, units, height, font] = /width="(\S+)pt".*viewBox="0 0 (\S+) (\S+)".*font-size="(\d+)"/
        .exec(svg)!
        .map(Number);
      expect([points, (font * points) / units]).toEqual([expect.closeTo(POINTS, 1), expect.closeTo(8, 2)]);
      expect(new Set(svg.match(/font-size="[^"]*"/g)).size).toBe(1);
      for (const [, x, y, style, words] of svg.matchAll(/<text x="(\S+)" y="([^"]+)"([^>]*)>([^<]*)/g)) {
        const length = style.includes('rotate') ? 0 : textWidth(words);
        const left = Number(x) - length * (style.includes('end') ? 1 : style.includes('middle') ? 0.5 : 0);
        expect([left >= 0, left + length <= units, Number(y) < height], words).toEqual([true, true, true]);
      }
    },
  );

  test('holds in PDF and PNG, and bare leaves only the axes their words', async () => {
    const files = await drawn(await ran(EDDY), { ...page, bare: true, format: ['svg', 'pdf', 'png'] });
    expect(Number(/MediaBox \[0 0 (\S+)/.exec(files['rho.pdf'].toString('latin1'))![1])).toBeCloseTo(
      POINTS,
      1,
    );
    const { width, resolution } = decode(files['rho.png'], { checkCrc: true });
    expect([width, width / resolution!.x]).toEqual([2008, expect.closeTo(0.085, 4)]);
    expect(texts(String(files['rho.svg'])).filter((words) => !/^[\d.]+$/.test(words))).toEqual([
      'x',
      'y',
      'ρ',
    ]);
  });
});

test("a GIF's frames last in proportion to the time between their records", async () => {
  const dir = await ran({
    grid: { x: { from: 0, to: 1, cells: 8 } },
    initial: { rho: '2 + sin(2*pi*x)', p2: 0, u: 1 },
    time: { end: 1 },
    output: { times: [0.01, 0.2] },
  });
  const { GifReader } = createRequire(import.meta.url)('omggif');
  const gif = new GifReader((await drawn(dir, { field: 'rho', format: 'gif', width: '6cm' }))['rho.gif']);
  const delays = [0, 1, 2].map((frame) => gif.frameInfo(frame).delay);
  expect(delays.map((delay) => delay / delays[0])).toEqual([1, 19, 80]);
});
