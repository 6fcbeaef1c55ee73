// The flux of Θ in a stage of the second-order scheme, which is linear in the pressure:
//
//     Θ̂ v = Θ̂ (W + a u*) − Θ̂ τ a² ∂π/ρ*σ = drive − conductance · (πL − πK)
import { Law } from './fluxes';
import { closeFaces, component, enterRow, face, rowBytes, setFace, setOwn } from './mesh';
import { inverseDistance, inverseWidth, jump, reportIntegral, weight } from './metrics';
import { endResidualRow, evaluateResidual, finishResidual, pi, putLink } from './pressure';
import { PAIR, addAlong, all, square } from './simd';

/** Holds Θ̂ alone until `formDrive`. */
let drive: usize = 0;
let conductance: usize = 0;
let knownVelocity: usize = 0;
let a: f64 = 0;
let shift: f64 = 0;

/** W is 1 − `implicit` times `known`. */
export function useDrive(drives: usize, conductances: usize, known: usize, implicit: f64, tau: f64): void {
  drive = drives;
  conductance = conductances;
  knownVelocity = known;
  a = implicit;
  shift = tau * implicit * implicit;
}

export function keepRhoTheta(axis: i32, side: i32, i: usize, value: v128): void {
  setFace(drive, axis, side, i, value);
}

/** Takes u* and ρ*σ on the low faces. */
export function formDrive(axis: i32, i: usize, predicted: v128, rho: v128): void {
  const carried = face(drive, axis, 0, i);
  const v = all(1 - a) * face(knownVelocity, axis, 0, i) + all(a) * predicted;
  setOwn(component(drive, axis), i, carried * v);
  setOwn(component(conductance, axis), i, (carried * all(shift) * inverseDistance(axis, 0, i)) / rho);
}

export function closeDrive(axis: i32): void {
  closeFaces(drive, axis);
  closeFaces(conductance, axis);
}

/** Θ̂ v */
export function rhoThetaFlux(pressure: usize, axis: i32, side: i32, i: usize): v128 {
  return face(drive, axis, side, i) - face(conductance, axis, side, i) * jump(pressure, axis, side, i);
}

/** Reports Σ |K| (net(Θ̂ v)/|K|)², with v taken at `pressure`, or without its pressure term if that is 0. */
export function measureImbalance(first: i32, end: i32, pressure: usize): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    let sum = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      let imbalance = all(0);
      for (let axis = 0; axis < DIMENSIONS; axis++) {
        let outflow = face(drive, axis, 1, i) - face(drive, axis, 0, i);
        if (pressure != 0) outflow = rhoThetaFlux(pressure, axis, 1, i) - rhoThetaFlux(pressure, axis, 0, i);
        imbalance = addAlong(axis, imbalance, outflow * inverseWidth(axis, i));
      }
      sum = sum + weight(i) * square(imbalance);
    }
    reportIntegral(0, sum);
  }
}

/** The residual with H = Θ̂ v. */
export function secondOrderResidual(first: i32, end: i32, unit: f64, assemble: bool): void {
  evaluateResidual<StageRhoTheta>(first, end, unit, assemble);
}

class StageRhoTheta extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    putLink(axis, side, i, face(conductance, axis, side, i));
    return rhoThetaFlux(pi, axis, side, i);
  }

  finish(i: usize): void {
    finishResidual(i);
  }

  endRow(): void {
    endResidualRow();
  }
}
