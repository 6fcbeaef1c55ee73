import { gasVolume, type Model } from '../case/problem.js';
import { RunError } from '../errors.js';
import { eachRun, rowOf, WHOLE } from '../grid/cut.js';
import { type FlowArrays, type Share, rowOffset } from '../grid/flow.js';
import { cellIndices, cellsPerAxis } from '../grid/grid.js';
import { gasRows } from '../grid/masks.js';
import { rowPlace } from '../grid/rows.js';
import { firstGasCell } from './in-solids.js';
import { type Integrand, type LineField, RowMeans } from './quadrature.js';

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
