import { type Axis, AXIS_NAMES, type Grid, centres, product } from '../../grid/grid.js';
import { lineEvaluator } from './evaluate.js';
import type { Expression } from './expression.js';

/** Points by their coordinates along each axis, counted with x fastest. */
export type Lattice = readonly Float64Array[];

/** The cells' centres, or their low faces along the axis `face`. */
export function placesOf(grid: Grid, face = -1): Float64Array[] {
  return grid.map((line: Axis, axis) => (axis === face ? line.edges.subarray(0, -1) : centres(line)));
}

/** Those of `placesOf`, moved onto one side. */
export function placesOnSide(grid: Grid, axis: number, end: number, face = -1): Float64Array[] {
  return placesOf(grid, face).with(axis, Float64Array.of(grid[axis].edges.at(-end)!));
}

/** Gives the formula's values at a time, in an array that the next call reuses. `fields` have one entry along x. */
export function latticeEvaluator(
  expression: Expression,
  [x, ys = new Float64Array(1), zs = new Float64Array(1)]: Lattice,
  fields?: Record<string, Float64Array>,
): (t: number) => Float64Array {
  const evaluate = lineEvaluator(expression, x.length);
  const values = new Float64Array(x.length * ys.length * zs.length);
  return (t) => {
    let firstCell = 0;
    for (const z of zs) {
      for (const y of ys) {
        values.set(evaluate({ x, y, z, t, fields, firstCell }).subarray(0, x.length), firstCell);
        firstCell += x.length;
      }
    }
    return values;
  };
}

/** A point's index along each axis. */
export function indicesOf(lattice: Lattice, point: number): number[] {
  const counts = lattice.map(({ length }) => length);
  return counts.map((count, axis) => Math.floor(point / product(counts.slice(0, axis))) % count);
}

/** Such as "x = 0.25, y = 0.5, t = 2". */
export function describePoint(lattice: Lattice, point: number, t: number): string {
  const named = indicesOf(lattice, point).map(
    (index, axis) => [AXIS_NAMES[axis], lattice[axis][index]] as const,
  );
  return [...named, ...(t ? [['t', t] as const] : [])]
    .map(([name, value]) => `${name} = ${Number(value.toPrecision(6))}`)
    .join(', ');
}
