import { sumOf } from '../parallel/team.js';

/** `totals` has a column of `rows` entries for each of the `sums`. Rows are added in order, so threads do not matter. */
export function addByLevel(totals: Float64Array, rows: number, sums: Float64Array[]): Float64Array[] {
  sums.forEach((sum, column) => {
    const perLevel = rows / sum.length;
    for (let level = 0, from = column * rows; level < sum.length; level++, from += perLevel)
      sum[level] = sumOf(totals, from, from + perLevel);
  });
  return sums;
}
