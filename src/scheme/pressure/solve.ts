'use stencil';
// Finds q in  R = ε² (q − qⁿ)/τ + net(H(q))/|K| − source = 0,  where a scheme's flux H of Θ holds −shift · Θ ∂π(q)/ρ.
import {
  type Kernel,
  type Place,
  type Stored,
  type Vector,
  abs,
  kernel,
  max,
} from '../../compile/stencil.js';
import { gasVolume } from '../../case/problem.js';
import { formatNumber } from '../../format.js';
import { cellCount, domainVolume } from '../../grid/grid.js';
import { findCell } from '../../mesh/layout.js';
import type { Chained } from '../../mesh/loops.js';
import { type Graded, type Metrics, valueOf } from '../../mesh/metrics.js';
import { area, capacity, cellVolume, inGas, square, sumOver, volume } from '../../mesh/operators.js';
import { type Solution, solutionAt } from '../../solver/conjugate-gradients.js';
import type { Matrix } from '../../solver/levels.js';
import { assemble } from '../../solver/matrix.js';
import { type Evaluation, solveByNewton } from '../../solver/newton.js';
import type { Context } from '../../terms/context.js';
import { type GasLaw, compliance, pressure, rhoTheta } from '../../terms/gas.js';
import type { History } from './history.js';
import type { Trouble, Work } from '../scheme.js';
import { type Measures, compressibility, fastestSound } from '../survey.js';

interface Unknown {
  mesh: Metrics;
  gas: GasLaw;
  q: Stored;
  pi: Stored;
  /** The pressure that acts changes by this times π. The linear system is in that pressure, and so is symmetric. */
  weight?: Graded;
}

/** The change of q for a unit of the pressure that acts. */
function yieldOf({ gas, q, pi, weight }: Unknown, at: Place): number {
  return compliance(gas, q(at), pi(at)) / (weight === undefined ? 1 : valueOf(weight, at));
}

export interface Equation extends Unknown {
  oldQ: Stored;
  matrix: Matrix;
  rhs: Stored;
  /** The float32 matrix and right-hand side hold these multiples of the true ones. */
  scales: { tau: number; shift: number; matrix: number; rhs: number };
}

export interface Residual {
  set: [Stored, number][];
  sum: { squared: number; storageSquared: number };
}

/** R, and as its matrix the symmetric part of the Jacobian. `loss` is R less the change of q, and `conductance` is −∂H/∂πL. */
export function residual(equation: Equation, loss: number, conductance: Vector, at: Place): Residual {
  const { mesh, gas, q, oldQ, matrix, rhs, scales } = equation;
  const [size, rate] = [cellVolume(mesh, at), gas.epsSquared / scales.tau];
  const storage = rate * (q(at) - oldQ(at)) * (mesh[0].cut?.fraction(at) ?? 1);
  const value = storage + capacity(mesh, -1, at) * loss;
  const links = conductance.map(
    (through, axis) => (at: Place) =>
      through(at) * (scales.matrix * area(mesh, axis, at) * (mesh[axis].vented?.(at) ?? 1)),
  );
  const diagonal = scales.matrix * rate * volume(mesh, at) * yieldOf(equation, at);
  return {
    set: [[rhs, -scales.rhs * size * value], ...assemble(matrix, diagonal, links, at)],
    sum: { squared: size * square(value), storageSquared: size * square(storage) },
  };
}

/** No guess or correction may take more than this share of a cell's Θ. */
const MOST_LOSS = 0.9;

/** q + change, within that limit. At ε = 0 there is none. */
function changed(gas: GasLaw, q: number, change: number): number {
  return max(q + change, (1 - MOST_LOSS) * q - MOST_LOSS / gas.strain);
}

const guess = kernel(
  'guess',
  (
    {
      mesh,
      gas,
      q,
      pi,
      earlier: [latest, ...older],
      weights,
    }: Unknown & { earlier: Vector; weights: number[] },
    at,
  ) => {
    const change = older.reduce((sum, solution, age) => sum + weights[age] * (solution(at) - latest(at)), 0);
    const value = changed(gas, latest(at), change);
    return {
      set: [
        [q, value],
        [pi, pressure(gas, value)],
      ],
      sum: { total: volume(mesh, at) * value },
    };
  },
);

/** q += δπ/π′ */
const correct = kernel('correct', (args: Unknown & { x: Solution; unit: number }, at) => {
  const { mesh, gas, q, x, unit } = args;
  const change = inGas(mesh, -1, at, unit * solutionAt(x, at) * yieldOf(args, at));
  const value = changed(gas, q(at), change);
  return { set: [[q, value]], sum: { total: volume(mesh, at) * value }, most: { change: abs(change) } };
});

/** q += lift · Θ, which keeps Θ positive. */
const settle = kernel('settle', ({ gas, q, pi, lift }: Omit<Unknown, 'mesh'> & { lift: number }, at) => {
  const value = q(at) + lift * rhoTheta(gas, q(at));
  return {
    set: [
      [q, value],
      [pi, pressure(gas, value)],
    ],
  };
});

export const formPressure = kernel('pressure', ({ gas, q, pi }: Omit<Unknown, 'mesh'>, at) => ({
  set: [[pi, pressure(gas, q(at))]],
}));

/** The size of R's terms in q and π. */
const measureTerms = kernel(
  'terms',
  ({ mesh, gas, q, pi, rho, scales }: Unknown & Pick<Equation, 'scales'> & { rho: Stored }, at) => {
    const coupling = sumOver(at, (axis) => square(valueOf(mesh[axis].perWidth, at)));
    const shifted = (2 * scales.shift * coupling * rhoTheta(gas, q(at)) * abs(pi(at))) / rho(at);
    return {
      sum: { squared: volume(mesh, at) * square(shifted + (gas.epsSquared / scales.tau) * abs(q(at))) },
    };
  },
);

