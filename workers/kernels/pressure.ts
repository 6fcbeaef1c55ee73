// The pressure equation  R = ε² (q − qⁿ)/τ + net(H(q))/|K| = 0,  for the flux H of Θ that a scheme supplies.
import { FluxLine, net, sweepFluxes } from './fluxes';
import { compliance, epsSquared, rhoTheta } from './gas';
import { Level, linksOf } from './level';
import {
  entryAt,
  facesAt,
  inverseWidth,
  isWallRow,
  metricsOf,
  rowArea,
  rowAt,
  rowBytes,
  shape,
  weight,
  width,
  xEntry,
} from './mesh';
import { cellsAlong, isPeriodic, report } from './rows';
import { PAIR, all, get, laneSum, putSingles, size, square } from './simd';
import { Residual } from './slots';

export let q: usize = 0;
export let pi: usize = 0;
/** Whether the matrix is formed along with the residual. */
export let assembling = false;
let oldQ: usize = 0;

let matrix: Level = changetype<Level>(0);
let storageRate: f64 = 0;

let matrixUnit: f64 = 0;
let residualUnit: f64 = 0;

/** The matrix holds float32 multiples of 1/`unit`. */
export function usePressureEquation(
  level: Level,
  unknown: usize,
  itsPressure: usize,
  old: usize,
  tau: f64,
  unit: f64,
): void {
  matrix = level;
  q = unknown;
  pi = itsPressure;
  oldQ = old;
  storageRate = 1 / tau;
  matrixUnit = unit;
}

/** Leaves −`unit` |K| R as the matrix's right-hand side. */
export function evaluateResidual(first: i32, end: i32, fluxes: FluxLine, unit: f64, assemble: bool): void {
  residualUnit = unit;
  assembling = assemble;
  sweepFluxes(first, end, fluxes, finishResidual);
}

function finishResidual(row: i32): void {
  const start = rowAt(row);
  const qs = q + start,
    olds = oldQ + start;
  const rhs = matrix.rhs + (start >> 1);
  const area = rowArea(row);
  const rate = epsSquared * all(storageRate);
  const toRhs = all(-residualUnit * area);
  let squared = all(0),
    storageSquared = all(0);
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
    const storage = rate * (get(qs + i) - get(olds + i));
    const residual = storage + net(i);
    const weighted = weight(i) * residual;
    putSingles(rhs + (i >> 1), toRhs * weighted);
    squared = squared + weighted * residual;
    storageSquared = storageSquared + weight(i) * square(storage);
  }
  report(Residual.Squared, row, area * laneSum(squared));
  report(Residual.StorageSquared, row, area * laneSum(storageSquared));
  if (assembling) assembleDiagonal(row);
}

/** ε² |K| / (τ π′) */
function assembleDiagonal(row: i32): void {
  const start = rowAt(row);
  const qs = q + start;
  const pis = pi + start;
  const diagonal = matrix.diagonal + (start >> 1);
  const factor = epsSquared * all(storageRate * matrixUnit * rowArea(row));
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR)
    putSingles(diagonal + (i >> 1), factor * weight(i) * compliance(get(qs + i), pis + i));
}

/** The size of R's terms in q and π, squared and summed. `shift` is the velocity that a unit of ∂π/ρ causes. */
export function measureTerms(first: i32, end: i32, rho: usize, shift: f64): void {
  for (let row = first; row < end; row++) {
    let squared = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      const k = rowAt(row) + i;
      let coupling = all(0);
      for (let axis = 0; axis < DIMENSIONS; axis++)
        coupling = coupling + square(inverseWidth(entryAt(axis, row, i)));
      const shifted = (all(2 * shift) * coupling * rhoTheta(get(q + k)) * size(get(pi + k))) / get(rho + k);
      squared = squared + weight(i) * square(shifted + epsSquared * all(storageRate) * size(get(q + k)));
    }
    report(0, row, rowArea(row) * laneSum(squared));
  }
}

/** Where the matrix keeps the links through a line of faces. */
export function linkLine(axis: i32, row: i32, side: i32): usize {
  return linksOf(matrix, axis) + (facesAt(axis, row, side) >> 1);
}

/** The part of a face's area that is the same all along a line, in the matrix's unit; zero where faces link nothing. */
export function linkArea(axis: i32, row: i32, side: i32): v128 {
  if (cellsAlong(shape, axis) == 1 || isWallRow(axis, row, side)) return all(0);
  const area = all(matrixUnit * rowArea(row));
  return axis == 0 ? area : area * inverseWidth(metricsOf(axis, row, 0));
}

/** Stores −∂H/∂π of the high cell, times the face's area. */
export function putLink(links: usize, axis: i32, i: usize, area: v128, link: v128): void {
  putSingles(links + (i >> 1), axis == 0 ? area * link : area * link * width(xEntry(i)));
}

export function closeLinks(links: usize, axis: i32): void {
  if (axis != 0 || isPeriodic(shape, 0)) return;
  store<f32>(links, 0);
  store<f32>(links + (rowBytes >> 1), 0);
}
