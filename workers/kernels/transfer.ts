// Between multigrid levels: restriction by sums, and prolongation by constants.
import {
  Level,
  QUAD,
  SINGLE,
  bytesOf,
  firstChild,
  linkRatio,
  linksOf,
  parentOf,
  plus,
  rowOf,
  tableOf,
  times,
  wrapRow,
} from './level';
import { cellsAlong, indexOf } from './rows';
import { get, put } from './simd';
import { addResidual } from './stencil';

/** This thread's scratch row, in which fine rows are added up. */
let line: usize = 0;

export function useTransferLine(at: usize): void {
  line = at;
}

/** Which fine rows to add: all of a coarse row's children, or those at its low end along one axis. */
const EVERY_CHILD = -1;

/** Adds up the children of a coarse row in `line`: their entries of `field`, or their residuals for the solution `field`. */
function gather(fine: Level, coarse: Level, row: i32, field: usize, lowEnd: i32, residual: bool): void {
  const bytes = bytesOf(fine),
    sum = line;
  for (let i: usize = 0; i < bytes; i += QUAD) put(sum + i, f32x4.splat(0));
  for (let k = childrenFrom(coarse, 2, row), kEnd = childrenTo(coarse, 2, row, lowEnd); k < kEnd; k++) {
    for (let j = childrenFrom(coarse, 1, row), jEnd = childrenTo(coarse, 1, row, lowEnd); j < jEnd; j++) {
      const child = k * fine.ny + j,
        entries = field + rowOf(fine, child);
      if (residual) addResidual(fine, child, field, sum);
      else for (let i: usize = 0; i < bytes; i += QUAD) put(sum + i, plus(get(sum + i), get(entries + i)));
    }
  }
}

function childrenFrom(coarse: Level, axis: i32, row: i32): i32 {
  return axis < DIMENSIONS ? firstChild(coarse, axis, indexOf(coarse, axis, row)) : 0;
}

function childrenTo(coarse: Level, axis: i32, row: i32, lowEnd: i32): i32 {
  if (axis >= DIMENSIONS || axis == lowEnd) return childrenFrom(coarse, axis, row) + 1;
  return firstChild(coarse, axis, indexOf(coarse, axis, row) + 1);
}

function evens(at: usize): v128 {
  return v128.shuffle<f32>(get(at), v128.load(at, 16), 0, 2, 4, 6);
}
function odds(at: usize): v128 {
  return v128.shuffle<f32>(get(at), v128.load(at, 16), 1, 3, 5, 7);
}

/** The coarse cells that whole vectors of pairs cover. */
function pairedCells(coarse: Level): i32 {
  return coarse.pairs & ~3;
}

/** out = `factor` times the sums of `line` over each coarse cell. */
function mergeAlongRow(fine: Level, coarse: Level, out: usize, factor: f32): void {
  const sum = line,
    factors = f32x4.splat(factor),
    paired = pairedCells(coarse);
  let cell = paired;
  for (let i: usize = 0; i < <usize>paired * SINGLE; i += QUAD)
    put(out + i, times(factors, plus(evens(sum + 2 * i), odds(sum + 2 * i))));
  if (coarse.nx == fine.nx)
    for (; cell + 4 <= coarse.nx; cell += 4)
      put(out + <usize>cell * SINGLE, times(factors, get(sum + <usize>cell * SINGLE)));
  for (let child = firstChild(coarse, 0, cell); cell < coarse.nx; cell++) {
    let total: f32 = 0;
    for (const stop = firstChild(coarse, 0, cell + 1); child < stop; child++)
      total += load<f32>(sum + <usize>child * SINGLE);
    store<f32>(out + <usize>cell * SINGLE, factor * total);
  }
}

/** The coarse right-hand side is the sum of the fine residuals. Rows are the coarse level's. */
export function restrictResidual(first: i32, end: i32, fine: Level, coarse: Level, x: usize): void {
  for (let row = first; row < end; row++) {
    gather(fine, coarse, row, x, EVERY_CHILD, true);
    mergeAlongRow(fine, coarse, coarse.rhs + rowOf(coarse, row), 1);
  }
}

/** A coarse link is the sum of the fine ones on its face, times `linkRatio`. Rows are the coarse level's. */
export function coarsenMatrix(first: i32, end: i32, fine: Level, coarse: Level): void {
  for (let row = first; row < end; row++) {
    const start = rowOf(coarse, row);
    gather(fine, coarse, row, fine.diagonal, EVERY_CHILD, false);
    mergeAlongRow(fine, coarse, coarse.diagonal + start, 1);
    gather(fine, coarse, row, fine.links, EVERY_CHILD, false);
    pickLinksAlongRow(coarse, coarse.links + start);
    for (let axis = 1; axis < DIMENSIONS; axis++) {
      if (cellsAlong(coarse, axis) == 1) continue;
      gather(fine, coarse, row, linksOf(fine, axis), axis, false);
      mergeAlongRow(
        fine,
        coarse,
        linksOf(coarse, axis) + start,
        linkRatio(coarse, axis, indexOf(coarse, axis, row)),
      );
    }
  }
}

function pickLinksAlongRow(coarse: Level, out: usize): void {
  const paired = pairedCells(coarse),
    ratios = tableOf(coarse, 0, 2),
    sum = line;
  for (let i: usize = 0; i < <usize>paired * SINGLE; i += QUAD)
    put(out + i, times(get(ratios + i), evens(sum + 2 * i)));
  for (let cell = paired; cell < coarse.nx; cell++)
    store<f32>(
      out + <usize>cell * SINGLE,
      linkRatio(coarse, 0, cell) * load<f32>(sum + <usize>firstChild(coarse, 0, cell) * SINGLE),
    );
  store<f32>(out + bytesOf(coarse), load<f32>(out));
}

/** Adds each coarse cell's value to its children. Rows are the fine level's. */
export function prolong(first: i32, end: i32, fine: Level, coarse: Level, x: usize, coarseX: usize): void {
  const paired = pairedCells(coarse);
  for (let row = first; row < end; row++) {
    const j = DIMENSIONS > 1 ? parentOf(coarse, 1, indexOf(fine, 1, row)) : 0;
    const k = DIMENSIONS > 2 ? parentOf(coarse, 2, indexOf(fine, 2, row)) : 0;
    const from = coarseX + rowOf(coarse, k * coarse.ny + j),
      to = x + rowOf(fine, row);
    let cell = 2 * paired;
    for (let i: usize = 0; i < <usize>paired * SINGLE; i += QUAD) {
      const parents = get(from + i),
        children = to + 2 * i;
      put(children, plus(get(children), v128.shuffle<f32>(parents, parents, 0, 0, 1, 1)));
      put(children + QUAD, plus(get(children + QUAD), v128.shuffle<f32>(parents, parents, 2, 2, 3, 3)));
    }
    if (coarse.nx == fine.nx)
      for (; cell + 4 <= fine.nx; cell += 4)
        put(
          to + <usize>cell * SINGLE,
          plus(get(to + <usize>cell * SINGLE), get(from + <usize>cell * SINGLE)),
        );
    for (; cell < fine.nx; cell++) {
      const child = to + <usize>cell * SINGLE;
      store<f32>(child, load<f32>(child) + load<f32>(from + <usize>parentOf(coarse, 0, cell) * SINGLE));
    }
    wrapRow(fine, to);
  }
}
