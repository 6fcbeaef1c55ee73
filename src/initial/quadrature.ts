import { InputError } from '../errors.js';
import { AXIS_NAMES, type Axis, cellIndices, cellsPerAxis, type Grid } from '../grid/grid.js';
import { type Line, lineEvaluator } from '../case/formula/evaluate.js';
import type { FieldSource } from '../case/problem.js';

/** Rows are sampled in pieces of this many cells, so that a formula's terms stay in the cache. */
const PIECE = 128;
export const POINTS_IN_PIECE = 2 * PIECE;

/** A line of Gauss points, two for each cell, through a piece of a row. */
export interface GaussLine extends Line {
  firstCell: number;
  dimensions: number;
}

/** Gives one value for each point of a line, at the start of an array that it may reuse. */
export type LineField = (line: GaussLine) => Float64Array;

/** Two Gauss points for each cell of an axis, or for each dual cell around its low faces. */
function gaussPoints({ edges, periodic }: Axis, dual: boolean): Float64Array {
  const cells = edges.length - 1;
  const [from, to] = [edges[0], edges[cells]];
  const points = new Float64Array(2 * cells);
  for (let i = 0; i < cells; i++) {
    const before = i > 0 ? edges[i - 1] : from - (to - edges[cells - 1]);
    const low = dual ? (before + edges[i]) / 2 : edges[i];
    const high = dual ? (edges[i] + edges[i + 1]) / 2 : edges[i + 1];
    const offset = (high - low) / (2 * Math.sqrt(3));
    points[2 * i] = (low + high) / 2 - offset;
    points[2 * i + 1] = (low + high) / 2 + offset;
  }
  // Only the first dual cell reaches outside. At a wall its mean is not used, and any point inside will do.
  for (const i of [0, 1]) {
    if (points[i] < from) points[i] = periodic ? points[i] + (to - from) : (from + edges[1]) / 2;
  }
  return points;
}

/**
 * Means over the cells of a row, or over the dual cells of the faces normal to `dualAxis`. Values are averaged
 * in pairs, axis by axis, so a field that is constant along an axis gets the same bits as without that axis.
 */
export class RowMeans {
  private readonly points: Float64Array[];
  private readonly cells: number;
  /** For each axis, the means over the axes before it at its first Gauss point, for up to two fields. */
  private readonly held = AXIS_NAMES.map(() => [new Float64Array(PIECE), new Float64Array(PIECE)]);

  constructor(
    private readonly grid: Grid,
    private readonly time: number,
    dualAxis = -1,
  ) {
    this.points = grid.map((axis, index) => gaussPoints(axis, index === dualAxis));
    this.cells = cellsPerAxis(grid)[0];
  }

  /** Writes the means of the integrand's one or two fields into `targets`, from `offset` on. */
  fill(
    row: number,
    integrand: (line: GaussLine) => Float64Array[],
    targets: Float64Array[],
    offset: number,
  ): void {
    const indices = cellIndices(this.grid, row * this.cells);
    const dimensions = this.grid.length;
    for (let start = 0; start < this.cells; start += PIECE) {
      const end = Math.min(start + PIECE, this.cells);
      const x = this.points[0].subarray(2 * start, 2 * end);
      const line = { x, y: 0, z: 0, t: this.time, firstCell: row * this.cells + start, dimensions };
      const means = targets.map((target) => target.subarray(offset + start, offset + end));
      this.average(dimensions - 1, line, indices, integrand, means);
    }
  }

  /** Averages over the axes up to `axis`. */
  private average(
    axis: number,
    line: GaussLine,
    indices: number[],
    integrand: (line: GaussLine) => Float64Array[],
    means: Float64Array[],
  ): void {
    const count = line.x.length >> 1;
    if (axis === 0) {
      integrand(line).forEach((values, field) => averagePairs(count, means[field], values));
      return;
    }
    const held = this.held[axis];
    const name = axis === 1 ? 'y' : 'z';
    line[name] = this.points[axis][2 * indices[axis]];
    this.average(axis - 1, line, indices, integrand, held);
    line[name] = this.points[axis][2 * indices[axis] + 1];
    this.average(axis - 1, line, indices, integrand, means);
    means.forEach((mean, field) => averageWith(count, mean, held[field]));
  }
}

function averagePairs(count: number, mean: Float64Array, values: Float64Array): void {
  for (let i = 0; i < count; i++) mean[i] = (values[2 * i] + values[2 * i + 1]) / 2;
}

function averageWith(count: number, mean: Float64Array, other: Float64Array): void {
  for (let i = 0; i < count; i++) mean[i] = (mean[i] + other[i]) / 2;
}

/** Evaluates a field on lines, and throws where it is not finite or, if it must be, not positive. */
export function checkedField({ data, label }: FieldSource, must: 'positive' | 'finite'): LineField {
  const evaluate = lineField(data);
  const floor = must === 'positive' ? 0 : -Infinity;
  return (line) => {
    const values = evaluate(line);
    for (let i = 0, count = line.x.length; i < count; i++) {
      if (!(values[i] > floor && values[i] < Infinity)) {
        const wanted = must === 'positive' ? 'positive and finite' : 'finite';
        throw new InputError(`${label} must be ${wanted}, but is ${describeValue(values[i], line, i)}.`);
      }
    }
    return values;
  };
}

/** Such as "-0.5 at x = 0.25, y = 0.5". */
export function describeValue(value: number, line: GaussLine, point: number): string {
  const short = (number: number): number => Number(number.toPrecision(6));
  const place = [line.x[point], line.y, line.z]
    .slice(0, line.dimensions)
    .map((at, axis) => `${AXIS_NAMES[axis]} = ${short(at)}`);
  return `${short(value)} at ${[...place, ...(line.t ? [`t = ${short(line.t)}`] : [])].join(', ')}`;
}

function lineField(data: FieldSource['data']): LineField {
  if (Array.isArray(data)) return lineEvaluator(data, POINTS_IN_PIECE);
  const values = new Float64Array(POINTS_IN_PIECE);
  return ({ x, y, z, t, firstCell }) => {
    for (let i = 0; i < x.length; i++) {
      values[i] = typeof data === 'function' ? data(x[i], y, z, t) : data[firstCell + (i >> 1)];
    }
    return values;
  };
}
