// Work on whole fields, cell by cell.
import { closeFaces, component, fillGhosts, rowArea, rowAt, rowBytes, weight } from './mesh';
import { report } from './rows';
import { PAIR, all, clamp, get, laneSum, put } from './simd';

/** Completes a field in cells whose rows were written from outside. */
export function completeCells(first: i32, end: i32, field: usize): void {
  for (let row = first; row < end; row++) fillGhosts(field + rowAt(row));
}

/** The same for a vector field on faces. */
export function completeFaces(first: i32, end: i32, vector: usize): void {
  for (let axis = 0; axis < DIMENSIONS; axis++)
    for (let row = first; row < end; row++) closeFaces(component(vector, axis) + rowAt(row), axis, row);
}

/** out = a + factor · b */
export function addScaled(first: i32, end: i32, out: usize, a: usize, factor: f64, b: usize): void {
  const bytes = rowBytes;
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    for (let k = start; k < start + bytes; k += PAIR) put(out + k, get(a + k) + all(factor) * get(b + k));
    fillGhosts(out + start);
  }
}

/** out = from + reach · (to − from), kept between `least` and `most`. Ghosts are extrapolated with the rest. */
export function extrapolate(
  first: i32,
  end: i32,
  out: usize,
  from: usize,
  to: usize,
  reach: f64,
  least: f64,
  most: f64,
): void {
  const bytes = rowBytes + 2 * PAIR;
  for (let row = first; row < end; row++) {
    const start = rowAt(row) - PAIR;
    for (let i: usize = 0; i < bytes; i += PAIR) {
      const k = start + i;
      const origin = get(from + k);
      put(out + k, clamp(origin + all(reach) * (get(to + k) - origin), all(least), all(most)));
    }
  }
}

/** Scales the departure of the component along `axis` from `mean`. */
export function dampVelocity(first: i32, end: i32, u: usize, axis: i32, mean: f64, factor: f64): void {
  for (let row = first; row < end; row++) {
    const faces = component(u, axis) + rowAt(row);
    for (let i: usize = 0; i < rowBytes; i += PAIR)
      put(faces + i, all(mean) + all(factor) * (get(faces + i) - all(mean)));
    closeFaces(faces, axis, row);
  }
}

/** Σ |K| a b */
export function integrateProduct(first: i32, end: i32, slot: i32, a: usize, b: usize): void {
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    let sum = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR)
      sum = sum + weight(i) * get(a + start + i) * get(b + start + i);
    report(slot, row, rowArea(row) * laneSum(sum));
  }
}
