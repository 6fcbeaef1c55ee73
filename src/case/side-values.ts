import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { type Grid, faceAxis } from '../grid/grid.js';
import { describePoint, latticeEvaluator, placesOnSide } from './formula/lattice.js';
import type { Gas } from './gas.js';
import { type KeyedFormula, mustBePositive } from './physics.js';

/** Of the fastest inflow. A profile that ends at 0 may miss it by round-off. */
const OUTWARD_ROUND_OFF = 1e-12;

/** Judges a side's values by their extremes, in which NaN counts as infinite. It asks for all only to name a bad one. */
export type SideCheck = (least: number, most: number, t: number, values: () => Float64Array) => void;

/**
 * Bad values for `key` throw an InputError. A pressure can be judged only with the `gas`, which follows from the initial
 * data. The velocity across the side must point inwards, unless gas `mayLeave`.
 */
export function sideCheck(
  grid: Grid,
  [axis, end]: [axis: number, end: number],
  key: string,
  { label }: KeyedFormula,
  gas?: Gas,
  mayLeave = false,
): SideCheck {
  const places = placesOnSide(grid, axis, end, faceAxis(key));
  const inward = end ? -1 : 1;
  return (least, most, t, valuesOf) => {
    const demand = (words: () => string, holds: (value: number) => boolean): void => {
      if (holds(least) && holds(most)) return;
      const values = valuesOf();
      const bad = values.findIndex((value) => !holds(value));
      throw new InputError(
        `${label} must ${words()}, but is ${formatNumber(values[bad])} at ${describePoint(places, bad, t)}.`,
      );
    };
    demand(() => 'be finite', Number.isFinite);
    if (mustBePositive(key))
      demand(
        () => 'be positive',
        (value) => value > 0,
      );
    if (key === 'p2' && gas) {
      const vacuum = -gas.referencePressure / gas.eps ** 2;
      demand(
        () => `give a positive pressure, and so exceed ${formatNumber(vacuum)}`,
        (p2) => p2 > vacuum,
      );
    }
    if (faceAxis(key) !== axis || mayLeave) return;
    const slack = OUTWARD_ROUND_OFF * Math.max(inward * least, inward * most, 1);
    demand(
      () => `point inwards, and so be at ${end ? 'most' : 'least'} 0`,
      (u) => inward * u >= -slack,
    );
  };
}

/** Gives a side's values for `key` at a time, at the places of that field, once they have passed `sideCheck`. */
export function sideEvaluator(...settings: Parameters<typeof sideCheck>): (t: number) => Float64Array {
  const [grid, [axis, end], key, { expression }] = settings;
  const evaluate = latticeEvaluator(expression, placesOnSide(grid, axis, end, faceAxis(key)));
  const check = sideCheck(...settings);
  return (t) => {
    const values = evaluate(t);
    const [least, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    check(least, most, t, () => values);
    return values;
  };
}
