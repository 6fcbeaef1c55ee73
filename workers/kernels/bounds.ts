// χ = ρ/Θ, and how it is held within its initial bounds without losing mass.
import { rhoTheta } from './gas';
import { enterRow, fillGhosts, own, rowBytes, setOwn } from './mesh';
import { reportIntegral, weight } from './metrics';
import { report } from './rows';
import { PAIR, all, clamp, greater, laneMax, size } from './simd';
import { Clipping } from './slots';

export function formChi(first: i32, end: i32, chi: usize, rho: usize, q: usize): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let i: usize = 0; i < rowBytes; i += PAIR) setOwn(chi, i, own(rho, i) / rhoTheta(own(q, i)));
    fillGhosts(chi);
  }
}

/** Reports what clipping ρ to [`least` Θ, `most` Θ] would do. */
export function surveyClipping(first: i32, end: i32, rho: usize, q: usize, least: f64, most: f64): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    let removed = all(0),
      above = all(0),
      below = all(0),
      excess = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      const raw = own(rho, i),
        scale = rhoTheta(own(q, i)),
        w = weight(i);
      const floor = all(least) * scale,
        ceiling = all(most) * scale;
      const clipped = clamp(raw, floor, ceiling);
      removed = removed + w * (raw - clipped);
      above = above + w * (ceiling - clipped);
      below = below + w * (clipped - floor);
      excess = greater(excess, size(raw - clipped) / clipped);
    }
    reportIntegral(Clipping.MassRemoved, removed);
    reportIntegral(Clipping.RoomAbove, above);
    reportIntegral(Clipping.RoomBelow, below);
    report(Clipping.MaxExcess, row, laneMax(excess));
  }
}

/** Clips ρ, then moves it the share `part` of the way to χ = `goal`, which gives the clipped mass back. */
export function clipDensity(
  first: i32,
  end: i32,
  rho: usize,
  q: usize,
  least: f64,
  most: f64,
  goal: f64,
  part: f64,
): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      const scale = rhoTheta(own(q, i));
      const clipped = clamp(own(rho, i), all(least) * scale, all(most) * scale);
      setOwn(rho, i, clipped + all(part) * (all(goal) * scale - clipped));
    }
    fillGhosts(rho);
  }
}
