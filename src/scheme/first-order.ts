// The scheme of Arun and Ghorai. docs/method.md gives its notation.
import { Rate, Survey } from '../../workers/kernels/slots.js';
import { rhoThetaOfPressure } from '../case/gas.js';
import type { Address, Heap } from '../parallel/heap.js';
import { type Mesh, planField, planVector } from '../parallel/mesh.js';
import { type LinearPlan, planLinearSolver } from '../solver/conjugate-gradients.js';
import { type PressureEquation, PressureSolver } from './pressure-solver.js';
import {
  type Context,
  type Memory,
  type Scheme,
  type SchemePlan,
  type State,
  type StepOutcome,
  planState,
} from './scheme.js';
import type { Measures } from './survey.js';
import { type WarmStart, planWarmStart } from './warm-start.js';

/** The energy cannot grow while δt Σσ |F| / (|K| ρ) is at most this. The paper's own rule has the same constant. */
const CFL = 1 / 3;
/** The Jacobian lacks the skew part of Θ's advection, whose share grows with the Mach number. */
const INEXACTNESS_PER_MACH = 0.1;
const MOST_INEXACTNESS = 0.1;

/** A parabola. A cubic magnifies the solver's own error more than it gains. */
const WARM_START_DEPTH = 3;

interface Fields {
  state: State;
  nextRho: Address;
  nextVelocity: Address;
  massFlux: Address;
  history: WarmStart;
  linear: LinearPlan;
}

export function planFirstOrder(heap: Heap, mesh: Mesh): SchemePlan {
  const state = planState(heap, mesh);
  const fields = {
    state,
    nextRho: planField(heap, mesh),
    nextVelocity: planVector(heap, mesh),
    massFlux: planVector(heap, mesh),
    history: planWarmStart(heap, mesh, 'q', WARM_START_DEPTH, state.q),
    linear: planLinearSolver(heap, mesh),
  };
  return {
    state,
    kept: fields.history.memory().fields,
    create: (context) => new FirstOrder(context, fields),
  };
}

class FirstOrder implements Scheme {
  readonly canRedo = false;
  readonly cfl = { usual: CFL, stable: CFL };
  readonly state: State;
  private readonly solver: PressureSolver;
  private readonly history: WarmStart;

  constructor(
    private readonly context: Context,
    private readonly fields: Fields,
  ) {
    this.state = fields.state;
    this.solver = new PressureSolver(context, fields.linear);
    this.history = fields.history;
  }

  step(time: number, dt: number, measures: Measures): StepOutcome {
    const { team, kernels, model } = this.context;
    const { firstRow, endRow } = team;
    const { rho, q, pi, velocity } = this.state;
    const { nextRho, nextVelocity, massFlux } = this.fields;

    // Mass:  ρⁿ⁺¹ = ρⁿ − δt net(F)/|K|.  The survey left net(F)/|K| where ρⁿ⁺¹ goes.
    team.enter('mass');
    kernels.addScaled(firstRow, endRow, nextRho, rho, -dt, nextRho);

    // Pressure:  ε² (q − qⁿ)/δt + net(up(Θ, uⁿ) + up(Θ, w))/|K| = 0,  w = −eta δt ∂π(q)/ρσ
    const shift = model.scheme.eta * dt;
    const diffusion = this.leastDiffusion(measures);
    const residual = (unit: number, assemble: boolean): void =>
      kernels.firstOrderResidual(firstRow, endRow, rho, velocity, shift, diffusion, unit, assemble);
    const equation: PressureEquation = {
      q: this.history.next,
      pi,
      oldQ: q,
      rho,
      tau: dt,
      shift,
      residual,
      scratch: nextVelocity,
    };
    const inexactness = Math.min(INEXACTNESS_PER_MACH * measures.maxMach, MOST_INEXACTNESS);
    this.solver.start(equation, this.history.guess(time + dt, q));
    const outcome = this.solver.solve(equation, measures, {
      imbalance: this.context.gas.reference * measures.divergence,
      acousticMargin: 1,
      inexactness,
    });
    if (outcome.trouble) return outcome;

    // Momentum:  ρσⁿ⁺¹ uⁿ⁺¹ = ρσⁿ uⁿ − δt (net(F̃ uⁿ_upwind)/|Dσ| + ∂πⁿ⁺¹)
    team.enter('momentum');
    kernels.useMomentumTerms(massFlux, velocity, pi, 1, dt);
    kernels.useMomentumStates(rho, velocity, nextRho, nextVelocity);
    kernels.upwindMomentum(firstRow, endRow);
    team.barrier();

    this.history.accept(time + dt);
    Object.assign(this.state, { rho: nextRho, q: this.history.latest, velocity: nextVelocity });
    Object.assign(this.fields, { nextRho: rho, nextVelocity: velocity });
    return outcome;
  }

  /** ε²/(2π′) at the highest pressure. One value serves the Jacobian, and too little does less harm than too much. */
  private leastDiffusion({ maxPi }: Measures): number {
    const { gas } = this.context;
    const pressure = gas.referencePressure + gas.eps ** 2 * maxPi;
    return (gas.eps ** 2 * rhoThetaOfPressure(this.context.model, pressure)) / (2 * gas.gamma * pressure);
  }

  /** F = up(ρⁿ, uⁿ) does not depend on δt, and δt is taken from it. */
  survey(): void {
    const { team, kernels, model } = this.context;
    const { rho, q, pi, velocity } = this.state;
    team.enter('mass');
    kernels.upwindMassFlux(
      team.firstRow,
      team.endRow,
      rho,
      velocity,
      this.fields.massFlux,
      this.fields.nextRho,
    );
    if (model.time.rule === 'sufficient' && model.time.dt === undefined) {
      kernels.largestRate(
        team.firstRow,
        team.endRow,
        Survey.MaxSchemeRate,
        Rate.Sufficient,
        rho,
        q,
        pi,
        velocity,
      );
    }
  }

  stepRate({ schemeRate }: Measures): number {
    return schemeRate;
  }

  begin(scalars?: Record<string, number>): void {
    if (scalars) this.history.restore(scalars);
  }

  memory(): Memory {
    return this.history.memory();
  }
}
