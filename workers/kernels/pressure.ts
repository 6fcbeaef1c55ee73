// The pressure equation  R = ε² (q − qⁿ)/τ + net(H(q))/|K| = 0,  for the flux H of Θ that a scheme supplies.
import { Law, net, sweep } from './fluxes';
import { compliance, epsSquared, rhoTheta } from './gas';
import { Level, SINGLE, linksOf } from './level';
import { alongRow, enterRow, facesAt, here, own, rowBytes, shape } from './mesh';
import { inverseWidth, openness, reportIntegral, rowArea, weight } from './metrics';
import { isPeriodic } from './rows';
import { PAIR, all, putSingles, size, square } from './simd';
import { Residual } from './slots';

export let q: usize = 0;
export let pi: usize = 0;
let oldQ: usize = 0;
let storageRate: f64 = 0;
let matrixUnit: f64 = 0;
let rhs: usize = 0;
let diagonal: usize = 0;
let xLinks: usize = 0;
let linkBytes: usize = 0;

/** The matrix holds float32 multiples of 1/`unit`. */
export function usePressureEquation(
  matrix: Level,
  unknown: usize,
  itsPressure: usize,
  old: usize,
  tau: f64,
  unit: f64,
): void {
  q = unknown;
  pi = itsPressure;
  oldQ = old;
  storageRate = 1 / tau;
  matrixUnit = unit;
  rhs = matrix.rhs;
  diagonal = matrix.diagonal;
  xLinks = linksOf(matrix, 0);
  linkBytes = matrix.fieldBytes;
}

let assembling = false;
let residualUnit: f64 = 0;
let squared = all(0);
let storageSquared = all(0);

/** Leaves −`unit` |K| R as the matrix's right-hand side, and forms the matrix too if asked. */
export function evaluateResidual<L extends Law>(first: i32, end: i32, unit: f64, assemble: bool): void {
  residualUnit = unit;
  assembling = assemble;
  sweep<L>(first, end);
}

/** A law's `finish`. The diagonal is ε² |K| / (τ π′). */
export function finishResidual(i: usize): void {
  const rate = epsSquared * all(storageRate);
  const singles = (here >> 1) + (i >> 1);
  const w = weight(i);
  const cellQ = own(q, i);
  const storage = rate * (cellQ - own(oldQ, i));
  const residual = storage + net(i);
  putSingles(rhs + singles, all(-residualUnit * rowArea()) * (w * residual));
  squared = squared + w * residual * residual;
  storageSquared = storageSquared + w * square(storage);
  if (assembling)
    putSingles(diagonal + singles, rate * all(matrixUnit * rowArea()) * w * compliance(cellQ, pi + here + i));
}

/** A law's `endRow`. */
export function endResidualRow(): void {
  reportIntegral(Residual.Squared, squared);
  reportIntegral(Residual.StorageSquared, storageSquared);
  squared = all(0);
  storageSquared = all(0);
  if (!assembling || (shape.nx > 1 && isPeriodic(shape, 0))) return;
  store<f32>(xLinks + (here >> 1), 0);
  store<f32>(xLinks + ((here + rowBytes) >> 1), 0);
}

/** Takes −∂H/∂π of the high cell into the matrix. The threads on both sides of a face may store it, with the same bits. */
export function putLink(axis: i32, side: i32, i: usize, link: v128): void {
  if (!assembling) return;
  const across = all(matrixUnit * rowArea(axis));
  const line =
    xLinks + <usize>axis * linkBytes + (facesAt(axis, side) >> 1) + <usize>alongRow(axis, side) * SINGLE;
  putSingles(line + (i >> 1), link * (axis == 0 ? across : across * openness(axis, side) * weight(i)));
}

/** The size of R's terms in q and π, squared and summed. `shift` is the velocity that a unit of ∂π/ρ causes. */
export function measureTerms(first: i32, end: i32, rho: usize, shift: f64): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    let sum = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      let coupling = all(0);
      for (let axis = 0; axis < DIMENSIONS; axis++) coupling = coupling + square(inverseWidth(axis, i));
      const shifted = (all(2 * shift) * coupling * rhoTheta(own(q, i)) * size(own(pi, i))) / own(rho, i);
      sum = sum + weight(i) * square(shifted + epsSquared * all(storageRate) * size(own(q, i)));
    }
    reportIntegral(0, sum);
  }
}
