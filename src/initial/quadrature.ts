// Means of formulas over cells and dual cells, shared out among a team's threads.
import { type Line, lineEvaluator } from '../case/formula/evaluate.js';
import { type FieldSource, gasVolume, type Model } from '../case/problem.js';
import { InputError, RunError } from '../errors.js';
import { eachRun, rowOf, WHOLE } from '../grid/cut.js';
import { type FlowArrays, type Share, rowOffset } from '../grid/flow.js';
import { AXIS_NAMES, type Axis, cellIndices, cellsPerAxis, type Grid } from '../grid/grid.js';
import { gasRows } from '../grid/masks.js';
import { rowPlace } from '../grid/rows.js';
import { firstGasCell, standInFor } from './in-solids.js';

/** Rows are sampled in pieces of this many cells, so that their values stay in the cache. */
const PIECE = 1024;
export const POINTS_IN_PIECE = 2 * PIECE;

/** A line of Gauss points, two for each cell, through a piece of a row. */
export interface GaussLine extends Line {
  firstCell: number;
  dimensions: number;
}

/** Gives one value for each point of a line, at the start of an array that it may reuse. */
export type LineField = (line: GaussLine) => Float64Array;

/** The same for one or two fields. */
export type Integrand = (line: GaussLine) => Float64Array[];

/** Two Gauss points between a side and the centre of the cell that goes from there to `next`. */
function halfCellPoints(side: number, next: number): number[] {
  return [-1, 1].map((way) => side + ((next - side) / 4) * (1 + way / Math.sqrt(3)));
}

/** Two Gauss points for each of the cells `first` to `end - 1`, or for the dual cells around their low faces. */
function gaussPoints(
  { edges, periodic, open }: Axis,
  dual: boolean,
  first: number,
  end: number,
): Float64Array {
  const cells = edges.length - 1;
  const [from, to] = [edges[0], edges[cells]];
  const points = new Float64Array(2 * (end - first));
  for (let i = first; i < end; i++) {
    const before = i > 0 ? edges[i - 1] : from - (to - edges[cells - 1]);
    const low = dual ? (before + edges[i]) / 2 : edges[i];
    const high = dual ? (edges[i] + edges[i + 1]) / 2 : edges[i + 1];
    const offset = (high - low) / (2 * Math.sqrt(3));
    points[2 * (i - first)] = (low + high) / 2 - offset;
    points[2 * (i - first) + 1] = (low + high) / 2 + offset;
  }
  // Only the first dual cell reaches outside. On a wall it is a half cell, and an open side has its own velocity.
  if (dual && first === 0 && !periodic) points.set(open?.[0] ? [from, from] : halfCellPoints(from, edges[1]));
  for (const i of [0, 1]) if (points[i] < from) points[i] += to - from;
  return points;
}

/**
 * Means over the cells of a row, or over the dual cells of the faces normal to `dualAxis`. Values are averaged
 * in pairs, axis by axis, so a field that is constant along an axis gets the same bits as without that axis.
 */
class RowMeans {
  /** The Gauss points along y and z. */
  private readonly across: Float64Array[];
  private readonly cells: number;
  /** Those along x, of the last piece. In most grids it serves every row. */
  private piece?: { start: number; x: Float64Array };
  /** For y and z, the means over the axes before it at its first Gauss point, for up to two fields. */
  private readonly held: Float64Array[][];

  constructor(
    private readonly grid: Grid,
    private readonly time: number,
    private readonly dualAxis: number,
  ) {
    const [cells, ...others] = cellsPerAxis(grid);
    this.across = others.map((count, index) =>
      gaussPoints(grid[index + 1], index + 1 === dualAxis, 0, count),
    );
    this.held = others.map(() => [0, 1].map(() => new Float64Array(Math.min(cells, PIECE))));
    this.cells = cells;
  }

  /** Writes the means of the integrand's one or two fields into `targets`, from `offset` on. */
  fill(row: number, integrand: Integrand, targets: Float64Array[], offset: number): void {
    const indices = cellIndices(this.grid, row * this.cells);
    const dimensions = this.grid.length;
    for (let start = 0; start < this.cells; start += PIECE) {
      const end = Math.min(start + PIECE, this.cells);
      if (this.piece?.start !== start)
        this.piece = { start, x: gaussPoints(this.grid[0], this.dualAxis === 0, start, end) };
      const { x } = this.piece;
      const line = {
        x,
        y: 0,
        z: 0,
        t: this.time,
        firstCell: row * this.cells + start,
        pointsInCell: 2,
        dimensions,
      };
      const means = targets.map((target) => target.subarray(offset + start, offset + end));
      this.average(dimensions - 1, line, indices, integrand, means);
    }
  }

