// A field's values on lines of Gauss points, with an error where they cannot serve.
import { lineEvaluator } from '../case/formula/evaluate.js';
import type { FieldSource, Model } from '../case/problem.js';
import { InputError } from '../errors.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { standInFor } from './in-solids.js';
import { type GaussLine, type LineField, POINTS_IN_PIECE } from './quadrature.js';

/** The position of the first of `count` values that is not finite and above `floor`, or -1. */
export function firstNotAbove(count: number, values: Float64Array, floor: number): number {
  for (let i = 0; i < count; i++) if (!(values[i] > floor && values[i] < Infinity)) return i;
  return -1;
}

/** Evaluates a field on lines. Inside bodies, values that are not finite and above `floor` give way to some that are. */
function excusedField(model: Model, source: FieldSource, floor: number): LineField {
  const evaluate = lineField(source.data);
  const isGood = (value: number): boolean => value > floor && value < Infinity;
  const standIn = standInFor(model, source, isGood);
  if (!standIn) return evaluate;
  return (line) => {
    const { x, y, z, t, dimensions } = line;
    const values = evaluate(line);
    if (firstNotAbove(x.length, values, floor) < 0) return values;
    return values
      .subarray(0, x.length)
      .map((value, i) => (isGood(value) ? value : (standIn([x[i], y, z].slice(0, dimensions), t) ?? value)));
  };
}

/**
 * Evaluates a field on lines, and throws where the gas has a value that is not finite or, if it must be, not positive.
 * Inside bodies, a value is also replaced unless it is `above` this.
 */
export function checkedField(
  model: Model,
  source: FieldSource,
  must: 'positive' | 'finite',
  above?: number,
): LineField {
  const floor = must === 'positive' ? 0 : -Infinity;
  const evaluate = excusedField(model, source, above ?? floor);
  return (line) => {
    const values = evaluate(line);
    const bad = firstNotAbove(line.x.length, values, floor);
    if (bad < 0) return values;
    const wanted = must === 'positive' ? 'positive and finite' : 'finite';
    throw new InputError(
      `${source.label} must be ${wanted}, but is ${describeValue(values[bad], line, bad)}.`,
    );
  };
}

/** Such as "-0.5 at x = 0.25, y = 0.5". */
export function describeValue(value: number, line: GaussLine, point: number): string {
  const short = (number: number): number => Number(number.toPrecision(6));
  const place = [line.x[point], line.y, line.z]
    .slice(0, line.dimensions)
    .map((at, axis) => `${AXIS_NAMES[axis]} = ${short(at)}`);
  return `${short(value)} at ${[...place, ...(line.t ? [`t = ${short(line.t)}`] : [])].join(', ')}`;
}

function lineField(data: FieldSource['data']): LineField {
  if (Array.isArray(data)) return lineEvaluator(data, POINTS_IN_PIECE);
  const values = new Float64Array(POINTS_IN_PIECE);
  return ({ x, y, z, t, firstCell }) => {
    for (let i = 0; i < x.length; i++) {
      values[i] = typeof data === 'function' ? data(x[i], y, z, t) : data[firstCell + (i >> 1)];
    }
    return values;
  };
}
