'use stencil';
// Solves A x = b in float32, for a symmetric matrix. Only x is float64: in float32 its rounding would be a rough
// error, which the matrix of a fine grid magnifies by the square of its cells per axis.
import { type Place, type Stored, kernel } from '../compile/stencil.js';
import type { Layout, Variable } from '../mesh/layout.js';
import type { Loops } from '../mesh/loops.js';
import { type Graded, valueOf } from '../mesh/metrics.js';
import { type Level, type Matrix, planLevels, singles } from './levels.js';
import { product } from './matrix.js';
import { Multigrid } from './multigrid.js';

const MAX_ITERATIONS = 60;
/** Below this share of the old norm, a new one that is found by expanding its square is round-off. */
const CANCELLATION = 3e-3;

/** x = `alpha` · `direction`, plus `earlier` if `kept` is 1. Most solves end after one iteration, and need no `earlier`. */
export interface Solution {
  earlier?: Stored;
  direction: Stored;
  factors: { alpha: number; kept: number };
}

export function solutionAt({ earlier, direction, factors }: Solution, at: Place): number {
  const last = factors.alpha * direction(at);
  return earlier ? last + (factors.kept > 0 ? earlier(at) : 0) : last;
}

interface Search {
  matrix: Matrix;
  residual: Stored;
  perWidths: Graded[];
  direction: Stored;
}

/** All that gives α, and the norm of r − α A p. */
const probe = kernel(
  'probe',
  ({ matrix, residual, perWidths, direction }: Search, at) => {
    const [r, p, image] = [residual(at), direction(at), product(matrix, direction, at)];
    const weight = perWidths.reduceRight((weight: number, perWidth) => weight * valueOf(perWidth, at), 1);
    const [weighted, change] = [weight * r, weight * image];
    return {
      sum: { rp: r * p, pAp: p * image, rr: weighted * r, rAp: weighted * image, ApAp: change * image },
    };
  },
  'float32',
);

/** r −= α A p */
const descend = kernel(
  'descend',
  ({ matrix, residual, perWidths, direction, factors }: Search & Pick<Solution, 'factors'>, at) => {
    const r = residual(at) - factors.alpha * product(matrix, direction, at);
    return {
      set: [[residual, r]],
      sum: { rr: perWidths.reduceRight((a: number, b) => a * valueOf(b, at), 1) * r * r },
    };
  },
  'float32',
);

/** p = z + β p */
const turn = kernel(
  'turn',
  ({ z, direction, beta }: { z: Stored; direction: Stored; beta: number }, at) => ({
    set: [[direction, z(at) + (beta > 0 ? beta * direction(at) : 0)]],
  }),
  'float32',
);

const keep = kernel('keep solution', (x: Solution, at) => ({ set: [[x.earlier!, solutionAt(x, at)]] }));

export interface LinearSolver {
  /** For the caller to assemble. */
  matrix: Matrix;
  rhs: Variable;
  coupling: number;
  /** The solution after one iteration, and after more. */
  solutions: [Solution, Solution];
  /** See `Multigrid.prepare`. */
  prepare(screening: number): void;
  /**
   * Starts from x = 0, and stops when √(Σ r²/|K|) is at most `target`. It may stop short of that,
   * and after 0 iterations it has found no x at all.
   */
  solve(target: number): { iterations: number; norm: number };
}

/** `scratch` is a float64 variable that a solve overwrites. See `planLevels` for `grounded`. */
export function conjugateGradients(
  loops: Loops,
  layout: Layout,
  widths: Float64Array[],
  scratch: Variable,
  grounded: boolean,
): LinearSolver {
  const levels: Level[] = planLevels(layout, widths, grounded);
  const [{ matrix, rhs, coupling, iterates }] = levels;
  const [z, p] = [iterates[0], singles(layout)];
  const perWidths = widths.map((along, axis) =>
    along.every((width) => width === along[0])
      ? 1 / along[0]
      : layout.table(axis, (cell) => 1 / (along[cell] ?? 1), 'float32'),
  );
  const factors = { alpha: 0, kept: 0 };
  const search = (direction: Stored): Search => ({ matrix, residual: rhs, perWidths, direction });
  const solution: Solution = { earlier: scratch, direction: p, factors };

  const [alongZ, alongP] = [z, p].map((direction) => loops.bind(probe, search(direction)));
  const multigrid = new Multigrid(loops, levels, alongZ);
  const turning = loops.bind(turn, { z, direction: p, beta: 0 });
  const descent = loops.bind(descend, { ...search(p), factors });
  const keeping = loops.bind(keep, solution);
  const [turnAndProbe, goOn] = [loops.chain(turning, alongP), loops.chain(descent, keeping)];

  function solve(target: number): { iterations: number; norm: number } {
    factors.kept = 0;
    for (let iterations = 1, lastRz = 0, norm = Infinity; ; iterations++) {
      multigrid.cycle();
      const rz = alongZ.totals.rp;
      if (iterations > 1) turnAndProbe.run(turning.with({ beta: rz / lastRz }));
      const { pAp, rr, rAp, ApAp } = (iterations > 1 ? alongP : alongZ).totals;
      const alpha = rz / pAp;
      if (!(rz > 0 && alpha > 0 && alpha < Infinity)) {
        factors.alpha = 0;
        return { iterations: iterations > 1 ? iterations : 0, norm };
      }
      factors.alpha = alpha;
      norm = Math.sqrt(Math.max(rr - 2 * alpha * rAp + alpha ** 2 * ApAp, CANCELLATION ** 2 * rr));
      if (norm <= target || iterations === MAX_ITERATIONS) return { iterations, norm };

      if (iterations === 1) turning.run({ beta: 0 });
      goOn.run();
      norm = Math.sqrt(descent.totals.rr);
      factors.kept = 1;
      if (norm <= target) {
        factors.alpha = iterations > 1 ? 0 : alpha;
        return { iterations, norm };
      }
      lastRz = rz;
    }
  }

  const solutions: LinearSolver['solutions'] = [{ direction: z, factors }, solution];
  return { matrix, rhs, coupling, solutions, prepare: (screening) => multigrid.prepare(screening), solve };
}
