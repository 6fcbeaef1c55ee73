// The updates of q, the unknown of the pressure equation, and of its pressure π.
import { compliance, epsSquared, pressure, rhoTheta } from './gas';
import { enterRow, fillGhosts, here, inside, own, rowBytes, setOwn } from './mesh';
import { reportIntegral, weight } from './metrics';
import { PAIR, all, greater } from './simd';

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
    enterRow(row);
    let sum = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      const latest = own(a, i);
      const change = all(wb) * (own(b, i) - latest) + all(wc) * (own(c, i) - latest);
      const guess = greater(latest + change, leastAfter(latest, floor));
      setOwn(q, i, guess);
      sum = sum + weight(i) * guess;
      setOwn(pi, i, pressure(guess));
    }
    fillGhosts(q);
    fillGhosts(pi);
    reportIntegral(0, sum);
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
    enterRow(row);
    let sum = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      const old = own(q, i);
      const change = inside(all(unit) * own(correction, i), i) * compliance(old, pi + here + i);
      const corrected = greater(old + change, leastAfter(old, floor));
      setOwn(q, i, corrected);
      sum = sum + weight(i) * corrected;
    }
    fillGhosts(q);
    reportIntegral(0, sum);
  }
}

/** q += `lift` · Θ, which restores Σ |K| q and keeps Θ positive; then π = π(q). */
export function settlePressure(first: i32, end: i32, q: usize, pi: usize, lift: f64): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      const old = own(q, i);
      const settled = old + all(lift) * rhoTheta(old);
      setOwn(q, i, settled);
      setOwn(pi, i, pressure(settled));
    }
    fillGhosts(q);
    fillGhosts(pi);
  }
}
