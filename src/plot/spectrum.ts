// A field's power by wavenumber: in shells of |k| over the uniform periodic axes, and averaged over the others.
import { InputError } from '../errors.js';
import { AXIS_NAMES, type Grid, product, widths } from '../grid/grid.js';
import { fourierTransform } from './fourier.js';
import type { Samples } from './samples.js';

/** Widths that differ by less than this share of the axis differ by round-off. */
const EVEN = 1e-9;

const lengthOf = ({ edges }: { edges: Float64Array }): number => edges.at(-1)! - edges[0];

/** Those of the `free` axes along which a field is a sum of waves. Throws an InputError if there are none. */
export function waveAxes(grid: Grid, free: number[], path: string): number[] {
  const troubles = free.map((axis) => {
    const sizes = widths(grid[axis]);
    if (!grid[axis].periodic) return 'is not periodic';
    if (sizes.length < 2) return 'has one cell';
    return sizes.some((size) => Math.abs(size - sizes[0]) > EVEN * lengthOf(grid[axis]))
      ? 'is stretched'
      : '';
  });
  if (troubles.includes('')) return free.filter((_, i) => !troubles[i]);
  const causes = grid.map(
    (_, axis) => `${AXIS_NAMES[axis]} ${troubles[free.indexOf(axis)] ?? 'is fixed by --slice'}`,
  );
  throw new InputError(`--spectrum needs a uniform periodic axis, but in ${path} ${causes.join(', and ')}.`);
}

/** Transforms each line along one axis of complex numbers, among `counts` along all. */
function transformAlong(numbers: Float64Array, counts: number[], index: number, length: number): void {
  const [stride, transform] = [product(counts.slice(0, index)), fourierTransform(length)];
  const line = new Float64Array(2 * length);
  for (let block = 0; block < product(counts); block += stride * counts[index]) {
    for (let first = block; first < block + stride; first++) {
      for (let i = 0; i < 2 * length; i++) line[i] = numbers[2 * (first + (i >> 1) * stride) + (i & 1)];
      transform(line);
      for (let i = 0; i < 2 * length; i++) numbers[2 * (first + (i >> 1) * stride) + (i & 1)] = line[i];
    }
  }
}

/**
 * The power in shells around the multiples of the longest wave's k = 2π/L, from the mean's at k = 0. The shells sum to
 * the mean square of the values.
 */
export function powerSpectrum({ axes, values }: Samples, grid: Grid, along: number[]): Samples {
  const counts = axes.map(({ points }) => points.length);
  const longest = Math.max(...along.map((axis) => lengthOf(grid[axis])));
  const numbers = new Float64Array(2 * values.length);
  values.forEach((value, i) => (numbers[2 * i] = value));
  // For each entry along an axis: the square of its wavenumber in shells, and its weight in the mean.
  const [x, y, z] = [0, 1, 2].map((index) => {
    if (index >= axes.length) return [{ square: 0, weight: 1 }];
    const { axis, points, edges } = axes[index];
    if (!along.includes(axis))
      return Array.from(points, (_, i) => ({
        square: 0,
        weight: (edges[i + 1] - edges[i]) / lengthOf({ edges }),
      }));
    const cells = grid[axis].edges.length - 1;
    transformAlong(numbers, counts, index, cells);
    // A velocity's last face is its first once more.
    return Array.from(points, (_, i) => ({
      square: ((Math.min(i, cells - i) * longest) / lengthOf(grid[axis])) ** 2,
      weight: i < cells ? 1 / cells ** 2 : 0,
    }));
  });
  const highest = [x, y, z].reduce(
    (sum, entries) => sum + entries.reduce((most, { square }) => Math.max(most, square), 0),
    0,
  );
  const power = new Float64Array(Math.round(Math.sqrt(highest)) + 1);
  let at = 0;
  for (const c of z) {
    for (const b of y) {
      for (const a of x) {
        const size = numbers[at++] ** 2 + numbers[at++] ** 2;
        power[Math.round(Math.sqrt(a.square + b.square + c.square))] += a.weight * b.weight * c.weight * size;
      }
    }
  }
  const points = power.map((_, shell) => (2 * Math.PI * shell) / longest);
  return { axes: [{ axis: -1, points, edges: points }], values: power };
}
