import { lab } from 'd3-color';
import fc from 'fast-check';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { linearAxis, logAxis } from '../../src/plot/draw/axis.js';
import { type ColourMap, drawColourMap } from '../../src/plot/draw/colour-map.js';
import { diverging, sequential } from '../../src/plot/draw/colours.js';
import { contourLines } from '../../src/plot/draw/contours.js';
import { drawLineChart, type LineChart } from '../../src/plot/draw/line-chart.js';
import { svgToPng } from '../../src/plot/draw/png.js';
import { mapImage, texts } from './svg.js';

const number = (text: string): number => Number(text.replace('−', '-'));

function map(x: number[], y: number[], values: number[], more: Partial<ColourMap> = {}): string {
  const axes = [x, y].map((list) => {
    const edges = Float64Array.from(list);
    return { edges, points: edges.slice(1).map((high, i) => (edges[i] + high) / 2) };
  });
  const labels = { x: { label: 'x' }, y: { label: 'y' }, colour: { label: 'f' } };
  const panels = [{ label: '', axes, values: Float64Array.from(values) }];
  return drawColourMap({ kind: 'map', title: 'Map', ...labels, panels, ...more });
}

function chart(series: LineChart['series'], more: Partial<LineChart> = {}): string {
  return drawLineChart({
    kind: 'lines',
    title: 'Chart',
    x: { label: 'x' },
    y: { label: 'y' },
    series,
    ...more,
  });
}

function curvePoints(svg: string): number[][] {
  const [, path] = /<path d="M([^"]*)" fill="none" stroke="#0072b2"/.exec(svg)!;
  return path.split(/[LM]/).map((point) => point.split(' ').map(Number));
}

describe('axes', () => {
  test('a field of 1 + 1e-9 gets short ticks, and a label that undoes the scaling', () => {
    const axis = linearAxis({ label: 'ρθ' }, [1, 1 + 4.2e-9], 5);
    expect(axis.label).toBe('(ρθ − 1) / 10⁻⁹');
    expect(axis.ticks.map((tick) => tick.text)).toEqual(['0', '1', '2', '3', '4']);
    expect(axis.ticks[3].position).toBeCloseTo(axis.position(1 + 3e-9), 5);
  });

  test.each([
    ['m', [0, 3e5], 'f (km)', '300'],
    ['m s-1', [0, 20], 'f (m s⁻¹)', '20'],
    ['K', [300, 300.0042], 'f − 300 K (10⁻³ K)', '4'],
    ['1', [0, 0.005], 'f / 10⁻³', '5'],
  ] as const)('the unit %s over %j gives the label %s', (unit, range, label, lastTick) => {
    const axis = linearAxis({ label: 'f', unit }, range, 5);
    expect([axis.label, axis.ticks.at(-1)!.text]).toEqual([label, lastTick]);
  });

  test('any range has two or more short, distinct ticks, placed in proportion to their texts', () => {
    const size = fc.double({ min: -12, max: 12, noNaN: true }).map((power) => 10 ** power);
    const ranges = fc.property(fc.constantFrom(-1, 0, 1), size, size, (sign, start, length) => {
      const range = [sign * start, sign * start + length] as const;
      fc.pre(range[1] > range[0]);
      const { ticks, position } = linearAxis({ label: 'f' }, range, 6);
      expect(new Set(ticks.map((tick) => tick.text)).size).toBe(ticks.length);
      expect(ticks.length).toBeGreaterThan(1);
      expect(range.map(position)).toEqual([0, 1]);
      const slope = (i: number): number =>
        (number(ticks[i].text) - number(ticks[0].text)) / (ticks[i].position - ticks[0].position);
      expect(slope(ticks.length - 1) / slope(1)).toBeCloseTo(1, 6);
      for (const tick of ticks) expect(tick.text.length).toBeLessThanOrEqual(9);
    });
    fc.assert(ranges, { seed: 1, numRuns: 500 });
  });

  test('a logarithmic axis names at least two ticks, and can hold zero', () => {
    for (const range of [
      [1, 1],
      [3.1e-3, 3.2e-3],
      [8.5, 9],
      [2, 90],
      [1e-30, 1],
    ] as const) {
      expect(logAxis({ label: 'f' }, range, 8).ticks.filter((tick) => tick.text).length).toBeGreaterThan(1);
    }
    const axis = logAxis({ label: 'ε' }, [1e-8, 0.1], 8, { withZero: true });
    expect(axis.position(0)).toBeLessThan(axis.position(1e-8));
  });
});

