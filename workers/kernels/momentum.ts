// Momentum on dual cells, for both staggered schemes:
//
//     ρσ′ u′ = ρσ u − τ ( net(F̃ û)/|Dσ| + weight · ∂P − g ρσ,X )
import { smoothValue, upwindFlux } from './faces';
import { cellEntry, fluxDifference, lineBytes, sweepFluxes } from './fluxes';
import {
  cellsAt,
  closeFaces,
  component,
  dualMean,
  entry,
  facesAt,
  inverseDistance,
  inverseWidth,
  metricsOf,
  rowAt,
  rowBytes,
  variesAlongRow,
} from './mesh';
import { PAIR, all, get, put } from './simd';

let direction: i32 = 0;
let massFlux: usize = 0;
let carried: usize = 0;
let limited = false;
let oldRho: usize = 0;
let oldVelocity: usize = 0;
let newRho: usize = 0;
let newVelocity: usize = 0;
let stress: usize = 0;
let stressWeight: f64 = 0;
let heavyRho: usize = 0;
let gravity: f64 = 0;
let tau: f64 = 0;
let frame: f64 = 0;

/** F, and the velocity that it carries: with limited slopes, or plainly upwind. */
export function useTransport(flux: usize, velocity: usize, withSlopes: bool, time: f64): void {
  massFlux = flux;
  carried = velocity;
  limited = withSlopes;
  tau = time;
}

export function useForces(pressure: usize, weight: f64, rho: usize, g: f64): void {
  stress = pressure;
  stressWeight = weight;
  heavyRho = rho;
  gravity = g;
}

/**
 * Advances the component along `axis`. The balance is taken in a frame that moves at `frameSpeed`,
 * so that this speed stays uniform even where ρ′ was corrected after its transport.
 */
export function advanceMomentum(
  first: i32,
  end: i32,
  axis: i32,
  rho: usize,
  velocity: usize,
  nextRho: usize,
  nextVelocity: usize,
  frameSpeed: f64,
): void {
  direction = axis;
  oldRho = rho;
  oldVelocity = component(velocity, axis);
  newRho = nextRho;
  newVelocity = component(nextVelocity, axis);
  frame = frameSpeed;
  sweepFluxes(first, end, dualFluxes, finishMomentum);
}

/** The entries of the carried component that lie `step` on along `axis`. */
function carriedAt(axis: i32, row: i32, step: i32): usize {
  return (
    component(carried, direction) + (axis == direction ? facesAt(axis, row, step) : cellsAt(axis, row, step))
  );
}

/** F̃ is the mean of two primal fluxes: a cell's two faces along the component, or the faces of K and L across it. */
function dualFluxes(axis: i32, row: i32, side: i32, line: usize): void {
  const along = axis == direction;
  const flux = component(massFlux, axis);
  const second = flux + facesAt(axis, row, side);
  const first = along
    ? flux + facesAt(axis, row, side - 1)
    : second + cellsAt(direction, row, -1) - rowAt(row);
  const low = carriedAt(axis, row, side - 1),
    high = carriedAt(axis, row, side);
  const metrics = metricsOf(direction, row, 0),
    varies = variesAlongRow(direction);
  const bytes = lineBytes(axis);
  const moving = all(frame);
  if (limited) {
    const below = carriedAt(axis, row, side - 2),
      above = carriedAt(axis, row, side + 1);
    for (let i: usize = 0; i < bytes; i += PAIR) {
      const mass = dualFlux(along, entry(metrics, varies, i), get(first + i), get(second + i));
      put(
        line + i,
        mass * (smoothValue(mass, get(below + i), get(low + i), get(high + i), get(above + i)) - moving),
      );
    }
    return;
  }
  for (let i: usize = 0; i < bytes; i += PAIR) {
    const mass = dualFlux(along, entry(metrics, varies, i), get(first + i), get(second + i));
    put(line + i, upwindFlux(mass, get(low + i) - moving, get(high + i) - moving));
  }
}

function dualFlux(along: bool, at: usize, first: v128, second: v128): v128 {
  return along ? all(0.5) * (first + second) : dualMean(at, first, second);
}

function finishMomentum(row: i32): void {
  // A constant axis lets the compiler drop every test on it.
  for (let axis = 0; axis < DIMENSIONS; axis++) if (axis == direction) finishComponent(axis, row);
}

function finishComponent(axis: i32, row: i32): void {
  const high = rowAt(row),
    low = cellsAt(axis, row, -1);
  const moving = all(frame),
    time = all(tau),
    weight = all(stressWeight),
    g = gravity;
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
    const at = cellEntry(axis, i);
    const l = low + i,
      h = high + i;
    let loss = dualNet(axis, i) + weight * (get(stress + h) - get(stress + l)) * inverseDistance(at);
    if (g != 0) loss = loss - all(g) * dualMean(at, get(heavyRho + l), get(heavyRho + h));
    const momentum =
      dualMean(at, get(oldRho + l), get(oldRho + h)) * (get(oldVelocity + h) - moving) - time * loss;
    put(newVelocity + h, moving + momentum / dualMean(at, get(newRho + l), get(newRho + h)));
  }
  closeFaces(newVelocity + high, axis, row);
}

function dualNetAlong(axis: i32, normal: i32, i: usize): v128 {
  const at = cellEntry(axis, i);
  return fluxDifference(axis, i) * (axis == normal ? inverseDistance(at) : inverseWidth(at));
}

/** net(F̃ û)/|Dσ| on the faces normal to `normal` */
function dualNet(normal: i32, i: usize): v128 {
  let sum = dualNetAlong(0, normal, i);
  for (let axis = 1; axis < DIMENSIONS; axis++) sum = sum + dualNetAlong(axis, normal, i);
  return sum;
}
