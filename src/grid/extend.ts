import { product } from './grid.js';

/**
 * Fills the gaps (NaN) of an array in place, a layer at a time, each with the mean of its known neighbours along
 * `axes`. `counts` has x first. A constant keeps its bits. What no layer reaches stays NaN.
 */
export function extendInto(
  values: Float64Array,
  counts: readonly number[],
  { axes = [...counts.keys()], layers = Infinity } = {},
): Float64Array {
  const ways = axes.map((axis) => ({ stride: product(counts.slice(0, axis)), count: counts[axis] }));
  function eachNeighbour(entry: number, visit: (neighbour: number) => void): void {
    for (const { stride, count } of ways) {
      const index = Math.floor(entry / stride) % count;
      if (index > 0) visit(entry - stride);
      if (index < count - 1) visit(entry + stride);
    }
  }
  function meanAround(entry: number): number {
    let [mean, known] = [NaN, 0];
    eachNeighbour(entry, (neighbour) => {
      const value = values[neighbour];
      if (!Number.isNaN(value)) mean = known++ ? mean + (value - mean) / known : value;
    });
    return mean;
  }

  let front: number[] = [];
  for (let entry = 0; entry < values.length; entry++)
    if (Number.isNaN(values[entry]) && !Number.isNaN(meanAround(entry))) front.push(entry);
  for (let layer = 0; layer < layers && front.length > 0; layer++) {
    const means = front.map(meanAround);
    front.forEach((entry, i) => (values[entry] = means[i]));
    const next = new Set<number>();
    for (const entry of front.filter((own) => !Number.isNaN(values[own])))
      eachNeighbour(entry, (neighbour) => Number.isNaN(values[neighbour]) && next.add(neighbour));
    front = [...next];
  }
  return values;
}

/**
 * The same along the levels as far as that goes, so that what varies only with height stays so. Levels without any
 * value repeat the last that has some, or if they are `sloped` go on in a straight line from the last two.
 */
export function extendByLevels(
  values: Float64Array,
  counts: readonly number[],
  vertical?: number,
  sloped = false,
): Float64Array {
  extendInto(values, counts, { axes: [...counts.keys()].filter((axis) => axis !== vertical) });
  if (vertical === undefined) return values;
  const stride = product(counts.slice(0, vertical));
  for (const way of sloped ? [1, -1] : []) {
    for (let step = 0; step < values.length; step++) {
      const entry = way > 0 ? step : values.length - 1 - step;
      if (Number.isNaN(values[entry]) && Math.floor(step / stride) % counts[vertical] >= 2)
        values[entry] = 2 * values[entry - way * stride] - values[entry - 2 * way * stride];
    }
  }
  return extendInto(values, counts);
}
