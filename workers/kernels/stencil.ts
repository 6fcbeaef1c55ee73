// Everything that applies the matrix. It is applied as differences, which float32 forms without loss.
import {
  Level,
  QUAD,
  SINGLE,
  bytesOf,
  highLinksOf,
  linksOf,
  masksOf,
  minus,
  neighbourOf,
  plus,
  quadSum,
  rowOf,
  times,
  wrapRow,
} from './level';
import { report } from './rows';
import { get, put } from './simd';

enum Use {
  /** out = A x, and x · A x */
  Product,
  /** out = x + weight · D⁻¹ (rhs − A x), and rhs · out */
  Smooth,
  /** out += rhs − A x */
  AddResidual,
}

function pull(centre: v128, lowLink: v128, low: v128, highLink: v128, high: v128): v128 {
  return plus(times(lowLink, minus(centre, low)), times(highLink, minus(centre, high)));
}

/** `use` is a constant in each caller, so the compiler keeps only that branch. Returns the row's dot product. */
function applyToRow(use: Use, level: Level, row: i32, x: usize, out: usize, weight: f32): f64 {
  const start = rowOf(level, row),
    masks = masksOf(level);
  const west = x + start - SINGLE,
    xLinks = level.links + start;
  const south = x + neighbourOf(level, 1, row, -1),
    north = x + neighbourOf(level, 1, row, 1);
  const below = x + neighbourOf(level, 2, row, -1),
    above = x + neighbourOf(level, 2, row, 1);
  const southLinks = linksOf(level, 1) + start,
    northLinks = highLinksOf(level, 1, row);
  const belowLinks = linksOf(level, 2) + start,
    aboveLinks = highLinksOf(level, 2, row);
  const diagonal = level.diagonal + start,
    inverse = level.inverse + start,
    rhs = level.rhs + start;
  const weights = f32x4.splat(weight);
  let dot = f32x4.splat(0);
  for (let i: usize = 0, bytes = bytesOf(level); i < bytes; i += QUAD) {
    const centre = v128.load(west + i, 4);
    let product = times(get(diagonal + i), centre);
    product = plus(
      product,
      pull(centre, get(xLinks + i), get(west + i), v128.load(xLinks + i, 4), v128.load(west + i, 8)),
    );
    if (DIMENSIONS > 1)
      product = plus(
        product,
        pull(centre, get(southLinks + i), get(south + i), get(northLinks + i), get(north + i)),
      );
    if (DIMENSIONS > 2)
      product = plus(
        product,
        pull(centre, get(belowLinks + i), get(below + i), get(aboveLinks + i), get(above + i)),
      );
    if (use == Use.Product) {
      product = product & get(masks + i);
      put(out + i, product);
      dot = plus(dot, times(centre, product));
    } else if (use == Use.Smooth) {
      const smoothed = plus(centre, times(times(weights, get(inverse + i)), minus(get(rhs + i), product)));
      put(out + i, smoothed);
      dot = plus(dot, times(get(rhs + i), smoothed));
    } else put(out + i, plus(get(out + i), minus(get(rhs + i), product)));
  }
  return quadSum(dot);
}

/** out = A x. Reports x · A x. */
export function multiply(first: i32, end: i32, level: Level, out: usize, x: usize): void {
  for (let row = first; row < end; row++)
    report(0, row, applyToRow(Use.Product, level, row, x, out + rowOf(level, row), 0));
}

/** One sweep of weighted Jacobi. Reports rhs · out if asked. */
export function smooth(
  first: i32,
  end: i32,
  level: Level,
  out: usize,
  x: usize,
  weight: f32,
  reporting: bool,
): void {
  for (let row = first; row < end; row++) {
    const line = out + rowOf(level, row);
    const dot = applyToRow(Use.Smooth, level, row, x, line, weight);
    wrapRow(level, line);
    if (reporting) report(0, row, dot);
  }
}

export function addResidual(level: Level, row: i32, x: usize, line: usize): void {
  applyToRow(Use.AddResidual, level, row, x, line, 0);
}

/** The first sweep, from x = 0. */
export function smoothFromZero(first: i32, end: i32, level: Level, out: usize, weight: f32): void {
  const inverse = level.inverse,
    rhs = level.rhs,
    weights = f32x4.splat(weight);
  for (let row = first; row < end; row++) {
    const start = rowOf(level, row);
    for (let k = start, stop = start + bytesOf(level); k < stop; k += QUAD)
      put(out + k, times(times(weights, get(inverse + k)), get(rhs + k)));
    wrapRow(level, out + start);
  }
}

/** D⁻¹, which is zero beyond the row's end. */
export function invertDiagonal(first: i32, end: i32, level: Level): void {
  const masks = masksOf(level);
  for (let row = first; row < end; row++) {
    const start = rowOf(level, row);
    const diagonal = level.diagonal + start,
      inverse = level.inverse + start,
      xLinks = level.links + start;
    const southLinks = linksOf(level, 1) + start,
      northLinks = highLinksOf(level, 1, row);
    const belowLinks = linksOf(level, 2) + start,
      aboveLinks = highLinksOf(level, 2, row);
    for (let i: usize = 0, bytes = bytesOf(level); i < bytes; i += QUAD) {
      let sum = plus(get(diagonal + i), plus(get(xLinks + i), v128.load(xLinks + i, 4)));
      if (DIMENSIONS > 1) sum = plus(sum, plus(get(southLinks + i), get(northLinks + i)));
      if (DIMENSIONS > 2) sum = plus(sum, plus(get(belowLinks + i), get(aboveLinks + i)));
      put(inverse + i, f32x4.div(f32x4.splat(1), sum) & get(masks + i));
    }
  }
}
