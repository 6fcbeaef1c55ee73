import { product } from './grid.js';

interface Extension {
  /** Along which values spread. Default: all. */
  axes?: number[];
  layers?: number;
  /** Goes on in a straight line from two known entries, where it can. */
  sloped?: boolean;
}

/**
 * Fills the gaps (NaN) of an array in place, a layer at a time, each with the mean of what its known neighbours suggest.
 * `counts` has x first. A constant keeps its bits. What no layer reaches stays NaN.
 */
export function extendInto(
  values: Float64Array,
  counts: readonly number[],
  { axes = [...counts.keys()], layers = Infinity, sloped = false }: Extension = {},
): Float64Array {
  const ways = axes.map((axis) => ({ stride: product(counts.slice(0, axis)), count: counts[axis] }));
  /** Visits each neighbour that has `reach` − 1 more entries beyond it. */
  function eachNeighbour(entry: number, reach: number, visit: (neighbour: number) => void): void {
    for (const { stride, count } of ways) {
      const index = Math.floor(entry / stride) % count;
      if (index >= reach) visit(entry - stride);
      if (index < count - reach) visit(entry + stride);
    }
  }
  function guess(entry: number, isSloped: boolean): number {
    let [mean, known] = [NaN, 0];
    eachNeighbour(entry, isSloped ? 2 : 1, (neighbour) => {
      const value = isSloped ? 2 * values[neighbour] - values[2 * neighbour - entry] : values[neighbour];
      if (!Number.isNaN(value)) mean = known++ ? mean + (value - mean) / known : value;
    });
    return isSloped && known === 0 ? guess(entry, false) : mean;
  }

  let front: number[] = [];
  for (let entry = 0; entry < values.length; entry++)
    if (Number.isNaN(values[entry]) && !Number.isNaN(guess(entry, false))) front.push(entry);
  for (let layer = 0; layer < layers && front.length > 0; layer++) {
    const guesses = front.map((entry) => guess(entry, sloped));
    front.forEach((entry, i) => (values[entry] = guesses[i]));
    const next = new Set<number>();
    for (const entry of front.filter((own) => !Number.isNaN(values[own])))
      eachNeighbour(entry, 1, (neighbour) => Number.isNaN(values[neighbour]) && next.add(neighbour));
    front = [...next];
  }
  return values;
}