describe('colour maps', () => {
  test('lightness is linear along each scale', () => {
    const steps = (colours: string[]): number[] =>
      colours.slice(1).map((c, i) => lab(c).l - lab(colours[i]).l);
    const tenths = Array.from({ length: 11 }, (_, i) => i / 10);
    for (const step of steps(tenths.map(sequential))) expect(Math.abs(step - 7.6)).toBeLessThan(1);
    for (const step of steps(tenths.map(diverging)))
      expect(Math.abs(Math.abs(step) - 13.8)).toBeLessThan(1.5);
  });

  test('cells of a stretched grid lie at their true places, with y upward', () => {
    const { levelAt } = mapImage(map([0, 0.1, 1], [0, 0.8, 1], [0, 1, 2, 4]));
    expect([levelAt(0.09, 0.79), levelAt(0.11, 0.79), levelAt(0.09, 0.81), levelAt(0.11, 0.81)]).toEqual([
      0, 64, 127, 254,
    ]);
  });

  test.each([1, 5, 30, 0.25])('a domain of %s:1 keeps its shape', (aspect) => {
    const { width, height } = mapImage(map([0, aspect], [0, 1], [1]));
    expect(width / height).toBeCloseTo(aspect, 6);
  });

  test('a map that is not to scale says so', () => {
    expect(texts(map([0, 30], [0, 1], [1], { aspect: 3 }))).toContain('y stretched 10 times');
  });

  test('a signed field has zero in the middle of its scale', () => {
    expect(mapImage(map([0, 1, 2, 3], [0, 1], [-1, 0, 4])).levelAt(0.5, 0.5)).toBe(127);
  });

  test('a logarithmic scale spaces the decades evenly, and greys out the rest', () => {
    const svg = map([0, 1, 2, 3, 4], [0, 1], [0, 1e-6, 1e-3, 1], { log: true });
    expect([0.1, 0.6].map((x) => mapImage(svg).levelAt(x, 0.5))).toEqual([255, 127]);
    expect(texts(svg)).toContain('values ≤ 0 are grey');
  });

  test('a contour of x² + y² is an arc of a circle, also on a stretched grid', () => {
    const x = Float64Array.from({ length: 41 }, (_, i) => (i / 40) * (1 + i / 40));
    const y = Float64Array.from({ length: 31 }, (_, j) => j / 20);
    const values = Float64Array.from([...y].flatMap((b) => [...x].map((a) => a * a + b * b)));
    const points = contourLines(x, y, values, 1.1 ** 2).flat();
    for (const point of points) expect(Math.hypot(...point)).toBeCloseTo(1.1, 2);
    expect([0, 1].map((axis) => Math.min(...points.map((point) => point[axis])))).toEqual([0, 0]);
  });

  test('a constant field shows its value', () => {
    expect(texts(map([0, 1, 2], [0, 1], [0.52, 0.52]))).toContain('0.52');
  });
});

describe('line charts', () => {
  test('100,000 steps make a small file that keeps a spike of one step', () => {
    const x = Float64Array.from({ length: 100_000 }, (_, i) => i);
    const svg = chart([{ label: '', x, y: x.map((i) => (i === 54_321 ? 100 : Math.sin(i))) }]);
    const heights = curvePoints(svg).map(([, y]) => y);
    expect(svg.length).toBeLessThan(100_000);
    expect(Math.max(...heights) - Math.min(...heights)).toBeCloseTo(300, 0);
  });

  test('a reference line is parallel to data of its slope', () => {
    const x = [10, 20, 40, 80];
    const axes = { x: { label: 'N', log: true }, y: { label: 'error', log: true } };
    const svg = chart([{ label: '', x, y: x.map((n) => n ** -2) }], { ...axes, slopes: [-2] });
    const guide = /d="M(\S+) (\S+)L(\S+) (\S+)" fill="none" stroke="#888"/.exec(svg)!.map(Number);
    const [first, , , last] = curvePoints(svg);
    expect((guide[4] - guide[2]) / (guide[3] - guide[1])).toBeCloseTo(
      (last[1] - first[1]) / (last[0] - first[0]),
      3,
    );
  });

  test('the legend leaves out a curve that is not drawn', () => {
    const series = [
      { label: 'seen', x: [1, 2], y: [1, 2] },
      { label: 'zero', x: [1, 2], y: [0, 0] },
    ];
    const words = texts(chart(series, { y: { label: 'y', log: true } }));
    expect(['seen', 'zero'].filter((label) => words.includes(label))).toEqual(['seen']);
  });

  test('the exponent of a norm is raised', () => {
    expect(chart([{ label: 'in L∞(Lᵞ)', x: [1], y: [1] }])).toMatch(
      /in L<tspan dy="-[^>]*>∞<.*L<\/tspan><tspan dy="-[^>]*>γ</,
    );
  });

  test('zeros and NaN never reach the drawing', () => {
    const axes = { x: { label: 'ε', log: true }, y: { label: 'error', log: true }, slopes: [2] };
    const some = chart([{ label: '', x: [0, 0.01, 0.1, 1], y: [0, 1e-4, NaN, 1] }], axes);
    const all = chart([{ label: '', x: [0], y: [0] }], axes);
    expect(texts(some)).toContain('zeros are not shown');
    expect(some + all).not.toMatch(/NaN|Infinity/);
  });
});

test('any title stays text, and the PNG has ink where it stands', async () => {
  const series = [{ label: '</svg>', x: [0, 1], y: [0, 1] }];
  const svg = chart(series, { title: `<script>"&\u0001\ud800 ${'W'.repeat(500)}` });
  expect(svg).not.toContain('<script');
  const { data, width, channels } = decode(await svgToPng(svg));
  const inkedColumns = [...Array(width).keys()].filter(
    (column) => data[(76 * width + column) * channels] < 128,
  );
  expect(inkedColumns.length).toBeGreaterThan(100);
  expect(inkedColumns.at(-1)).toBeLessThan(width - 10);
});
