import type { Model, Problem } from '../case/problem.js';
import { type Sampled, needsCallerThread, sampleFlow } from '../initial/sample.js';
import type { Flow, FlowArrays } from '../grid/flow.js';
import { usableCores } from '../parallel/cores.js';
import type { Crew } from '../parallel/crew.js';
import type { Address } from '../parallel/heap.js';
import { compileKernels } from '../parallel/kernels.js';
import { viewField } from '../parallel/mesh.js';
import { type Plan, planRun } from './plan.js';
import { checkFits } from './resources.js';
import { type Setup, type Standing, flowArrays } from './strip.js';
import type { Task } from './tasks.js';
import type { Leg, LegResult, Opening, SavedState, Tally } from './types.js';

/** A flow that a crew's threads step, seen from the thread that owns them. */
export class Simulation {
  /** Known after `start`, and not after `restore`. */
  initial?: Opening;
  private readonly plan: Plan;
  private readonly setup: Setup;
  private standing!: Standing;

  /** Samples the initial data, on all threads unless they are functions. */
  static async start(problem: Problem, crew: Crew): Promise<Simulation> {
    const simulation = new Simulation(problem, crew);
    const { setup } = simulation;
    if (needsCallerThread(problem)) {
      const { warnings, ...flow } = sampleFlow(problem, 'initial');
      simulation.load(flow);
      simulation.initial = {
        ...(await simulation.run<Opening>({ kind: 'start', setup, reference: flow.reference })),
        warnings,
      };
    } else {
      simulation.initial = await simulation.run<Opening>({ kind: 'sample', setup, problem });
    }
    return simulation;
  }

  static async restore(model: Model, crew: Crew, { flow, arrays, scalars }: SavedState): Promise<Simulation> {
    const simulation = new Simulation(model, crew);
    simulation.load(flow);
    for (const [name, field] of Object.entries(simulation.plan.scheme.kept))
      simulation.unpack(arrays[name], simulation.view(field));
    await simulation.run({ kind: 'resume', setup: simulation.setup, reference: flow.reference, scalars });
    return simulation;
  }

  private constructor(
    { eps, gamma, pressureConstant, gravity, grid, time, scheme }: Model,
    private readonly crew: Crew,
  ) {
    const model = { eps, gamma, pressureConstant, gravity, grid, time, scheme };
    this.plan = planRun(model, crew.size);
    checkFits(model, this.plan.heap.bytes);
    const memory = crew.clearMemory(this.plan.heap.bytes);
    this.plan.heap.writeConstants(memory.buffer);
    this.setup = {
      model,
      memory,
      module: compileKernels(grid.length),
      size: crew.size,
      cores: usableCores(),
    };
  }

  /** As of the last leg's last good step. */
  get tally(): Tally {
    return this.standing.tally;
  }

  /** How the steps are cut into legs never changes them. */
  advance(leg: Leg): Promise<LegResult> {
    return this.run({ kind: 'advance', leg });
  }

  /** Ends the running leg after its current step. */
  pause(): void {
    this.crew.signals.requestPause();
  }

  /** A copy of the state between legs, in the buffers of `into` if given. */
  flow(into?: Flow): Flow {
    const { rho, q, velocity } = this.arraysOf(this.standing.state);
    return {
      rho: this.pack(rho, into?.rho),
      q: this.pack(q, into?.q),
      velocity: velocity.map((component, axis) => this.pack(component, into?.velocity[axis])),
      pitch: this.plan.mesh.cells[0],
      reference: this.standing.reference,
    };
  }

  save(into?: SavedState): SavedState {
    const { fields, scalars } = this.standing;
    const arrays = Object.entries(fields).map(([name, field]) => [
      name,
      this.pack(this.view(field), into?.arrays[name]),
    ]);
    return { flow: this.flow(into?.flow), arrays: Object.fromEntries(arrays), scalars };
  }

  /** The exact solution at the end. The threads sample it in the place of the state, which is lost. */
  async finishWithExact(problem: Problem): Promise<Flow> {
    if (needsCallerThread(problem)) return sampleFlow(problem, 'exact', problem.time.end);
    const { reference } = await this.run<Sampled>({ kind: 'exact', problem });
    return { ...this.flow(), reference };
  }

  private async run<Result>(task: Task): Promise<Result> {
    const { result, standing } = await this.crew.run<{ result: Result; standing: Standing }>(task);
    this.standing = standing;

    return result;
  }

  private load(flow: Flow): void {
    const { rho, q, velocity } = this.arraysOf(this.plan.scheme.state);
    this.unpack(flow.rho, rho);
    this.unpack(flow.q, q);
    velocity.forEach((component, axis) => this.unpack(flow.velocity[axis], component));
  }

  private arraysOf(state: Standing['state']): FlowArrays {
    return flowArrays(this.setup.memory.buffer, this.plan.mesh, state);
  }

  private view(field: Address): Float64Array {
    return viewField(this.setup.memory.buffer, this.plan.mesh, field);
  }

  private pack(field: Float64Array, into?: Float64Array): Float64Array {
    const { cells, rows, pitch } = this.plan.mesh;
    const packed = into?.length === rows * cells[0] ? into : new Float64Array(rows * cells[0]);
    for (let row = 0; row < rows; row++)
      packed.set(field.subarray(row * pitch, row * pitch + cells[0]), row * cells[0]);
    return packed;
  }

  private unpack(packed: Float64Array, field: Float64Array): void {
    const { cells, rows, pitch } = this.plan.mesh;
    for (let row = 0; row < rows; row++)
      field.set(packed.subarray(row * cells[0], (row + 1) * cells[0]), row * pitch);
  }
}
