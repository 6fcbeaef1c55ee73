import { type FlowArrays, type Share, rowOffset } from '../grid/flow.js';
import { cellIndices, cellsPerAxis, domainVolume, widths } from '../grid/grid.js';
import type { Model } from '../case/problem.js';

/** One thread's part in sampling a state onto the grid. All threads of the team make the same calls. */
export class Sampling {
  readonly warnings: string[] = [];
  readonly cellsInRow: number;
  private readonly widths: Float64Array[];

  constructor(
    readonly model: Model,
    readonly time: number,
    readonly flow: FlowArrays,
    readonly share: Share,
  ) {
    this.cellsInRow = cellsPerAxis(model.grid)[0];
    this.widths = model.grid.map(widths);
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
  }

  /** The mean over the domain of `valueAt`, which takes a position in the flow's arrays. */
  volumeMean(valueAt: (position: number) => number): number {
    const [alongX, ...across] = this.widths;
    const { grid } = this.model;
    const total = this.share.sumRows((row) => {
      let sum = 0;
      for (let i = 0, offset = this.offsetOf(row); i < alongX.length; i++)
        sum += alongX[i] * valueAt(offset + i);
      return cellIndices(grid.slice(1), row).reduce(
        (product, index, axis) => product * across[axis][index],
        sum,
      );
    });
    return total / domainVolume(grid);
  }

  private offsetOf(row: number): number {
    return rowOffset(cellsPerAxis(this.model.grid), this.flow.strides, row);
  }

  /** Whether `holds` is true at any position in the flow's arrays. */
  anywhere(holds: (position: number) => boolean): boolean {
    return this.volumeMean((position) => Number(holds(position))) > 0;
  }
}
