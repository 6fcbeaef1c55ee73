// A body's values, at points of its surface.
import { InputError } from '../../errors.js';
import { formatNumber } from '../../format.js';
import type { Piece, WallEntry } from '../../grid/cut.js';
import { VELOCITY_NAMES } from '../../grid/grid.js';
import { type Setting, checkedTimes } from '../build-sides.js';
import { lineEvaluator } from '../formula/evaluate.js';
import type { Expression } from '../formula/expression.js';
import { describePoint } from '../formula/lattice.js';
import { type Body, type KeyedFormula, mustBePositive } from '../physics.js';
import type { Scope } from '../scope.js';

/** Of a moving surface's speed: a larger part through it is no error of the grid's normals. */
const MOST_THROUGH = 0.25;

export const describePlace = (point: number[], t = 0): string =>
  describePoint(
    point.map((at) => Float64Array.of(at)),
    0,
    t,
  );

/** Gives the values at a time, in an array that the next call reuses. Bad ones for `key` throw an InputError. */
export function surfaceEvaluator(
  key: string,
  { expression, label }: KeyedFormula,
  entries: WallEntry[],
): (t: number) => Float64Array {
  const evaluate = pointEvaluator(
    expression,
    [0, 1, 2].map((axis) => entries.map(({ point }) => point[axis] ?? 0)),
  );
  const floor = mustBePositive(key) ? 0 : -Infinity;
  return (t) => {
    const values = evaluate(t);
    const bad = values.findIndex((value) => !(value > floor && value < Infinity));
    if (bad < 0) return values;
    const wanted = Number.isFinite(values[bad]) ? 'positive' : 'finite';
    throw new InputError(
      `${label} must be ${wanted}, but is ${formatNumber(values[bad])} at ${describePlace(entries[bad].point, t)}.`,
    );
  };
}

/** The same without a check. `points` has a list of coordinates an axis. */
function pointEvaluator(expression: Expression, points: number[][]): (t: number) => Float64Array {
  const [x, y, z] = points.map((own) => Float64Array.from(own));
  const local = expression.map((term) =>
    term.kind === 'variable' && (term.name === 'y' || term.name === 'z')
      ? { ...term, name: `#${term.name}` }
      : term,
  );
  const evaluate = lineEvaluator(local, x.length);
  return (t) => evaluate({ x, y: 0, z: 0, t, fields: { '#y': y, '#z': z } });
}

/** `cells` are those that have the body's walls. */
export function checkSurface(
  { document }: Scope,
  { name, values }: Body,
  cells: (WallEntry & Piece)[],
  setting: Setting,
): void {
  for (const [key, formula] of Object.entries(values)) {
    const evaluate = surfaceEvaluator(key, formula, cells);
    checkedTimes(formula, setting).forEach((t) => evaluate(t));
  }
  const velocity = VELOCITY_NAMES.filter((key) => values[key]);
  const evaluators = velocity.map((key) => surfaceEvaluator(key, values[key], cells));
  for (const t of new Set(velocity.flatMap((key) => checkedTimes(values[key], setting)))) {
    const u = evaluators.map((evaluate) => evaluate(t));
    let [through, speed] = [0, 0];
    cells.forEach(({ area, normal }, cell) => {
      through += area * Math.abs(u.reduce((sum, own, axis) => sum + own[cell] * normal[axis], 0));
      speed += area * Math.hypot(...u.map((own) => own[cell]));
    });
    if (through > MOST_THROUGH * speed)
      throw document.error(
        `bodies.${name}`,
        "its velocity goes through its surface. A body's shape is fixed, so it may move only along that",
      );
  }
}
