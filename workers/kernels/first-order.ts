// The fluxes of the first-order scheme.
import { upwindFlux } from './faces';
import { cellEntry, highFlux, lineBytes, lowFlux, net, sweepFluxes } from './fluxes';
import { rhoTheta } from './gas';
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
let upwindDiffusion: f64 = 0;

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
    for (let axis = 1; axis < DIMENSIONS; axis++) exchange = exchange + keepAlong(axis, fluxes, i);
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

/**
 * The residual with H = up(Θ, u) + up(Θ, w), where w = −`shift` ∂π/ρσ. The matrix is the symmetric part of its
 * Jacobian: the shift, and the diffusion that upwinding Θ causes, with `diffusion` standing for ε²/(π′K + π′L).
 */
export function firstOrderResidual(
  first: i32,
  end: i32,
  rho: usize,
  u: usize,
  shift: f64,
  diffusion: f64,
  unit: f64,
  assemble: bool,
): void {
  density = rho;
  velocity = u;
  etaDt = shift;
  upwindDiffusion = diffusion;
  evaluateResidual(first, end, rhoThetaFluxes, unit, assemble);
}

function rhoThetaFluxes(axis: i32, row: i32, side: i32, line: usize): void {
  // A constant flag lets the compiler drop the tests on it.
  if (assembling) rhoThetaLine(true, axis, row, side, line);
  else rhoThetaLine(false, axis, row, side, line);
}

function rhoThetaLine(assemble: bool, axis: i32, row: i32, side: i32, line: usize): void {
  const faces = component(velocity, axis) + facesAt(axis, row, side);
  const low = cellsAt(axis, row, side - 1);
  const high = cellsAt(axis, row, side);
  const metrics = metricsOf(axis, row, side);
  const varies = variesAlongRow(axis);
  const links = linkLine(axis, row, side);
  const area = linkArea(axis, row, side);
  const shift = all(etaDt);
  const diffusion = all(upwindDiffusion);
  for (let i: usize = 0, bytes = lineBytes(axis); i < bytes; i += PAIR) {
    const at = entry(metrics, varies, i);
    const mobility =
      (shift * inverseDistance(at)) / dualMean(at, get(density + low + i), get(density + high + i));
    const w = mobility * (get(pi + low + i) - get(pi + high + i));
    const u = get(faces + i);
    const forward = greater(u, all(0)) + greater(w, all(0));
    const backward = lesser(u, all(0)) + lesser(w, all(0));
    const lowRhoTheta = rhoTheta(get(q + low + i));
    const highRhoTheta = rhoTheta(get(q + high + i));
    put(line + i, lowRhoTheta * forward + highRhoTheta * backward);
    if (assemble)
      putLink(
        links,
        axis,
        i,
        area,
        mobility * ifPositive(w, lowRhoTheta, highRhoTheta) + diffusion * (forward - backward),
      );
  }
  if (assemble) closeLinks(links, axis);
}
