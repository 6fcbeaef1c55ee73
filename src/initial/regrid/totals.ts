import { type Grid, widths } from '../../grid/grid.js';

export function volumesOf(grid: Grid): Float64Array {
  return grid.map(widths).reduce((slab, along) => {
    const volumes = new Float64Array(slab.length * along.length);
    return volumes.map((_, cell) => slab[cell % slab.length] * along[Math.floor(cell / slab.length)]);
  });
}

export function integral(weights: Float64Array, valueAt: (cell: number) => number): number {
  return weights.reduce((sum, weight, cell) => sum + weight * valueAt(cell), 0);
}

export function rangeOf(values: Float64Array): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** Of the way to a bound: what a value may move without a visible change of the field's shape. */
const GENTLE = 0.1;

/**
 * Adds `gap` to the weighted sum of the values, which stay in their range. If it can, it moves only those that are at
 * neither bound, so that clean air stays clean. Says whether there was room.
 */
export function shiftWithin(
  values: Float64Array,
  [least, most]: number[],
  weights: Float64Array,
  gap: number,
): boolean {
  const toBound = (value: number): number => (gap > 0 ? most : least) - value;
  const inside = (value: number): number =>
    (Math.sign(gap) * (value - least) * (most - value)) / (most - least);
  for (const [room, limit] of [
    [inside, GENTLE / 10],
    [toBound, GENTLE],
  ] as const) {
    const share = gap / integral(weights, (cell) => room(values[cell]));
    if (!(share >= 0 && share <= limit)) continue;
    values.forEach(
      (value, cell) => (values[cell] = Math.max(least, Math.min(value + share * room(value), most))),
    );
    return true;
  }
  return false;
}
