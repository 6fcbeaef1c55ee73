// One level of the linear system, in four float32 lanes:  (A x)_K = diagonal_K x_K + Σσ link_σ (x_K − x_L).
import { Shape, cellIndex, cellRow, faceRow } from './rows';

export const SINGLE: usize = 4;
export const QUAD: usize = 16;

/** Mirrors `levelWords` in src/solver/levels.ts. */
@unmanaged
export class Level extends Shape {
  /** The bytes from one axis's links to the next. */
  fieldBytes: usize;
  /** Through each cell's low faces. */
  links: usize;
  diagonal: usize;
  /** One over the whole of A's diagonal. */
  inverse: usize;
  rhs: usize;
  /** How many cells at the start of a row are plain pairs of the finer level's. */
  pairs: i32;
  /** For each axis three tables about the finer level: see `firstChild`, `parentOf` and `linkRatio`. */
  tables: usize;
}

export function linksOf(level: Level, axis: i32): usize {
  return level.links + <usize>axis * level.fieldBytes;
}
export function rowOf(level: Level, row: i32): usize {
  return <usize>(row * level.pitch) * SINGLE;
}
export function bytesOf(level: Level): usize {
  return <usize>level.nx * SINGLE;
}
export function masksOf(level: Level): usize {
  return level.maskEnd - bytesOf(level);
}

export function tableOf(level: Level, axis: i32, which: i32): usize {
  return load<usize>(level.tables + <usize>(3 * axis + which) * 4);
}
export function firstChild(level: Level, axis: i32, index: i32): i32 {
  return load<i32>(tableOf(level, axis, 0) + <usize>index * 4);
}
export function parentOf(level: Level, axis: i32, child: i32): i32 {
  return load<i32>(tableOf(level, axis, 1) + <usize>child * 4);
}
/** The fine over the coarse distance between the centres beside a face. */
export function linkRatio(level: Level, axis: i32, index: i32): f32 {
  return load<f32>(tableOf(level, axis, 2) + <usize>index * 4);
}

export function plus(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}
export function minus(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}
export function times(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function quadSum(a: v128): f64 {
  const low = <f64>f32x4.extract_lane(a, 0) + <f64>f32x4.extract_lane(a, 1);
  return low + <f64>f32x4.extract_lane(a, 2) + <f64>f32x4.extract_lane(a, 3);
}

export function wrapRow(level: Level, line: usize): void {
  store<f32>(line - SINGLE, load<f32>(line + <usize>cellIndex(level, 0, -1) * SINGLE));
  store<f32>(line + bytesOf(level), load<f32>(line + <usize>cellIndex(level, 0, level.nx) * SINGLE));
}

/** Where the neighbours of `row` lie, or nowhere along an axis that the grid lacks. */
export function neighbourOf(level: Level, axis: i32, row: i32, step: i32): usize {
  return axis < DIMENSIONS ? rowOf(level, cellRow(level, axis, row, step)) : 0;
}

export function highLinksOf(level: Level, axis: i32, row: i32): usize {
  return axis < DIMENSIONS ? linksOf(level, axis) + rowOf(level, faceRow(level, axis, row, 1)) : 0;
}
