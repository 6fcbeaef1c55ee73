// net(F)/|K| for any flux. Each face's flux is formed once, a line at a time, and stays in cache for both its cells.
import { inverseWidth, metricsOf, pitchBytes, rowBytes, shape, xEntry } from './mesh';
import { indexOf, rowStride } from './rows';
import { WORD, get } from './simd';

/** Writes the flux per area through the low (`side` 0) or high (1) faces of a row to `line`. */
export type FluxLine = (axis: i32, row: i32, side: i32, line: usize) => void;

let scratch: usize = 0;
let yLow: usize = 0;
let yHigh: usize = 0;
let zLow: usize = 0;
let zHigh: usize = 0;
let yMetrics: usize = 0;
let zMetrics: usize = 0;

/** This thread's own lines: one for x, two for y, and in 3D a plane and one more for z. */
export function useLines(lines: usize): void {
  scratch = lines;
}

/** Along x a line has the last cell's high face too. */
export function lineBytes(axis: i32): usize {
  return axis == 0 ? rowBytes + WORD : rowBytes;
}

/** Calls `finish` on each row, once the fluxes around it are ready for `net`. */
export function sweepFluxes(first: i32, end: i32, fluxes: FluxLine, finish: (row: i32) => void): void {
  for (let row = first; row < end; row++) {
    fluxes(0, row, 0, scratch);
    for (let axis = 1; axis < DIMENSIONS; axis++) {
      // A ring keeps a row's high faces until they are the next row's low faces.
      const stride = rowStride(shape, axis);
      const ring = scratch + <usize>(2 * axis - 1) * pitchBytes;
      const low = ring + <usize>(row % (stride + 1)) * pitchBytes;
      const high = ring + <usize>((row + stride) % (stride + 1)) * pitchBytes;
      if (row - stride < first || indexOf(shape, axis, row) == 0) fluxes(axis, row, 0, low);
      fluxes(axis, row, 1, high);
      remember(axis, low, high, metricsOf(axis, row, 0));
    }
    finish(row);
  }
}

function remember(axis: i32, low: usize, high: usize, metrics: usize): void {
  if (axis == 1) {
    yLow = low;
    yHigh = high;
    yMetrics = metrics;
  } else {
    zLow = low;
    zHigh = high;
    zMetrics = metrics;
  }
}

export function lowFlux(axis: i32, i: usize): v128 {
  return get((axis == 0 ? scratch : axis == 1 ? yLow : zLow) + i);
}

export function highFlux(axis: i32, i: usize): v128 {
  return axis == 0 ? v128.load(scratch + i, 8) : get((axis == 1 ? yHigh : zHigh) + i);
}

/** The metrics of the cells at `i` in the row that is being finished. */
export function cellEntry(axis: i32, i: usize): usize {
  return axis == 0 ? xEntry(i) : axis == 1 ? yMetrics : zMetrics;
}

export function fluxDifference(axis: i32, i: usize): v128 {
  return highFlux(axis, i) - lowFlux(axis, i);
}

function netAlong(axis: i32, i: usize): v128 {
  return fluxDifference(axis, i) * inverseWidth(cellEntry(axis, i));
}

/** net(F)/|K| */
export function net(i: usize): v128 {
  let sum = netAlong(0, i);
  for (let axis = 1; axis < DIMENSIONS; axis++) sum = sum + netAlong(axis, i);
  return sum;
}
