'use stencil';
// Solves  M x − div(k ∇x) = b,  as stiff diffusion and the implicit weights need. The caller's kernel forms the residual.
import { type Kernel, type Place, type Stored, type Vector, abs, kernel } from '../../compile/stencil.js';
import { cellCount, domainVolume } from '../../grid/grid.js';
import type { Metrics } from '../../mesh/metrics.js';
import { cellVolume, square } from '../../mesh/operators.js';
import { type Solution, solutionAt } from '../../solver/conjugate-gradients.js';
import type { Matrix } from '../../solver/levels.js';
import { assemble, wholeDiagonal } from '../../solver/matrix.js';
import { solveByNewton } from '../../solver/newton.js';
import type { Context } from '../../terms/context.js';

export interface Screened {
  mesh: Metrics;
  unknown: Stored;
  matrix: Matrix;
  rhs: Stored;
  /** The float32 matrix and right-hand side hold these multiples of the true ones. x counts in units of 1/`perSize`. */
  scales: { matrix: number; rhs: number; perSize: number };
}

/** One row. `value` is its residual per volume, and `whole` the entry whose last digit limits that. */
interface Row {
  size: number;
  /** The share of that size which is its capacity. */
  part: number;
  mass: number;
  links: Vector;
  value: number;
  whole: number;
}

interface System {
  set: [Stored, number][];
  sum: { squared: number; unknownSquared: number; termsSquared: number };
}

export function screenedSystem(
  { mesh, unknown, matrix, rhs, scales }: Screened,
  { size, part, links, whole, ...row }: Row,
  at: Place,
): System {
  const [mass, value] = [part * row.mass, part * row.value];
  const scaled = links.map((link) => (at: Place) => scales.matrix * link(at));
  const terms = wholeDiagonal(size * mass, links, at) * scales.perSize * abs(whole);
  return {
    set: [
      [rhs, -scales.rhs * size * (scales.perSize * value)],
      ...assemble(matrix, scales.matrix * size * mass, scaled, at),
    ],
    sum: {
      squared: size * square(scales.perSize * value),
      unknownSquared: size * square(mass * scales.perSize * unknown(at)),
      termsSquared: square(terms) / cellVolume(mesh, at),
    },
  };
}

const correct = kernel(
  'correct screened',
  ({ unknown, x, unit }: { unknown: Stored; x: Solution; unit: number }, at) => ({
    set: [[unknown, unknown(at) + unit * solutionAt(x, at)]],
  }),
);

/** About M, the most that k adds to the finest ripple's share of that, and one over a power of two of x's size. */
export type Sizes = Record<'mass' | 'stiffness' | 'perSize', number>;

/** Gives a function that improves `unknown` to the case's tolerance, and says whether it could. */
export function planScreenedSolve<Args extends { mesh: Metrics }>(
  context: Context,
  residual: Kernel<Args & Screened, System>,
  args: Args,
  unknown: Stored,
): (sizes: Sizes) => boolean {
  const [{ model, loops }, linear] = [context, context.linear()];
  const scales = { matrix: 1, rhs: 1, perSize: 1 };
  const evaluating = loops.bind(residual, {
    ...args,
    unknown,
    matrix: linear.matrix,
    rhs: linear.rhs,
    scales,
  });
  const correcting = linear.solutions.map((x) => loops.bind(correct, { unknown, x, unit: 1 }));
  const domain = domainVolume(model.grid);
  const meanVolume = domain / cellCount(model.grid);
  const { tolerance } = model.scheme;

  return ({ mass, stiffness, perSize }) => {
    Object.assign(scales, { matrix: 1 / (meanVolume * mass * (1 + stiffness)), perSize });
    const system = {
      evaluate(unit: number) {
        scales.rhs = unit;
        const { squared, unknownSquared, termsSquared } = evaluating.run();
        system.negligible = 2 * Number.EPSILON * Math.sqrt(termsSquared);
        return { norm: Math.sqrt(squared), scale: Math.sqrt(unknownSquared) };
      },
      correct: (unit: number, iterations: number) =>
        void correcting[Number(iterations > 1)].run({ unit: scales.matrix / unit / perSize }),
      roundOff: () => system.negligible,
      negligible: 0,
      expectedNorm: 1e-3 * mass * Math.sqrt(domain),
      unitNorm: Math.sqrt(domain) / meanVolume,
      inexactness: tolerance / 2,
      nonlinearity: 0,
      screening: Math.sqrt(stiffness / (2 * linear.coupling)),
    };
    return solveByNewton(system, linear, tolerance).converged;
  };
}
