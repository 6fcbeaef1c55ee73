// A field's value at a point: linear between its entries, and from the gas and the surface alone beside a wall or a body.
import { type Cut, contentAt, WHOLE } from '../grid/cut.js';
import { type Axis, centres, faceAxis, type Grid } from '../grid/grid.js';
import type { Place, Rows } from '../grid/rows.js';
import { fieldIn, inPrimitives, rowsOf, verticalAxis } from './fields.js';
import { lineEvaluator } from './formula/evaluate.js';
import { fieldsOf } from './formula/expression.js';
import { primitiveOf, primitiveRows } from './primitives.js';
import type { Snapshot } from './snapshot.js';
import { applyFit, cellBeside, Fitter } from './surface/fit.js';
import { cellAround, centreOf, offsetsWithin, sizesOf, Solids } from './surface/solids.js';
import { heldValue, valueAt } from './surface/wall-values.js';

/** In cells. From a surface this leaves three layers of whole cells, which a quadratic needs. */
const REACH = 3;
/** Of a cell: a point so little inside a body is on its surface, but for the digits that were typed. */
const SURFACE_DEPTH = 0.02;

type Reading = () => number;

/** The two entries around a coordinate, and the share of the second. Between a side and the nearest entry, that one. */
function bracket(axis: Axis, onFaces: boolean, coordinate: number): [number, number, number] {
  const points = onFaces ? axis.edges : centres(axis);
  const last = points.length - 1;
  const low = points.findLastIndex((point) => point <= coordinate);
  if (low >= 0 && low < last)
    return [low, low + 1, (coordinate - points[low]) / (points[low + 1] - points[low])];
  if (onFaces || !axis.periodic) return [Math.max(low, 0), Math.max(low, 0), 0];
  const [below, above] = [axis.edges.at(-1)! - points[last], points[0] - axis.edges[0]];
  return [
    last,
    0,
    (low < 0 ? below + coordinate - axis.edges[0] : coordinate - points[last]) / (below + above),
  ];
}

function between(low: Reading, high: Reading, share: number): Reading {
  if (share === 0) return low;
  return () => {
    const value = low();
    return value + share * (high() - value);
  };
}

/** Linear along each axis, between the places where the values lie. */
function linear(
  grid: Grid,
  rows: Rows,
  faces: number,
  position: readonly number[],
  at: number[] = [],
): Reading {
  const axis = at.length;
  if (axis === position.length) return () => rows(at, 1)[0];
  const [first, second, share] = bracket(grid[axis], axis === faces, position[axis]);
  const [low, high] = [first, second].map((index) => linear(grid, rows, faces, position, [...at, index]));
  return between(low, high, share);
}

/** The walls that hold a value of the field and are nearer than any of its entries, with the share that each has. */
function wallsBeside(snapshot: Snapshot, field: string, position: readonly number[]): [Reading, number][] {
  const walls = snapshot.grid.flatMap((line, axis) =>
    [0, 1].flatMap((end): [Reading, number][] => {
      const formula = heldValue(snapshot, snapshot.physics?.sides[axis][end], field);
      const [side, nearest] = [line.edges.at(-end)!, centres(line).at(-end)!];
      const share = (position[axis] - nearest) / (side - nearest);
      if (!formula || !(share > 0)) return [];
      return [[() => valueAt(formula, position.with(axis, side), snapshot.time), share]];
    }),
  );
  return walls.sort((a, b) => a[1] - b[1]);
}

/** The cells around a point's own, and that one. */
function cellsAround(grid: Grid, position: readonly number[]): { at: Place; shift: number[] }[] {
  const own = cellAround(grid, position);
  return offsetsWithin(own.map(() => 1)).flatMap((by) => cellBeside(grid, own, by) ?? []);
}

/** The point's own cell if that has gas, or else the nearest beside it that has. The point is as that cell sees it. */
function gasCellAt(
  grid: Grid,
  cut: Cut,
  position: readonly number[],
): { cell: Place; point: number[] } | undefined {
  const candidates = cellsAround(grid, position)
    .filter(({ at }) => contentAt(cut, at) >= WHOLE)
    .map(({ at, shift }) => {
      const [point, centre, sizes] = [
        position.map((own, axis) => own - shift[axis]),
        centreOf(grid, at),
        sizesOf(grid, at),
      ];
      const gaps = point.map((own, axis) => Math.max(0, Math.abs(own - centre[axis]) / sizes[axis] - 0.5));
      return { cell: at, point, gap: Math.hypot(...gaps) };
    });
  return candidates.sort((a, b) => a.gap - b.gap)[0];
}

/** Why no probe can stand at a point, if none can. */
export function whyNoProbe(
  { grid, cut, physics }: Pick<Snapshot, 'grid' | 'cut' | 'physics'>,
  position: readonly number[],
): string | undefined {
  if (!cut) return undefined;
  const bodies = physics!.bodies;
  if (new Solids(grid, bodies).buries(position, SURFACE_DEPTH)) {
    const { name } = bodies.find((body) => new Solids(grid, [body]).level(position) > 0)!;
    return `lies inside the body "${name}". Move it into the gas, or onto the surface`;
  }
  return gasCellAt(grid, cut, position)
    ? undefined
    : 'lies between bodies, where the grid has no gas. Move it, or use finer cells';
}

/** Gives a function that reads a field of the snapshot, as that then is. */
export function probeOf(snapshot: Snapshot, field: string, position: readonly number[]): Reading {
  const { grid, cut, physics, tracers } = snapshot;
  const isByBody = cut && cellsAround(grid, position).some(({ at }) => contentAt(cut, at) !== WHOLE);

  function read(name: string, rows: Rows): Reading {
    if (!isByBody) {
      const inGas = linear(grid, rows, faceAxis(name), position);
      return wallsBeside(snapshot, name, position).reduce((inner, wall) => between(inner, ...wall), inGas);
    }
    const found = gasCellAt(grid, cut, position);
    if (!found) return () => NaN;
    const nearest = new Solids(grid, physics!.bodies).footOf(found.point, SURFACE_DEPTH);
    const request = { ...found, field: name, reach: REACH, degree: 2, nearest };
    const fit = new Fitter({ grid, cut, physics, tracers }).fit(request);
    return () => applyFit(fit, rows, grid.length, snapshot.time);
  }

  const { derive, needs } = fieldIn(snapshot, field);
  if (!derive || !(isByBody || needs.some((need) => wallsBeside(snapshot, need, position).length > 0)))
    return read(field, rowsOf(snapshot, field));
  // A speed has no value on the wall, but the velocity that it is made from has.
  const terms = inPrimitives(snapshot, [{ kind: 'variable', name: field }]);
  const inputs = fieldsOf(terms).map((variable) => {
    const isHeld = primitiveOf(variable).kind === 'held';
    const rows = isHeld
      ? snapshot.rows(variable)
      : primitiveRows(snapshot, variable, verticalAxis(snapshot.gravity)!);
    return [variable, read(variable, rows)] as const;
  });
  const [evaluate, [x, y = 0, z = 0]] = [lineEvaluator(terms, 1), position];
  return () => {
    const fields = Object.fromEntries(
      inputs.map(([variable, reading]) => [variable, Float64Array.of(reading())]),
    );
    return evaluate({ x: Float64Array.of(x), y, z, t: snapshot.time, fields })[0];
  };
}
