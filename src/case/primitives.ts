// What derived fields are made from. Here each is worked out in rows, and for kernels in engine/watch-kernels.ts.
import { AXIS_NAMES, VELOCITY_NAMES, faceAxis } from '../grid/grid.js';
import { gasRows } from '../grid/masks.js';
import { cellSlope, centred, faceSlope, levelMeans, levelRows, type Rows, tableRows } from '../grid/rows.js';
import type { Snapshot } from './snapshot.js';
import { type Patch, patchedRows, patchOf } from './surface/near-bodies.js';
import { sideRows } from './surface/wall-values.js';

export type Primitive =
  /** A field of the state, of the atmosphere at rest, or its mean at each height. A velocity is its two faces' mean. */
  | { kind: 'held' | 'resting' | 'level'; field: string }
  /** Of a velocity: between its faces along its own axis, and otherwise between the cells around. */
  | { kind: 'slope'; field: string; along: number }
  /** The mean pressure of the state, or of the atmosphere at rest. */
  | { kind: 'mean'; isResting: boolean };

/** Those that are no field, by their names in the fields' formulas. */
const NAMED: Record<string, Primitive> = {
  p_mean: { kind: 'mean', isResting: false },
  resting_p_mean: { kind: 'mean', isResting: true },
  ...Object.fromEntries([
    ...['resting', 'level'].flatMap((kind) =>
      ['rho', 'theta', 'p2'].map((field) => [`${kind}_${field}`, { kind, field }]),
    ),
    ...VELOCITY_NAMES.flatMap((field) =>
      AXIS_NAMES.map((axis, along) => [`d${field}_d${axis}`, { kind: 'slope', field, along }]),
    ),
  ]),
};

/** No tracer can have such a name. */
export const variableFor = (name: string): string => (Object.hasOwn(NAMED, name) ? `#${name}` : name);

export function primitiveOf(variable: string): Primitive {
  return variable.startsWith('#') ? NAMED[variable.slice(1)] : { kind: 'held', field: variable };
}

/** Its values beside bodies, if it is made from a velocity. */
export function primitivePatch(
  snapshot: Pick<Snapshot, 'grid' | 'cut' | 'physics'>,
  variable: string,
): Patch | undefined {
  const primitive = primitiveOf(variable);
  if (primitive.kind === 'mean' || faceAxis(primitive.field) < 0) return undefined;
  return patchOf(snapshot, primitive.field, primitive.kind === 'slope' ? primitive.along : undefined);
}

/** Levels lie along the axis `vertical`. */
export function primitiveRows(snapshot: Snapshot, variable: string, vertical: number): Rows {
  const { grid } = snapshot;
  const primitive = primitiveOf(variable);
  if (primitive.kind === 'mean') {
    const state = primitive.isResting ? snapshot.background() : snapshot;
    return levelRows(grid, () => state.pMean);
  }
  const { field } = primitive;
  const axis = faceAxis(field);
  const held = (): Rows => (axis < 0 ? snapshot.rows(field) : centred(grid, snapshot.rows(field), axis));
  const patched = (plain: Rows): Rows => patchedRows(snapshot, plain, primitivePatch(snapshot, variable));
  switch (primitive.kind) {
    case 'held':
      return patched(held());
    case 'resting':
      return snapshot.background().rows(field);
    case 'slope':
      return patched(
        primitive.along === axis
          ? faceSlope(grid, snapshot.rows(field), axis)
          : cellSlope(grid, held, primitive.along, sideRows(snapshot, field, primitive.along)),
      );
    case 'level': {
      const [values, gas] = [held(), gasRows(grid, snapshot.cut)];
      let known: { time: number; means: Rows } | undefined;
      return (at, count) => {
        const { time } = snapshot;
        if (known?.time !== time)
          known = {
            time,
            means: tableRows(grid, vertical, levelMeans(grid, values, vertical, gas, snapshot.overRanks)),
          };
        return known.means(at, count);
      };
    }
  }
}
