// The mass fluxes of one stage of the second-order scheme. X = (χ, q, u) is the state that carries.
import { keepRhoTheta, rhoThetaFlux } from './drive';
import { boundedValue, smoothValue } from './faces';
import { Law, lowFlux, net, sweep } from './fluxes';
import { rhoTheta } from './gas';
import { cell, closeFaces, component, face, fillGhosts, inside, own, row, setOwn } from './mesh';
import { inverseWidth, width } from './metrics';
import { pi } from './pressure';
import { report } from './rows';
import { addAlong, all, bothBelow, greater, laneMin, lesser, size, square } from './simd';

let carrierChi: usize = 0;
let carrierQ: usize = 0;
let carrierVelocity: usize = 0;
let oldRho: usize = 0;
let newRho: usize = 0;
let massFlux: usize = 0;

let tau: f64 = 0;
let lowest = all(0);

export function useStage(chi: usize, q: usize, u: usize, rho: usize, flux: usize, time: f64): void {
  carrierChi = chi;
  carrierQ = q;
  carrierVelocity = u;
  oldRho = rho;
  massFlux = flux;

  tau = time;
}

let carrierRho: usize = 0;
let stress: usize = 0;
let knownPi: usize = 0;
let knownShare: f64 = 0;
let gentle = false;

/**
 * F* = Θ̂ u_X χ̂(u_X), and ρ* = ρⁿ − τ net(F*)/|K|. Also ρ_X unless `heavyRho` is 0, and the stress P + Q with
 * P = `known` · `pressure`. Reports a number below 0 if ρ* is negative. In a gentle flow q̂ is a plain mean, and Q = 0.
 */
export function predictMass(
  first: i32,
  end: i32,
  rho: usize,
  heavyRho: usize,
  stresses: usize,
  known: f64,
  pressure: usize,
  isGentle: bool,
): void {
  newRho = rho;
  carrierRho = heavyRho;
  stress = stresses;
  knownShare = known;
  knownPi = pressure;
  gentle = isGentle;
  sweep<PredictedMass>(first, end);
}

/** F = Θ̂ v χ̂(v), and ρ = ρⁿ − τ net(F)/|K|. Leaves F − F* in the place of F*, and reports like `predictMass`. */
export function correctMass(first: i32, end: i32, rho: usize): void {
  newRho = rho;
  sweep<CorrectedMass>(first, end);
}

function faceChi(v: v128, axis: i32, side: i32, i: usize): v128 {
  const low = cell(carrierChi, axis, side - 1, i);
  const high = cell(carrierChi, axis, side, i);
  // θ is often uniform over much of a flow, and there the slope is 0.
  if (bothBelow(size(high - low), all(1e-15) * low)) return low;
  return boundedValue(v, cell(carrierChi, axis, side - 2, i), low, high, cell(carrierChi, axis, side + 1, i));
}

function faceRhoTheta(u: v128, axis: i32, side: i32, i: usize): v128 {
  const low = cell(carrierQ, axis, side - 1, i);
  const high = cell(carrierQ, axis, side, i);
  if (gentle) return rhoTheta(all(0.5) * (low + high));
  let faceQ = smoothValue(u, cell(carrierQ, axis, side - 2, i), low, high, cell(carrierQ, axis, side + 1, i));
  // Fluid at rest has no upwind side, and to pick one would break mirror symmetry.
  const resting = f64x2.eq(u, all(0));
  if (v128.any_true(resting)) faceQ = v128.bitselect(all(0.5) * (low + high), faceQ, resting);
  return greater(rhoTheta(faceQ), all(0));
}

/** Q = ½ ρ_X (h min(0, div u_X))², with h the cell's least width */
function shockViscosity(rho: v128, i: usize): v128 {
  let divergence = all(0);
  let least = width(0, i);
  for (let axis = 0; axis < DIMENSIONS; axis++) {
    const stretching = face(carrierVelocity, axis, 1, i) - face(carrierVelocity, axis, 0, i);
    divergence = addAlong(axis, divergence, stretching * inverseWidth(axis, i));
    if (axis > 0) least = lesser(least, width(axis, i));
  }
  return all(0.5) * rho * square(least * lesser(divergence, all(0)));
}

function moveMass(i: usize): void {
  const rho = own(oldRho, i) - all(tau) * net(i);
  setOwn(newRho, i, rho);
  lowest = lesser(lowest, inside(rho, i));
}

function endMassRow(): void {
  report(0, row, laneMin(lowest));
  lowest = all(0);
  fillGhosts(newRho);
  for (let axis = 0; axis < DIMENSIONS; axis++) closeFaces(massFlux, axis);
}

class PredictedMass extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    const u = face(carrierVelocity, axis, side, i);
    const carried = faceRhoTheta(u, axis, side, i);
    keepRhoTheta(axis, side, i, carried);
    return carried * u * faceChi(u, axis, side, i);
  }

  finish(i: usize): void {
    for (let axis = 0; axis < DIMENSIONS; axis++) setOwn(component(massFlux, axis), i, lowFlux(axis));
    moveMass(i);
    const rho = own(carrierChi, i) * rhoTheta(own(carrierQ, i));
    if (carrierRho != 0) setOwn(carrierRho, i, rho);
    const known = all(knownShare) * own(knownPi, i);
    setOwn(stress, i, gentle ? known : known + shockViscosity(rho, i));
  }

  endRow(): void {
    endMassRow();
    fillGhosts(stress);
    if (carrierRho != 0) fillGhosts(carrierRho);
  }
}

class CorrectedMass extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    const flux = rhoThetaFlux(pi, axis, side, i);
    return flux * faceChi(flux, axis, side, i);
  }

  finish(i: usize): void {
    for (let axis = 0; axis < DIMENSIONS; axis++)
      setOwn(component(massFlux, axis), i, lowFlux(axis) - face(massFlux, axis, 0, i));
    moveMass(i);
  }

  endRow(): void {
    endMassRow();
  }
}
