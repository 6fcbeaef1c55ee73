import { gasAbout } from '../case/gas.js';
import type { Model, Problem } from '../case/problem.js';
import type { Sampled, sampleInitial } from '../initial/sample.js';
import type { FlowArrays } from '../grid/flow.js';
import { cellIndices, centres } from '../grid/grid.js';
import { Survey } from '../../workers/kernels/slots.js';
import type { Address } from '../parallel/heap.js';
import { type Kernels, instantiateKernels } from '../parallel/kernels.js';
import { type Mesh, bindMesh, componentsOf, viewField } from '../parallel/mesh.js';
import { Stopwatch } from '../parallel/profile.js';
import type { Signals } from '../parallel/signals.js';
import { type Seat, Team, stripOf } from '../parallel/team.js';
import { bindGas } from '../scheme/gas-tables.js';
import type { Context, Memory, State } from '../scheme/scheme.js';
import { type Plan, planRun } from './plan.js';
import { type Clock, START, Stepper, tallyOf } from './stepper.js';
import type { Leg, LegResult, Opening, Tally } from './types.js';

const PAGE_WORDS = 1024;

/** What the threads need to take up a simulation. */
export interface Setup extends Omit<Seat, 'rank'> {
  model: Model;
  memory: WebAssembly.Memory;
  module: WebAssembly.Module;
}

/** Where the state lies between legs, and all the numbers that go with it. */
export interface Standing extends Memory {
  state: State;
  tally: Tally;
  reference: number;
}

export function flowArrays(buffer: ArrayBufferLike, mesh: Mesh, { rho, q, velocity }: State): FlowArrays {
  const view = (field: Address): Float64Array => viewField(buffer, mesh, field);
  return { rho: view(rho), q: view(q), velocity: componentsOf(mesh, velocity).map(view), pitch: mesh.pitch };
}

/** One thread's part in a simulation. Each public method is a task that all threads run together. */
export class Strip {
  private readonly plan: Plan;
  private readonly kernels: Kernels;
  private readonly team: Team;
  private readonly model: Model;
  private context!: Context;
  private stepper!: Stepper;

  constructor(
    { model, memory, module, size, cores }: Setup,
    readonly rank: number,
    private readonly signals: Signals,
  ) {
    this.model = model;
    this.plan = planRun(model, size);
    this.kernels = instantiateKernels(module, memory);
    this.team = new Team({ rank, size, cores }, signals, this.kernels, memory.buffer, this.plan.sums);
    bindMesh(this.kernels, this.plan.mesh, rank);
    const [x, y = 0, z = 0] = model.gravity;
    this.kernels.useGravity(x, y, z);
    if (this.plan.potential) this.fillPotential(this.plan.potential);
    if (model.time.end > 0) this.commitPages();
    this.team.barrier();
  }

  /** Overwrites the state's fields. */
  sample(problem: Problem, sampler: typeof sampleInitial): Sampled {
    const { team, plan } = this;
    const sampled = sampler(problem, flowArrays(team.buffer, plan.mesh, plan.scheme.state), team);
    team.barrier();
    return sampled;
  }

  /** Takes up initial data that lie in the state's fields. */
  start(reference: number): Omit<Opening, 'warnings'> {
    const { team, kernels } = this;
    const { rho, q, pi, velocity } = this.complete(reference);
    team.openSums();
    kernels.surveyState(team.firstRow, team.endRow, rho, q, pi, velocity);
    team.barrier();
    this.context.deviation = team.sum(Survey.Deviation);
    const scheme = this.plan.scheme.create(this.context);
    scheme.begin();
    this.stepper = new Stepper(this.context, scheme, this.signals, this.plan.potential, { ...START });
    return this.stepper.open();
  }

  /** Takes up a saved state that lies in the state's fields and the scheme's own. */
  resume(reference: number, scalars: Record<string, number>): void {
    const { team, kernels } = this;
    this.complete(reference);
    this.context.deviation = scalars.deviation;
    const scheme = this.plan.scheme.create(this.context);
    for (const field of Object.values(this.plan.scheme.kept))
      kernels.completeCells(team.firstRow, team.endRow, field);
    scheme.begin(scalars);
    const clock = Object.fromEntries(
      Object.keys(START).map((key) => [key, scalars[key]]),
    ) as unknown as Clock;
    this.stepper = new Stepper(this.context, scheme, this.signals, this.plan.potential, clock);
  }

  advance(leg: Leg): LegResult {
    const { team } = this;
    team.barrier();
    team.stopwatch = leg.profiled ? new Stopwatch('time step') : undefined;
    const result = this.stepper.advance(leg);
    team.enter('');
    return { ...result, profile: team.stopwatch?.profile };
  }

  standing(): Standing {
    const { scheme, clock } = this.stepper;
    const { fields, scalars } = scheme.memory();
    const { deviation, gas } = this.context;
    return {
      state: scheme.state,
      tally: tallyOf(clock),
      reference: gas.reference,
      fields,
      scalars: { ...scalars, ...clock, deviation },
    };
  }

  /** Fills the ghosts and π of a state that was written from outside. */
  private complete(reference: number): State {
    const { team, kernels, model, plan } = this;
    const { firstRow, endRow } = team;
    const { state } = plan.scheme;
    const gas = gasAbout(model, reference);
    bindGas(kernels, plan.gasTables, gas);
    this.context = { model, mesh: plan.mesh, team, kernels, gas, deviation: 0 };
    kernels.completeCells(firstRow, endRow, state.rho);
    kernels.completeCells(firstRow, endRow, state.q);
    kernels.completeFaces(firstRow, endRow, state.velocity);
    kernels.settlePressure(firstRow, endRow, state.q, state.pi, 0);
    team.barrier();
    return state;
  }

  /** The system hands out memory on first use. Taking it now shows a shortage before the first step. */
  private commitPages(): void {
    const words = new Int32Array(this.team.buffer, 0, this.plan.heap.bytes / 4);
    const [first, end] = stripOf(Math.floor(words.length / PAGE_WORDS), this.rank, this.team.size);
    for (let page = first; page < end; page++) Atomics.or(words, page * PAGE_WORDS, 0);
  }

  private fillPotential(field: Address): void {
    const { team, model, plan } = this;
    const values = viewField(team.buffer, plan.mesh, field);
    const [alongX, ...across] = model.grid.map((axis, index) =>
      centres(axis).map((x) => -model.gravity[index] * x),
    );
    for (let row = team.firstRow; row < team.endRow; row++) {
      const level = cellIndices(model.grid.slice(1), row).reduce(
        (sum, index, axis) => sum + across[axis][index],
        0,
      );
      values.set(
        alongX.map((value) => value + level),
        row * plan.mesh.pitch,
      );
    }
  }
}
