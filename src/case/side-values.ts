import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { type Grid, faceAxis } from '../grid/grid.js';
import { describePoint, latticeEvaluator, placesOnSide } from './formula/lattice.js';
import type { Gas } from './gas.js';
import type { KeyedFormula } from './physics.js';

/** Of the fastest inflow. A profile that ends at 0 may miss it by round-off. */
const OUTWARD_ROUND_OFF = 1e-12;

/**
 * Gives a side's values for `key` at a time, at the places of that field. Bad ones throw an InputError. A pressure can
 * be judged only with the `gas`, which follows from the initial data.
 */
export function sideEvaluator(
  grid: Grid,
  [axis, end]: [axis: number, end: number],
  key: string,
  { expression, label }: KeyedFormula,
  gas?: Gas,
): (t: number) => Float64Array {
  const places = placesOnSide(grid, axis, end, faceAxis(key));
  const evaluate = latticeEvaluator(expression, places);
  const inward = end ? -1 : 1;
  return (t) => {
    const values = evaluate(t);
    const demand = (words: string, holds: (value: number) => boolean): void => {
      const bad = values.findIndex((value) => !holds(value));
      if (bad < 0) return;
      throw new InputError(
        `${label} must ${words}, but is ${formatNumber(values[bad])} at ${describePoint(places, bad, t)}.`,
      );
    };
    demand('be finite', Number.isFinite);
    if (key === 'theta') demand('be positive', (theta) => theta > 0);
    if (key === 'p2' && gas) {
      const vacuum = -gas.referencePressure / gas.eps ** 2;
      demand(`give a positive pressure, and so exceed ${formatNumber(vacuum)}`, (p2) => p2 > vacuum);
    }
    if (faceAxis(key) !== axis) return values;
    const slack = OUTWARD_ROUND_OFF * values.reduce((most, u) => Math.max(most, inward * u), 1);
    demand(`point inwards, and so be at ${end ? 'most' : 'least'} 0`, (u) => inward * u >= -slack);
    return values;
  };
}
