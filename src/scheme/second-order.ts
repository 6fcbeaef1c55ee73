// Two implicit stages with the weights of ARS(2,2,2), and limited slopes. docs/method.md gives the notation.
import { hasGravity } from '../case/problem.js';
import type { Address, Heap } from '../parallel/heap.js';
import { type Mesh, componentsOf, planField, planVector } from '../parallel/mesh.js';
import {
  type Context,
  type Memory,
  type Scheme,
  type SchemePlan,
  type State,
  type StepOutcome,
  planState,
} from './scheme.js';
import { type Carrier, Stage, type StageFields, planStage } from './stage.js';
import { type Measures, meanWind } from './survey.js';
import { ThetaBounds } from './theta-bounds.js';
import { type WarmStart, planWarmStart } from './warm-start.js';

const A = 1 - Math.SQRT1_2;
/** A line. The limiters make π too rough in time for a parabola. */
const WARM_START_DEPTH = 2;
/** The largest share of the kinetic energy about the mean wind that `shedEnergy` takes in a step. */
const MOST_SHED = 0.05;

interface Fields {
  state: State;
  /** State 1, and then the new state. Their q come from the warm starts. */
  next: Omit<State, 'q'>;
  firstPi: Address;
  carrier: Carrier;
  chi: Address;
  history: WarmStart;
  firstHistory: WarmStart;
  stage: StageFields;
}

export function planSecondOrder(heap: Heap, mesh: Mesh): SchemePlan {
  const field = (): Address => planField(heap, mesh);
  const state = planState(heap, mesh);
  const fields = {
    state,
    next: { rho: field(), pi: field(), velocity: planVector(heap, mesh) },
    firstPi: field(),
    carrier: { chi: field(), q: field(), velocity: planVector(heap, mesh) },
    chi: field(),
    history: planWarmStart(heap, mesh, 'q', WARM_START_DEPTH, state.q),
    firstHistory: planWarmStart(heap, mesh, 'first_q', WARM_START_DEPTH),
    stage: planStage(heap, mesh),
  };
  const kept = { ...fields.history.memory().fields, ...fields.firstHistory.memory().fields };
  return { state, kept, create: (context) => new SecondOrder(context, fields) };
}

class SecondOrder implements Scheme {
  readonly canRedo = true;
  /** The midpoint rule with third-order upwinding is linearly stable up to 0.87. */
  readonly cfl = { usual: 0.45, stable: 0.87 };
  readonly state: State;
  private readonly stage: Stage;
  private readonly bounds: ThetaBounds;
  private readonly history: WarmStart;
  private readonly firstHistory: WarmStart;

  constructor(
    private readonly context: Context,
    private readonly fields: Fields,
  ) {
    this.state = fields.state;
    this.bounds = new ThetaBounds(context);
    this.stage = new Stage(context, fields.stage, this.bounds);
    this.history = fields.history;
    this.firstHistory = fields.firstHistory;
  }

  step(time: number, dt: number, measures: Measures): StepOutcome {
    const { state, stage, history, firstHistory } = this;
    const { next, firstPi, chi, carrier } = this.fields;

    stage.beginStep(state, measures);

    // Stage 1:  τ = A δt,  X = Xⁿ,  a = 1,  W = 0,  P = 0
    const first = { ...next, q: firstHistory.next, pi: firstPi };
    const now = { chi, q: state.q, velocity: state.velocity };
    const trouble = stage.run({
      tau: A * dt,
      a: 1,
      carrier: now,
      known: state,
      guess: firstHistory.guess(time + A * dt, state.q),
      into: first,
      isLast: false,
    });
    if (trouble) return { ...stage.work, trouble };

    // Stage 2:  τ = δt,  X = Xⁿ + (X¹ − Xⁿ)/(2A),  a = A,  W = (1 − A) u¹,  P = (1 − A) π¹
    const second = { ...next, q: history.next };
    this.carryToMidstep(now, first);
    const guess = history.guess(time + dt, first.q);
    const lastTrouble = stage.run({
      tau: dt,
      a: A,
      carrier,
      known: first,
      guess,
      into: second,
      isLast: true,
    });
    if (lastTrouble) return { ...stage.work, trouble: lastTrouble };

    firstHistory.accept(time + A * dt);
    history.accept(time + dt);
    Object.assign(next, { rho: state.rho, pi: state.pi, velocity: state.velocity });
    Object.assign(state, second);
    return stage.work;
  }

  private carryToMidstep(now: Carrier, first: State): void {
    const { team, kernels, mesh, gas } = this.context;
    const { carrier } = this.fields;
    const extrapolate = (
      out: Address,
      from: Address,
      to: Address,
      least = -Infinity,
      most = Infinity,
    ): void => kernels.extrapolate(team.firstRow, team.endRow, out, from, to, 1 / (2 * A), least, most);
    team.enter('carrier');
    kernels.formChi(team.firstRow, team.endRow, carrier.chi, first.rho, first.q);
    extrapolate(carrier.chi, now.chi, carrier.chi, this.bounds.least, this.bounds.most);
    extrapolate(carrier.q, now.q, first.q, -gas.reference / gas.eps ** 2);
    const [from, to] = [now.velocity, first.velocity].map((vector) => componentsOf(mesh, vector));
    componentsOf(mesh, carrier.velocity).forEach((out, axis) => extrapolate(out, from[axis], to[axis]));
    team.barrier();
  }

  /**
   * Where smooth sound waves are hardly damped, a step's O(δt³) error can raise the energy. Slowing the motion about
   * the mean wind takes that back, and keeps the order, the momentum and a vanishing divergence. A larger rise
   * is a sign of trouble, and is left to be seen.
   */
  shedEnergy(rise: number, measures: Measures): boolean {
    const { team, kernels, model } = this.context;
    const wind = meanWind(model.grid, measures);
    const stirring = measures.kinetic - (measures.mass * Math.hypot(...wind) ** 2) / 2;
    if (hasGravity(model) || !(rise <= MOST_SHED * stirring)) return false;
    const factor = Math.sqrt(1 - rise / stirring);
    wind.forEach((mean, axis) =>
      kernels.dampVelocity(team.firstRow, team.endRow, this.state.velocity, axis, mean, factor),
    );
    team.barrier();
    return true;
  }

  survey(): void {
    const { team, kernels } = this.context;
    team.enter('carrier');
    kernels.formChi(team.firstRow, team.endRow, this.fields.chi, this.state.rho, this.state.q);
  }

  stepRate({ sweepRate }: Measures): number {
    return sweepRate;
  }

  begin(scalars?: Record<string, number>): void {
    if (!scalars) return this.bounds.measure(this.state);
    for (const part of [this.bounds, this.history, this.firstHistory]) part.restore(scalars);
  }

  memory(): Memory {
    const [last, first] = [this.history.memory(), this.firstHistory.memory()];
    return {
      fields: { ...last.fields, ...first.fields },
      scalars: { ...last.scalars, ...first.scalars, ...this.bounds.scalars() },
    };
  }
}
