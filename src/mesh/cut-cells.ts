// Bodies as metrics: the open parts of cells and faces, which the operators use.
import type { Place, Stored } from '../compile/stencil.js';
import { type Cut, WHOLE, Word, apertureRows, eachRun, fillRow, isClear, wordOf } from '../grid/cut.js';
import type { Grid } from '../grid/grid.js';
import { rowPlace } from '../grid/rows.js';
import { type Layout, type Variable, alongLoops } from './layout.js';
import type { Loops } from './loops.js';
import { type NearWalls, rowsNear } from './plain.js';

export interface CutCells extends NearWalls {
  /** V, the open part of a cell. */
  fraction: Stored;
  /** Ṽ ≥ V, the part by which a stage divides its fluxes, so that no cell shortens the step. It and its inverse are 0 in a body. */
  capacity: Stored;
  perCapacity: Stored;
  /** A, the open part of a face. */
  apertures: Stored[];
  /** By the axis of a face, and then by the vertical alone: how far the centroid of its open part lies above its centre. */
  lifts: (Stored | undefined)[][];
}

/**
 * What flows in along one axis flows out along another, so the second largest of the axes' apertures bounds the flow.
 * Diffusion and buoyancy need no such way out, and are as fast as in a whole cell at half the largest.
 */
function capacityOf(cut: Cut, content: number): number {
  const [largest, second = 0] = cut.cells
    .map((_, axis) => Math.max(...[0, 1].map((end) => wordOf(cut, content, Word.Apertures + 2 * axis + end))))
    .sort((a, b) => b - a);
  return Math.max(wordOf(cut, content, Word.Fraction), second, largest / 2);
}

/** A variable whose ghosts repeat its entries. One on faces has its own on the sides too. */
export function geometric(layout: Layout, face?: number, layers?: number): Variable {
  const sides = layout.cells.map((_, axis) =>
    Array(2).fill(axis === face && !layout.periodic[axis] ? 'own' : 'even'),
  );
  return layout.variable({ face, sides, layers });
}

/** All threads call `write` together, once the memory exists. */
export function planCutCells(
  loops: Loops,
  layout: Layout,
  grid: Grid,
  cut: Cut,
  vertical?: number,
): { cells: CutCells; write(): void } {
  const [fraction, capacity, perCapacity] = [0, 1, 2].map(() => geometric(layout));
  const apertures = grid.map((_, axis) => geometric(layout, axis));
  const lifted = grid.map((_, axis) =>
    vertical === undefined || axis === vertical ? undefined : geometric(layout, axis, 1),
  );
  const [nx] = layout.cells;

  function write(): void {
    const faces = grid.map((_, axis) => apertureRows(grid, cut, axis));
    for (let row = loops.team.firstRow; row < loops.team.endRow; row++) {
      const at = rowPlace(layout.cells, row);
      const own = (variable: Variable, from: Place = at): Float64Array =>
        variable.values().subarray(layout.indexOf(from)) as Float64Array;
      fillRow(cut, row, Word.Fraction, own(fraction));
      eachRun(cut, row, (from, to, content) => {
        const value = content > WHOLE ? capacityOf(cut, content) : Number(content === WHOLE);
        own(capacity).fill(value, from, to);
        own(perCapacity).fill(value && 1 / value, from, to);
        if (content <= WHOLE) return;
        lifted.forEach(
          (lift, axis) =>
            lift && (own(lift)[from] = wordOf(cut, content, Word.Shifts + 3 * axis + vertical!)),
        );
      });
      apertures.forEach((variable, axis) => {
        const hasSide = !layout.periodic[axis];
        own(variable).set(faces[axis](at, nx).subarray(0, nx + Number(axis === 0 && hasSide)));
        if (axis === 0 || !hasSide || at[axis] < layout.cells[axis] - 1) return;
        const last = at.with(axis, layout.cells[axis]);
        own(variable, last).set(faces[axis](last, nx).subarray(0, nx));
      });
    }
    loops.complete([fraction, capacity, perCapacity, ...apertures, ...lifted.flatMap((lift) => lift ?? [])]);
  }
  const lifts = lifted.map((lift) => grid.map((_, axis) => (axis === vertical ? lift : undefined)));
  return { cells: { isNearWalls: true, fraction, capacity, perCapacity, apertures, lifts }, write };
}

/** 1 for each row of the loops that is beside one of the `sides`, or within a cell of a body's cells. */
export function walledRows(
  layout: Layout,
  cut: Cut | undefined,
  sides: { axis: number; end: number }[],
): Uint8Array {
  const [, ny, nz] = alongLoops(layout, layout.cells, 1);
  const marked = (holds: (at: Place, row: number) => boolean): Uint8Array => {
    const rows = new Uint8Array(ny * nz);
    for (let row = 0; row < layout.rows; row++) {
      const at = rowPlace(layout.cells, row);
      const [, j, k] = alongLoops(layout, at, 0);
      if (holds(at, row)) rows[j + ny * k] = 1;
    }
    return rows;
  };
  const periodic = [1, 2].map((loop) => layout.periodic[layout.axes[loop]]);
  const nearBodies = rowsNear(
    marked((_, row) => cut !== undefined && !isClear(cut, row)),
    [ny, nz],
    periodic,
    1,
  );
  return marked((at) =>
    sides.some(({ axis, end }) => axis === 0 || at[axis] === end * (layout.cells[axis] - 1)),
  ).map((own, row) => own | nearBodies[row]);
}
