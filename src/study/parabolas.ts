// A piecewise parabolic reconstruction from the means over a line of cells of any widths.

/** Cells with the n + 1 `edges` and the n `means`. */
export interface Line {
  edges: Float64Array;
  means: Float64Array;
}

/** Data count as smooth where neighbouring curvatures have one sign, and differ by at most this factor. */
const SMOOTH = 2;

function minmod(a: number, b: number): number {
  return a * b <= 0 ? 0 : Math.abs(a) < Math.abs(b) ? a : b;
}

/** The divided difference of the data's primitive over `count` cells from `first`. */
function divided(line: Line, first: number, count: number): number {
  if (count === 1) return line.means[first];
  const rise = divided(line, first + 1, count - 1) - divided(line, first, count - 1);
  return rise / (line.edges[first + count] - line.edges[first]);
}

/** The first of `count` neighbouring cells, moved inwards where they would pass an end. */
function within({ means }: Line, first: number, count: number): number {
  return Math.max(0, Math.min(first, means.length - count));
}

/** The value at an edge of the cubic that has the means of the four nearest cells. */
function edgeValue(line: Line, edge: number): number {
  const count = Math.min(4, line.means.length);
  const first = within(line, edge - 2, count);
  // The derivative of the primitive's Newton form.
  let [value, product, derivative] = [0, 1, 0];
  for (let k = 0; k < count; k++) {
    const distance = line.edges[edge] - line.edges[first + k];
    derivative = derivative * distance + product;
    product *= distance;
    value += derivative * divided(line, first, k + 1);
  }
  return value;
}

function isSmooth(line: Line, cell: number): boolean {
  if (line.means.length < 5) return false;
  const first = within(line, cell - 2, 5);
  const curvatures = [0, 1, 2].map((k) => divided(line, first + k, 3));
  const least = curvatures.reduce(minmod);
  return least !== 0 && curvatures.every((curvature) => curvature / least <= SMOOTH);
}

/** How far the data rise from a cell to its neighbour on one `side`; beyond an end, as they do inside. */
function riseTo(line: Line, cell: number, side: -1 | 1): number {
  const { edges, means } = line;
  if (cell + side >= 0 && cell + side < means.length) return means[cell + side] - means[cell];
  if (means.length < 3) return 0;
  const first = within(line, cell - 1, 3);
  const halfSlope = minmod(divided(line, first, 2), divided(line, first + 1, 2));
  return side * 2 * halfSlope * (edges[cell + 1] - edges[cell]);
}

/** A parabola's values at its cell's two edges, less its mean. Unless the data are smooth, it is monotone. */
function parabola(line: Line, cell: number): [low: number, high: number] {
  let low = edgeValue(line, cell) - line.means[cell];
  let high = edgeValue(line, cell + 1) - line.means[cell];
  if (isSmooth(line, cell)) return [low, high];
  low = minmod(low, riseTo(line, cell, -1));
  high = minmod(high, riseTo(line, cell, 1));
  return [minmod(low, -2 * high), minmod(high, -2 * low)];
}

/** The integral of the reconstruction less the cell's mean, from the cell's low edge to `x`. */
function excessUpTo(line: Line, cell: number, x: number): number {
  const width = line.edges[cell + 1] - line.edges[cell];
  const share = (x - line.edges[cell]) / width;
  if (share <= 0 || share >= 1) return 0;
  const [low, high] = parabola(line, cell);
  return width * share * (1 - share) * (low * (1 - share) - high * share);
}

/** The reconstruction's means between `bounds`, which increase. */
export function meansBetween(line: Line, bounds: Float64Array): Float64Array {
  const { edges, means } = line;
  const result = new Float64Array(bounds.length - 1);
  let cell = 0;
  for (let target = 0; target < result.length; target++) {
    const [from, to] = [bounds[target], bounds[target + 1]];
    while (cell < means.length - 1 && edges[cell + 1] <= from) cell++;
    // Summing differences from one mean keeps a constant to the last bit.
    const base = means[cell];
    let sum = -excessUpTo(line, cell, from);
    while (cell < means.length - 1 && edges[cell + 1] < to) {
      cell++;
      sum += (means[cell] - base) * (Math.min(to, edges[cell + 1]) - edges[cell]);
    }
    result[target] = base + (sum + excessUpTo(line, cell, to)) / (to - from);
  }
  return result;
}

/** The mean over the first or last cell, whose entry is not a mean but the value at the line's end. */
export function endCellMean(line: Line, end: 'first' | 'last'): number {
  const { edges, means } = line;
  const cells = means.length;
  const inwards = (values: Float64Array, k: number): number => values.at(end === 'first' ? k : -1 - k)!;
  const value = inwards(means, 0);
  if (cells < 3) return value;
  // The parabola value + a x + b x² has the mean value + centre · (a + b · reach) over a cell.
  const [own, next, third] = [0, 1, 2].map((k) => {
    const [near, far] = [k, k + 1].map((edge) => Math.abs(inwards(edges, edge) - inwards(edges, 0)));
    const centre = (near + far) / 2;
    const reach = (near * near + near * far + far * far) / (3 * centre);
    return { centre, reach, slope: (inwards(means, k) - value) / centre };
  });
  const inside = cells < 5 ? 0 : 3 * divided(line, end === 'first' ? 1 : cells - 4, 3);
  const b = minmod((third.slope - next.slope) / (third.reach - next.reach), SMOOTH * inside);
  return value + own.centre * (next.slope + b * (own.reach - next.reach));
}
