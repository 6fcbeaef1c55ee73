// Beside a body, a field's value or slope comes from a least-squares fit to the gas around, and to the values that the
// surface holds. Gas that cannot be reached from nearby, as behind a thin plate, has no part in it.
import { type Cut, contentAt, neighbour, pieceAt, Word, wordOf } from '../../grid/cut.js';
import { cellsPerAxis, faceAxis, type Grid } from '../../grid/grid.js';
import type { Place, Rows } from '../../grid/rows.js';
import { constantValue, type Expression } from '../formula/expression.js';
import type { Snapshot } from '../snapshot.js';
import { type Datum, sharesOf } from './least-squares.js';
import { centreOf, offsetsWithin, sizesOf } from './solids.js';
import { heldValue, valueAt } from './wall-values.js';

export type Walled = Pick<Snapshot, 'grid' | 'physics' | 'tracers'> & { cut: Cut };

/** A cut cell's value is less sure than a whole one's, and so is its place. This is its weight, times its open part. */
const CUT_WEIGHT = 0.02;
/** A fit whose shares add up to more than this in size would magnify noise, and gives way to one of lower degree. */
const MOST_GAIN = 8;
/** In cells: at this distance a point of the surface has as good as all the weight. */
const ON_SURFACE = 1e-7;

interface WallPoint {
  formula: Expression;
  point: readonly number[];
}

/** A sum over entries of a field, and over values of the surfaces. */
export interface Fit {
  /** For each run of entries along x: its length, and then its first place. */
  runs: Int32Array;
  shares: Float64Array;
  walls: (WallPoint & { share: number })[];
  /** What the surfaces' constant values add. */
  fixed: number;
}

export interface FitRequest {
  field: string;
  /** A cell with gas, at or beside `point`. */
  cell: Place;
  point: readonly number[];
  /** In cells, along each axis. */
  reach: number;
  degree: number;
  /** The axis of the slope, if that is wanted and not the value. */
  along?: number;
  /** The surface's nearest point, whose value the fit takes as `point` comes up to it. */
  nearest?: { foot: number[]; body: number };
}

/** A cell, and what to add to its coordinates to bring it across a periodic seam. */
interface Near {
  at: number[];
  shift: number[];
}

export function cellBeside(grid: Grid, cell: Place, by: readonly number[]): Near | undefined {
  const near: Near = { at: [], shift: [] };
  for (const [axis, { edges, periodic }] of grid.entries()) {
    const [index, count] = [cell[axis] + by[axis], edges.length - 1];
    const turns = Math.floor(index / count);
    if (turns !== 0 && !periodic) return undefined;
    near.at.push(index - turns * count);
    near.shift.push(turns * (edges[count] - edges[0]));
  }
  return near;
}

export class Fitter {
  private readonly boxes = new Map<number, number[][]>();

  constructor(private readonly setting: Walled) {}

  fit({ field, cell, point, reach, degree, along, nearest }: FitRequest): Fit {
    const { setting } = this;
    const { grid, physics } = setting;
    const [sizes, cells] = [sizesOf(grid, cell), cellsPerAxis(grid)];
    // The weights fall to about 1% at the rim.
    const spread = ((reach + 0.5) / 2) ** 2;
    function datum(
      place: readonly number[],
      shift: readonly number[],
      trust: (square: number) => number,
    ): Datum {
      const offset = place.map((at, axis) =>
        cells[axis] > 1 ? (at + shift[axis] - point[axis]) / sizes[axis] : 0,
      );
      const square = offset.reduce((sum, own) => sum + own * own, 0);
      return { offset, weight: trust(square) * Math.exp(-square / spread) };
    }

    const normal = faceAxis(field);
    const entries: (Datum & { at: Place })[] = [];
    const walls: (Datum & WallPoint)[] = [];
    const reached = this.reached(cell, reach);
    for (const { at, shift, isFirst } of reached) {
      const centre = centreOf(grid, at);
      for (const end of normal < 0 ? [0] : isFirst[normal] ? [0, 1] : [1]) {
        const entry = normal < 0 ? at : at.with(normal, at[normal] + end);
        const open = this.openPart(at, normal, end);
        const place = normal < 0 ? centre : this.openCentre(at, normal, end);
        if (open > 0)
          entries.push({ ...datum(place, shift, () => (open < 1 ? CUT_WEIGHT * open : 1)), at: entry });
      }
      const hold = (formula: Expression | undefined, place: readonly number[]): unknown =>
        formula && walls.push({ ...datum(place, shift, () => 1), formula, point: place });
      const piece = pieceAt(setting.cut, at);
      if (piece) hold(heldValue(setting, physics?.bodies[piece.body], field), centreOf(grid, at, piece.wall));
      grid.forEach(({ edges }, axis) => {
        for (const end of [0, 1].filter((end) => at[axis] === end * (cells[axis] - 1)))
          hold(heldValue(setting, physics?.sides[axis][end], field), centre.with(axis, edges.at(-end)!));
      });
    }
    const formula = nearest && heldValue(setting, physics?.bodies[nearest.body], field);
    if (formula) {
      const trust = (square: number): number => 1 / (square + ON_SURFACE ** 2);
      walls.push({ ...datum(nearest.foot, [0, 0, 0], trust), formula, point: nearest.foot });
    }

    const solve = (own: number): Float64Array => {
      const shares = sharesOf([...entries, ...walls], own, along === undefined ? 0 : 1 + along);
      const gain = shares.reduce((sum, share) => sum + Math.abs(share), 0);
      return gain > MOST_GAIN && own > 0 ? solve(own - 1) : shares;
    };
    const shares = solve(degree).map((share) => share / (along === undefined ? 1 : sizes[along]));
    const held = walls.map(({ formula, point }, k) => ({
      formula,
      point,
      share: shares[entries.length + k],
    }));
    return {
      runs: runsOf(entries.map(({ at }) => at)),
      shares: shares.slice(0, entries.length),
      walls: held.filter(({ formula }) => constantValue(formula) === undefined),
      fixed: held.reduce((sum, { formula, share }) => sum + share * (constantValue(formula) ?? 0), 0),
    };
  }

