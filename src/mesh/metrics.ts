// The sizes of cells and faces, as stencils see them.
import type { SideType } from '../case/physics.js';
import type { Place, Stored } from '../compile/stencil.js';
import { type Axis, type Grid, widths } from '../grid/grid.js';
import type { CutCells } from './cut-cells.js';
import type { Layout } from './layout.js';

/** A number that may vary along one axis. */
export type Graded = number | Stored;

export interface AxisMetrics {
  width: Graded;
  perWidth: Graded;
  /** |σ|/|Dσ|. The dual cell of a side's face is half a cell. */
  perDistance: Graded;
  /** |K|/(|K| + |L|), on a stretched axis. */
  lowShare?: Stored;
  /** 1 on faces between two cells, and 0 on the others, if there are any. */
  inner?: Stored;
  /** The same, but 1 on the sides through which the pressure acts too. */
  vented?: Stored;
  /** The sign of a velocity that leaves through a side's face, and 0 on all other faces. */
  outward?: Stored;
  /** The same, but only on the sides that feed the flow with values of their own, if there are any. */
  fed?: Stored;
  /** Of the low and the high side. A periodic axis has none. */
  ends: SideType[];
  /** The first axis holds it for all, in rows that are near a body. */
  cut?: CutCells;
}

export interface End {
  axis: number;
  type: SideType;
  vents: boolean;
  feeds: boolean;
}

export type Metrics = readonly AxisMetrics[];

export function valueOf(graded: Graded, at: Place): number {
  return typeof graded === 'function' ? graded(at) : graded;
}

const known = new WeakMap<Axis, Float64Array>();

/** Widths that differ only by the rounding of their edges are made equal. */
export function exactWidths(axis: Axis): Float64Array {
  if (known.has(axis)) return known.get(axis)!;
  const found = widths(axis);
  const [from, to] = [axis.edges[0], axis.edges[found.length]];
  const mean = (to - from) / found.length;
  const roundOff = 4 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to));
  known.set(axis, found.every((width) => Math.abs(width - mean) <= roundOff) ? found.fill(mean) : found);
  return found;
}

export function metricsOf(layout: Layout, grid: Grid, sides: End[], cut?: CutCells): Metrics {
  return grid.map((line, axis): AxisMetrics => {
    const all = exactWidths(line);
    const n = all.length;
    const uniform = all.every((width) => width === all[0]);
    const table = (entry: (index: number) => number): Stored => layout.table(axis, entry);
    const graded = (entry: (index: number) => number, constant: boolean): Graded =>
      constant ? entry(0) : table(entry);
    const width = (cell: number): number =>
      all[line.periodic ? ((cell % n) + n) % n : Math.min(Math.max(cell, 0), n - 1)];
    const isInner = (face: number): boolean => (line.periodic ? n > 1 : face > 0 && face < n);
    const distance = (face: number): number =>
      line.periodic || isInner(face) ? (width(face - 1) + width(face)) / 2 : width(face) / 2;
    const inner = line.periodic && n > 1 ? undefined : table((face) => Number(isInner(face)));
    const ends = sides.filter((side) => side.axis === axis);
    const endAt = (face: number): End => ends[Number(face > 0)];
    const outward = (face: number): number => Number(face >= n) - Number(face <= 0);
    return {
      width: graded(width, uniform),
      perWidth: graded((cell) => 1 / width(cell), uniform),
      perDistance: graded((face) => 1 / distance(face), uniform && line.periodic),
      lowShare: uniform ? undefined : table((face) => width(face - 1) / (width(face - 1) + width(face))),
      inner,
      vented: ends.some(({ vents }) => vents)
        ? table((face) => Number(isInner(face) || endAt(face).vents))
        : inner,
      outward: line.periodic ? undefined : table(outward),
      fed: ends.some(({ feeds }) => feeds)
        ? table((face) => (endAt(face).feeds ? outward(face) : 0))
        : undefined,
      ends: ends.map(({ type }) => type),
      cut: axis === 0 ? cut : undefined,
    };
  });
}
