// The updates of q, the unknown of the pressure equation, and of its pressure π.
import { compliance, epsSquared, pressure, rhoTheta } from './gas';
import { fillGhosts, inside, rowArea, rowAt, rowBytes, weight } from './mesh';
import { report } from './rows';
import { PAIR, all, get, greater, laneSum, put } from './simd';

/** No guess or correction may take more than this share of a cell's Θ. */
const MOST_LOSS = 0.9;

/** The lowest q that may follow `q`. At ε = 0 it is −∞. */
function leastAfter(q: v128, floor: v128): v128 {
  return all(1 - MOST_LOSS) * q + floor;
}

function floorOfQ(): v128 {
  return (all(-MOST_LOSS) * rhoTheta(all(0))) / epsSquared;
}

/** q = a + wb (b − a) + wc (c − a), from the earlier solutions a, b and c, and π = π(q). Reports Σ |K| q. */
export function guessUnknown(
  first: i32,
  end: i32,
  q: usize,
  pi: usize,
  a: usize,
  b: usize,
  c: usize,
  wb: f64,
  wc: f64,
): void {
  const floor = floorOfQ();
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    let sum = all(0);
    for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
      const k = start + i;
      const latest = get(a + k);
      const change = all(wb) * (get(b + k) - latest) + all(wc) * (get(c + k) - latest);
      const guess = greater(latest + change, leastAfter(latest, floor));
      put(q + k, guess);
      sum = sum + weight(i) * guess;
      put(pi + k, pressure(guess));
    }
    fillGhosts(q + start);
    fillGhosts(pi + start);
    report(0, row, rowArea(row) * laneSum(sum));
  }
}

/** q += δπ/π′, with δπ = `unit` · `correction`. Reports Σ |K| q. */
export function correctUnknown(
  first: i32,
  end: i32,
  q: usize,
  pi: usize,
  correction: usize,
  unit: f64,
): void {
  const floor = floorOfQ();
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    let sum = all(0);
    for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
      const k = start + i;
      const old = get(q + k);
      const change = inside(all(unit) * get(correction + k), i) * compliance(old, pi + k);
      const corrected = greater(old + change, leastAfter(old, floor));
      put(q + k, corrected);
      sum = sum + weight(i) * corrected;
    }
    fillGhosts(q + start);
    report(0, row, rowArea(row) * laneSum(sum));
  }
}

/** q += `lift` · Θ, which restores Σ |K| q and keeps Θ positive; then π = π(q). */
export function settlePressure(first: i32, end: i32, q: usize, pi: usize, lift: f64): void {
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    for (let k = start, stop = start + rowBytes; k < stop; k += PAIR) {
      const old = get(q + k);
      const settled = old + all(lift) * rhoTheta(old);
      put(q + k, settled);
      put(pi + k, pressure(settled));
    }
    fillGhosts(q + start);
    fillGhosts(pi + start);
  }
}