  /** Of a cell's low or high face along an axis, or with an axis of −1 of the cell. */
  private openPart(cell: Place, axis: number, end: number): number {
    const { cut } = this.setting;
    return wordOf(cut, contentAt(cut, cell), axis < 0 ? Word.Fraction : Word.Apertures + 2 * axis + end);
  }

  /** Where the velocity lies on a cell's low or high face: at the centre of its open part. */
  private openCentre(cell: Place, axis: number, end: number): number[] {
    const { grid, cut } = this.setting;
    const owner = this.openPart(cell, axis, end) < 1 && neighbour(grid, cell, axis, end);
    const shift = owner ? pieceAt(cut, owner)?.shifts[axis] : undefined;
    return centreOf(grid, cell, shift).with(axis, grid[axis].edges[cell[axis] + end]);
  }

  /** The cells within `reach` to which open faces lead, with x running fastest. */
  private reached(cell: Place, reach: number): (Near & { isFirst: boolean[] })[] {
    const { grid } = this.setting;
    const spans = cellsPerAxis(grid).map((count) => (count > 1 ? reach : 0));
    if (!this.boxes.has(reach)) this.boxes.set(reach, offsetsWithin(spans));
    const box = this.boxes.get(reach)!;
    const strides = spans.map((_, axis) => spans.slice(0, axis).reduce((all, own) => all * (2 * own + 1), 1));
    const found = new Map([[box.length >> 1, cellBeside(grid, cell, box[box.length >> 1])!]]);
    for (const [index, { at }] of found) {
      for (const axis of grid.keys()) {
        for (const way of [-1, 1]) {
          const next = index + way * strides[axis];
          if (box[index][axis] * way === spans[axis] || found.has(next)) continue;
          const near = cellBeside(grid, cell, box[next]);
          if (near && this.openPart(at, axis, Number(way > 0)) > 0) found.set(next, near);
        }
      }
    }
    return [...found]
      .sort(([a], [b]) => a - b)
      .map(([index, near]) => ({
        ...near,
        isFirst: spans.map((span, axis) => box[index][axis] === -span || !found.has(index - strides[axis])),
      }));
  }
}

function runsOf(places: Place[]): Int32Array {
  const runs: number[][] = [];
  for (const [k, at] of places.entries()) {
    const follows = k > 0 && at.every((index, axis) => index === places[k - 1][axis] + Number(axis === 0));
    if (follows) runs.at(-1)![0]++;
    else runs.push([1, ...at]);
  }
  return Int32Array.from(runs.flat());
}

/** Calls `visit` with each run's first place and length. */
export function eachRunOf(
  { runs }: Fit,
  dimensions: number,
  visit: (at: Place, count: number) => void,
): void {
  for (let run = 0; run < runs.length; run += dimensions + 1)
    visit([runs[run + 1], runs[run + 2], runs[run + 3]].slice(0, dimensions), runs[run]);
}

/** What the surfaces add. */
export function wallPart({ walls, fixed }: Fit, time: number): number {
  return walls.reduce((sum, { formula, point, share }) => sum + share * valueAt(formula, point, time), fixed);
}

export function applyFit(fit: Fit, rows: Rows, dimensions: number, time: number): number {
  let [sum, entry] = [wallPart(fit, time), 0];
  eachRunOf(fit, dimensions, (at, count) => {
    const values = rows(at, count);
    for (let i = 0; i < count; i++) sum += fit.shares[entry++] * values[i];
  });
  return sum;
}
