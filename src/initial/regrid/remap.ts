// From the cells of one tensor-product grid to those of another, an axis at a time.
import { type Axis, cellsPerAxis, type Grid, product } from '../../grid/grid.js';
import type { FileAxis } from '../files/coordinates.js';

/** Takes lines along one axis, one of each array, to lines of another length. */
type LineMap = (lines: Float64Array[], into: Float64Array[]) => void;

/** `counts` has x first, and is changed to those of the result. */
function sweep(
  arrays: Float64Array[],
  counts: number[],
  axis: number,
  count: number,
  map: LineMap,
): Float64Array[] {
  const [old, stride] = [counts[axis], product(counts.slice(0, axis))];
  counts[axis] = count;
  const [results, lines, into] = [product(counts), old, count].map((size) =>
    arrays.map(() => new Float64Array(size)),
  );
  for (let block = 0; block < product(counts.slice(axis + 1)); block++) {
    for (let offset = 0; offset < stride; offset++) {
      for (let k = 0; k < arrays.length; k++)
        for (let i = 0; i < old; i++) lines[k][i] = arrays[k][offset + stride * (block * old + i)];
      map(lines, into);
      for (let k = 0; k < arrays.length; k++)
        for (let j = 0; j < count; j++) results[k][offset + stride * (block * count + j)] = into[k][j];
    }
  }
  return results;
}

/** The pieces into which the edges of both axes cut each old cell. One outside the new axis has no `target`. */
function piecesOf(
  from: Float64Array,
  to: Float64Array,
): { width: number; centre: number; target: number }[][] {
  let next = 0;
  return Array.from(from.subarray(1), (end, cell) => {
    const pieces = [];
    for (let start = from[cell]; start < end;) {
      while (to[next] <= start) next++;
      const stop = Math.min(end, to[next] ?? end);
      pieces.push({
        width: stop - start,
        centre: (start + stop) / 2,
        target: next < to.length ? next - 1 : -1,
      });
      start = stop;
    }
    return pieces;
  });
}

/** The new axis may be a part of the old one, and then its ends do not meet. */
function wraps(from: Float64Array, { edges, periodic }: Axis): boolean {
  return periodic && from[0] === edges[0] && from.at(-1) === edges.at(-1);
}

/**
 * Each line is linear within an old cell, about its centre of weight, and stays between its neighbours' means there.
 * Its weight is the width times all the lines before it.
 */
function conservingMap(from: Float64Array, to: Axis): LineMap {
  const [cells, count] = [piecesOf(from, to.edges), from.length - 1];
  const pieces = cells.flat();
  const isRing = wraps(from, to);
  const width = (cell: number): number => from[cell + 1] - from[cell];
  const weights = new Float64Array(pieces.length);
  const totals = new Float64Array(to.edges.length - 1);
  function slopeAt(line: Float64Array, cell: number, centre: number): number {
    if (!isRing && (cell === 0 || cell === count - 1)) return 0;
    const [before, after] = [(cell + count - 1) % count, (cell + 1) % count];
    const [low, high] = [line[cell] - line[before], line[after] - line[cell]];
    if (!(low * Math.sign(high) > 0)) return 0;
    const central = Math.abs(low + high) / (width(cell) + (width(before) + width(after)) / 2);
    return (
      Math.sign(low) *
      Math.min(central, Math.abs(low) / (centre - from[cell]), Math.abs(high) / (from[cell + 1] - centre))
    );
  }
  return (lines, into) => {
    for (let p = 0; p < pieces.length; p++) weights[p] = pieces[p].width;
    lines.forEach((line, k) => {
      const means = into[k].fill(0);
      totals.fill(0);
      for (let cell = 0, first = 0; cell < count; first += cells[cell++].length) {
        const end = first + cells[cell].length;
        let [weight, moment] = [0, 0];
        for (let p = first; p < end; p++) {
          weight += weights[p];
          moment += weights[p] * (pieces[p].centre - from[cell]);
        }
        const centre = from[cell] + moment / weight;
        const slope = slopeAt(line, cell, centre);
        for (let p = first; p < end; p++) {
          const { target } = pieces[p];
          const value = line[cell] + slope * (pieces[p].centre - centre);
          // A running mean, which keeps the bits of a constant.
          if (target >= 0)
            means[target] += (weights[p] / (totals[target] += weights[p])) * (value - means[target]);
          weights[p] *= value;
        }
      }
    });
  };
}

/**
 * Takes the last of `chain` to another grid, with no new extreme. The integral of the product of all of them is kept,
 * as that of ρc is by the chain ρ, c. Those before the last must be positive.
 */
export function remap(chain: Float64Array[], from: Grid, to: Grid): Float64Array {
  const counts = cellsPerAxis(from);
  const swept = to.reduce(
    (arrays, line, axis) =>
      sweep(arrays, counts, axis, line.edges.length - 1, conservingMap(from[axis].edges, line)),
    chain,
  );
  return swept.at(-1)!;
}

/** Linear between the old points. Beyond them it goes round a periodic axis, falls to 0 on a wall, or else holds. */
function facesMap(points: Float64Array, { edges, periodic, open }: Axis): LineMap {
  const [last, from, to] = [points.length - 1, edges[0], edges.at(-1)!];
  // Places in the line, each with the entry that it has. A wall has none.
  const known = Array.from(points, (place, entry) => ({ place, entry }));
  const beyond = (end: number): { place: number; entry: number } =>
    periodic
      ? { place: points[end ? 0 : last] + (end ? to - from : from - to), entry: end ? 0 : last }
      : { place: end ? to : from, entry: open?.[end] ? end * last : -1 };
  if (points[0] > from) known.unshift({ ...beyond(0), place: Math.min(from, beyond(0).place) });
  if (points[last] < to) known.push({ ...beyond(1), place: Math.max(to, beyond(1).place) });
  let next = 1;
  const faces = Array.from(edges, (edge) => {
    while (known[next].place < edge) next++;
    const [low, high] = [known[next - 1], known[next]];
    return { low: low.entry, high: high.entry, share: (edge - low.place) / (high.place - low.place) };
  });
  return ([line], [into]) =>
    faces.forEach(({ low, high, share }, face) => {
      const [a, b] = [line[low] ?? 0, line[high] ?? 0];
      into[face] = share === 1 ? b : a + share * (b - a);
    });
}

/** Takes a velocity to the faces along `normal`. Across them its flux is kept. */
export function regridVelocity(
  values: Float64Array,
  axes: FileAxis[],
  grid: Grid,
  normal: number,
): { values: Float64Array; shape: number[] } {
  const counts = axes.map(({ points }) => points.length);
  const [moved] = grid.reduce<Float64Array[]>(
    (arrays, line, axis) =>
      axis === normal
        ? sweep(arrays, counts, axis, line.edges.length, facesMap(axes[axis].points, line))
        : sweep(arrays, counts, axis, line.edges.length - 1, conservingMap(axes[axis].edges, line)),
    [values],
  );
  return { values: moved, shape: counts.reverse() };
}
