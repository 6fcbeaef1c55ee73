import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { centres, type Axis } from '../../src/grid/grid.js';
import { integrate } from '../../src/store/fields.js';
import { averageOnto } from '../../src/study/averaging.js';

function axisOf(widths: number[], periodic = true): Axis {
  const total = widths.reduce((sum, width) => sum + width);
  let edge = 0;
  return { edges: Float64Array.from([0, ...widths.map((width) => (edge += width) / total)]), periodic };
}

const uniform = (cells: number, periodic = true): Axis => axisOf(Array(cells).fill(1), periodic);
const mean = (values: number[], ...rest: [Axis[], Axis[], number?]): number[] =>
  [...averageOnto(Float64Array.from(values), ...rest)].map((value) => Number(value.toFixed(12)));

describe('conservative averaging', () => {
  it('takes block means of nested cells', () => {
    expect(mean([1, 2, 3, 4, 5, 6, 7, 8], [uniform(4), uniform(2)], [uniform(2), uniform(1)])).toEqual([
      3.5, 5.5,
    ]);
  });

  const stretched = (cells: number, periodic: boolean, growth = 2): Axis =>
    axisOf(
      Array.from({ length: cells }, (_, i) => 1 + growth * Math.sin((Math.PI * (i + 0.5)) / cells) ** 2),
      periodic,
    );

  /** Exact means from a primitive, over cells or dual cells. A face on a boundary holds the value there. */
  function sample(axis: Axis, onFaces: boolean, primitive: (x: number) => number): Float64Array {
    const middles = [...centres(axis)];
    const ends = axis.periodic
      ? [[middles.at(-1)! - 1], [middles[0] + 1]]
      : [
          [-1e-5, 1e-5],
          [1 - 1e-5, 1 + 1e-5],
        ];
    const bounds = onFaces ? [...ends[0], ...middles, ...ends[1]] : [...axis.edges];
    const means = bounds.slice(1).map((to, i) => (primitive(to) - primitive(bounds[i])) / (to - bounds[i]));
    const gaps = onFaces && !axis.periodic ? [1, means.length - 2] : [];
    return Float64Array.from(means.filter((_, i) => !gaps.includes(i)));
  }

  function errorOf(source: Axis, target: Axis, onFaces: boolean, primitive: (x: number) => number): number {
    const means = averageOnto(sample(source, onFaces, primitive), [source], [target], onFaces ? 0 : -1);
    return Math.max(...sample(target, onFaces, primitive).map((exact, i) => Math.abs(exact - means[i])));
  }

  it('is exact for parabolas and lines between walls, on any two grids', () => {
    const axis = fc
      .array(fc.integer({ min: 1, max: 9 }), { minLength: 6, maxLength: 20 })
      .map((widths) => axisOf(widths, false));
    const factor = fc.integer({ min: -5, max: 5 });
    const property = fc.property(
      axis,
      axis,
      fc.boolean(),
      factor,
      factor,
      (source, target, onFaces, a, b) => {
        expect(errorOf(source, target, onFaces, (x) => x + a * x ** 2 + b * x ** 3)).toBeLessThan(1e-8);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it.each([
    [true, true],
    [true, false],
    [false, true],
    [false, false],
  ])('is of third order or more at extrema too (periodic: %s, faces: %s)', (periodic, onFaces) => {
    const [coarse, fine] = [1, 4].map((factor) =>
      errorOf(stretched(50 * factor, periodic), stretched(31 * factor, periodic, 1), onFaces, (x) =>
        Math.sin(2 * Math.PI * x + 1),
      ),
    );
    expect(Math.log(coarse / fine) / Math.log(4)).toBeGreaterThan(2.8);
  });

  it('does not overshoot at a sharp or a smeared shock', () => {
    const cells = fc.integer({ min: 30, max: 90 });
    const width = fc.constantFrom(1e-9, 0.003, 0.01);
    const shape = fc.record({ periodic: fc.boolean(), onFaces: fc.boolean(), width });
    const property = fc.property(cells, cells, shape, (from, to, { periodic, onFaces, width }) => {
      const [source, target] = [stretched(from, periodic), uniform(to, periodic)];
      const places = onFaces ? source.edges : centres(source);
      const values = places.map((x) => Math.tanh((0.23 - Math.abs(x - 0.5)) / width));
      const means = averageOnto(values, [source], [target], onFaces ? 0 : -1);
      expect(Math.max(...means.map(Math.abs))).toBeLessThanOrEqual(1 + 1e-14);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('keeps the velocity on a wall, an inflow or an outflow', () => {
    expect(mean([0, 1, 2, 3, 4], [uniform(4, false)], [uniform(2, false)], 0)).toEqual([0, 2, 4]);
  });

  it('conserves every field between any two stretched grids, and keeps every bit on the same grid', () => {
    const axis = fc
      .array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 7 })
      .map((widths) => axisOf(widths));
    const grid = fc.tuple(axis, axis, axis);
    const property = fc.property(grid, grid, fc.integer({ min: -1, max: 2 }), (source, target, faces) => {
      const field = (['rho', 'u', 'v', 'w'] as const)[faces + 1];
      const size = source.reduce((count, { edges }, i) => count * (edges.length - Number(i !== faces)), 1);
      const stride = source.slice(0, Math.max(0, faces)).reduce((n, { edges }) => n * (edges.length - 1), 1);
      const cells = faces < 0 ? Infinity : source[faces].edges.length - 1;
      const values = Float64Array.from({ length: size }, (_, i) => {
        const isLastFace = Math.floor(i / stride) % (cells + 1) === cells;
        return Math.sin((isLastFace ? i - cells * stride : i) ** 2 + 1);
      });
      expect(averageOnto(values, source, source, faces)).toEqual(values);
      const means = averageOnto(values, source, target, faces);
      expect(integrate({ grid: target }, field, (i) => means[i])).toBeCloseTo(
        integrate({ grid: source }, field, (i) => values[i]),
        13,
      );
    });
    fc.assert(property, { seed: 1 });
  });
});
