import type { OutputField } from '../case/problem.js';
import { centres, faceAxis, type Grid, product } from '../grid/grid.js';

interface SampleAxis {
  /** 0, 1 or 2 for x, y or z. */
  axis: number;
  /** Where the values lie. */
  points: Float64Array;
  /** The bounds of the cells, or dual cells, that they stand for. */
  edges: Float64Array;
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
    if (axis !== faceAxis(field)) return { axis, points: centres(line), edges };
    return { axis, points: edges, edges: Float64Array.from([edges[0], ...centres(line), edges.at(-1)!]) };
  });
  return { axes, values };
}

/**
 * Rebuilds an array of `counts` entries along x, y and z with `length` entries along one axis.
 * Entry i of each line along that axis is `entry(i, at)`, where `at(j)` is the old line's entry j.
 */
export function alongAxis(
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

/** The values at one coordinate of an axis, linear between the two nearest layers and constant beyond the last. */
export function cut({ axes, values }: Samples, axis: number, coordinate: number): Samples {
  const index = axes.findIndex((one) => one.axis === axis);
  const { points } = axes[index];
  const low = Math.max(
    0,
    points.findLastIndex((point) => point <= coordinate),
  );
  const high = Math.min(low + 1, points.length - 1);
  const weight = high > low ? Math.max(0, coordinate - points[low]) / (points[high] - points[low]) : 0;
  const counts = axes.map((one) => one.points.length);
  return {
    axes: axes.toSpliced(index, 1),
    values: alongAxis(values, counts, index, 1, (_, at) => at(low) + weight * (at(high) - at(low))),
  };
}
