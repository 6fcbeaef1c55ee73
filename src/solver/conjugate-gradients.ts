import type { Address, Heap } from '../parallel/heap.js';
import type { Kernels } from '../parallel/kernels.js';
import type { Mesh } from '../parallel/mesh.js';
import type { Team } from '../parallel/team.js';
import { type Level, planLevels, planSingles } from './levels.js';
import { Multigrid } from './multigrid.js';

export interface LinearPlan {
  levels: Level[];
  direction: Address;
  /** One over the widths along x. */
  xWeights: Address;
}

export function planLinearSolver(heap: Heap, mesh: Mesh): LinearPlan {
  const xWeights = Float32Array.from({ length: mesh.pitch }, (_, i) => 1 / (mesh.widths[0][i] ?? Infinity));
  return {
    levels: planLevels(heap, mesh),
    direction: planSingles(heap, mesh),
    xWeights: heap.constant(xWeights),
  };
}

const MAX_ITERATIONS = 60;

/** Solves A x = b, for the symmetric matrix and the right-hand side that the finest level holds. */
export class ConjugateGradients {
  readonly multigrid: Multigrid;

  constructor(
    private readonly plan: LinearPlan,
    private readonly team: Team,
    private readonly kernels: Kernels,
  ) {
    this.multigrid = new Multigrid(plan.levels, team, kernels);
  }

  /**
   * Starts from x = 0, and stops when √(Σ r²/|K|) is at most `target`. It may stop short of that,
   * and after 0 iterations it has found no x at all.
   */
  solve(x: Address, target: number): { iterations: number; norm: number } {
    const { team, kernels } = this;
    const { firstRow, endRow } = team;
    const { levels, direction, xWeights } = this.plan;
    const { address: level, iterates } = levels[0];
    let lastRz = Infinity;
    let norm = Infinity;
    for (let iteration = 1; ; iteration++) {
      const z = this.multigrid.apply();
      team.enter('conjugate gradients');
      const rz = team.sum();
      // Most solves end after one iteration, so the first direction is z itself, and is kept only if needed.
      const p = iteration === 1 ? z : direction;
      if (iteration > 1) {
        kernels.turnDirection(firstRow, endRow, level, p, z, rz / lastRz);
        team.barrier();
      }

      const product = z === iterates[0] ? iterates[1] : iterates[0];
      team.openSums();
      kernels.multiply(firstRow, endRow, level, product, p);
      team.barrier();
      const alpha = rz / team.sum();
      if (!(rz > 0 && alpha > 0 && alpha < Infinity)) return { iterations: iteration - 1, norm };

      team.openSums();
      kernels.descend(firstRow, endRow, level, x, p, product, alpha, iteration === 1, xWeights);
      team.barrier();
      norm = Math.sqrt(team.sum());
      if (norm <= target || iteration === MAX_ITERATIONS) return { iterations: iteration, norm };
      if (iteration === 1) kernels.turnDirection(firstRow, endRow, level, direction, z, 0);
      lastRz = rz;
    }
  }
}
