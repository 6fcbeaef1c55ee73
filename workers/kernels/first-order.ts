// The fluxes of the first-order scheme.
import { upwindFlux } from './faces';
import { cellEntry, highFlux, lineBytes, lowFlux, net, sweepFluxes } from './fluxes';
import { compliance, epsSquared, rhoTheta } from './gas';
import {
  cellsAt,
  closeFaces,
  component,
  dualMean,
  entry,
  facesAt,
  inside,
  inverseDistance,
  inverseWidth,
  metricsOf,
  rowAt,
  rowBytes,
  variesAlongRow,
} from './mesh';
import { assembling, closeLinks, evaluateResidual, linkArea, linkLine, pi, putLink, q } from './pressure';
import { report } from './rows';
import { PAIR, all, get, greater, ifPositive, laneMax, lesser, put, size } from './simd';
import { Survey } from './slots';

let density: usize = 0;
let velocity: usize = 0;
let massFlux: usize = 0;
let massLoss: usize = 0;
let etaDt: f64 = 0;

/** F = up(ρ, u) and net(F)/|K|. Reports the largest Σσ |F| / (|K| ρ). */
export function upwindMassFlux(first: i32, end: i32, rho: usize, u: usize, flux: usize, loss: usize): void {
  density = rho;
  velocity = u;
  massFlux = flux;
  massLoss = loss;
  sweepFluxes(first, end, massFluxes, keepMassFlux);
}

function massFluxes(axis: i32, row: i32, side: i32, line: usize): void {
  const u = component(velocity, axis) + facesAt(axis, row, side);
  const low = density + cellsAt(axis, row, side - 1),
    high = density + cellsAt(axis, row, side);
  for (let i: usize = 0, bytes = lineBytes(axis); i < bytes; i += PAIR)
    put(line + i, upwindFlux(get(u + i), get(low + i), get(high + i)));
}

function keepMassFlux(row: i32): void {
  const start = rowAt(row);
  const fluxes = massFlux + start,
    losses = massLoss + start,
    rhos = density + start;
  let fastest = all(0);
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
    put(losses + i, net(i));
    let exchange = keepAlong(0, fluxes, i);
    if (DIMENSIONS > 1) exchange = exchange + keepAlong(1, fluxes, i);
    if (DIMENSIONS > 2) exchange = exchange + keepAlong(2, fluxes, i);
    fastest = greater(fastest, inside(exchange, i) / get(rhos + i));
  }
  for (let axis = 0; axis < DIMENSIONS; axis++) closeFaces(component(fluxes, axis), axis, row);
  report(Survey.MaxSchemeRate, row, laneMax(fastest));
}

/** Stores the low face's flux, and returns Σ |F|/|K| over the two faces. */
function keepAlong(axis: i32, fluxes: usize, i: usize): v128 {
  const low = lowFlux(axis, i);
  const exchange = (size(low) + size(highFlux(axis, i))) * inverseWidth(cellEntry(axis, i));
  put(component(fluxes, axis) + i, low);
  return exchange;
}

/** The residual with H = up(Θ, u) + up(Θ, w), where w = −`shift` ∂π/ρσ. */
export function firstOrderResidual(
  first: i32,
  end: i32,
  rho: usize,
  u: usize,
  shift: f64,
  unit: f64,
  assemble: bool,
): void {
  density = rho;
  velocity = u;
  etaDt = shift;
  evaluateResidual(first, end, rhoThetaFluxes, unit, assemble);
}

function rhoThetaFluxes(axis: i32, row: i32, side: i32, line: usize): void {
  const faces = component(velocity, axis) + facesAt(axis, row, side);
  const low = cellsAt(axis, row, side - 1),
    high = cellsAt(axis, row, side);
  const metrics = metricsOf(axis, row, side),
    varies = variesAlongRow(axis);
  const links = linkLine(axis, row, side),
    area = linkArea(axis, row, side);
  const shift = all(etaDt),
    zero = all(0),
    assemble = assembling;
  for (let i: usize = 0, bytes = lineBytes(axis); i < bytes; i += PAIR) {
    const at = entry(metrics, varies, i);
    const l = low + i,
      h = high + i;
    const mobility = (shift * inverseDistance(at)) / dualMean(at, get(density + l), get(density + h));
    const lowPi = get(pi + l),
      highPi = get(pi + h);
    const lowQ = get(q + l),
      highQ = get(q + h);
    const u = get(faces + i);
    const w = mobility * (lowPi - highPi);
    const forward = greater(u, zero) + greater(w, zero),
      backward = lesser(u, zero) + lesser(w, zero);
    put(line + i, rhoTheta(lowQ) * forward + rhoTheta(highQ) * backward);
    if (!assemble) continue;
    // The symmetric part of the Jacobian: the shift, and the diffusion that upwinding Θ causes.
    const half = all(0.5);
    const diffusion =
      half * epsSquared * (forward - backward) * compliance(half * (lowQ + highQ), half * (lowPi + highPi));
    putLink(links, axis, i, area, mobility * rhoTheta(ifPositive(w, lowQ, highQ)) + diffusion);
  }
  if (assemble) closeLinks(links, axis);
}
