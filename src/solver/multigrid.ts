// One symmetric V-cycle, as the preconditioner of conjugate gradients. It smooths by Jacobi sweeps with
// Chebyshev weights, which vectorise, need no colouring, and give the same bits however the rows are shared.
import { product } from '../grid/grid.js';
import type { Address } from '../parallel/heap.js';
import type { Kernels } from '../parallel/kernels.js';
import { type Pass, type Strip, pipeline } from '../parallel/pipeline.js';
import { type Team, stripOf } from '../parallel/team.js';
import type { Level } from './levels.js';

/** With fewer cells than this, a thread gains less than its barriers cost. */
const CELLS_PER_THREAD = 4096;

/** The most threads that a coarse level is given. */
export function usefulThreads(cells: number, rows: number): number {
  return Math.min(rows, Math.ceil(cells / CELLS_PER_THREAD));
}

/** A level, with this thread's part in it. Coarser levels have fewer threads. */
interface SharedLevel extends Level, Strip {
  name: string;
}

/** The weights whose sweeps best damp the eigenvalues of D⁻¹A between `low` and `high`. */
function chebyshevWeights(degree: number, low: number, high: number): number[] {
  return Array.from(
    { length: degree },
    (_, k) => 2 / (high + low + (high - low) * Math.cos((Math.PI * (k + 0.5)) / degree)),
  );
}

/** Three sweeps, for the part of the spectrum that a coarser level cannot see. Two would need a third more cycles. */
const SMOOTHER = chebyshevWeights(3, 0.4, 2);
/** A level on which the links add at most this much to the diagonal needs no coarser one. */
const DOMINANCE = 1;

export class Multigrid {
  private readonly levels: SharedLevel[];
  private depth = 0;
  private lastWeights: number[] = [];

  constructor(
    levels: Level[],
    private readonly team: Team,
    private readonly kernels: Kernels,
  ) {
    // Its many barriers are dear for threads that must share a core, so those beyond the cores sit it out.
    let threads = Math.min(team.size, team.cores);
    this.levels = levels.map((level, index) => {
      if (index > 0) threads = Math.min(threads, usefulThreads(product(level.cells), level.rows));
      const [first, end] = stripOf(level.rows, team.rank, threads);
      return { ...level, name: `level ${index}`, threads, first, end };
    });
  }

  /**
   * Forms the coarse matrices from the finest. Beyond the length `screening`, its diagonal outweighs its links.
   * The next barrier completes the work.
   */
  prepare(screening: number): void {
    const { levels, team, kernels } = this;
    const linkShare = ({ coupling }: Level): number => (coupling === 0 ? 0 : coupling * screening ** 2);
    const dominated = levels.findIndex((level) => linkShare(level) <= DOMINANCE);
    this.depth = dominated < 0 ? levels.length - 1 : dominated;
    const spread = 1 - 1 / (1 + linkShare(levels[this.depth]));
    this.lastWeights = chebyshevWeights(this.depth > 0 && spread === 0 ? 1 : 2, 1 - spread, 1 + spread);

    for (let index = 0; index <= this.depth && team.rank < levels[index].threads; index++) {
      const level = levels[index];
      team.enter(level.name);
      kernels.invertDiagonal(level.first, level.end, level.address);
      if (index > 0 && index === levels.length - 1) this.dampConstantMode();
      if (index === this.depth) break;
      const coarse = levels[index + 1];
      kernels.coarsenMatrix(...stripOf(coarse.rows, team.rank, level.threads), level.address, coarse.address);
      team.barrier(level.threads);
    }
  }

  /**
   * The last level is one cell, which stands for the constant. A matrix with little diagonal hardly sees that
   * mode, and dividing by so little would only magnify round-off: there it is left to the caller.
   */
  private dampConstantMode(): void {
    const entry = (address: Address): Float32Array => new Float32Array(this.team.buffer, address, 1);
    const [finer, last] = this.levels.slice(-2);
    const diagonal = entry(last.diagonal)[0];
    const negligible = 0.01 / entry(finer.inverse)[0];
    entry(last.inverse)[0] = diagonal / (diagonal ** 2 + negligible ** 2);
  }

  /** z ≈ A⁻¹ r, for the finest level's right-hand side r. Returns z's address, and leaves r · z in the team's sums. */
  apply(): Address {
    const { team } = this;
    const everyone = this.levels[0].threads === team.size;
    team.openSums();
    if (!everyone) team.barrier();
    if (team.rank < this.levels[0].threads) this.cycle(0);
    if (!everyone) team.barrier();
    return this.resultOf(0);
  }

  private weightsOf(index: number): number[] {
    return index === this.depth ? this.lastWeights : SMOOTHER;
  }

  /** The sweeps down are repeated in reverse on the way up, which makes the cycle symmetric. */
  private cycle(index: number): void {
    const { team, kernels } = this;
    const level = this.levels[index];
    const weights = this.weightsOf(index);
    const down = weights.map((weight, count) => this.sweep(index, count, weight));
    team.enter(level.name);
    pipeline(team, level, down);
    if (index === this.depth) return;

    const coarse = this.levels[index + 1];
    const x = level.iterates[(weights.length - 1) % 2];
    kernels.restrictResidual(
      ...stripOf(coarse.rows, team.rank, level.threads),
      level.address,
      coarse.address,
      x,
    );
    team.barrier(level.threads);
    if (team.rank < coarse.threads) this.cycle(index + 1);
    team.enter(level.name);
    if (coarse.threads < level.threads) team.barrier(level.threads);

    const correction = this.resultOf(index + 1);
    const prolong: Pass = (first, end) =>
      kernels.prolong(first, end, level.address, coarse.address, x, correction);
    const up = weights.toReversed().map((weight, count) => this.sweep(index, weights.length + count, weight));
    pipeline(team, level, [prolong, ...up]);
  }

  private sweepsOn(index: number): number {
    return this.weightsOf(index).length * (index === this.depth ? 1 : 2);
  }

  private resultOf(index: number): Address {
    return this.levels[index].iterates[(this.sweepsOn(index) - 1) % 2];
  }

  private sweep(index: number, count: number, weight: number): Pass {
    const { kernels } = this;
    const { address, iterates } = this.levels[index];
    const [out, x] = [iterates[count % 2], iterates[1 - (count % 2)]];
    if (count === 0) return (first, end) => kernels.smoothFromZero(first, end, address, out, weight);
    const reporting = index === 0 && count === this.sweepsOn(0) - 1;
    return (first, end) => kernels.smooth(first, end, address, out, x, weight, reporting);
  }
}
