import type { OutputField } from '../case/problem.js';
import type { Range } from './draw/axis.js';
import { centres, faceAxis, type Grid, product } from '../grid/grid.js';

/** Places that differ by less than this share of a length are the same. */
const ROUND_OFF = 1e-9;

interface SampleAxis {
  /** 0, 1 or 2 for x, y or z, and -1 for any other. */
  axis: number;
  /** Where the values lie. */
  points: Float64Array;
  /** The bounds of the cells, or dual cells, that they stand for. */
  edges: Float64Array;
  /** The length after which the values repeat, if they do. */
  period?: number;
}

/** Values over some of the axes, with the first running fastest. */
export interface Samples {
  axes: SampleAxis[];
  values: Float64Array;
}

/** Places values that lie like those of `field`: in cells, or on a velocity's faces. */
export function placed(grid: Grid, field: OutputField, values: Float64Array): Samples {
  const axes = grid.map((line, axis) => {
    const { edges } = line;
    const period = line.periodic ? edges.at(-1)! - edges[0] : undefined;
    if (axis !== faceAxis(field)) return { axis, points: centres(line), edges, period };
    return { axis, points: edges, edges: Float64Array.from([edges[0], ...centres(line), edges.at(-1)!]) };
  });
  return { axes, values };
}

/**
 * Rebuilds an array of `counts` entries along x, y and z with `length` entries along one axis.
 * Entry i of each line along that axis is `entry(i, at)`, where `at(j)` is the old line's entry j.
 */
function alongAxis(
  values: Float64Array,
  counts: number[],
  axis: number,
  length: number,
  entry: (i: number, at: (j: number) => number) => number,
): Float64Array {
  const [stride, blocks] = [product(counts.slice(0, axis)), product(counts.slice(axis + 1))];
  const result = new Float64Array(stride * length * blocks);
  let [start, next] = [0, 0];
  const at = (j: number): number => values[start + j * stride];
  for (let block = 0; block < blocks; block++) {
    for (let i = 0; i < length; i++) {
      for (let offset = 0; offset < stride; offset++) {
        start = block * stride * counts[axis] + offset;
        result[next++] = entry(i, at);
      }
    }
  }
  return result;
}

/** The two entries around a coordinate, and the share of the second. Beyond the last of an axis with sides, that one. */
function bracket({ points, period }: SampleAxis, coordinate: number): [number, number, number] {
  const last = points.length - 1;
  if (coordinate < points[0] || coordinate >= points[last]) {
    const end = coordinate < points[0] ? 0 : last;
    if (!period) return [end, end, 0];
    return [
      last,
      0,
      (coordinate + (coordinate < points[0] ? period : 0) - points[last]) /
        (points[0] + period - points[last]),
    ];
  }
  let [low, high] = [0, last];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (points[middle] <= coordinate) low = middle;
    else high = middle;
  }
  return [low, high, (coordinate - points[low]) / (points[high] - points[low])];
}

/** The value at the share `weight` of the way from one entry to the next. */
type Blend = (low: number, high: number, weight: number) => number;

const linear: Blend = (low, high, weight) => (weight === 0 ? low : low + weight * (high - low));

/** Beside a body, the entry that has a value stands for both. */
export const inGas: Blend = (low, high, weight) =>
  Number.isNaN(high) ? low : Number.isNaN(low) ? high : linear(low, high, weight);

/** The values at one coordinate of an axis, linear between the two nearest layers. */
export function cut({ axes, values }: Samples, axis: number, coordinate: number, blend = linear): Samples {
  const index = axes.findIndex((one) => one.axis === axis);
  const [low, high, weight] = bracket(axes[index], coordinate);
  const counts = axes.map((one) => one.points.length);
  return {
    axes: axes.toSpliced(index, 1),
    values: alongAxis(values, counts, index, 1, (_, at) => blend(at(low), at(high), weight)),
  };
}

/** The value at any point, linear along each axis. */
export function interpolator(
  { axes, values }: Samples,
  blend = linear,
): (point: readonly number[]) => number {
  function within(point: readonly number[], index: number, outer: number): number {
    if (index < 0) return values[outer];
    const [low, high, weight] = bracket(axes[index], point[index]);
    const first = outer * axes[index].points.length;
    return blend(within(point, index - 1, first + low), within(point, index - 1, first + high), weight);
  }
  return (point) => within(point, axes.length - 1, 0);
}

/** The values against the distance along a segment: at its ends, and wherever it crosses a layer of them. */
export function alongSegment(samples: Samples, from: number[], to: number[], blend = linear): Samples {
  const crossings = samples.axes.flatMap(({ points }, i) =>
    Array.from(points, (at) => (at - from[i]) / (to[i] - from[i])),
  );
  const inner = crossings.filter((share) => share > ROUND_OFF && share < 1 - ROUND_OFF).sort((a, b) => a - b);
  const shares = Float64Array.from([
    0,
    ...inner.filter((share, i) => !(share - inner[i - 1] < ROUND_OFF)),
    1,
  ]);
  const length = Math.hypot(...from.map((start, i) => to[i] - start));
  const [points, valueAt] = [shares.map((share) => share * length), interpolator(samples, blend)];
  return {
    axes: [{ axis: -1, points, edges: points }],
    values: shares.map((share) => valueAt(from.map((start, i) => start + share * (to[i] - start)))),
  };
}

/** The cells that reach into the bounds, which are given by axis. Those on the border are cut off there. */
export function cropped(samples: Samples, bounds: Range[]): Samples {
  return samples.axes.reduce(({ axes, values }, { axis, points, edges }, index) => {
    const [from, to] = bounds[axis];
    if (from <= edges[0] && to >= edges.at(-1)!) return { axes, values };
    const margin = ROUND_OFF * (to - from);
    const first = edges.findLastIndex((edge) => edge <= from + margin);
    const end = edges.findIndex((edge) => edge >= to - margin);
    const kept = {
      axis,
      points: points.slice(first, end),
      edges: edges
        .slice(first, end + 1)
        .with(0, from)
        .with(-1, to),
    };
    const counts = axes.map((one) => one.points.length);
    return {
      axes: axes.with(index, kept),
      values: alongAxis(values, counts, index, end - first, (i, at) => at(first + i)),
    };
  }, samples);
}
