// One stage of the second-order scheme: predict with the carrying velocity, solve for the pressure, correct.
import { hasGravity } from '../case/problem.js';
import type { Address, Heap } from '../parallel/heap.js';
import { type Mesh, findCell, planField, planVector, viewField } from '../parallel/mesh.js';
import { type LinearPlan, planLinearSolver } from '../solver/conjugate-gradients.js';
import { PressureSolver } from './pressure-solver.js';
import type { Context, State, StepOutcome, Trouble } from './scheme.js';
import { type Measures, compressibility, meanWind } from './survey.js';
import type { ThetaBounds } from './theta-bounds.js';
import type { Guess } from './warm-start.js';

/** X = (χ, q, u), from which face values are taken. */
export interface Carrier {
  chi: Address;
  q: Address;
  velocity: Address;
}

export interface StageRule {
  tau: number;
  /** The implicit weight. */
  a: number;
  carrier: Carrier;
  /** W and P are 1 − a times its velocity and its pressure. */
  known: State;
  guess: Guess;
  into: State;
  /** An earlier stage only supplies the next one's X, W and P. So it need not be bounded, nor keep the momentum. */
  isLast: boolean;
}

export interface StageFields {
  carrierRho: Address;
  stress: Address;
  predictedRho: Address;
  predictedVelocity: Address;
  massFlux: Address;
  drive: Address;
  conductance: Address;
  linear: LinearPlan;
}

export function planStage(heap: Heap, mesh: Mesh): StageFields {
  const [carrierRho, stress, predictedRho] = Array.from({ length: 3 }, () => planField(heap, mesh));
  const [predictedVelocity, massFlux, drive, conductance] = Array.from({ length: 4 }, () =>
    planVector(heap, mesh),
  );
  return {
    carrierRho,
    stress,
    predictedRho,
    predictedVelocity,
    massFlux,
    drive,
    conductance,
    linear: planLinearSolver(heap, mesh),
  };
}

/** Below this compressibility there are no shocks, and Θ is so nearly uniform that it needs no upwinding. */
const GENTLE = 0.05;
const ACOUSTIC_MARGIN = 1e4;

export class Stage {
  /** The solver's work since `beginStep`. */
  work: StepOutcome = { newtonIterations: 0, linearIterations: 0 };
  private readonly solver: PressureSolver;
  private old!: State;
  private measures!: Measures;
  private imbalance?: number;
  private gentle = false;

  constructor(
    private readonly context: Context,
    private readonly fields: StageFields,
    private readonly bounds: ThetaBounds,
  ) {
    this.solver = new PressureSolver(context, fields.linear);
  }

  /** Both stages of a step go from the state at tⁿ. */
  beginStep(old: State, measures: Measures): void {
    this.old = old;
    this.measures = measures;
    this.imbalance = undefined;
    this.gentle = compressibility(this.context.gas, measures) < GENTLE;
    this.work = { newtonIterations: 0, linearIterations: 0 };
  }

  run(rule: StageRule): Trouble | undefined {
    const { kernels } = this.context;
    const { carrier, known, a, tau } = rule;
    const { massFlux, drive, conductance } = this.fields;
    kernels.useStage(carrier.chi, carrier.q, carrier.velocity, this.old.rho, massFlux, tau);
    kernels.useDrive(drive, conductance, known.velocity, a, tau);
    return (
      this.predict(rule) ??
      this.solvePressure(rule) ??
      (rule.isLast ? this.correct(rule) : this.correctRoughly(rule))
    );
  }

  /** (ρ*, ρ*σ u*) = transport(u_X), and from them the two parts of Θ̂ v. */
  private predict({ tau, a, carrier, known, isLast }: StageRule): Trouble | undefined {
    const { team, kernels, model } = this.context;
    const { firstRow, endRow } = team;
    const { carrierRho, stress, predictedRho, predictedVelocity, massFlux } = this.fields;
    const heavyRho = hasGravity(model) ? carrierRho : 0;

    const trouble = this.moveMass(predictedRho, () =>
      kernels.predictMass(firstRow, endRow, predictedRho, heavyRho, stress, 1 - a, known.pi, this.gentle),
    );
    if (trouble) return trouble;

    team.enter('momentum');
    kernels.useMomentumTerms(massFlux, carrier.velocity, stress, 1, tau);
    kernels.useMomentumStates(this.old.rho, this.old.velocity, predictedRho, predictedVelocity);
    (isLast ? kernels.limitedMomentum : kernels.centralMomentum)(firstRow, endRow, heavyRho);
  }

