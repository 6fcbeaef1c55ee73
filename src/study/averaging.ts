import type { Cut } from '../grid/cut.js';
import { extendInto } from '../grid/extend.js';
import { cellsPerAxis, centres, domainVolume, rowCount, type Axis, type Grid } from '../grid/grid.js';
import { blankOut, eachCutFace, gasSlabs } from '../grid/masks.js';
import type { Place } from '../grid/rows.js';
import type { Result } from '../store/result.js';
import { storedCut } from '../store/stored-walls.js';
import { endCellMean, meansBetween } from './parabolas.js';

/** Turns the values along one line of the source's grid into those along the target's. */
type LineAverage = (values: Float64Array) => Float64Array;

/** The cells that are repeated beyond each end of a periodic line, so that no parabola in use is one-sided. */
const OVERLAP = 3;

/** The n + 2 bounds of the dual cells around an axis's n + 1 faces, cut off at the domain's ends. */
function dualEdges(axis: Axis): Float64Array {
  return Float64Array.from([axis.edges[0], ...centres(axis), axis.edges.at(-1)!]);
}

/** Averages a line whose cells begin at `starts`, and repeat after `period`. */
function periodicAverage(starts: Float64Array, period: number, bounds: Float64Array): LineAverage {
  const cells = starts.length;
  const turns = (i: number): number => Math.floor((i - OVERLAP) / cells);
  const wrapped = Int32Array.from(
    { length: cells + 2 * OVERLAP + 1 },
    (_, i) => i - OVERLAP - turns(i) * cells,
  );
  const edges = Float64Array.from(wrapped, (cell, i) => starts[cell] + turns(i) * period);
  const means = new Float64Array(edges.length - 1);
  return (values) => {
    for (let i = 0; i < means.length; i++) means[i] = values[wrapped[i]];
    return meansBetween({ edges, means }, bounds);
  };
}

function cellAverage(source: Axis, target: Axis): LineAverage {
  const { edges } = source;
  return source.periodic
    ? periodicAverage(edges.subarray(0, -1), domainVolume([source]), target.edges)
    : (means) => meansBetween({ edges, means }, target.edges);
}

/** The two halves at a periodic axis's ends are one dual cell. */
function periodicFaceAverage(source: Axis, target: Axis): LineAverage {
  const bounds = dualEdges(target);
  const average = periodicAverage(centres(source), domainVolume([source]), bounds);
  const [first, last] = [bounds[1] - bounds[0], bounds.at(-1)! - bounds.at(-2)!];
  return (values) => {
    // The dual cell that begins at a centre belongs to the next face.
    const means = average(values.subarray(1));
    means[0] += ((means.at(-1)! - means[0]) * last) / (first + last);
    means[means.length - 1] = means[0];
    return means;
  };
}

/** An end face holds the velocity on the boundary itself, which is the same on every grid. */
function boundedFaceAverage(source: Axis, target: Axis): LineAverage {
  const [edges, bounds] = [source, target].map(dualEdges);
  return (values) => {
    const line = { edges, means: values.slice() };
    const last = values.length - 1;
    [line.means[0], line.means[last]] = [endCellMean(line, 'first'), endCellMean(line, 'last')];
    const means = meansBetween(line, bounds);
    means[0] = values[0];
    means[means.length - 1] = values[last];
    return means;
  };
}

/** Averages along one axis of an array in which neighbours along that axis are `stride` apart. */
function averageAlong(
  values: Float64Array,
  stride: number,
  [count, newCount]: number[],
  average: LineAverage,
): Float64Array {
  const blocks = values.length / (stride * count);
  const result = new Float64Array(blocks * newCount * stride);
  const line = new Float64Array(count);
  for (let block = 0; block < blocks; block++) {
    for (let offset = 0; offset < stride; offset++) {
      for (let i = 0; i < count; i++) line[i] = values[(block * count + i) * stride + offset];
      const means = average(line);
      for (let i = 0; i < newCount; i++) result[(block * newCount + i) * stride + offset] = means[i];
    }
  }
  return result;
}

/**
 * The means over the cells of `target` of a field that is given by its means over those of `source`. With `faceAxis`
 * the field lives on that axis's n + 1 faces, as in `solution.h5`, and dual cells take the place of cells.
 */
export function averageOnto(values: Float64Array, source: Grid, target: Grid, faceAxis = -1): Float64Array {
  let means: Float64Array = values.slice();
  let stride = 1;
  source.forEach((from, axis) => {
    const to = target[axis];
    const counts = [from, to].map(({ edges }) => edges.length - Number(axis !== faceAxis));
    const faceAverage = from.periodic ? periodicFaceAverage : boundedFaceAverage;
    const average = (axis === faceAxis ? faceAverage : cellAverage)(from, to);
    // Round-off would give the finest grid an error against itself.
    if (from.edges.join() !== to.edges.join()) means = averageAlong(means, stride, counts, average);
    stride *= counts[1];
  });
  return means;
}

/** A result's field with NaN on the closed faces too, whose 0 is not the velocity of any gas. */
export function inGasOnly(
  result: Pick<Result, 'grid' | 'settings'>,
  values: Float64Array,
  faceAxis = -1,
): Float64Array {
  const gas = gasSlabs(result.grid, storedCut(result), faceAxis);
  return gas ? blankOut(values, gas(0, values.length)) : values;
}

const entryCounts = (grid: Grid, faceAxis: number): number[] =>
  cellsPerAxis(grid).map((cells, axis) => cells + Number(axis === faceAxis));

/** Moves the velocity on each partly open face to the centre of its open part, or with a `way` of −1 back from there. */
function movedOnCutFaces(
  grid: Grid,
  cut: Cut,
  values: Float64Array,
  faceAxis: number,
  way: number,
): Float64Array {
  const [counts, middles, moved] = [entryCounts(grid, faceAxis), grid.map(centres), values.slice()];
  const entryAt = (at: Place): number =>
    at.reduceRight((entry, index, axis) => entry * counts[axis] + index, 0);
  for (let row = 0; row < rowCount(grid); row++)
    eachCutFace(cut, row, faceAxis, (at, shift) =>
      shift.forEach((length, axis) => {
        // The slope towards the gas.
        const next = at.with(axis, at[axis] + Math.sign(length));
        const slope =
          (values[entryAt(next)] - values[entryAt(at)]) /
          (middles[axis][next[axis]] - middles[axis][at[axis]] - (way < 0 ? length : 0));
        if (axis !== faceAxis && Number.isFinite(slope)) moved[entryAt(at)] += way * length * slope;
      }),
    );
  return moved;
}

/**
 * `averageOnto` for a result that may have bodies. A cut cell's value stands for the whole of it, so the field is first
 * continued into the bodies. It overwrites `values`.
 */
export function averageResultOnto(
  result: Pick<Result, 'grid' | 'settings'>,
  values: Float64Array,
  target: Grid,
  faceAxis = -1,
): Float64Array {
  const { grid, settings } = result;
  const cut = storedCut(result);
  if (!cut) return averageOnto(values, grid, target, faceAxis);
  const isMoved = faceAxis >= 0 && grid.some(({ edges }, axis) => edges.join() !== target[axis].edges.join());
  const known = inGasOnly(result, values, faceAxis);
  const centred = isMoved ? movedOnCutFaces(grid, cut, known, faceAxis, -1) : known;
  const means = averageOnto(
    extendInto(centred, entryCounts(grid, faceAxis), { sloped: true }),
    grid,
    target,
    faceAxis,
  );
  return isMoved
    ? movedOnCutFaces(target, storedCut({ settings, grid: target })!, means, faceAxis, 1)
    : means;
}
