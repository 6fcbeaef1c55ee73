// What a table is made of in a formula. Each operation gets the `data` of its term as `this`.

/** Plain data, so that it passes between threads. */
export interface TableData {
  /** The same only for the same numbers. */
  id: string;
  /** For `locate`, increasing points. For `slice`, the values, with x fastest and t slowest. */
  values: Float64Array;
  /** Of a `slice`: the number of points along x, y, z and t. */
  counts?: number[];
}

/**
 * Where a number lies among the points: 2.5 is halfway between the third and the fourth. Before the first it is −1, so
 * that its floor changes at every point.
 */
function locate(this: TableData, at: number): number {
  const points = this.values;
  let [low, high] = [0, points.length - 1];
  if (at >= points[high]) return high;
  if (at < points[0]) return -1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (points[middle] <= at) low = middle;
    else high = middle;
  }
  return low + (at - points[low]) / (points[high] - points[low]);
}

function alongX(values: Float64Array, row: number, x: number): number {
  const i = Math.floor(x);
  const low = values[row + i];
  return x === i ? low : low + (x - i) * (values[row + i + 1] - low);
}

function alongY(values: Float64Array, plane: number, nx: number, x: number, y: number): number {
  const j = Math.floor(y);
  const low = alongX(values, plane + j * nx, x);
  return y === j ? low : low + (y - j) * (alongX(values, plane + (j + 1) * nx, x) - low);
}

/** The values at the time of the point `record`, linear between the places that `locate` gives. */
function slice(this: TableData, record: number, x: number, y: number, z: number): number {
  const { values } = this;
  const counts = this.counts!;
  const [i, j, k] = [Math.max(x, 0), Math.max(y, 0), Math.max(z, 0)];
  const [level, layer] = [Math.floor(k), counts[0] * counts[1]];
  const plane = (Math.min(Math.max(Math.floor(record), 0), counts[3] - 1) * counts[2] + level) * layer;
  const low = alongY(values, plane, counts[0], i, j);
  return k === level ? low : low + (k - level) * (alongY(values, plane + layer, counts[0], i, j) - low);
}

export const TABLE_OPERATIONS = { locate, slice };
