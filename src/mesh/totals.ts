// Adds up what a chain's kernels have left for each row: the rows of each plane in order, and then the planes. So the
// bits are the same whoever has which row, and ranks need exchange only one number a plane.
import type { TotalKind } from '../compile/trace.js';
import { partOf } from '../grid/partition.js';
import { leastOf, mostOf, sumOf } from '../parallel/team.js';
import type { Loops, Pass } from './loops.js';

const REDUCTIONS = { sum: sumOf, least: leastOf, most: mostOf };

export class Totals {
  private readonly columns: { into: Record<string, number>; name: string; kind: TotalKind }[];
  private readonly planes: number;
  private readonly own: number[];
  /** With a column for each total. Under MPI it is shared, and the first thread fills it. */
  private readonly byPlane: Float64Array;

  constructor(
    private readonly loops: Loops,
    private readonly passes: Pass[],
    private readonly rows: number,
    private readonly rowsInPlane: number,
  ) {
    this.columns = passes.flatMap(({ traced, totals }) =>
      traced.totals.map((total) => ({ ...total, into: totals as Record<string, number> })),
    );
    const { slab } = passes[0].box;
    this.planes = rows / rowsInPlane;
    this.own = partOf(slab, this.planes);
    const length = this.columns.length * this.planes;
    this.byPlane = slab
      ? new Float64Array(loops.words.buffer, loops.planeTotals, length)
      : new Float64Array(length);
  }

  /** The chain's `threads` call it after their last barrier. */
  addUp(threads: number): void {
    const { columns, planes, rows, rowsInPlane, passes } = this;
    const { team } = this.loops;
    const { slab } = passes[0].box;
    const isAsRows = !slab && rowsInPlane === 1;
    if (!isAsRows && (!slab || team.rank === 0)) this.addPlanes();
    if (slab) team.gather(this.byPlane, [0, this.byPlane.length], threads);
    if (slab && passes[0].isByRow) {
      for (let column = 0; column < columns.length; column++)
        team.gather(team.totals.subarray(column * rows, (column + 1) * rows), partOf(slab, rows), threads);
    }
    const table = isAsRows ? team.totals : this.byPlane;
    for (let column = 0; column < columns.length; column++) {
      const { into, name, kind } = columns[column];
      into[name] = REDUCTIONS[kind](table, column * planes, (column + 1) * planes);
    }
  }

  /** The planes of other ranks get 0. */
  private addPlanes(): void {
    const { columns, planes, rowsInPlane, byPlane, own } = this;
    const { totals } = this.loops.team;
    byPlane.fill(0);
    for (let column = 0; column < columns.length; column++) {
      const reduce = REDUCTIONS[columns[column].kind];
      for (let at = column * planes + own[0], end = column * planes + own[1]; at < end; at++)
        byPlane[at] = reduce(totals, at * rowsInPlane, (at + 1) * rowsInPlane);
    }
  }
}
