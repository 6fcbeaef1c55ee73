import { contours } from 'd3-contour';
import { scaleLinear } from 'd3-scale';
import type { Range } from './axis.js';
import { line, type Point, unbrokenRuns } from './curves.js';
import { typesetNumber } from './text.js';

/** About `count` round levels inside a range, or the given ones, with words for the reader. */
export function contourLevels(
  asked: number | number[],
  [min, max]: Range,
  log: boolean,
): { levels: number[]; note: string } {
  const inside = (level: number): boolean => level > min && level < max;
  const listed = (levels: number[]): { levels: number[]; note: string } => ({
    levels,
    note:
      levels.length > 0
        ? `contours at ${levels.map((one) => typesetNumber(one, 12)).join(', ')}`
        : 'no contours in this range',
  });
  if (typeof asked !== 'number') return listed(asked.filter(inside));
  if (log) {
    const powers = scaleLinear([Math.log10(min), Math.log10(max)], [0, 1]).ticks(asked);
    const rounded = powers.map((power) => Number((10 ** power).toPrecision(3)));
    const decades = rounded.filter((_, i) => Number.isInteger(powers[i]));
    return listed([...new Set(decades.length > 2 ? decades : rounded)].filter(inside));
  }
  const ticks = scaleLinear([min, max], [0, 1]).ticks(asked).filter(inside);
  // Where a field is nearly zero, its zero contour would trace round-off.
  const levels = ticks.filter((level) => level !== 0);
  if (levels.length < 3) return listed(levels);
  const which = levels.length < ticks.length ? 'nonzero multiples' : 'multiples';
  return { levels, note: `contours at ${which} of ${typesetNumber(ticks[1] - ticks[0], 2)}` };
}

/** The lines on which values at the points `x` × `y`, joined linearly, equal `level`. */
export function contourLines(
  x: Float64Array,
  y: Float64Array,
  values: Float64Array,
  level: number,
): Point[][] {
  // The library puts value i at i + 1/2, and closes its rings along the border, where they are no contours.
  const coordinate = (points: Float64Array, index: number): number => {
    if (index < 0.5 || index > points.length - 0.5) return NaN;
    const low = Math.floor(index - 0.5);
    return points[low] + (index - 0.5 - low) * ((points[low + 1] ?? points[low]) - points[low]);
  };
  const { coordinates } = contours()
    .size([x.length, y.length])
    .contour(values as unknown as number[], level);
  return coordinates
    .flat()
    .flatMap((ring) => unbrokenRuns(ring.map(([i, j]) => [coordinate(x, i), coordinate(y, j)])));
}

/** Dashed below zero. */
export function drawContour(lines: Point[][], level: number, colour: string): string {
  return line(lines, { colour, dash: level < 0 ? '3 2' : undefined, width: 0.8 });
}
