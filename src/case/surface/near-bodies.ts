// The cells in which the plain stencils for a velocity's mean and slopes would see closed faces and solid cells.
import {
  type Cut,
  contentAt,
  eachRun,
  neighbour,
  pieceAt,
  rowOf,
  solid,
  WHOLE,
  Word,
  wordOf,
} from '../../grid/cut.js';
import { faceAxis, type Grid, rowCount } from '../../grid/grid.js';
import { type Place, rowBuffer, rowPlace, type Rows } from '../../grid/rows.js';
import type { Snapshot } from '../snapshot.js';
import { applyFit, type Fit, Fitter, type Walled } from './fit.js';
import { centreOf, sizesOf } from './solids.js';

/** A divergence is taken over at least this share of a cell, or a sliver would magnify what the solver leaves. */
const LEAST_VOLUME = 0.1;

/** Values of some cells that take the place of the plain ones. */
export interface Patch {
  /** By row, the cells' indices along x. */
  cells: Map<number, number[]>;
  /** The velocity from whose faces they are made. */
  field: string;
  fitAt(at: Place): Fit;
}

/** What is kept for as long as the geometry is. */
interface Known {
  touching: Patch['cells'];
  /** Those, and their neighbours with gas. */
  near: Patch['cells'];
  /** By the case's physics, which has the surfaces' values. Then by primitive, and by cell. */
  fits: WeakMap<object, Map<string, Map<number, Fit>>>;
}

const known = new WeakMap<Cut, Known>();

function knownOf(grid: Grid, cut: Cut): Known {
  if (known.has(cut)) return known.get(cut)!;
  const own: Known = { touching: new Map(), near: new Map(), fits: new WeakMap() };
  function add(cells: Patch['cells'], at: Place | undefined): void {
    if (!at || contentAt(cut, at) <= solid(0)) return;
    const row = rowOf(cut, at);
    if (!cells.has(row)) cells.set(row, []);
    if (!cells.get(row)!.includes(at[0])) cells.get(row)!.push(at[0]);
  }
  for (let row = 0; row < rowCount(grid); row++)
    eachRun(cut, row, (from, _, content) => {
      if (content <= WHOLE) return;
      const at = rowPlace(cut.cells, row).with(0, from);
      add(own.touching, at);
      for (const axis of grid.keys())
        for (const by of [-1, 0, 1]) add(own.near, neighbour(grid, at, axis, by));
    });
  known.set(cut, own);
  return own;
}

function netOutflow({ grid, cut }: Walled, axis: number, at: Place): Fit {
  const word = (own: number): number => wordOf(cut, contentAt(cut, at), own);
  const length = sizesOf(grid, at)[axis] * Math.max(word(Word.Fraction), LEAST_VOLUME);
  return {
    runs: Int32Array.of(1, ...at, 1, ...at.with(axis, at[axis] + 1)),
    shares: Float64Array.of(-1, 1).map(
      (sign, end) => (sign * word(Word.Apertures + 2 * axis + end)) / length,
    ),
    walls: [],
    fixed: 0,
  };
}

/** For a velocity at the gas's centroid, or for its slope `along` an axis. Undefined without bodies. */
export function patchOf(
  { grid, cut, physics }: Pick<Snapshot, 'grid' | 'cut' | 'physics'>,
  field: string,
  along?: number,
): Patch | undefined {
  if (!cut) return undefined;
  const setting = { grid, cut, physics };
  const { touching, near, fits: byPhysics } = knownOf(grid, cut);
  if (along === faceAxis(field))
    return { field, cells: touching, fitAt: (at) => netOutflow(setting, along, at) };

  const [owner, primitive] = [physics ?? cut, `${field} ${along}`];
  if (!byPhysics.has(owner)) byPhysics.set(owner, new Map());
  const byPrimitive = byPhysics.get(owner)!;
  if (!byPrimitive.has(primitive)) byPrimitive.set(primitive, new Map());
  const [fits, fitter] = [byPrimitive.get(primitive)!, new Fitter(setting)];
  const fitAt = (cell: Place): Fit => {
    const key = cell[0] + cut.cells[0] * rowOf(cut, cell);
    if (!fits.has(key)) {
      const point = centreOf(grid, cell, pieceAt(cut, cell)?.centroid);
      fits.set(key, fitter.fit({ field, cell, point, reach: 1, degree: 1, along }));
    }
    return fits.get(key)!;
  };
  return { field, cells: along === undefined ? touching : near, fitAt };
}

export function patchedRows(
  snapshot: Pick<Snapshot, 'grid' | 'cut' | 'time' | 'rows'>,
  plain: Rows,
  patch?: Patch,
): Rows {
  if (!patch) return plain;
  const { grid, cut } = snapshot;
  const [out, faces] = [rowBuffer(grid), snapshot.rows(patch.field)];
  return (at, count) => {
    const cells = patch.cells.get(rowOf(cut!, at));
    if (!cells) return plain(at, count);
    out.set(plain(at, count).subarray(0, count));
    for (const i of cells.filter((own) => own >= at[0] && own < at[0] + count))
      out[i - at[0]] = applyFit(patch.fitAt(at.with(0, i)), faces, grid.length, snapshot.time);
    return out;
  };
}
