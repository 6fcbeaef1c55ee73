// The fluxes of one stage of the second-order scheme. X = (χ, q, u) is the state that carries.
import { boundedValue, smoothValue } from './faces';
import { lineBytes, lowFlux, net, sweepFluxes } from './fluxes';
import { rhoTheta } from './gas';
import {
  cellsAt,
  closeFaces,
  component,
  dualMean,
  entry,
  facesAt,
  fillGhosts,
  inside,
  inverseDistance,
  inverseWidth,
  metricsOf,
  rowAt,
  rowBytes,
  variesAlongRow,
  width,
  xEntry,
} from './mesh';
import { assembling, closeLinks, evaluateResidual, linkArea, linkLine, pi, putLink } from './pressure';
import { report } from './rows';
import { PAIR, all, get, greater, laneMin, lesser, put, square } from './simd';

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

export function useStage(
  chi: usize,
  q: usize,
  u: usize,
  rho: usize,
  flux: usize,
  drives: usize,
  conductances: usize,
  time: f64,
): void {
  carrierChi = chi;
  carrierQ = q;
  carrierVelocity = u;
  oldRho = rho;
  massFlux = flux;
  drive = drives;
  conductance = conductances;
  tau = time;
}

/** ρ_X, and the stress P + Q with P = `known` · `knownPi` and the shock viscosity Q = ½ ρ_X (h min(0, div u_X))². */
export function formStress(
  first: i32,
  end: i32,
  carrierRho: usize,
  stress: usize,
  known: f64,
  knownPi: usize,
): void {
  const chis = carrierChi,
    qs = carrierQ,
    u = carrierVelocity;
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    const yAt = DIMENSIONS > 1 ? metricsOf(1, row, 0) : 0,
      zAt = DIMENSIONS > 2 ? metricsOf(2, row, 0) : 0;
    const yHigh = DIMENSIONS > 1 ? facesAt(1, row, 1) : 0,
      zHigh = DIMENSIONS > 2 ? facesAt(2, row, 1) : 0;
    for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
      const k = start + i;
      let divergence = stretching(u, k, k + 8, xEntry(i)),
        least = width(xEntry(i));
      if (DIMENSIONS > 1) {
        divergence = divergence + stretching(component(u, 1), k, yHigh + i, yAt);
        least = lesser(least, width(yAt));
      }
      if (DIMENSIONS > 2) {
        divergence = divergence + stretching(component(u, 2), k, zHigh + i, zAt);
        least = lesser(least, width(zAt));
      }
      const rho = get(chis + k) * rhoTheta(get(qs + k));
      put(carrierRho + k, rho);
      put(
        stress + k,
        all(known) * get(knownPi + k) + all(0.5) * rho * square(least * lesser(divergence, all(0))),
      );
    }
    fillGhosts(carrierRho + start);
    fillGhosts(stress + start);
  }
}

function stretching(u: usize, low: usize, high: usize, at: usize): v128 {
  return (get(u + high) - get(u + low)) * inverseWidth(at);
}

/** F* = Θ̂ u_X χ̂(u_X), and ρ* = ρⁿ − τ net(F*)/|K|. Reports the least ρ*. */
export function predictMass(first: i32, end: i32, predictedRho: usize): void {
  newRho = predictedRho;
  sweepFluxes(first, end, predictedFluxes, (row: i32): void => finishMass(row, 0));
}

/** F = Θ̂ v χ̂(v), and ρ = ρⁿ − τ net(F)/|K|. Leaves F − F* in the place of F*, and reports the least ρ. */
export function correctMass(first: i32, end: i32, correctedRho: usize): void {
  newRho = correctedRho;
  sweepFluxes(first, end, correctedFluxes, (row: i32): void => finishMass(row, -1));
}

function predictedFluxes(axis: i32, row: i32, side: i32, line: usize): void {
  const faces = facesAt(axis, row, side);
  const us = component(carrierVelocity, axis) + faces,
    kept = component(drive, axis) + faces;
  const below = cellsAt(axis, row, side - 2),
    low = cellsAt(axis, row, side - 1);
  const high = cellsAt(axis, row, side),
    above = cellsAt(axis, row, side + 1);
  for (let i: usize = 0, bytes = lineBytes(axis); i < bytes; i += PAIR) {
    const u = get(us + i),
      qs = carrierQ + i,
      chis = carrierChi + i;
    let faceQ = smoothValue(u, get(qs + below), get(qs + low), get(qs + high), get(qs + above));
    // Fluid at rest has no upwind side, and to pick one would break mirror symmetry.
    const resting = f64x2.eq(u, all(0));
    if (v128.any_true(resting))
      faceQ = v128.bitselect(all(0.5) * (get(qs + low) + get(qs + high)), faceQ, resting);
    const faceRhoTheta = greater(rhoTheta(faceQ), all(0));
    put(kept + i, faceRhoTheta);
    put(
      line + i,
      faceRhoTheta *
        u *
        boundedValue(u, get(chis + below), get(chis + low), get(chis + high), get(chis + above)),
    );
  }
}

