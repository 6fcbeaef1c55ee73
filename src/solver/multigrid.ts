'use stencil';
// One symmetric V-cycle, as the preconditioner of conjugate gradients. It smooths by weighted Jacobi sweeps,
// which vectorise, need no colouring, and give the same bits however the rows are shared.
import { type Field, type Place, type Stored, kernel } from '../compile/stencil.js';
import type { Chain } from '../mesh/chain.js';
import type { Chained, Loops, Pass } from '../mesh/loops.js';
import { each, step } from '../mesh/operators.js';
import type { Level, Matrix, Transfer } from './levels.js';
import { inverseOf, product, wholeDiagonal } from './matrix.js';

interface Sweep {
  matrix: Matrix;
  rhs: Stored;
  /** Without it, x is a sweep from 0 with the weight `first`. */
  x?: Stored;
  out: Stored;
  weights: { first: number; own: number };
}

/** out = x + weight D⁻¹ (rhs − A x) */
const smooth = kernel(
  'smooth',
  ({ matrix, rhs, x: given, out, weights }: Sweep, at) => {
    const x: Field = given ?? ((at) => weights.first * matrix.inverse(at) * rhs(at));
    return { set: [[out, x(at) + weights.own * matrix.inverse(at) * (rhs(at) - product(matrix, x, at))]] };
  },
  'float32',
);

const findResidual = kernel(
  'linear residual',
  ({ matrix, rhs, x, out }: { matrix: Matrix; rhs: Stored; x: Stored; out: Stored }, at) => ({
    set: [[out, rhs(at) - product(matrix, x, at)]],
  }),
  'float32',
);

/** The sum over a coarse cell's children, or over those at its low end along `lowEnd`. */
function overChildren(transfers: Transfer[], fine: Field, at: Place, lowEnd?: number): number {
  const sum = (axis: number, child: Place): number => {
    if (axis < 0) return fine(child);
    const first = sum(axis - 1, child);
    return axis === lowEnd
      ? first
      : first + transfers[axis].hasSecond(at) * sum(axis - 1, step(child, axis, 1));
  };
  return sum(
    at.length - 1,
    transfers.map(({ firstChild }) => firstChild(at)),
  );
}

type Between = { transfers: Transfer[]; fine: Stored; coarse: Stored };

const restrict = kernel(
  'restrict',
  ({ transfers, fine, coarse }: Between, at) => ({ set: [[coarse, overChildren(transfers, fine, at)]] }),
  'float32',
);

const prolong = kernel(
  'prolong',
  ({ transfers, fine, coarse }: Between, at) => ({
    set: [[fine, fine(at) + coarse(transfers.map(({ parent }) => parent(at)))]],
  }),
  'float32',
);

/** A coarse link is the sum of the fine ones on its face, scaled to the longer distance. */
const coarsen = kernel(
  'coarsen',
  ({ transfers, fine, coarse }: { transfers: Transfer[]; fine: Matrix; coarse: Matrix }, at) => ({
    set: [
      [coarse.diagonal, overChildren(transfers, fine.diagonal, at)],
      ...each(
        coarse.links,
        (axis) => transfers[axis].linkRatio(at) * overChildren(transfers, fine.links[axis], at, axis),
      ),
    ],
  }),
  'float32',
);

/**
 * Bodies may close off a coarse cell, which then stands for the constant in its pocket. Its diagonal counts as lost in
 * round-off below this share of its children's. Otherwise a level keeps about an eighth at the least.
 */
const CLOSED_OFF = 1e-4;

type Inverting = { matrix: Matrix; children?: { transfers: Transfer[]; inverse: Stored } };

const invert = kernel(
  'invert',
  ({ matrix: { links, diagonal, inverse }, children }: Inverting, at) => {
    const own = inverseOf(diagonal(at), links, at);
    if (!children) return { set: [[inverse, own]] };
    const whole: Field = (child) => (children.inverse(child) > 0 ? 1 / children.inverse(child) : 0);
    const lost = CLOSED_OFF * overChildren(children.transfers, whole, at) * own;
    return { set: [[inverse, own / (1 + lost * lost)]] };
  },
  'float32',
);

/** The weights whose sweeps best damp the eigenvalues of D⁻¹A between `low` and `high`. */
function chebyshevWeights(degree: number, low: number, high: number): number[] {
  return Array.from(
    { length: degree },
    (_, k) => 2 / (high + low + (high - low) * Math.cos((Math.PI * (k + 0.5)) / degree)),
  );
}

/**
 * A coarse correction leaves steps between pairs of cells. On a regular grid those have the eigenvalues 2/3, 1 and 2 of
 * D⁻¹A, so a sweep takes out each. With Chebyshev's weights, what they leave grows with the grid.
 */
