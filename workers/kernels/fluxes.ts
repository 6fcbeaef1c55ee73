// The frame of every conservation law. It forms each face's flux once: a cell's high flux is the next one's low flux.
import { enterRow, indexAlong, pitchBytes, row, rowBytes, shape } from './mesh';
import { inverseWidth } from './metrics';
import { rowStride } from './rows';
import { PAIR, all, get, put } from './simd';

/** A law has no instances, and its methods are bound when the kernels are compiled. */
export abstract class Law {
  /** The flux per area through the low (`side` 0) or high (1) faces of the cells at `i`. */
  abstract flux(axis: i32, side: i32, i: usize): v128;
  /** Called when the fluxes around the cells at `i` are ready for `net`. */
  abstract finish(i: usize): void;
  abstract endRow(): void;
}

let scratch: usize = 0;
let xLow = all(0);
let yLow = all(0);
let zLow = all(0);
let xHigh = all(0);
let yHigh = all(0);
let zHigh = all(0);

/** This thread's own lines. A set of them has one for y, and in 3D a plane of them for z. */
export function useLines(lines: usize): void {
  scratch = lines;
}

/** Where a row leaves its high fluxes for the next row along `axis`. */
function handOver(set: i32, axis: i32): usize {
  const lines = DIMENSIONS < 3 ? 1 : 1 + shape.ny;
  return scratch + <usize>(set * lines + (axis == 1 ? 0 : 1 + indexAlong(1))) * pitchBytes;
}

export function sweep<L extends Law>(first: i32, end: i32): void {
  for (let index = first; index < end; index++) {
    enterRow(index);
    sweepRow<L>(first, 0);
  }
}

/** Laws that take turns on each row each need their own `set` of lines. `first` is the strip's first row. */
export function sweepRow<L extends Law>(first: i32, set: i32): void {
  const law = changetype<L>(0);
  const yLine = handOver(set, 1);
  const zLine = handOver(set, 2);
  for (let axis = 1; axis < DIMENSIONS; axis++) {
    if (row - rowStride(shape, axis) >= first && indexAlong(axis) > 0) continue;
    for (let i: usize = 0; i < rowBytes; i += PAIR)
      put((axis == 1 ? yLine : zLine) + i, law.flux(axis, 0, i));
  }
  const start = law.flux(0, 0, 0);
  xHigh = v128.shuffle<f64>(start, start, 0, 0);
  for (let i: usize = 0; i < rowBytes; i += PAIR) {
    const behind = xHigh;
    xHigh = law.flux(0, 1, i);
    xLow = v128.shuffle<f64>(behind, xHigh, 1, 2);
    if (DIMENSIONS > 1) {
      yHigh = law.flux(1, 1, i);
      yLow = get(yLine + i);
      put(yLine + i, yHigh);
    }
    if (DIMENSIONS > 2) {
      zHigh = law.flux(2, 1, i);
      zLow = get(zLine + i);
      put(zLine + i, zHigh);
    }
    law.finish(i);
  }
  law.endRow();
}

export function lowFlux(axis: i32): v128 {
  return axis == 0 ? xLow : axis == 1 ? yLow : zLow;
}

export function highFlux(axis: i32): v128 {
  return axis == 0 ? xHigh : axis == 1 ? yHigh : zHigh;
}

/** net(F)/|K| */
export function net(i: usize): v128 {
  let sum = (xHigh - xLow) * inverseWidth(0, i);
  for (let axis = 1; axis < DIMENSIONS; axis++)
    sum = sum + (highFlux(axis) - lowFlux(axis)) * inverseWidth(axis, i);
  return sum;
}
