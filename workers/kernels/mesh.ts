// The flow's grid, as this thread sees it: where a row and its neighbours lie in a field, and their metrics.
import { Shape, cellIndex, cellRow, faceIndex, faceRow, indexOf, isPeriodic } from './rows';
import { PAIR, WORD, all, get, put } from './simd';

export let shape: Shape = changetype<Shape>(0);
/** The bytes of a row's own cells. */
export let rowBytes: usize = 0;
export let pitchBytes: usize = 0;
let fieldBytes: usize = 0;
let laneMasks: usize = 0;
let xMetrics: usize = 0;
let yMetrics: usize = 0;
let zMetrics: usize = 0;
let xVaries: usize = 0;

export function useMesh(at: Shape, field: usize, x: usize, y: usize, z: usize, uniformX: bool): void {
  shape = at;
  rowBytes = <usize>at.nx * WORD;
  pitchBytes = <usize>at.pitch * WORD;
  fieldBytes = field;
  laneMasks = at.maskEnd - rowBytes;
  xMetrics = x;
  yMetrics = y;
  zMetrics = z;
  xVaries = uniformX ? 0 : ~(<usize>0);
}

/** The components of a vector field lie one after another. */
export function component(vector: usize, axis: i32): usize {
  return vector + <usize>axis * fieldBytes;
}

export function rowAt(row: i32): usize {
  return <usize>row * pitchBytes;
}

/** Where the cells lie that are `step` on from those of `row`. */
export function cellsAt(axis: i32, row: i32, step: i32): usize {
  return axis == 0 ? rowAt(row) + <usize>step * WORD : rowAt(cellRow(shape, axis, row, step));
}

/** Where the faces lie that are `step` on from the low faces of `row`. */
export function facesAt(axis: i32, row: i32, step: i32): usize {
  return axis == 0 ? rowAt(row) + <usize>step * WORD : rowAt(faceRow(shape, axis, row, step));
}

/** Whether the low (`side` 0) or high (1) faces of a row, along y or z, are all wall. */
export function isWallRow(axis: i32, row: i32, side: i32): bool {
  return (
    axis != 0 && !isPeriodic(shape, axis) && faceIndex(shape, axis, indexOf(shape, axis, row) + side) == 0
  );
}

/** Clears the second lane where it lies beyond the row's end. */
export function inside(value: v128, i: usize): v128 {
  return value & get(laneMasks + i);
}

// An entry of a metric table serves a pair of lanes. Along y and z, and along a uniform x, one serves the whole row.
const ENTRY: usize = 4 * PAIR;

export function metricsOf(axis: i32, row: i32, side: i32): usize {
  if (axis == 0) return xMetrics;
  return (axis == 1 ? yMetrics : zMetrics) + <usize>(indexOf(shape, axis, row) + side) * ENTRY;
}

export function variesAlongRow(axis: i32): usize {
  return axis == 0 ? xVaries : 0;
}
export function entry(metrics: usize, varies: usize, i: usize): usize {
  return metrics + ((i & varies) << 2);
}
/** For loops whose speed does not matter. */
export function entryAt(axis: i32, row: i32, i: usize): usize {
  return entry(metricsOf(axis, row, 0), variesAlongRow(axis), i);
}
export function xEntry(i: usize): usize {
  return entry(xMetrics, xVaries, i);
}

export function width(at: usize): v128 {
  return v128.load(at, 0);
}
export function inverseWidth(at: usize): v128 {
  return v128.load(at, 16);
}
/** |σ|/|Dσ| on the cell's low face. */
export function inverseDistance(at: usize): v128 {
  return v128.load(at, 32);
}

/** The mean over a dual cell, (|K| low + |L| high) / (|K| + |L|). */
export function dualMean(at: usize, low: v128, high: v128): v128 {
  return high + v128.load(at, 48) * (low - high);
}

/** A row's cross-section. */
export function rowArea(row: i32): f64 {
  let area: f64 = 1;
  for (let axis = 1; axis < DIMENSIONS; axis++) area *= load<f64>(metricsOf(axis, row, 0));
  return area;
}

/** A cell's weight in a sum along its row. */
export function weight(i: usize): v128 {
  return inside(width(xEntry(i)), i);
}

/** Fills the two ghosts at each end of a row of values in cells, or on faces along y or z. */
export function fillGhosts(line: usize): void {
  const n = shape.nx;
  for (let g = 0; g < 2; g++) {
    copyEntry(line, -1 - g, cellIndex(shape, 0, -1 - g));
    copyEntry(line, n + g, cellIndex(shape, 0, n + g));
  }
}

/** The same for values on the faces normal to `axis`, which vanish on walls. */
export function closeFaces(line: usize, axis: i32, row: i32): void {
  if (isWallRow(axis, row, 0)) for (let i: usize = 0; i < rowBytes; i += PAIR) put(line + i, all(0));
  if (axis != 0 || isPeriodic(shape, 0)) {
    fillGhosts(line);
    return;
  }
  store<f64>(line, 0);
  put(line - PAIR, all(0));
  put(line + rowBytes, all(0));
}

function copyEntry(line: usize, to: i32, from: i32): void {
  store<f64>(line + <usize>to * WORD, load<f64>(line + <usize>from * WORD));
}