const SMOOTHER = [1 / 1.93, 1, 3 / 2];
/** A level on which the links add at most this much to the diagonal needs no coarser one. */
const DOMINANCE = 1;

/** What runs on one level. Each way up ends with the level's result in its first iterate. */
interface Visit {
  coarsen?: Chain;
  down: Chain;
  restrict?: Chain;
  up?: Chain;
  /** In the place of all that, if the cycle ends here. */
  bottom: Chain;
}

export class Multigrid {
  private readonly visits: Visit[];
  private readonly bottomWeights = { first: 1, own: 1 };
  private depth = 0;

  /** `then` runs on the finest level, as soon as that has its result. */
  constructor(
    private readonly loops: Loops,
    private readonly levels: Level[],
    then: Chained,
  ) {
    const before = loops.passes.length;
    this.visits = levels.map(({ layout, fed, matrix, rhs, iterates: [a, b], transfers }, index): Visit => {
      const [finer, coarser] = [levels[index - 1], levels[index + 1]];
      const sweep = (x: Stored | undefined, out: Stored, weights: Sweep['weights']): Pass<Sweep> =>
        loops.bind(smooth, { matrix, rhs, x, out, weights }, layout);
      const [first, second, third] = SMOOTHER.map((own) => ({ first: SMOOTHER[0], own }));
      const last = index === 0 && then;
      return {
        coarsen:
          finer &&
          loops.chain(
            loops.bind(coarsen, { transfers, fine: finer.matrix, coarse: matrix }, fed),
            loops.bind(
              invert,
              { matrix, children: loops.walledRows && { transfers, inverse: finer.matrix.inverse } },
              fed,
            ),
          ),
        restrict:
          finer &&
          loops.chain(loops.bind(restrict, { transfers, fine: finer.iterates[0], coarse: rhs }, fed)),
        down: loops.chain(
          sweep(undefined, a, second),
          sweep(a, b, third),
          loops.bind(findResidual, { matrix, rhs, x: b, out: a }, layout),
        ),
        // The sweeps down are repeated in reverse, which makes the cycle symmetric.
        up:
          coarser &&
          loops.chain(
            loops.bind(
              prolong,
              { transfers: coarser.transfers, fine: b, coarse: coarser.iterates[0] },
              layout,
            ),
            sweep(b, a, third),
            sweep(a, b, second),
            sweep(b, a, first),
            last,
          ),
        bottom: loops.chain(sweep(undefined, a, this.bottomWeights), last),
      };
    });
    for (const pass of loops.passes.slice(before))
      pass.fixed = !Object.values(pass.args).includes(this.bottomWeights);
  }

  /** Forms the coarse matrices from the finest. Beyond the length `screening`, its diagonal outweighs its links. */
  prepare(screening: number): void {
    const { levels } = this;
    const linkShare = ({ coupling }: Level): number => (coupling === 0 ? 0 : coupling * screening ** 2);
    this.depth = levels.findIndex((level) => linkShare(level) <= DOMINANCE);
    if (this.depth < 0) this.depth = levels.length - 1;
    const spread = 1 - 1 / (1 + linkShare(levels[this.depth]));
    const [first, own] = chebyshevWeights(2, 1 - spread, 1 + spread);
    Object.assign(this.bottomWeights, spread === 0 ? { first, own: 0 } : { first, own });
    for (let index = 1; index <= this.depth; index++) this.visits[index].coarsen!.run();
    if (this.depth === levels.length - 1 && this.loops.team.rank === 0) this.dampConstantMode();
  }

  /**
   * The last level is one cell, which stands for the constant. A matrix with little diagonal hardly sees that
   * mode, and dividing by so little would only magnify round-off: there it is left to the caller.
   */
  private dampConstantMode(): void {
    const [finer, { matrix, layout }] = this.levels.slice(-2);
    const origin = layout.cells.map(() => 0);
    const diagonal = wholeDiagonal(matrix.diagonal(origin), matrix.links, origin);
    const negligible =
      0.01 /
      (finer.matrix.inverse(origin) ||
        finer.matrix.inverse(finer.layout.cells.map((count) => count - 1)) ||
        Infinity);
    matrix.inverse.values()[layout.origin] = diagonal && diagonal / (diagonal ** 2 + negligible ** 2);
  }

  /** z ≈ A⁻¹ rhs, into the first iterate of the level. */
  cycle(index = 0): void {
    const { down, up, bottom } = this.visits[index];
    if (index === this.depth) return bottom.run();
    down.run();
    this.visits[index + 1].restrict!.run();
    this.cycle(index + 1);
    this.loops.rejoin(this.levels[index].layout, this.levels[index + 1].layout);
    up!.run();
  }
}
