// The values that walls and bodies hold on their surfaces.
import { faceAxis } from '../../grid/grid.js';
import type { Rows } from '../../grid/rows.js';
import { lineEvaluator } from '../formula/evaluate.js';
import { constantValue, type Expression } from '../formula/expression.js';
import { placesOnSide } from '../formula/lattice.js';
import { isOpen, type Side } from '../physics.js';
import type { Snapshot } from '../snapshot.js';

/**
 * The formula for a field on a side or a body, if the gas takes that value there. It does so only by diffusion, and
 * not over rough ground, where the last of the way lies within the first cell.
 */
export function heldValue(
  { physics, tracers }: Pick<Snapshot, 'physics' | 'tracers'>,
  wall: Side | undefined,
  field: string,
): Expression | undefined {
  if (!physics || !wall || isOpen(wall) || wall.type === 'rough' || !Object.hasOwn(wall.values, field))
    return undefined;
  const diffuses =
    faceAxis(field) >= 0
      ? physics.viscosity
      : field === 'theta'
        ? physics.conduction
        : tracers?.find(({ name }) => name === field)?.diffusivity;
  return (diffuses ?? physics.turbulence) ? wall.values[field].expression : undefined;
}

/** The same for the low and the high side of an axis, as rows for the cells beside them. */
export function sideRows(snapshot: Snapshot, field: string, axis: number): (Rows | undefined)[] {
  return [0, 1].map((end) => {
    const formula = heldValue(snapshot, snapshot.physics?.sides[axis][end], field);
    if (!formula) return undefined;
    const places = placesOnSide(snapshot.grid, axis, end);
    const evaluate = lineEvaluator(formula, places[0].length);
    return (at) => {
      const [i, j, k] = at.with(axis, 0);
      return evaluate({
        x: places[0],
        y: places[1]?.[j] ?? 0,
        z: places[2]?.[k] ?? 0,
        t: snapshot.time,
      }).subarray(i);
    };
  });
}

const evaluators = new WeakMap<Expression, ReturnType<typeof lineEvaluator>>();

export function valueAt(expression: Expression, [x, y = 0, z = 0]: readonly number[], t = 0): number {
  const constant = constantValue(expression);
  if (constant !== undefined) return constant;
  if (!evaluators.has(expression)) evaluators.set(expression, lineEvaluator(expression, 1));
  return evaluators.get(expression)!({ x: Float64Array.of(x), y, z, t })[0];
}
