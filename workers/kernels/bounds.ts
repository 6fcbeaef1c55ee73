// χ = ρ/Θ, and how it is held within its initial bounds without losing mass.
import { rhoTheta } from './gas';
import { fillGhosts, rowArea, rowAt, rowBytes, weight } from './mesh';
import { report } from './rows';
import { PAIR, all, clamp, get, greater, laneMax, laneSum, put, size } from './simd';
import { Clipping } from './slots';

export function formChi(first: i32, end: i32, chi: usize, rho: usize, q: usize): void {
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    for (let k = start, stop = start + rowBytes; k < stop; k += PAIR)
      put(chi + k, get(rho + k) / rhoTheta(get(q + k)));
    fillGhosts(chi + start);
  }
}

/** Reports what clipping ρ to [`least` Θ, `most` Θ] would do. */
export function surveyClipping(first: i32, end: i32, rho: usize, q: usize, least: f64, most: f64): void {
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    let removed = all(0),
      above = all(0),
      below = all(0),
      excess = all(0);
    for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
      const raw = get(rho + start + i),
        scale = rhoTheta(get(q + start + i)),
        w = weight(i);
      const floor = all(least) * scale,
        ceiling = all(most) * scale;
      const clipped = clamp(raw, floor, ceiling);
      removed = removed + w * (raw - clipped);
      above = above + w * (ceiling - clipped);
      below = below + w * (clipped - floor);
      excess = greater(excess, size(raw - clipped) / clipped);
    }
    const area = rowArea(row);
    report(Clipping.MassRemoved, row, area * laneSum(removed));
    report(Clipping.RoomAbove, row, area * laneSum(above));
    report(Clipping.RoomBelow, row, area * laneSum(below));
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
    const start = rowAt(row);
    for (let k = start, stop = start + rowBytes; k < stop; k += PAIR) {
      const scale = rhoTheta(get(q + k));
      const clipped = clamp(get(rho + k), all(least) * scale, all(most) * scale);
      put(rho + k, clipped + all(part) * (all(goal) * scale - clipped));
    }
    fillGhosts(rho + start);
  }
}
