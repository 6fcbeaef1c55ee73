// A state need have no values inside its bodies. Where it has none that will do, it gets those of the gas nearby.
import type { FieldSource, Model } from '../case/problem.js';
import { cellAround, centreOf, offsetsWithin, sizesOf, Solids } from '../case/surface/solids.js';
import { valueAt } from '../case/surface/wall-values.js';
import { type Cut, contentAt, pieceAt, WHOLE } from '../grid/cut.js';
import { rowCount } from '../grid/grid.js';
import { eachCutFace } from '../grid/masks.js';
import { type Place, rowPlace } from '../grid/rows.js';

/** The first cell that touches no body, or failing that the first with gas. */
export function firstGasCell({ grid, cut }: Pick<Model, 'grid'> & { cut: Cut }): Place {
  const whole = cut.contents.indexOf(WHOLE);
  const run = whole >= 0 ? whole : cut.contents.findIndex((content) => content > WHOLE);
  const row = cut.rowStarts.subarray(0, rowCount(grid)).findLastIndex((start) => start <= run);
  return rowPlace(cut.cells, row).with(0, run > cut.rowStarts[row] ? cut.ends[run - 1] : 0);
}

type Formula = Exclude<FieldSource['data'], Float64Array>;

function formulaAt(data: Formula, point: number[], time: number): number {
  const [x, y = 0, z = 0] = point;
  return typeof data === 'function' ? data(x, y, z, time) : valueAt(data, point, time);
}

/** Gives the partly open faces of a row a formula's velocity at the centres of their open parts, where it has one. */
export function sampleCutFaces(
  { grid, cut }: Model,
  data: FieldSource['data'],
  axis: number,
  time: number,
  row: number,
  into: Float64Array,
): void {
  if (!cut || data instanceof Float64Array) return;
  const { edges, periodic, open } = grid[axis];
  eachCutFace(cut, row, axis, (at, shift) => {
    const value = formulaAt(data, centreOf(grid, at, shift).with(axis, edges[at[axis]]), time);
    if (Number.isFinite(value) && (at[axis] > 0 || periodic || open?.[0])) into[at[0]] = value;
  });
}

/** Gives a value in the place of a bad one at a point, or undefined if the point is in the gas. */
export type StandIn = (point: number[], time: number) => number | undefined;

export function standInFor(
  { grid, cut, physics }: Model,
  { data, standIns }: FieldSource,
  isGood: (value: number) => boolean,
): StandIn | undefined {
  if (!cut) return undefined;
  const isSolid = (cell: Place): boolean => contentAt(cut, cell) < WHOLE;
  let far: number | undefined;
  if (data instanceof Float64Array)
    return (point) =>
      isSolid(cellAround(grid, point)) ? (far ??= (standIns ?? data).find(isGood)) : undefined;

  const solids = new Solids(grid, physics!.bodies);
  const corners = offsetsWithin(grid.map(() => 1)).filter((by) => !by.includes(0));
  function inGasOf(cell: Place, time: number): number | undefined {
    const sizes = sizesOf(grid, cell);
    // The centroid of a thin crescent lies outside it.
    const offsets = [
      pieceAt(cut!, cell)?.centroid,
      ...corners.map((by) => by.map((way, axis) => (way * sizes[axis]) / 2)),
    ];
    for (const offset of offsets) {
      const point = centreOf(grid, cell, offset);
      const value = formulaAt(data as Formula, point, time);
      if (isGood(value) && solids.level(point) <= 0) return value;
    }
  }
  return (point, time) => {
    const cell = cellAround(grid, point);
    if (!isSolid(cell) && solids.level(point) < 0) return undefined;
    const near = isSolid(cell) ? undefined : inGasOf(cell, time);
    return near ?? (far ??= inGasOf(firstGasCell({ grid, cut }), time));
  };
}
