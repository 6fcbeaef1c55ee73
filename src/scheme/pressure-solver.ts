// Finds q in  ε² (q − qⁿ)/τ + net(H(q))/|K| = 0,  where a scheme's flux H holds the shift −shift · Θ ∂π(q)/ρ.
import { Residual } from '../../workers/kernels/slots.js';
import { formatNumber } from '../format.js';
import { cellCount, domainVolume } from '../grid/grid.js';
import type { Address } from '../parallel/heap.js';
import { findCell } from '../parallel/mesh.js';
import { ConjugateGradients, type LinearPlan } from '../solver/conjugate-gradients.js';
import { type Evaluation, type NonlinearSystem, solveByNewton } from '../solver/newton.js';
import type { Context, StepOutcome } from './scheme.js';
import { type Measures, compressibility } from './survey.js';
import type { Guess } from './warm-start.js';

export interface PressureEquation {
  /** Where the solution goes. */
  q: Address;
  pi: Address;
  oldQ: Address;
  rho: Address;
  tau: number;
  shift: number;
  /** Runs the scheme's residual kernel on this thread's rows. */
  residual(unit: number, assemble: boolean): void;
  /** A field that the solve may overwrite. */
  scratch: Address;
}

export interface Accuracy {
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
}

/** The round-off in R, in units of the last digit of its terms. */
const ROUND_OFF = 2 * Number.EPSILON;

export class PressureSolver {
  private readonly linear: ConjugateGradients;
  private readonly volume: number;
  private readonly cellVolume: number;
  private guessedTotal = 0;

  constructor(
    private readonly context: Context,
    private readonly plan: LinearPlan,
  ) {
    this.linear = new ConjugateGradients(plan, context.team, context.kernels);
    this.volume = domainVolume(context.model.grid);
    this.cellVolume = this.volume / cellCount(context.model.grid);
  }

  /** Sets the equation's q and π to a first guess. */
  start({ q, pi }: Pick<PressureEquation, 'q' | 'pi'>, { sources, weights }: Guess): void {
    const { team, kernels } = this.context;
    const [a, b = a, c = a] = sources;
    const [wb = 0, wc = 0] = weights;
    team.enter('pressure update');
    team.openSums();
    kernels.guessUnknown(team.firstRow, team.endRow, q, pi, a, b, c, wb, wc);
    team.barrier();
    this.guessedTotal = team.sum();
  }

  /** Goes on from `start`. */
  solve(
    equation: PressureEquation,
    measures: Measures,
    { imbalance, acousticMargin, inexactness }: Accuracy,
  ): StepOutcome {
    const { team, kernels, model, gas } = this.context;
    const { tolerance } = model.scheme;
    const matrixUnit = 1 / this.typicalDiagonal(equation, measures);
    const negligible = ROUND_OFF * gas.reference * measures.sweepRate * Math.sqrt(this.volume);
    this.bind(equation, matrixUnit);

    const system: NonlinearSystem = {
      evaluate: (unit, assemble): Evaluation => {
        this.runResidual(equation, unit, assemble);

        const storage = team.sum(Residual.StorageSquared);
        const terms = imbalance ** 2 + storage;
        const scale = Math.sqrt(terms) / (1 + (acousticMargin - 1) * (storage / terms || 0));
        return { norm: Math.sqrt(team.sum(Residual.Squared)), scale };
      },
      correct: (unit): void => {
        team.enter('pressure update');
        team.openSums();
        kernels.correctUnknown(
          team.firstRow,
          team.endRow,
          equation.q,
          equation.pi,
          equation.scratch,
          matrixUnit / unit,
        );
        team.barrier();
        this.settle(equation, team.sum());
      },
      roundOff: (): number => {
        team.openSums();
        kernels.measureTerms(team.firstRow, team.endRow, equation.rho, equation.shift);
        team.barrier();
        return negligible + ROUND_OFF * Math.sqrt(team.sum());
      },
      negligible,
      correction: equation.scratch,
      expectedNorm: 1e-3 * imbalance || 1,
      unitNorm: Math.sqrt(this.volume) / this.cellVolume,
      inexactness,
      nonlinearity: compressibility(gas, measures),
      screening: Math.sqrt(equation.shift * equation.tau) * this.fastestSound(measures),
    };
    const { converged, relativeResidual, ...work } = solveByNewton(system, this.linear, tolerance);
    if (converged && work.newtonIterations === 0) this.settle(equation, this.guessedTotal);
    if (converged) return work;
    const what =
      `the pressure solve did not converge: after ${work.newtonIterations} Newton iterations its relative residual is ` +
      `${formatNumber(relativeResidual, 3)}, and the tolerance is ${formatNumber(tolerance)}`;
    return { ...work, trouble: { what, cell: this.worstCell() } };
  }

  private bind({ q, pi, oldQ, tau }: PressureEquation, matrixUnit: number): void {
    this.context.kernels.usePressureEquation(this.plan.levels[0].address, q, pi, oldQ, tau, matrixUnit);
  }

  private runResidual(equation: PressureEquation, unit: number, assemble: boolean): void {
    const { team } = this.context;
    team.enter('residual');
    team.openSums();
    equation.residual(unit, assemble);
    team.barrier();
  }

  /** As ε → 0 the equation no longer fixes the constant in q. Conservation does, at every ε. */
  private settle({ q, pi }: PressureEquation, found: number): void {
    const { team, kernels, gas, deviation } = this.context;
    team.enter('pressure update');
    const lift = (deviation - found) / (gas.reference * this.volume + gas.eps ** 2 * found);
    kernels.settlePressure(team.firstRow, team.endRow, q, pi, lift);
    team.barrier();
  }

  /** An upper bound. */
  private fastestSound({ maxPi, minRho }: Measures): number {
    const { eps, gamma, referencePressure } = this.context.gas;
    return Math.sqrt((gamma * (referencePressure + eps ** 2 * maxPi)) / minRho) / eps;
  }

  private typicalDiagonal({ tau, shift }: PressureEquation, { mass }: Measures): number {
    const { eps, gamma, reference, referencePressure } = this.context.gas;
    const storage = eps ** 2 / (tau * gamma * referencePressure);
    return (
      this.cellVolume * reference * (storage + (shift * this.plan.levels[0].coupling * this.volume) / mass)
    );
  }

  private worstCell(): number {
    const { mesh, team } = this.context;
    const rhs = new Float32Array(team.buffer, this.plan.levels[0].rhs, mesh.rows * mesh.pitch);
    const cell = findCell(mesh, (at) => Math.abs(rhs[at]));
    team.barrier();
    return cell;
  }
}
