// Work on whole fields, cell by cell.
import { closeFaces, component, enterRow, fillGhosts, own, rowBytes, setOwn } from './mesh';
import { reportIntegral, weight } from './metrics';
import { PAIR, all, clamp } from './simd';

/** Completes a field in cells whose rows were written from outside. */
export function completeCells(first: i32, end: i32, field: usize): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    fillGhosts(field);
  }
}

/** The same for a vector field on faces. */
export function completeFaces(first: i32, end: i32, vector: usize): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let axis = 0; axis < DIMENSIONS; axis++) closeFaces(vector, axis);
  }
}

/** out = a + factor · b */
export function addScaled(first: i32, end: i32, out: usize, a: usize, factor: f64, b: usize): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let i: usize = 0; i < rowBytes; i += PAIR) setOwn(out, i, own(a, i) + all(factor) * own(b, i));
    fillGhosts(out);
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
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let i: usize = 0; i < rowBytes + 2 * PAIR; i += PAIR) {
      const origin = own(from - PAIR, i);
      setOwn(out - PAIR, i, clamp(origin + all(reach) * (own(to - PAIR, i) - origin), all(least), all(most)));
    }
  }
}

/** Scales the departure of the component along `axis` from `mean`. */
export function dampVelocity(first: i32, end: i32, u: usize, axis: i32, mean: f64, factor: f64): void {
  const field = component(u, axis);
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let i: usize = 0; i < rowBytes; i += PAIR)
      setOwn(field, i, all(mean) + all(factor) * (own(field, i) - all(mean)));
    closeFaces(u, axis);
  }
}

/** Σ |K| a b */
export function integrateProduct(first: i32, end: i32, slot: i32, a: usize, b: usize): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    let sum = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) sum = sum + weight(i) * own(a, i) * own(b, i);
    reportIntegral(slot, sum);
  }
}
