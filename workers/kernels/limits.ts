// The rates that limit the time step in some runs only.
import { bulkModulus, epsSquared, rhoTheta } from './gas';
import { cell, enterRow, face, indexAlong, inside, own, rowBytes, shape } from './mesh';
import { dualMean, inverseDistance, inverseWidth, jump, weighByVolume, width } from './metrics';
import { isPeriodic, report } from './rows';
import { PAIR, all, greater, laneMax, lesser, size } from './simd';
import { Rate } from './slots';

let gravityX: f64 = 0;
let gravityY: f64 = 0;
let gravityZ: f64 = 0;

export function useGravity(x: f64, y: f64, z: f64): void {
  gravityX = x;
  gravityY = y;
  gravityZ = z;
}

export function gravityAlong(axis: i32): v128 {
  return all(axis == 0 ? gravityX : axis == 1 ? gravityY : gravityZ);
}

export function soundSpeed(rho: v128, pi: v128): v128 {
  return f64x2.sqrt(bulkModulus(pi) / (rho * epsSquared));
}

/** |∂π − ρσ g|/ρσ, on the faces that are no walls */
function acceleration(axis: i32, i: usize, rho: usize, pi: usize): v128 {
  const rate = size(
    (jump(pi, axis, 0, i) * inverseDistance(axis, 0, i)) / dualMean(rho, axis, 0, i) - gravityAlong(axis),
  );
  if (isPeriodic(shape, axis)) return rate;
  if (axis == 0) return i == 0 ? rate & i64x2(0, -1) : rate;
  return indexAlong(axis) == 0 ? all(0) : rate;
}

/** N² = |g·∂θ|/θ */
function buoyancy(axis: i32, i: usize, rho: usize, q: usize): v128 {
  const low = rhoTheta(cell(q, axis, -1, i)) / cell(rho, axis, -1, i);
  const high = rhoTheta(own(q, i)) / own(rho, i);
  return (
    size(gravityAlong(axis) * (high - low) * inverseDistance(axis, 0, i)) /
    weighByVolume(axis, 0, i, low, high)
  );
}

/** The paper's rule: max(|∂K|/|K|, |∂L|/|L|) |u| max(ρK, ρL)/min(ρK, ρL) */
function sufficientRate(normal: i32, i: usize, rho: usize, u: usize): v128 {
  const lowWidth = all(2) / inverseDistance(normal, 0, i) - width(normal, i);
  let perimeter = all(2) / lesser(lowWidth, width(normal, i));
  for (let axis = 0; axis < DIMENSIONS; axis++)
    if (axis != normal) perimeter = perimeter + all(2) * inverseWidth(axis, i);
  const low = cell(rho, normal, -1, i);
  const high = own(rho, i);
  return (perimeter * size(face(u, normal, 0, i)) * greater(low, high)) / lesser(low, high);
}

/** (|u| + c)/width */
function acousticRate(axis: i32, i: usize, rho: usize, pi: usize, u: usize): v128 {
  const speed = greater(size(face(u, axis, 0, i)), size(face(u, axis, 1, i)));
  return (speed + soundSpeed(own(rho, i), own(pi, i))) * inverseWidth(axis, i);
}

/** Reports the largest `rate` over the cells and axes. */
export function largestRate(
  first: i32,
  end: i32,
  slot: i32,
  rate: Rate,
  rho: usize,
  q: usize,
  pi: usize,
  u: usize,
): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    let largest = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      for (let axis = 0; axis < DIMENSIONS; axis++) {
        let found: v128;
        if (rate == Rate.Acceleration) found = acceleration(axis, i, rho, pi);
        else if (rate == Rate.Buoyancy) found = buoyancy(axis, i, rho, q);
        else if (rate == Rate.Sufficient) found = sufficientRate(axis, i, rho, u);
        else found = acousticRate(axis, i, rho, pi, u);
        largest = greater(largest, inside(found, i));
      }
    }
    report(slot, row, laneMax(largest));
  }
}
