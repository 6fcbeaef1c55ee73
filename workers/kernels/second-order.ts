// The fluxes of one stage of the second-order scheme. X = (χ, q, u) is the state that carries.
import { boundedValue, smoothValue } from './faces';
import { Law, lowFlux, net, sweep } from './fluxes';
import { rhoTheta } from './gas';
import { cell, closeFaces, component, enterRow, face, fillGhosts, inside, own, row, rowBytes, setFace, setOwn } from './mesh';
import { dualMean, inverseDistance, inverseWidth, jump, width } from './metrics';
import { endResidualRow, evaluateResidual, finishResidual, pi, putLink } from './pressure';
import { report } from './rows';
import { PAIR, addAlong, all, greater, laneMin, lesser, square } from './simd';

let carrierChi: usize = 0;
let carrierQ: usize = 0;
let carrierVelocity: usize = 0;
let oldRho: usize = 0;
let newRho: usize = 0;
let massFlux: usize = 0;
/** Θ̂ after the prediction; then the part of Θ̂ v that is known, Θ̂ (W + a u*). */
let drive: usize = 0;
/** Θ̂ v = drive − conductance · (πL − πK) */
let conductance: usize = 0;
let tau: f64 = 0;
let lowest = all(0);

export function useStage(chi: usize, q: usize, u: usize, rho: usize, flux: usize, drives: usize, conductances: usize, time: f64): void {
  carrierChi = chi;
  carrierQ = q;
  carrierVelocity = u;
  oldRho = rho;
  massFlux = flux;
  drive = drives;
  conductance = conductances;
  tau = time;
}

let carrierRho: usize = 0;
let stress: usize = 0;
let knownPi: usize = 0;
let knownShare: f64 = 0;

/**
 * F* = Θ̂ u_X χ̂(u_X), and ρ* = ρⁿ − τ net(F*)/|K|. Also ρ_X unless `heavyRho` is 0, and the stress P + Q with
 * P = `known` · `pressure`. Reports a number below 0 if ρ* is not positive.
 */
export function predictMass(first: i32, end: i32, rho: usize, heavyRho: usize, stresses: usize, known: f64, pressure: usize): void {
  newRho = rho;
  carrierRho = heavyRho;
  stress = stresses;
  knownShare = known;
  knownPi = pressure;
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
  return boundedValue(v, cell(carrierChi, axis, side - 2, i), low, high, cell(carrierChi, axis, side + 1, i));
}

function faceRhoTheta(u: v128, axis: i32, side: i32, i: usize): v128 {
  const low = cell(carrierQ, axis, side - 1, i);
  const high = cell(carrierQ, axis, side, i);
  let faceQ = smoothValue(u, cell(carrierQ, axis, side - 2, i), low, high, cell(carrierQ, axis, side + 1, i));
  // Fluid at rest has no upwind side, and to pick one would break mirror symmetry.
  const resting = f64x2.eq(u, all(0));
  if (v128.any_true(resting)) faceQ = v128.bitselect(all(0.5) * (low + high), faceQ, resting);
  return greater(rhoTheta(faceQ), all(0));
}

/** Θ̂ v */
function rhoThetaFlux(axis: i32, side: i32, i: usize): v128 {
  return face(drive, axis, side, i) - face(conductance, axis, side, i) * jump(pi, axis, side, i);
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
    setFace(drive, axis, side, i, carried);
    return carried * u * faceChi(u, axis, side, i);
  }

  finish(i: usize): void {
    for (let axis = 0; axis < DIMENSIONS; axis++) setOwn(component(massFlux, axis), i, lowFlux(axis));
    moveMass(i);
    const rho = own(carrierChi, i) * rhoTheta(own(carrierQ, i));
    if (carrierRho != 0) setOwn(carrierRho, i, rho);
    setOwn(stress, i, all(knownShare) * own(knownPi, i) + shockViscosity(rho, i));
  }

  endRow(): void {
    endMassRow();
    fillGhosts(stress);
    if (carrierRho != 0) fillGhosts(carrierRho);
  }
}


class CorrectedMass extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    const flux = rhoThetaFlux(axis, side, i);
    return flux * faceChi(flux, axis, side, i);
  }

  finish(i: usize): void {
    for (let axis = 0; axis < DIMENSIONS; axis++) setOwn(component(massFlux, axis), i, lowFlux(axis) - face(massFlux, axis, 0, i));
    moveMass(i);
  }

  endRow(): void {
    endMassRow();
  }
}

/** Turns Θ̂ into the two parts of Θ̂ v, for v = `known` · `knownVelocity` + a (u* − τ a ∂π/ρ*σ). */
export function formDrive(first: i32, end: i32, rho: usize, predicted: usize, a: f64, known: f64, knownVelocity: usize): void {
  for (let index = first; index < end; index++) {
    enterRow(index);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      for (let i: usize = 0; i < rowBytes; i += PAIR) {
        const carried = face(drive, axis, 0, i);
        const v = all(known) * face(knownVelocity, axis, 0, i) + all(a) * face(predicted, axis, 0, i);
        const mobility = (all(tau * a * a) * inverseDistance(axis, 0, i)) / dualMean(rho, axis, 0, i);
        setOwn(component(drive, axis), i, carried * v);
        setOwn(component(conductance, axis), i, carried * mobility);
      }
      closeFaces(drive, axis);
      closeFaces(conductance, axis);
    }
  }
}

/** The residual with H = Θ̂ v. */
export function secondOrderResidual(first: i32, end: i32, unit: f64, assemble: bool): void {
  evaluateResidual<StageRhoTheta>(first, end, unit, assemble);
}


class StageRhoTheta extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    putLink(axis, side, i, face(conductance, axis, side, i));
    return rhoThetaFlux(axis, side, i);
  }

  finish(i: usize): void {
    finishResidual(i);
  }

  endRow(): void {
    endResidualRow();
  }
}
