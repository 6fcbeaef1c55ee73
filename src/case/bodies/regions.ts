// The regions of gas that bodies close off from each other.
import { type Cut, WHOLE, Word, neighbour, rowOf, wordOf } from '../../grid/cut.js';
import { type Grid, rowCount, widths } from '../../grid/grid.js';
import { type Place, rowPlace } from '../../grid/rows.js';

export interface Region {
  /** Its first cell. */
  at: Place;
  volume: number;
  /** The sum of its cells' open parts. */
  cells: number;
  /** By axis and end: whether it reaches that side. */
  sides: boolean[][];
}

/** `ofRun` has nothing for a run within a body. */
export function findRegions(grid: Grid, cut: Cut): { regions: Region[]; ofRun: (Region | undefined)[] } {
  const { rowStarts, ends, contents, cells } = cut;
  const parents = Int32Array.from(contents.keys());
  function rootOf(run: number): number {
    while (parents[run] !== run) run = parents[run] = parents[parents[run]];
    return run;
  }
  const isOpen = (run: number, axis: number, end: number): boolean =>
    wordOf(cut, contents[run], Word.Apertures + 2 * axis + end) > 0;
  function link(low: number, high: number, axis: number): void {
    if (isOpen(low, axis, 1) && isOpen(high, axis, 0)) parents[rootOf(high)] = rootOf(low);
  }

  for (let row = 0; row < rowCount(grid); row++) {
    const [at, first, end] = [rowPlace(cells, row), rowStarts[row], rowStarts[row + 1]];
    for (let run = first + 1; run < end; run++) link(run - 1, run, 0);
    if (grid[0].periodic) link(end - 1, first, 0);
    for (let axis = 1; axis < grid.length; axis++) {
      const next = neighbour(grid, at, axis, 1);
      for (let low = first, high = next ? rowStarts[rowOf(cut, next)] : 0; next && low < end;) {
        link(low, high, axis);
        const until = Math.min(ends[low], ends[high]);
        [low, high] = [low + Number(ends[low] === until), high + Number(ends[high] === until)];
      }
    }
  }

  const [byRoot, sizes] = [new Map<number, Region>(), grid.map(widths)];
  const ofRun = Array<Region | undefined>(contents.length);
  for (let row = 0; row < rowCount(grid); row++) {
    const at = rowPlace(cells, row);
    const section = at.reduce((area, index, axis) => (axis > 0 ? area * sizes[axis][index] : area), 1);
    for (let run = rowStarts[row], from = 0; run < rowStarts[row + 1]; from = ends[run++]) {
      if (contents[run] < WHOLE) continue;
      const root = rootOf(run);
      if (!byRoot.has(root))
        byRoot.set(root, {
          at: at.with(0, from),
          volume: 0,
          cells: 0,
          sides: grid.map(() => [false, false]),
        });
      const region = (ofRun[run] = byRoot.get(root)!);
      const fraction = wordOf(cut, contents[run], Word.Fraction);
      region.volume += fraction * section * (grid[0].edges[ends[run]] - grid[0].edges[from]);
      region.cells += fraction * (ends[run] - from);
      region.sides.forEach((both, axis) => {
        both[0] ||= (axis === 0 ? from : at[axis]) === 0 && isOpen(run, axis, 0);
        both[1] ||= (axis === 0 ? ends[run] : at[axis] + 1) === cells[axis] && isOpen(run, axis, 1);
      });
    }
  }
  return { regions: [...byRoot.values()], ofRun };
}
