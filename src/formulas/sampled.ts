// Formulas of place, worked out by `lineEvaluator` into arrays that kernels read.
import { lineEvaluator } from '../case/formula/evaluate.js';
import type { Expression } from '../case/formula/expression.js';
import type { Lattice } from '../case/formula/lattice.js';
import type { Stored } from '../compile/stencil.js';
import { rowPlace } from '../grid/rows.js';
import type { Layout, Variable } from '../mesh/layout.js';
import type { Loops } from '../mesh/loops.js';
import { withAxes } from './parts.js';

export interface Sampled {
  array: Stored;
  /** Writes this thread's share, with its ghosts. */
  write(time: number, loops: Loops): void;
}

/** A variable whose ghosts hold the periodic image, or else the nearest entry. */
export function continuedVariable(layout: Layout, layers?: number): Variable {
  return layout.variable({ sides: layout.cells.map(() => ['nearest', 'nearest']), layers });
}

/** For a formula of the coordinate along `axis`. It has one layer of ghosts. */
export function sampledTable(layout: Layout, places: Lattice, axis: number, expression: Expression): Sampled {
  const x = places[axis];
  const array = layout.table(axis, () => 0);
  const [before, after] = layout.periodic[axis] ? [x.length - 1, 0] : [0, x.length - 1];
  const alongX = withAxes(expression, () => 'x');
  let evaluate: ReturnType<typeof lineEvaluator> | undefined;
  let entries: Float64Array | undefined;
  return {
    array,
    write(t, { team }) {
      if (team.rank > 0) return;
      const values = (evaluate ??= lineEvaluator(alongX, x.length))({ x, y: 0, z: 0, t });
      entries ??= new Float64Array(layout.heap.buffer, array.address - 8, x.length + 2);
      entries.set(values, 1);
      entries[0] = values[before];
      entries[x.length + 1] = values[after];
    },
  };
}

/** For a formula of several coordinates. Along an axis with one place, all entries have that place's value. */
export function sampledField(layout: Layout, places: Lattice, expression: Expression): Sampled {
  const [x, ys, zs] = places;
  const array = continuedVariable(layout, 1);
  let evaluate: ReturnType<typeof lineEvaluator> | undefined;
  return {
    array,
    write(t, loops) {
      evaluate ??= lineEvaluator(expression, x.length);
      const entries = array.values();
      const [first, end] = loops.stripOf(layout, layout.rows);
      for (let row = first; row < end; row++) {
        const [, j, k = 0] = rowPlace(layout.cells, row).map((index, axis) => index % places[axis].length);
        const firstCell = x.length * (j + k * ys.length);
        const values = evaluate({ x, y: ys[j], z: zs?.[k] ?? 0, t, firstCell });
        const start = layout.rowStart(row);
        if (x.length > 1) entries.set(values, start);
        else entries.fill(values[0], start, start + layout.cells[0]);
      }
      loops.complete([array]);
    },
  };
}
