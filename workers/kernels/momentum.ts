// Momentum on dual cells, for both staggered schemes:
//
//     ρσ′ u′ = ρσ u − τ ( net(F̃ û)/|Dσ| + weight · ∂P − g ρσ,X )
import { closeDrive, formDrive } from './drive';
import { smoothValue, upwindFlux } from './faces';
import { Law, highFlux, lowFlux, sweepRow } from './fluxes';
import { gravityAlong } from './limits';
import {
  alongRow,
  cell,
  cellsAt,
  closeFaces,
  component,
  enterRow,
  face,
  facesAt,
  here,
  rowBytes,
  setOwn,
  shifted,
} from './mesh';
import { dualMean, inverseDistance, inverseWidth, jump, weighByVolume } from './metrics';
import { PAIR, all } from './simd';

let massFlux: usize = 0;
let carried: usize = 0;
let stress: usize = 0;
let stressWeight: f64 = 0;
let tau: f64 = 0;
let oldRho: usize = 0;
let oldVelocity: usize = 0;
let newRho: usize = 0;
let newVelocity: usize = 0;

/** F, the velocity that it carries, and the pressure P. */
export function useMomentumTerms(
  flux: usize,
  velocity: usize,
  pressure: usize,
  weight: f64,
  time: f64,
): void {
  massFlux = flux;
  carried = velocity;
  stress = pressure;
  stressWeight = weight;
  tau = time;
}

export function useMomentumStates(rho: usize, velocity: usize, nextRho: usize, nextVelocity: usize): void {
  oldRho = rho;
  oldVelocity = velocity;
  newRho = nextRho;
  newVelocity = nextVelocity;
}

/** Each has a kernel of its own, in which the tests on it fold away. */
enum Variant {
  Upwind,
  Central,
  Limited,
  UpwindInFrame,
}

let variant = Variant.Upwind;
let direction: i32 = 0;
let heavyRho: usize = 0;
let frame = all(0);

/** û is taken plainly upwind. */
export function upwindMomentum(first: i32, end: i32): void {
  advance(first, end, Variant.Upwind, 0, 0, 0);
}

// The next two give u* of a second-order stage, and from it the drive. Gravity acts on `rho`, unless that is 0.

/** û is the mean of its two neighbours. */
export function centralMomentum(first: i32, end: i32, rho: usize): void {
  heavyRho = rho;
  advance(first, end, Variant.Central, 0, 0, 0);
}

/** û has limited slopes. */
export function limitedMomentum(first: i32, end: i32, rho: usize): void {
  heavyRho = rho;
  advance(first, end, Variant.Limited, 0, 0, 0);
}

/** Upwind, in a frame that moves with the wind (x, y, z). That wind stays uniform even where ρ′ was clipped. */
export function upwindMomentumInFrame(first: i32, end: i32, x: f64, y: f64, z: f64): void {
  advance(first, end, Variant.UpwindInFrame, x, y, z);
}

/** u′ = u − τ · weight · ∂P/ρσ, with no transport. */
export function pushByPressure(first: i32, end: i32): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      for (let i: usize = 0; i < rowBytes; i += PAIR) {
        const impulse = all(tau * stressWeight) * jump(stress, axis, 0, i) * inverseDistance(axis, 0, i);
        setOwn(
          component(newVelocity, axis),
          i,
          face(oldVelocity, axis, 0, i) - impulse / dualMean(oldRho, axis, 0, i),
        );
      }
      closeFaces(newVelocity, axis);
    }
  }
}

function advance(first: i32, end: i32, kind: Variant, x: f64, y: f64, z: f64): void {
  variant = kind;
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      direction = axis;
      frame = all(axis == 0 ? x : axis == 1 ? y : z);
      sweepRow<Momentum>(first, axis);
    }
  }
}

function predicting(): bool {
  return variant == Variant.Central || variant == Variant.Limited;
}

function inFrame(u: v128): v128 {
  return variant == Variant.UpwindInFrame ? u - frame : u;
}

/** The carried component, `step` entries on along `axis`. */
function carriedAt(axis: i32, step: i32, i: usize): v128 {
  return axis == direction
    ? face(carried, axis, step, i)
    : cell(component(carried, direction), axis, step, i);
}

/** F̃ is the mean of two primal fluxes: a cell's two faces along the component, or the faces of K and L across it. */
function dualFlux(axis: i32, side: i32, i: usize): v128 {
  const high = face(massFlux, axis, side, i);
  if (axis == direction) return all(0.5) * (face(massFlux, axis, side - 1, i) + high);
  const line = component(massFlux, axis) + facesAt(axis, side) + cellsAt(direction, -1) - here;
  return weighByVolume(
    direction,
    0,
    i,
    shifted(line, alongRow(axis, side) + alongRow(direction, -1), i),
    high,
  );
}

class Momentum extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    const mass = dualFlux(axis, side, i);
    const low = carriedAt(axis, side - 1, i);
    const high = carriedAt(axis, side, i);
    if (variant == Variant.Central) return mass * all(0.5) * (low + high);
    if (variant != Variant.Limited) return upwindFlux(mass, inFrame(low), inFrame(high));
    return mass * smoothValue(mass, carriedAt(axis, side - 2, i), low, high, carriedAt(axis, side + 1, i));
  }

  finish(i: usize): void {
    const push = all(stressWeight) * jump(stress, direction, 0, i);
    let loss = (highFlux(direction) - lowFlux(direction) + push) * inverseDistance(direction, 0, i);
    for (let axis = 0; axis < DIMENSIONS; axis++)
      if (axis != direction) loss = loss + (highFlux(axis) - lowFlux(axis)) * inverseWidth(axis, i);
    if (predicting() && heavyRho != 0)
      loss = loss - gravityAlong(direction) * dualMean(heavyRho, direction, 0, i);
    const momentum =
      dualMean(oldRho, direction, 0, i) * inFrame(face(oldVelocity, direction, 0, i)) - all(tau) * loss;
    const rho = dualMean(newRho, direction, 0, i);
    const u = momentum / rho;
    if (predicting()) formDrive(direction, i, u, rho);
    setOwn(component(newVelocity, direction), i, variant == Variant.UpwindInFrame ? u + frame : u);
  }

  endRow(): void {
    closeFaces(newVelocity, direction);
    if (predicting()) closeDrive(direction);
  }
}
