// Two float64 lanes. A loop's index `i` counts bytes, so one turn moves it by PAIR.
export const WORD: usize = 8;
export const PAIR: usize = 16;

export function get(at: usize): v128 {
  return v128.load(at);
}
export function put(at: usize, value: v128): void {
  v128.store(at, value);
}
export function all(value: f64): v128 {
  return f64x2.splat(value);
}

export function lesser(a: v128, b: v128): v128 {
  return f64x2.pmin(a, b);
}
export function greater(a: v128, b: v128): v128 {
  return f64x2.pmax(a, b);
}
export function clamp(a: v128, low: v128, high: v128): v128 {
  return lesser(greater(a, low), high);
}
export function size(a: v128): v128 {
  return f64x2.abs(a);
}
export function square(a: v128): v128 {
  return a * a;
}

export function ifPositive(test: v128, then: v128, otherwise: v128): v128 {
  return v128.bitselect(then, otherwise, f64x2.gt(test, all(0)));
}

export function bothBelow(a: v128, bound: v128): bool {
  return i64x2.bitmask(f64x2.lt(a, bound)) == 3;
}

export function laneSum(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}
export function laneMin(a: v128): f64 {
  return min(f64x2.extract_lane(a, 0), f64x2.extract_lane(a, 1));
}
export function laneMax(a: v128): f64 {
  return max(f64x2.extract_lane(a, 0), f64x2.extract_lane(a, 1));
}

/** Stores both lanes as float32, for the linear solver. */
export function putSingles(at: usize, value: v128): void {
  v128.store64_lane(at, f32x4.demote_f64x2_zero(value), 0);
}

/** One term of a sum over the axes. The first needs no addition. */
export function addAlong(axis: i32, sum: v128, term: v128): v128 {
  return axis == 0 ? term : sum + term;
}
