import { centres, cellsPerAxis, type Axis, type Grid } from '../grid/grid.js';

/** The entries that a mean draws on, each with its weight. */
type Stencil = [index: number, weight: number][];

/** The n + 2 bounds of the dual cells around an axis's n + 1 faces, cut off at the domain's ends. */
function dualEdges(axis: Axis): Float64Array {
  return Float64Array.from([axis.edges[0], ...centres(axis), axis.edges.at(-1)!]);
}

/** For each interval of `target`, the lengths that it shares with the intervals of `source`. */
function overlaps(source: Float64Array, target: Float64Array): Stencil[] {
  const stencils = Array.from({ length: target.length - 1 }, (): Stencil => []);
  for (let s = 0, t = 0; s < source.length - 1 && t < target.length - 1;) {
    const length = Math.min(source[s + 1], target[t + 1]) - Math.max(source[s], target[t]);
    if (length > 0) stencils[t].push([s, length]);
    if (source[s + 1] < target[t + 1]) s++;
    else t++;
  }
  return stencils;
}

function dualOverlaps(source: Axis, target: Axis): Stencil[] {
  const stencils = overlaps(dualEdges(source), dualEdges(target));
  const last = stencils.length - 1;
  // The two halves at a periodic axis's ends are one dual cell. On a wall the velocity is zero.
  stencils[0] = stencils[last] = target.periodic ? [...stencils[0], ...stencils[last]] : [];
  return stencils;
}

/** Averages along one axis of an array in which neighbours along that axis are `stride` apart. */
function averageAlong(
  values: Float64Array,
  stride: number,
  count: number,
  stencils: Stencil[],
): Float64Array {
  const blocks = values.length / (stride * count);
  const means = new Float64Array(blocks * stencils.length * stride);
  stencils.forEach((stencil, target) => {
    const total = stencil.reduce((sum, [, length]) => sum + length, 0);
    for (const [source, length] of stencil) {
      for (let block = 0; block < blocks; block++) {
        const from = (block * count + source) * stride;
        const to = (block * stencils.length + target) * stride;
        for (let i = 0; i < stride; i++) means[to + i] += (length / total) * values[from + i];
      }
    }
  });
  return means;
}

/**
 * The means over the cells of `target` of a field that is constant in each cell of `source`. With `faceAxis`
 * the field lives on that axis's n + 1 faces, as in `solution.h5`, and dual cells take the place of cells.
 */
export function averageOnto(values: Float64Array, source: Grid, target: Grid, faceAxis = -1): Float64Array {
  let means: Float64Array = values.slice();
  let stride = 1;
  cellsPerAxis(source).forEach((cells, axis) => {
    const onFaces = axis === faceAxis;
    const stencils = onFaces
      ? dualOverlaps(source[axis], target[axis])
      : overlaps(source[axis].edges, target[axis].edges);
    // Round-off in the weights would give the finest grid an error against itself.
    const same = source[axis].edges.join() === target[axis].edges.join();
    if (!same) means = averageAlong(means, stride, onFaces ? cells + 1 : cells, stencils);
    stride *= stencils.length;
  });
  return means;
}
