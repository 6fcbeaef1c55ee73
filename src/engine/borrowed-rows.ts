// Lets a few values of fields be looked at, whichever ranks hold them.
import { holds, partOf } from '../grid/partition.js';
import type { OverRanks, Rows } from '../grid/rows.js';
import type { Layout, Slab, Variable } from '../mesh/layout.js';

export function ownRows(variable: Variable): Rows {
  return (at, count) => {
    const first = variable.layout.indexOf(at);
    return variable.values().subarray(first, first + count) as Float64Array;
  };
}

/** A first look shows which rows are wanted. Those are pooled, and a second look gets them. */
export class BorrowedRows {
  private readonly slab: Slab;
  /** Only during a first look. */
  private wanted?: Float64Array[];
  private pooled?: Float64Array;
  private served = 0;

  constructor(private readonly layout: Layout) {
    this.slab = layout.slab!;
  }

  rowsIn(variable: Variable): Rows {
    const [own, { axis }, { cells, periodic }] = [ownRows(variable), this.slab, variable.layout];
    return (given, count) => {
      if (this.pooled) return this.pooled.subarray(this.served, (this.served += count));
      if (!this.wanted) return own(given, count);
      const at = periodic[axis] ? given.with(axis, given[axis] % cells[axis]) : given;
      this.wanted.push(holds(this.slab, at) ? own(at, count) : new Float64Array(count));
      return this.wanted.at(-1)!;
    };
  }

  /** All threads call it together. Which rows `look` reads must not depend on their values. */
  lookWith<Value>(look: () => Value): Value {
    const wanted: Float64Array[] = (this.wanted = []);
    look();
    [this.wanted, this.served] = [undefined, 0];
    this.pooled = this.slab.team.pool(Float64Array.from(wanted.flatMap((values) => [...values])));
    const seen = look();
    this.pooled = undefined;
    return seen;
  }

  /** All threads call it together. Within `lookWith`, the second look must use what the first has found. */
  readonly overRanks: OverRanks = (axis, add) => {
    const { wanted, slab, layout } = this;
    const [{ team, own, edges }, [first, end]] = [slab, partOf(slab, layout.rows)];
    this.wanted = undefined;
    let sums: Float64Array = new Float64Array(layout.cells[axis]);
    // A level that crosses the slabs goes from rank to rank.
    for (const rank of axis === slab.axis ? [own] : edges.slice(1).keys())
      sums = team.pool(rank === own && team.rank === 0 ? add(sums, first, end) : sums.fill(0));
    this.wanted = wanted;
    return sums;
  };
}