export interface Accuracy {
  tolerance: number;
  /**
   * The tolerance is relative to the terms that the shift must balance: this norm, and the change of q. A scale taken
   * from the first residual would depend on the guess, and be far too lax where qⁿ ~ 1/ε².
   */
  imbalance: number;
  /**
   * How much tighter the solve is where the change of q makes up the whole scale. What a solve leaves in the
   * divergence, the next one removes; but what it leaves in a sound wave adds up, and would spoil a second order.
   */
  acousticMargin: number;
  /** See `NonlinearSystem`. */
  inexactness: number;
  /** Set if the matrix is the whole Jacobian, so that only the gas law's curvature is left after a correction. */
  isExact?: boolean;
  /** The norm of the source, which adds to the round-off. */
  source?: number;
}

export interface PressureSolver {
  solve(tau: number, shift: number, measures: Measures, accuracy: Accuracy, work: Work): Trouble | undefined;
  /** This pass completes q and π after a solve. The scheme runs it, at the head of what follows. */
  settling: Chained;
}

/** The round-off in R, in units of the last digit of its terms. */
const ROUND_OFF = 2 * Number.EPSILON;

/** The solution becomes the latest in `history`, and its pressure goes into `pi`. The scheme's kernel calls `residual`. */
export function pressureSolver<Terms extends object>(
  context: Context,
  {
    history,
    oldQ,
    pi,
    rho,
    weight,
  }: { history: History; oldQ: Stored; rho: Stored } & Pick<Unknown, 'pi' | 'weight'>,
  residualKernel: Kernel<Equation & Terms, Residual>,
  terms: Terms,
): PressureSolver {
  const { model, layout, mesh, gas, loops } = context;
  const linear = context.linear();
  const { matrix, rhs } = linear;
  const [q, ...others] = history.solutions;
  const unknown = { mesh, gas, q, pi, weight };
  const scales = { tau: 1, shift: 1, matrix: 1, rhs: 1 };
  const guessing = loops.bind(guess, { ...unknown, earlier: [...others, q], weights: history.weights });
  const evaluating = loops.bind(residualKernel, { ...unknown, oldQ, matrix, rhs, scales, ...terms });
  const correcting = linear.solutions.map((x) => loops.bind(correct, { ...unknown, x, unit: 1 }));
  const settling = loops.bind(settle, { gas, q, pi, lift: 0 });
  const measuring = loops.bind(measureTerms, { ...unknown, rho, scales });
  const evaluations = [guessing, settling, undefined].map((before) => loops.chain(before, evaluating));
  const [afterGuess, afterCorrection, again] = evaluations;
  const domain = gasVolume(model);
  const meanVolume = domainVolume(model.grid) / cellCount(model.grid);

  /** Without a vent, the equation no longer fixes the constant in q as ε → 0. Conservation does, at every ε. */
  function restore(total: number): void {
    const lift = (context.deviation - total) / (gas.reference * domain + gas.epsSquared * total);
    settling.with({ lift: context.boundaries.isVented ? 0 : lift });
  }

  const solve: PressureSolver['solve'] = (
    tau,
    shift,
    measures,
    { imbalance, acousticMargin, inexactness, tolerance, isExact, source = 0 },
    work,
  ) => {
    const storage = gas.epsSquared / (tau * gas.gamma * gas.referencePressure);
    const typicalDiagonal =
      meanVolume * gas.reference * (storage + (shift * linear.coupling * domain) / measures.mass);
    Object.assign(scales, { tau, shift, matrix: 1 / typicalDiagonal });
    const negligible = ROUND_OFF * (gas.reference * measures.sweepRate * Math.sqrt(domain) + source);
    let next = afterGuess;

    function evaluate(unit: number): Evaluation {
      scales.rhs = unit;
      next.run();
      if (next === afterGuess) restore(guessing.totals.total);
      if (next === afterCorrection) settling.with({ lift: 0 });
      next = again;
      const { squared, storageSquared } = evaluating.totals;
      const terms = imbalance ** 2 + storageSquared;
      const margin = 1 + (acousticMargin - 1) * (storageSquared / terms || 0);
      return { norm: Math.sqrt(squared), scale: Math.sqrt(terms) / margin };
    }

    const system = {
      evaluate,
      correct(unit: number, iterations: number): void {
        const { total, change } = correcting[Number(iterations > 1)].run({ unit: scales.matrix / unit });
        restore(total);
        if (isExact)
          system.nonlinearity = (gas.gamma * gas.epsSquared * change) / (measures.minRho * measures.minTheta);
        next = afterCorrection;
      },
      roundOff: () => negligible + ROUND_OFF * Math.sqrt(measuring.run().squared),
      negligible,
      expectedNorm: 1e-3 * imbalance || 1,
      unitNorm: Math.sqrt(domain) / meanVolume,
      inexactness,
      nonlinearity: compressibility(gas, measures),
      screening: Math.sqrt(shift * tau) * fastestSound(gas, measures),
    };
    const { converged, relativeResidual, newtonIterations, linearIterations } = solveByNewton(
      system,
      linear,
      tolerance,
    );
    work.newtonIterations += newtonIterations;
    work.linearIterations += linearIterations;
    if (converged) return undefined;
    const what =
      `the pressure solve did not converge: after ${newtonIterations} Newton iterations its relative residual is ` +
      `${formatNumber(relativeResidual, 3)}, and the tolerance is ${formatNumber(tolerance)}`;
    const cell = findCell(layout, (index) => Math.abs(linear.rhs.values()[index]));
    loops.team.barrier();
    return { what, cell };
  };

  return { solve, settling };
}