function correctedFluxes(axis: i32, row: i32, side: i32, line: usize): void {
  const faces = facesAt(axis, row, side);
  const drives = component(drive, axis) + faces,
    conductances = component(conductance, axis) + faces;
  const below = cellsAt(axis, row, side - 2),
    low = cellsAt(axis, row, side - 1);
  const high = cellsAt(axis, row, side),
    above = cellsAt(axis, row, side + 1);
  for (let i: usize = 0, bytes = lineBytes(axis); i < bytes; i += PAIR) {
    const chis = carrierChi + i;
    const flux = get(drives + i) - get(conductances + i) * (get(pi + high + i) - get(pi + low + i));
    put(
      line + i,
      flux * boundedValue(flux, get(chis + below), get(chis + low), get(chis + high), get(chis + above)),
    );
  }
}

/** `subtracted` is a mask: all ones where the stored flux is to be taken from the new one. */
function finishMass(row: i32, subtracted: i64): void {
  const start = rowAt(row);
  const olds = oldRho + start,
    news = newRho + start,
    fluxes = massFlux + start;
  const time = all(tau),
    mask = i64x2.splat(subtracted);
  let least = all(Infinity);
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
    const rho = get(olds + i) - time * net(i);
    put(news + i, rho);
    least = lesser(least, v128.bitselect(rho, least, inside(i64x2(-1, -1), i)));
    for (let axis = 0; axis < DIMENSIONS; axis++) keepFlux(axis, fluxes, i, mask);
  }
  report(0, row, laneMin(least));
  fillGhosts(news);
  for (let axis = 0; axis < DIMENSIONS; axis++) closeFaces(component(fluxes, axis), axis, row);
}

function keepFlux(axis: i32, fluxes: usize, i: usize, mask: v128): void {
  const at = component(fluxes, axis) + i;
  put(at, lowFlux(axis, i) - (get(at) & mask));
}

/** Turns Θ̂ into the two parts of Θ̂ v, for v = `known` · `knownVelocity` + a (u* − τ a ∂π/ρ*σ). */
export function formDrive(
  first: i32,
  end: i32,
  rho: usize,
  predicted: usize,
  a: f64,
  known: f64,
  knownVelocity: usize,
): void {
  const shift = all(tau * a * a);
  for (let row = first; row < end; row++) {
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      const start = rowAt(row),
        faces = component(start, axis);
      const drives = drive + faces,
        conductances = conductance + faces;
      const us = predicted + faces,
        knowns = knownVelocity + faces;
      const low = rho + cellsAt(axis, row, -1),
        high = rho + start;
      const metrics = metricsOf(axis, row, 0),
        varies = variesAlongRow(axis);
      for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
        const at = entry(metrics, varies, i),
          faceRhoTheta = get(drives + i);
        put(drives + i, faceRhoTheta * (all(known) * get(knowns + i) + all(a) * get(us + i)));
        put(
          conductances + i,
          (faceRhoTheta * shift * inverseDistance(at)) / dualMean(at, get(low + i), get(high + i)),
        );
      }
      closeFaces(drives, axis, row);
      closeFaces(conductances, axis, row);
    }
  }
}

/** The residual with H = Θ̂ v. */
export function secondOrderResidual(first: i32, end: i32, unit: f64, assemble: bool): void {
  evaluateResidual(first, end, rhoThetaFluxes, unit, assemble);
}

function rhoThetaFluxes(axis: i32, row: i32, side: i32, line: usize): void {
  const faces = facesAt(axis, row, side);
  const drives = component(drive, axis) + faces,
    conductances = component(conductance, axis) + faces;
  const low = pi + cellsAt(axis, row, side - 1),
    high = pi + cellsAt(axis, row, side);
  const links = linkLine(axis, row, side),
    area = linkArea(axis, row, side),
    assemble = assembling;
  for (let i: usize = 0, bytes = lineBytes(axis); i < bytes; i += PAIR) {
    const link = get(conductances + i);
    put(line + i, get(drives + i) - link * (get(high + i) - get(low + i)));
    if (assemble) putLink(links, axis, i, area, link);
  }
  if (assemble) closeLinks(links, axis);
}
