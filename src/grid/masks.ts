// Which entries of a field hold gas, and how much.
import { apertureRows, type Cut, eachRun, fractionRows, pieceOf, Word, wordOf } from './cut.js';
import { cellsPerAxis, type Grid } from './grid.js';
import { type Place, rowPlace, type Rows, type Slabs, slabsOfRows } from './rows.js';

/** The open part of each cell, or of each face along `axis`. Without bodies all are whole, and there are no rows. */
export function gasRows(grid: Grid, cut: Cut | undefined, axis = -1): Rows | undefined {
  return cut && (axis < 0 ? fractionRows(grid, cut) : apertureRows(grid, cut, axis));
}

const countsOf = (grid: Grid, axis: number): number[] =>
  cellsPerAxis(grid).map((cells, own) => cells + Number(own === axis));

/** The same in the flat order of `solution.h5`. */
export function gasSlabs(grid: Grid, cut: Cut | undefined, axis = -1): Slabs | undefined {
  return cut && slabsOfRows(countsOf(grid, axis), gasRows(grid, cut, axis)!);
}

/** Positive on the faces along `axis` that have gas on a side. */
function besideGas(grid: Grid, cut: Cut, axis: number): Rows {
  const [fractions, cells] = [fractionRows(grid, cut), cellsPerAxis(grid)];
  const n = cells[axis];
  const inside = (i: number): number => (grid[axis].periodic ? (i + n) % n : Math.min(Math.max(i, 0), n - 1));
  const out = new Float64Array(cells[0] + 1);
  return (at, count) => {
    out.fill(0, 0, count);
    for (const by of [-1, 0]) {
      const row = fractions((axis > 0 ? at.with(axis, inside(at[axis] + by)) : at).with(0, 0), cells[0]);
      for (let i = 0; i < count; i++) out[i] += row[axis > 0 ? at[0] + i : inside(at[0] + i + by)];
    }
    return out;
  };
}

/** Puts NaN where there is no gas, into values that have `width` entries for each of `gas`. */
export function blankOut(values: Float64Array, gas: Float64Array, width = 1): Float64Array {
  for (let i = 0; i < gas.length; i++) if (gas[i] === 0) values.fill(NaN, width * i, width * (i + 1));
  return values;
}

/** A field in cells, or on the faces along `axis`, with NaN wholly inside the bodies. Its slabs must be new arrays. */
export function masked(grid: Grid, cut: Cut | undefined, axis: number, slabs: Slabs): Slabs {
  if (!cut) return slabs;
  const gas = slabsOfRows(
    countsOf(grid, axis),
    axis < 0 ? fractionRows(grid, cut) : besideGas(grid, cut, axis),
  );
  return (first, end) => blankOut(slabs(first, end), gas(first, end));
}

/**
 * Visits the cells of a row whose low face along `axis` is partly open. The velocity there is that at the centre of the
 * open part, which lies `shift` from the face's own.
 */
export function eachCutFace(
  cut: Cut,
  row: number,
  axis: number,
  visit: (at: Place, shift: number[]) => void,
): void {
  eachRun(cut, row, (from, _, content) => {
    const open = wordOf(cut, content, Word.Apertures + 2 * axis);
    if (open > 0 && open < 1)
      visit(rowPlace(cut.cells, row).with(0, from), pieceOf(cut, content).shifts[axis]);
  });
}