  /** Averages over the axes up to `axis`. */
  private average(
    axis: number,
    line: GaussLine,
    indices: number[],
    integrand: Integrand,
    means: Float64Array[],
  ): void {
    const count = line.x.length >> 1;
    if (axis === 0) {
      integrand(line).forEach((values, field) => averagePairs(count, means[field], values));
      return;
    }
    const held = this.held[axis - 1];
    const name = axis === 1 ? 'y' : 'z';
    line[name] = this.across[axis - 1][2 * indices[axis]];
    this.average(axis - 1, line, indices, integrand, held);
    line[name] = this.across[axis - 1][2 * indices[axis] + 1];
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

/** One thread's part in sampling a state onto the grid. All threads of the team make the same calls. */
export class Sampling {
  readonly warnings: string[] = [];
  readonly cellsInRow: number;

  constructor(
    readonly model: Model,
    readonly time: number,
    readonly flow: FlowArrays,
    readonly share: Share,
  ) {
    this.cellsInRow = cellsPerAxis(model.grid)[0];
  }

  /** Fills `targets` with the means of the integrand's fields over the cells. */
  fillMeans(targets: Float64Array[], integrand: Integrand): void {
    const means = new RowMeans(this.model.grid, this.time, -1);
    this.eachRow((row, offset) => means.fill(row, integrand, targets, offset));
  }

  /** The same over the dual cells of the faces normal to `axis`. Faces on a wall get 0, as do all without a field. */
  fillFaceMeans(target: Float64Array, axis: number, field?: LineField): void {
    const { model, time, cellsInRow } = this;
    const walled = !model.grid[axis].periodic && !model.grid[axis].open?.[0];
    const means = new RowMeans(model.grid, time, axis);
    this.eachRow((row, offset) => {
      const onWall = walled && axis > 0 && cellIndices(model.grid, row * cellsInRow)[axis] === 0;
      if (field && !onWall) means.fill(row, (line) => [field(line)], [target], offset);
      else target.fill(0, offset, offset + cellsInRow);
      if (walled && axis === 0) target[offset] = 0;
    });
  }

  /** The same on the high side of `axis`, into the entries of the cells beside it. */
  fillHighMeans(target: Float64Array, axis: number, field?: LineField): void {
    const { model, time, cellsInRow } = this;
    const { edges } = model.grid[axis];
    const last = edges.length - 2;
    const onSide = edges.with(last, edges[last + 1]);
    const means = new RowMeans(model.grid.with(axis, { edges: onSide, periodic: false }), time, -1);
    const values = new Float64Array(cellsInRow);
    this.eachRow((row, offset) => {
      if (axis > 0 && cellIndices(model.grid, row * cellsInRow)[axis] < last) return;
      if (field) means.fill(row, (line) => [field(line)], [values], 0);
      target.set(values.subarray(axis === 0 ? last : 0), offset + (axis === 0 ? last : 0));
    });
  }

  /**
   * Does `work` on this thread's rows, and waits for the team. Only the error of the first bad row is thrown,
   * so that the message does not depend on the number of threads.
   */
  eachRow(work: (row: number, offset: number) => void): void {
    const { share } = this;
    const errors: unknown[] = [];
    try {
      for (let row = share.firstRow; row < share.endRow; row++) work(row, this.offsetOf(row));
    } catch (error) {
      errors.push(error);
    }
    if (share.sumRows(() => errors.length) === 0) return;
    for (let rank = 0; rank < share.size; rank++) {
      if (rank === share.rank && errors.length > 0) throw errors[0];
      share.barrier();
    }
    throw new RunError('Another rank has found bad data.');
  }

  /** The mean over the gas of `values - from`, or of its square, for one of the flow's arrays. */
  volumeMean(values: Float64Array, from = 0, squared = false): number {
    const [{ edges }, ...across] = this.model.grid;
    const { grid, cut } = this.model;
    const gas = gasRows(grid, cut);
    const total = this.share.sumRows((row) =>
      cellIndices(across, row).reduce(
        (product, index, axis) => product * (across[axis].edges[index + 1] - across[axis].edges[index]),
        integrateRow(
          edges,
          this.rowOf(values, row),
          from,
          squared,
          gas?.(rowPlace(cellsPerAxis(grid), row), this.cellsInRow),
        ),
      ),
    );
    return total / gasVolume(this.model);
  }

  /** Whether all of one of the flow's arrays is within `distance` of `from`. */
  allWithin(values: Float64Array, from: number, distance: number): boolean {
    return (
      this.share.sumRows((row) => Number(firstBeyond(this.rowOf(values, row), from, distance) >= 0)) === 0
    );
  }

  /** Gives the value of one of the flow's arrays in a first cell with gas, which the solid cells then have too. */
  levelSolids(values: Float64Array): number {
    const { grid, cut } = this.model;
    if (!cut) return this.share.sumRows((row) => (row === 0 ? this.rowOf(values, row)[0] : 0));
    const at = firstGasCell({ grid, cut });
    const first = this.share.sumRows((row) => (row === rowOf(cut, at) ? this.rowOf(values, row)[at[0]] : 0));
    this.eachRow((row) =>
      eachRun(
        cut,
        row,
        (from, to, content) => content < WHOLE && this.rowOf(values, row).fill(first, from, to),
      ),
    );
    return first;
  }

  rowOf(values: Float64Array, row: number): Float64Array {
    const offset = this.offsetOf(row);
    return values.subarray(offset, offset + this.cellsInRow);
  }

  private offsetOf(row: number): number {
    return (this.flow.origin ?? 0) + rowOffset(cellsPerAxis(this.model.grid), this.flow.strides, row);
  }
}

// Loops over cells stand in top-level functions: V8 compiles one in a closure anew for run after run of a study.

function integrateRow(
  edges: Float64Array,
  values: Float64Array,
  from: number,
  squared: boolean,
  gas?: Float64Array,
): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++)
    sum +=
      (edges[i + 1] - edges[i]) * (gas ? gas[i] : 1) * (squared ? (values[i] - from) ** 2 : values[i] - from);
  return sum;
}

