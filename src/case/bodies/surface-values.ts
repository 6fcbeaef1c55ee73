// A body's values, at points of its surface.
import { InputError } from '../../errors.js';
import { formatNumber } from '../../format.js';
import { type Cut, WHOLE, Word, wordOf } from '../../grid/cut.js';
import { AXIS_NAMES, VELOCITY_NAMES } from '../../grid/grid.js';
import { type Setting, checkedTimes } from '../build-sides.js';
import { lineEvaluator } from '../formula/evaluate.js';
import { type Expression, constantValue } from '../formula/expression.js';
import { type Body, type KeyedFormula, mustBePositive } from '../physics.js';
import type { Scope } from '../scope.js';

/** Of a moving surface's speed: a larger part through it is no error of the grid's normals. */
const MOST_THROUGH = 0.25;

/** Gives the values at a time, in an array that the next call reuses. `points` has a list of coordinates an axis. */
export function pointEvaluator(expression: Expression, points: number[][]): (t: number) => Float64Array {
  const [x, y, z] = points.map((own) => Float64Array.from(own));
  const local = expression.map((term) =>
    term.kind === 'variable' && (term.name === 'y' || term.name === 'z')
      ? { ...term, name: `#${term.name}` }
      : term,
  );
  const evaluate = lineEvaluator(local, x.length);
  return (t) => evaluate({ x, y: 0, z: 0, t, fields: { '#y': y, '#z': z } });
}

export function badValue(
  { label }: KeyedFormula,
  key: string,
  value: number,
  place: string,
): InputError | undefined {
  if (Number.isFinite(value) && (value > 0 || !mustBePositive(key))) return undefined;
  return new InputError(
    `${label} must be ${Number.isFinite(value) ? 'positive' : 'finite'}, but is ${formatNumber(value)} at ${place}.`,
  );
}

/** `points` are the centroids of the body's walls, in the order of the pieces. */
export function checkSurface(
  { document }: Scope,
  { name, values }: Body,
  cut: Cut,
  body: number,
  points: number[][],
  setting: Setting,
): void {
  const placeOf = (point: number, t: number): string =>
    [
      ...points.map((own, axis) => `${AXIS_NAMES[axis]} = ${formatNumber(own[point])}`),
      ...(t ? [`t = ${formatNumber(t)}`] : []),
    ].join(', ');
  for (const [key, formula] of Object.entries(values)) {
    const evaluate = pointEvaluator(formula.expression, points);
    for (const t of checkedTimes(formula, setting)) {
      const own = evaluate(t);
      const bad = own.findIndex((value) => badValue(formula, key, value, '') !== undefined);
      if (bad >= 0) throw badValue(formula, key, own[bad], placeOf(bad, t));
    }
  }

  const velocity = VELOCITY_NAMES.flatMap((key) => values[key] ?? []);
  if (velocity.every(({ expression }) => constantValue(expression) === 0)) return;
  const pieces = cut.contents.filter(
    (content) => content > WHOLE && wordOf(cut, content, Word.Body) === body,
  );
  const evaluators = velocity.map(({ expression }) => pointEvaluator(expression, points));
  for (const t of new Set(velocity.flatMap((formula) => checkedTimes(formula, setting)))) {
    const u = evaluators.map((evaluate) => evaluate(t));
    let [through, speed] = [0, 0];
    pieces.forEach((piece, point) => {
      const area = wordOf(cut, piece, Word.Area);
      through +=
        area *
        Math.abs(u.reduce((sum, own, axis) => sum + own[point] * wordOf(cut, piece, Word.Normal + axis), 0));
      speed += area * Math.hypot(...u.map((own) => own[point]));
    });
    if (through > MOST_THROUGH * speed)
      throw document.error(
        `bodies.${name}`,
        "its velocity goes through its surface. A body's shape is fixed, so it may move only along that",
      );
  }
}