  /** ε² (q − qⁿ)/τ + net(Θ̂ v)/|K| = 0,  v = W + a (u* − τ a ∂π(q)/ρ*σ) */
  private solvePressure({ tau, a, guess, into }: StageRule): Trouble | undefined {
    const { team, kernels } = this.context;
    const residual = (unit: number, assemble: boolean): void =>
      kernels.secondOrderResidual(team.firstRow, team.endRow, unit, assemble);
    const equation = {
      q: into.q,
      pi: into.pi,
      oldQ: this.old.q,
      rho: this.fields.predictedRho,
      tau,
      shift: tau * a * a,
      residual,
      scratch: this.fields.stress,
    };
    this.solver.start(equation, guess);
    this.imbalance ??= this.measureImbalance();
    const { newtonIterations, linearIterations, trouble } = this.solver.solve(equation, this.measures, {
      imbalance: this.imbalance,
      acousticMargin: ACOUSTIC_MARGIN,
      inexactness: 0,
    });
    this.work.newtonIterations += newtonIterations;
    this.work.linearIterations += linearIterations;
    return trouble;
  }

  /** What the pressure must balance. Under gravity most of that is the fluid's weight, which πⁿ balances already. */
  private measureImbalance(): number {
    const { team, kernels, model } = this.context;
    const norms = (hasGravity(model) ? [0, this.old.pi] : [0]).map((pi) => {
      team.enter('residual');
      team.openSums();
      kernels.measureImbalance(team.firstRow, team.endRow, pi);
      team.barrier();
      return Math.sqrt(team.sum());
    });
    return Math.min(...norms);
  }

  /**
   * ρ = transport(v), and  ρσ u = ρ*σ u* − τ (net((F̃ − F̃*) u_X,upwind)/|Dσ| + a ∂π).
   * F − F* is O(δt²) in the second stage, so the momentum that it carries needs no slopes.
   */
  private correct({ tau, a, carrier, into }: StageRule): Trouble | undefined {
    const { team, kernels, model } = this.context;
    const { predictedRho, predictedVelocity, massFlux } = this.fields;
    const trouble = this.correctMass(into) ?? this.bounds.enforce(into);
    if (trouble) return trouble;

    team.enter('momentum');
    const [x, y = 0, z = 0] = meanWind(model.grid, this.measures);
    kernels.useMomentumTerms(massFlux, carrier.velocity, into.pi, a, tau);
    kernels.useMomentumStates(predictedRho, predictedVelocity, into.rho, into.velocity);
    kernels.upwindMomentumInFrame(team.firstRow, team.endRow, x, y, z);
    team.barrier();
  }

  /** u = v, on this thread's rows. In a gentle flow ρ* serves for ρ, unless buoyancy needs it to follow v to stay stable. */
  private correctRoughly({ tau, a, carrier, into }: StageRule): Trouble | undefined {
    const { team, kernels, model } = this.context;
    const { predictedRho, predictedVelocity, massFlux } = this.fields;
    team.enter('momentum');
    kernels.useMomentumTerms(massFlux, carrier.velocity, into.pi, a, tau);
    kernels.useMomentumStates(predictedRho, predictedVelocity, into.rho, into.velocity);
    kernels.pushByPressure(team.firstRow, team.endRow);
    if (!this.gentle || hasGravity(model)) return this.correctMass(into);
    into.rho = predictedRho;
  }

  private correctMass({ rho }: State): Trouble | undefined {
    const { team, kernels } = this.context;
    return this.moveMass(rho, () => kernels.correctMass(team.firstRow, team.endRow, rho));
  }

  private moveMass(rho: Address, kernel: () => void): Trouble | undefined {
    const { team, mesh } = this.context;
    team.enter('mass');
    team.openSums();
    kernel();
    team.barrier();
    if (team.min() >= 0) return undefined;
    const values = viewField(team.buffer, mesh, rho);
    const cell = findCell(mesh, (at) => -values[at]);
    team.barrier();
    return { what: 'the density lost its positivity', cell };
  }
}
