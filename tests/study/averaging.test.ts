import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Axis } from '../../src/grid/grid.js';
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

  it('weights cut cells by their overlap', () => {
    expect(mean([3, 6, 12], [uniform(3)], [uniform(2)])).toEqual([4, 10]);
  });

  it('wraps dual cells around a periodic axis', () => {
    expect(mean([4, 8, 16, 32, 4], [uniform(4)], [uniform(2)], 0)).toEqual([12, 18, 12]);
  });

  it('keeps the velocity on a wall at zero', () => {
    expect(mean([0, 8, 16, 32, 0], [uniform(4, false)], [uniform(2, false)], 0)).toEqual([0, 18, 0]);
  });

  it('conserves every field between any two stretched grids, and keeps every bit on the same grid', () => {
    const axis = fc
      .array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 7 })
      .map((widths) => axisOf(widths));
    const grid = fc.tuple(axis, axis, axis);
    const property = fc.property(grid, grid, fc.integer({ min: -1, max: 2 }), (source, target, faces) => {
      const field = (['rho', 'u', 'v', 'w'] as const)[faces + 1];
      const size = source.reduce((count, { edges }, i) => count * (edges.length - Number(i !== faces)), 1);
      const values = Float64Array.from({ length: size }, (_, i) => Math.sin(i * i + 1));
      expect(averageOnto(values, source, source, faces)).toEqual(values);
      const means = averageOnto(values, source, target, faces);
      expect(integrate(target, field, (i) => means[i])).toBeCloseTo(
        integrate(source, field, (i) => values[i]),
        13,
      );
    });
    fc.assert(property, { seed: 1 });
  });
});
