// Fields that are worked out a row of cells at a time, so that no whole array of them need exist.
import { type Axis, type Grid, cellsPerAxis, rowCount, widths } from './grid.js';

/** An index along each axis of the grid. */
export type Place = readonly number[];

/** Gives `count` values along x from a place on. They start an array, which a later call may use again. */
export type Rows = (at: Place, count: number) => Float64Array;

/** The entries `first` to `end - 1` of an array without gaps, in which x runs fastest. */
export type Slabs = (first: number, end: number) => Float64Array;

export function rowBuffer(grid: Grid): Float64Array {
  return new Float64Array(grid[0].edges.length - 1);
}

/** The first place of a row, among `counts` entries along each axis. */
export function rowPlace(counts: readonly number[], row: number): number[] {
  return [0, row % counts[1], Math.floor(row / counts[1])].slice(0, counts.length);
}

export function rowsOfSlabs([nx, ny = 1]: readonly number[], slabs: Slabs): Rows {
  return ([i, j = 0, k = 0], count) => {
    const first = i + nx * (j + ny * k);
    return slabs(first, first + count);
  };
}

/** Each slab is a new array. */
export function slabsOfRows(counts: readonly number[], rows: Rows): Slabs {
  const [nx] = counts;
  return (first, end) => {
    const values = new Float64Array(end - first);
    for (let entry = first; entry < end;) {
      const count = Math.min(nx - (entry % nx), end - entry);
      const at = rowPlace(counts, Math.floor(entry / nx)).with(0, entry % nx);
      values.set(rows(at, count).subarray(0, count), entry - first);
      entry += count;
    }
    return values;
  };
}

/** A field that is the same all along x. */
export function levelRows(grid: Grid, valueAt: (at: Place) => number): Rows {
  const out = rowBuffer(grid);
  return (at) => {
    const value = valueAt(at);
    return Object.is(value, out[0]) ? out : out.fill(value);
  };
}

// Loops over cells stand in top-level functions: V8 compiles one in a closure anew for run after run of a study.

function intoMeans(out: Float64Array, count: number, low: Float64Array, high: Float64Array): Float64Array {
  for (let i = 0; i < count; i++) out[i] = (low[i] + high[i]) / 2;
  return out;
}

/** The values on the low and on the high faces of a row of cells. */
function bothFaces(faces: Rows, axis: number, at: Place, count: number): [Float64Array, Float64Array] {
  if (axis > 0) return [faces(at, count), faces(at.with(axis, at[axis] + 1), count)];
  const values = faces(at, count + 1);
  return [values, values.subarray(1)];
}

/** The mean over each cell's two faces. `faces` must not use its arrays again. */
export function centred(grid: Grid, faces: Rows, axis: number): Rows {
  const out = rowBuffer(grid);
  return (at, count) => intoMeans(out, count, ...bothFaces(faces, axis, at, count));
}

/** Spreads a table along an axis over the grid. */
export function tableRows(grid: Grid, axis: number, table: Float64Array): Rows {
  return axis === 0 ? ([i]) => table.subarray(i) : levelRows(grid, (at) => table[at[axis]]);
}

function intoRates(
  out: Float64Array,
  count: number,
  width: Float64Array,
  low: Float64Array,
  high: Float64Array,
): Float64Array {
  for (let i = 0; i < count; i++) out[i] = (high[i] - low[i]) / width[i];
  return out;
}

/** The difference between each cell's two faces, over its width. */
export function faceSlope(grid: Grid, faces: Rows, axis: number): Rows {
  const [out, width] = [rowBuffer(grid), tableRows(grid, axis, widths(grid[axis]))];
  return (at, count) => intoRates(out, count, width(at, count), ...bothFaces(faces, axis, at, count));
}

/**
 * What a cell's slope takes of the difference to the cell before it, and to the one after it. At a side that `isHeld`
 * the difference is to the side's own value, and counts as half of that to a mirrored cell, as it does in the scheme.
 */
export function slopeWeights(axis: Axis, isHeld: readonly unknown[] = []): Float64Array[] {
  const width = widths(axis);
  const n = width.length;
  const weight = (i: number, way: number): number => {
    const isInner = (by: number): boolean => axis.periodic || width[i + by] !== undefined;
    const [own, other] = [way, -way].map((by) =>
      isInner(by) ? (width[i] + width[(i + by + n) % n]) / 2 : isHeld[Number(by > 0)] ? width[i] : undefined,
    );
    if (own === undefined) return 0;
    return ((isInner(way) ? 1 : 2) * (other === undefined ? 1 : other / (own + other))) / own;
  };
  return [-1, 1].map((way) => width.map((_, i) => weight(i, way)));
}

