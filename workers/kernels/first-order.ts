// The fluxes of the first-order scheme.
import { upwindFlux } from './faces';
import { Law, highFlux, lowFlux, net, sweep } from './fluxes';
import { rhoTheta } from './gas';
import { cell, closeFaces, component, face, inside, own, row, setOwn } from './mesh';
import { dualMean, inverseDistance, inverseWidth } from './metrics';
import { endResidualRow, evaluateResidual, finishResidual, pi, putLink, q } from './pressure';
import { report } from './rows';
import { all, greater, ifPositive, laneMax, lesser, size } from './simd';
import { Survey } from './slots';

let density: usize = 0;
let velocity: usize = 0;
let massFlux: usize = 0;
let massLoss: usize = 0;
let fastest = all(0);
let etaDt: f64 = 0;
let upwindDiffusion: f64 = 0;

/** F = up(ρ, u) and net(F)/|K|. Reports the largest Σσ |F| / (|K| ρ). */
export function upwindMassFlux(first: i32, end: i32, rho: usize, u: usize, flux: usize, loss: usize): void {
  density = rho;
  velocity = u;
  massFlux = flux;
  massLoss = loss;
  sweep<Mass>(first, end);
}

class Mass extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    return upwindFlux(
      face(velocity, axis, side, i),
      cell(density, axis, side - 1, i),
      cell(density, axis, side, i),
    );
  }

  finish(i: usize): void {
    let exchange = all(0);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      exchange = exchange + (size(lowFlux(axis)) + size(highFlux(axis))) * inverseWidth(axis, i);
      setOwn(component(massFlux, axis), i, lowFlux(axis));
    }
    setOwn(massLoss, i, net(i));
    fastest = greater(fastest, inside(exchange, i) / own(density, i));
  }

  endRow(): void {
    for (let axis = 0; axis < DIMENSIONS; axis++) closeFaces(massFlux, axis);
    report(Survey.MaxSchemeRate, row, laneMax(fastest));
    fastest = all(0);
  }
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
  evaluateResidual<RhoTheta>(first, end, unit, assemble);
}

class RhoTheta extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    const mobility = (all(etaDt) * inverseDistance(axis, side, i)) / dualMean(density, axis, side, i);
    const w = mobility * (cell(pi, axis, side - 1, i) - cell(pi, axis, side, i));
    const u = face(velocity, axis, side, i);
    const forward = greater(u, all(0)) + greater(w, all(0));
    const backward = lesser(u, all(0)) + lesser(w, all(0));
    const low = rhoTheta(cell(q, axis, side - 1, i));
    const high = rhoTheta(cell(q, axis, side, i));
    putLink(axis, side, i, mobility * ifPositive(w, low, high) + all(upwindDiffusion) * (forward - backward));
    return low * forward + high * backward;
  }

  finish(i: usize): void {
    finishResidual(i);
  }

  endRow(): void {
    endResidualRow();
  }
}
