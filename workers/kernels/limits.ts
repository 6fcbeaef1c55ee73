// The rates that limit the time step in some runs only. Each kernel reports its largest in `slot`.
import { bulkModulus, epsSquared, rhoTheta } from './gas';
import {
  cellsAt,
  component,
  dualMean,
  entry,
  entryAt,
  facesAt,
  inside,
  inverseDistance,
  inverseWidth,
  isWallRow,
  metricsOf,
  rowAt,
  rowBytes,
  shape,
  variesAlongRow,
  width,
} from './mesh';
import { isPeriodic, report } from './rows';
import { PAIR, all, get, greater, laneMax, lesser, size } from './simd';

/** A rate on the faces between the cells at offsets `low` and `high`, which have the metrics `at`. */
type FaceRate = (axis: i32, row: i32, i: usize, at: usize, low: usize, high: usize) => v128;

let density: usize = 0;
let field: usize = 0;
let gravityX: f64 = 0;
let gravityY: f64 = 0;
let gravityZ: f64 = 0;

export function useGravity(x: f64, y: f64, z: f64): void {
  gravityX = x;
  gravityY = y;
  gravityZ = z;
}

function gravityAlong(axis: i32): v128 {
  return all(axis == 0 ? gravityX : axis == 1 ? gravityY : gravityZ);
}

function reportLargest(first: i32, end: i32, slot: i32, rho: usize, other: usize, rate: FaceRate): void {
  density = rho;
  field = other;
  for (let row = first; row < end; row++) {
    let largest = all(0);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      if (isWallRow(axis, row, 0)) continue;
      const low = cellsAt(axis, row, -1),
        high = rowAt(row);
      const metrics = metricsOf(axis, row, 0),
        varies = variesAlongRow(axis);
      let open = axis == 0 && !isPeriodic(shape, 0) ? i64x2(0, -1) : i64x2(-1, -1);
      for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
        largest = greater(
          largest,
          inside(rate(axis, row, i, entry(metrics, varies, i), low + i, high + i), i) & open,
        );
        open = i64x2(-1, -1);
      }
    }
    report(slot, row, laneMax(largest));
  }
}

/** |∂π − ρσ g|/ρσ */
export function largestAcceleration(first: i32, end: i32, slot: i32, rho: usize, pi: usize): void {
  reportLargest(
    first,
    end,
    slot,
    rho,
    pi,
    (axis: i32, _row: i32, _i: usize, at: usize, low: usize, high: usize): v128 => {
      const gradient = (get(field + high) - get(field + low)) * inverseDistance(at);
      return size(gradient / dualMean(at, get(density + low), get(density + high)) - gravityAlong(axis));
    },
  );
}

/** N² = |g·∂θ|/θ */
export function largestBuoyancy(first: i32, end: i32, slot: i32, rho: usize, q: usize): void {
  reportLargest(
    first,
    end,
    slot,
    rho,
    q,
    (axis: i32, _row: i32, _i: usize, at: usize, low: usize, high: usize): v128 => {
      const lowTheta = rhoTheta(get(field + low)) / get(density + low);
      const highTheta = rhoTheta(get(field + high)) / get(density + high);
      return (
        size(gravityAlong(axis) * (highTheta - lowTheta) * inverseDistance(at)) /
        dualMean(at, lowTheta, highTheta)
      );
    },
  );
}

/** The paper's rule: max(|∂K|/|K|, |∂L|/|L|) |u| max(ρK, ρL)/min(ρK, ρL) */
export function largestSufficientRate(first: i32, end: i32, slot: i32, rho: usize, u: usize): void {
  reportLargest(
    first,
    end,
    slot,
    rho,
    u,
    (axis: i32, row: i32, i: usize, at: usize, low: usize, high: usize): v128 => {
      const lowWidth = all(2) / inverseDistance(at) - width(at);
      let perimeter = all(2) / lesser(lowWidth, width(at));
      for (let other = 0; other < DIMENSIONS; other++)
        if (other != axis) perimeter = perimeter + all(2) * inverseWidth(entryAt(other, row, i));
      const lowRho = get(density + low),
        highRho = get(density + high);
      return (
        (perimeter * size(get(component(field, axis) + high)) * greater(lowRho, highRho)) /
        lesser(lowRho, highRho)
      );
    },
  );
}

export function soundSpeed(rho: v128, pi: v128): v128 {
  return f64x2.sqrt(bulkModulus(pi) / (rho * epsSquared));
}

/** (|u| + c)/width, along each cell's worst axis */
export function largestAcousticRate(first: i32, end: i32, slot: i32, rho: usize, pi: usize, u: usize): void {
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    let largest = all(0);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      const low = component(u, axis) + start,
        high = component(u, axis) + facesAt(axis, row, 1);
      for (let i: usize = 0; i < rowBytes; i += PAIR) {
        const speed =
          greater(size(get(low + i)), size(get(high + i))) +
          soundSpeed(get(rho + start + i), get(pi + start + i));
        largest = greater(largest, inside(speed * inverseWidth(entryAt(axis, row, i)), i));
      }
    }
    report(slot, row, laneMax(largest));
  }
}
