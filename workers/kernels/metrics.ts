// The sizes of the cells at `i` in the row that was entered. `side` is 0 for a cell's low face and 1 for its high one.
import { cell, indexAlong, row } from './mesh';
import { report } from './rows';
import { PAIR, get, laneSum } from './simd';

let xTable: usize = 0;
let yTable: usize = 0;
let zTable: usize = 0;
let xVaries: usize = 0;
let xWeights: usize = 0;

/** The tables are those of `metricTable` in src/parallel/mesh.ts. */
export function useMetrics(x: usize, y: usize, z: usize, uniformX: bool, weights: usize): void {
  xTable = x;
  yTable = y;
  zTable = z;
  xVaries = uniformX ? 0 : ~(<usize>0);
  xWeights = weights;
}

const ENTRY: usize = 8 * PAIR;

/** Along y and z, and along a uniform x, one entry serves the whole row. */
function entry(axis: i32, i: usize): usize {
  if (axis == 0) return xTable + ((i & xVaries) << 3);
  return (axis == 1 ? yTable : zTable) + <usize>indexAlong(axis) * ENTRY;
}

export function width(axis: i32, i: usize): v128 {
  return v128.load(entry(axis, i), 0);
}

export function inverseWidth(axis: i32, i: usize): v128 {
  return v128.load(entry(axis, i), 16);
}

/** |σ|/|Dσ| */
export function inverseDistance(axis: i32, side: i32, i: usize): v128 {
  return side == 0 ? v128.load(entry(axis, i), 32) : v128.load(entry(axis, i), 48);
}

/** (|K| low + |L| high) / (|K| + |L|) */
export function weighByVolume(axis: i32, side: i32, i: usize, low: v128, high: v128): v128 {
  return high + (side == 0 ? v128.load(entry(axis, i), 64) : v128.load(entry(axis, i), 80)) * (low - high);
}

/** Along y or z: 0 on a wall, and where a lone cell is its own neighbour; otherwise 1. */
export function openness(axis: i32, side: i32): v128 {
  return side == 0 ? v128.load(entry(axis, 0), 96) : v128.load(entry(axis, 0), 112);
}

/** A field's mean over the dual cell. */
export function dualMean(field: usize, axis: i32, side: i32, i: usize): v128 {
  return weighByVolume(axis, side, i, cell(field, axis, side - 1, i), cell(field, axis, side, i));
}

/** aL − aK */
export function jump(field: usize, axis: i32, side: i32, i: usize): v128 {
  return cell(field, axis, side, i) - cell(field, axis, side - 1, i);
}

/** The row's cross-section, or its extent along the axes other than x and `skipped`. */
export function rowArea(skipped: i32 = 0): f64 {
  let area: f64 = 1;
  for (let axis = 1; axis < DIMENSIONS; axis++) if (axis != skipped) area *= load<f64>(entry(axis, 0));
  return area;
}

/** A cell's width along x, and 0 beyond the row's end. */
export function weight(i: usize): v128 {
  return get(xWeights + i);
}

/** Reports the integral over the row, given Σ `weight` · value. */
export function reportIntegral(slot: i32, weighted: v128): void {
  report(slot, row, rowArea() * laneSum(weighted));
}