function intoSlopes(out: Float64Array, count: number, rows: Float64Array[]): Float64Array {
  const [back, ahead, before, own, after] = rows;
  for (let i = 0; i < count; i++) out[i] = back[i] * (own[i] - before[i]) + ahead[i] * (after[i] - own[i]);
  return out;
}

/**
 * The slope of values in cells: of the parabola through three cells, or beside a side of the line through two. `walls`
 * has the values on the low and the high side, where those hold any.
 */
export function cellSlope(grid: Grid, create: () => Rows, axis: number, walls: (Rows | undefined)[]): Rows {
  const [out, n] = [rowBuffer(grid), cellsPerAxis(grid)[axis]];
  const [back, ahead] = slopeWeights(grid[axis], walls).map((table) => tableRows(grid, axis, table));
  const inside = (i: number): number => (grid[axis].periodic ? (i + n) % n : Math.min(Math.max(i, 0), n - 1));
  const copies = (axis === 0 ? [0] : [-1, 0, 1]).map(create);
  const padded = new Float64Array(axis === 0 ? n + 2 : 0);

  function neighbours(at: Place, count: number): Float64Array[] {
    if (axis > 0) {
      return copies.map((rows, copy) => {
        const index = at[axis] + copy - 1;
        const wall = index < 0 ? walls[0] : index >= n ? walls[1] : undefined;
        return (wall ?? rows)(at.with(axis, inside(index)), count);
      });
    }
    const row = copies[0](at.with(0, 0), n);
    padded.set(row.subarray(0, n), 1);
    [padded[0], padded[n + 1]] = [-1, n].map((i, end) => walls[end]?.(at, 1)[0] ?? row[inside(i)]);
    return [0, 1, 2].map((by) => padded.subarray(at[0] + by));
  }
  return (at, count) => intoSlopes(out, count, [back(at, count), ahead(at, count), ...neighbours(at, count)]);
}

function dot(weights: Float64Array, values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < weights.length; i++) sum += weights[i] * values[i];
  return sum;
}

function intoWeighted(
  out: Float64Array,
  count: number,
  values: Float64Array,
  weights: Float64Array,
): Float64Array {
  for (let i = 0; i < count; i++) out[i] = weights[i] > 0 ? weights[i] * values[i] : 0;
  return out;
}

/** Values times their weights. One that has no weight need not be a number. */
export function weighted(grid: Grid, rows: Rows, weights: Rows): Rows {
  const out = rowBuffer(grid);
  return (at, count) => intoWeighted(out, count, rows(at, count), weights(at, count));
}

/** Adds the rows `first` to `end - 1` to the sums at each level along `axis`. */
type Adding = (sums: Float64Array, first: number, end: number) => Float64Array;

/** Has the ranks of an MPI run add their rows, to the same bits as if one had them all. */
export type OverRanks = (axis: number, add: Adding) => Float64Array;

/** The means over all axes but one, weighted by volume, and by `weights`. A level that has no weight gets NaN. */
export function levelMeans(
  grid: Grid,
  rows: Rows,
  axis: number,
  weights?: Rows,
  overRanks?: OverRanks,
): Float64Array {
  if (weights) {
    const [totals, sums] = [weights, weighted(grid, rows, weights)].map((own) =>
      levelMeans(grid, own, axis, undefined, overRanks),
    );
    return sums.map((sum, level) => sum / totals[level]);
  }
  const cells = cellsPerAxis(grid);
  const shares = grid.map((line) => widths(line).map((h) => h / (line.edges.at(-1)! - line.edges[0])));
  const add: Adding = (means, first, end) => {
    for (let row = first; row < end; row++) {
      const at = rowPlace(cells, row);
      const share = at.reduce((all, index, by) => (by > 0 && by !== axis ? all * shares[by][index] : all), 1);
      const values = rows(at, cells[0]);
      if (axis > 0) means[at[axis]] += share * dot(shares[0], values);
      else for (let i = 0; i < means.length; i++) means[i] += share * values[i];
    }
    return means;
  };
  return overRanks?.(axis, add) ?? add(new Float64Array(cells[axis]), 0, rowCount(grid));
}
