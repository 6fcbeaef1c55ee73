// The pressure equation  R = ε² (q − qⁿ)/τ + net(H(q))/|K| = 0,  for the flux H of Θ that a scheme supplies.
import { cellEntry, FluxLine, net, sweepFluxes } from './fluxes';
import { compliance, epsSquared, pressure, rhoTheta } from './gas';
import { Level, linksOf } from './level';
import {
  facesAt,
  fillGhosts,
  inside,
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
import { PAIR, all, get, greater, laneSum, put, putSingles, size, square } from './simd';
import { Residual } from './slots';

export let q: usize = 0;
export let pi: usize = 0;
/** Whether the matrix is formed along with the residual. */
export let assembling = false;
let oldQ: usize = 0;
let density: usize = 0;
let matrix: Level = changetype<Level>(0);
let storageRate: f64 = 0;
let mobility: f64 = 0;
let matrixUnit: f64 = 0;
let residualUnit: f64 = 0;

/** `shift` is the velocity that a unit of ∂π/ρ causes. The matrix holds float32 multiples of 1/`unit`. */
export function usePressureEquation(
  level: Level,
  unknown: usize,
  itsPressure: usize,
  old: usize,
  rho: usize,
  tau: f64,
  shift: f64,
  unit: f64,
): void {
  matrix = level;
  q = unknown;
  pi = itsPressure;
  oldQ = old;
  density = rho;
  storageRate = 1 / tau;
  mobility = shift;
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

/** The diagonal ε² |K| / (τ π′), and the size of R's terms in q, whose round-off no solve can get below. */
function assembleDiagonal(row: i32): void {
  const start = rowAt(row);
  const qs = q + start,
    pis = pi + start,
    rhos = density + start;
  const diagonal = matrix.diagonal + (start >> 1);
  const area = rowArea(row);
  const rate = epsSquared * all(storageRate);
  const toDiagonal = rate * all(matrixUnit * area);
  let across = all(0),
    squared = all(0);
  for (let axis = 1; axis < DIMENSIONS; axis++) across = across + square(inverseWidth(cellEntry(axis, 0)));
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
    const cellQ = get(qs + i),
      cellPi = get(pis + i);
    putSingles(diagonal + (i >> 1), toDiagonal * weight(i) * compliance(cellQ, cellPi));
    const coupling =
      (all(2 * mobility) * rhoTheta(cellQ) * (across + square(inverseWidth(xEntry(i))))) / get(rhos + i);
    squared = squared + weight(i) * square(rate * size(cellQ) + coupling * size(cellPi));
  }
  report(Residual.MagnitudeSquared, row, area * laneSum(squared));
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

/** No guess or correction may take more than 90% of a cell's Θ. At ε = 0 this bound is −∞. */
function leastQ(cellQ: v128, loss: v128): v128 {
  return cellQ - loss * rhoTheta(cellQ);
}

/** out = a + wb (b − a) + wc (c − a) + wd (d − a): the earlier solutions a to d, extrapolated. Reports Σ |K| out. */
export function guessUnknown(
  first: i32,
  end: i32,
  out: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  wb: f64,
  wc: f64,
  wd: f64,
): void {
  const loss = all(0.9) / epsSquared;
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    let sum = all(0);
    for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
      const k = start + i;
      const latest = get(a + k);
      const change =
        all(wb) * (get(b + k) - latest) + all(wc) * (get(c + k) - latest) + all(wd) * (get(d + k) - latest);
      const guess = greater(latest + change, leastQ(latest, loss));
      put(out + k, guess);
      sum = sum + weight(i) * guess;
    }
    fillGhosts(out + start);
    report(0, row, rowArea(row) * laneSum(sum));
  }
}

/** q += δπ/π′, with δπ = `unit` · `correction`. Reports Σ |K| q. */
export function correctUnknown(first: i32, end: i32, correction: usize, unit: f64): void {
  const loss = all(0.9) / epsSquared;
  const qs = q,
    pis = pi;
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    let sum = all(0);
    for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
      const k = start + i;
      const old = get(qs + k);
      const change = inside(all(unit) * get(correction + k), i) * compliance(old, get(pis + k));
      const corrected = greater(old + change, leastQ(old, loss));
      put(qs + k, corrected);
      sum = sum + weight(i) * corrected;
    }
    fillGhosts(qs + start);
    report(0, row, rowArea(row) * laneSum(sum));
  }
}

/** q += `lift` · Θ, which restores Σ |K| q and keeps Θ positive; then π = π(q). */
export function settlePressure(first: i32, end: i32, qs: usize, pis: usize, lift: f64): void {
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    for (let k = start, stop = start + rowBytes; k < stop; k += PAIR) {
      const settled = get(qs + k) + all(lift) * rhoTheta(get(qs + k));
      put(qs + k, settled);
      put(pis + k, pressure(settled));
    }
    fillGhosts(qs + start);
    fillGhosts(pis + start);
  }
}