/** The position of the first value that is not within `distance` of `from`, or -1. */
export function firstBeyond(values: Float64Array, from: number, distance: number): number {
  for (let i = 0; i < values.length; i++) if (!(Math.abs(values[i] - from) <= distance)) return i;
  return -1;
}

/** The position of the first of `count` values that is not finite and above `floor`, or -1. */
export function firstNotAbove(count: number, values: Float64Array, floor: number): number {
  for (let i = 0; i < count; i++) if (!(values[i] > floor && values[i] < Infinity)) return i;
  return -1;
}

/** Evaluates a field on lines. Inside bodies, values that are not finite and above `floor` give way to some that are. */
function excusedField(model: Model, source: FieldSource, floor: number): LineField {
  const evaluate = lineField(source.data);
  const isGood = (value: number): boolean => value > floor && value < Infinity;
  const standIn = standInFor(model, source, isGood);
  if (!standIn) return evaluate;
  return (line) => {
    const { x, y, z, t, dimensions } = line;
    const values = evaluate(line);
    if (firstNotAbove(x.length, values, floor) < 0) return values;
    return values
      .subarray(0, x.length)
      .map((value, i) => (isGood(value) ? value : (standIn([x[i], y, z].slice(0, dimensions), t) ?? value)));
  };
}

/**
 * Evaluates a field on lines, and throws where the gas has a value that is not finite or, if it must be, not positive.
 * Inside bodies, a value is also replaced unless it is `above` this.
 */
export function checkedField(
  model: Model,
  source: FieldSource,
  must: 'positive' | 'finite',
  above?: number,
): LineField {
  const floor = must === 'positive' ? 0 : -Infinity;
  const evaluate = excusedField(model, source, above ?? floor);
  return (line) => {
    const values = evaluate(line);
    const bad = firstNotAbove(line.x.length, values, floor);
    if (bad < 0) return values;
    const wanted = must === 'positive' ? 'positive and finite' : 'finite';
    throw new InputError(
      `${source.label} must be ${wanted}, but is ${describeValue(values[bad], line, bad)}.`,
    );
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
