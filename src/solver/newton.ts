// An inexact Newton method: float64 residuals decide, and float32 linear solves propose.
import type { LinearSolver } from './conjugate-gradients.js';

/** Norms are √(Σ |K| r²), for a residual r per volume. */
export interface Evaluation {
  norm: number;
  /** The norm of the terms that the unknown must balance. The tolerance is relative to it. */
  scale: number;
}

export interface NonlinearSystem {
  /** Leaves −`unit` |K| r as the linear solver's right-hand side, and an approximate Jacobian as its matrix. */
  evaluate(unit: number): Evaluation;
  /** Adds the linear solution of so many iterations, over `unit`, to the unknown. */
  correct(unit: number, iterations: number): void;
  /** About how much round-off the last norm holds. */
  roundOff(): number;
  /** A norm that is round-off for certain. */
  negligible: number;
  /** A rough guess of the first norm. */
  expectedNorm: number;
  /** The norm of a residual whose entries |K| r are all about 1. */
  unitNorm: number;
  /** About the least share of the residual that a step with this Jacobian leaves. No linear solve need do better. */
  inexactness: number;
  /** The order of the most that such a step leaves beyond its linear residual, as a share too. */
  nonlinearity: number;
  /** See `Multigrid.prepare`. */
  screening: number;
}

export interface SolveStatistics {
  converged: boolean;
  newtonIterations: number;
  linearIterations: number;
  relativeResidual: number;
}

const MAX_ITERATIONS = 50;
/** A float32 solve is good for about this reduction; a further Newton step then starts afresh. */
const FLOAT32_REDUCTION = 1e-5;
/** The margin on a system's `nonlinearity`. */
const SAFETY = 4;
/** How far from 1 the right-hand side's entries may be, for their products to fit float32. */
const FLOAT32_RANGE = 1e7;
/** A step that leaves more than this share of the residual asks for new coarse matrices. */
const SLOW = 0.25;
/** A step that leaves more than this share has met round-off, if the residual is within the doubt of its estimate. */
const STALLED = 0.5;
const ROUND_OFF_DOUBT = 100;

export function solveByNewton(
  system: NonlinearSystem,
  linear: LinearSolver,
  tolerance: number,
): SolveStatistics {
  const statistics = { converged: false, newtonIterations: 0, linearIterations: 0, relativeResidual: NaN };
  let expected = system.expectedNorm;
  let lastNorm = Infinity;
  let coarsen = true;
  for (;;) {
    // A power of two changes no digit.
    const unit = 2 ** Math.round(Math.log2(system.unitNorm / expected));
    const { norm, scale } = system.evaluate(unit);
    if (!Number.isFinite(norm)) return statistics;
    statistics.relativeResidual = norm / scale;
    const goal = Math.max(tolerance * scale, system.negligible);
    const stalled = norm > STALLED * lastNorm;
    if (norm <= goal || (stalled && norm <= ROUND_OFF_DOUBT * system.roundOff()))
      return { ...statistics, converged: true };
    if (Math.max(norm / expected, expected / norm) > FLOAT32_RANGE) {
      expected = norm;
      continue;
    }
    if (statistics.newtonIterations === MAX_ITERATIONS) return statistics;

    if (coarsen) linear.prepare(system.screening);
    const attainable = norm * Math.max(system.inexactness, FLOAT32_REDUCTION);
    const { iterations, norm: left } = linear.solve(unit * Math.max(0.9 * goal, attainable));
    if (iterations === 0) return statistics;
    system.correct(unit, iterations);
    statistics.newtonIterations++;
    statistics.linearIterations += iterations;
    // Where the matrix is so nearly exact, another evaluation would only confirm the linear residual.
    const doubt = norm * SAFETY * (system.nonlinearity + FLOAT32_REDUCTION);
    if (left / unit + doubt <= goal) return { ...statistics, converged: true };
    coarsen = norm > SLOW * lastNorm;
    lastNorm = norm;
    expected = 0.01 * norm;
  }
}
