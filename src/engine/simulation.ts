import type { BackendName } from '../backend-names.js';
import { type Model, type Problem, modelOf } from '../case/problem.js';
import { adviseHugePages } from '../compile/backend.js';
import { entriesOf } from '../grid/filed.js';
import { type Entries, type Flow, flowOf, namedArrays } from '../grid/flow.js';
import { cellCount } from '../grid/grid.js';
import { partOf } from '../grid/partition.js';
import { type Sampled, needsCallerThread, sampleFlow } from '../initial/sample.js';
import { usableCores } from '../parallel/cores.js';
import type { Crew } from '../parallel/crew.js';
import { MOST_PADDING } from '../parallel/heap.js';
import type { Traffic } from '../parallel/mpi.js';
import type { Placed } from '../parallel/ranks.js';
import { type BackendSettings, BackendSwitch } from './backend-switch.js';
import { type Engine, buildEngine } from './engine.js';
import { checkFits } from './resources.js';
import type { Setup, Standing } from './strip.js';
import type { Task } from './tasks.js';
import type { Leg, LegResult, Opening, SavedState, Tally } from './types.js';
import { addressesOf } from './variables.js';

const PACKED_CELLS = 2 ** 17;

/** A flow that a crew's threads step, seen from the thread that owns them. */
export class Simulation {
  /** Known after `start`, and not after `restore`. */
  initial?: Opening;
  private standing!: Standing;

  static async start(problem: Problem, crew: Crew, settings: BackendSettings = {}): Promise<Simulation> {
    return (await Simulation.prepare(problem, crew, settings)).start(problem);
  }

  static async restore(
    model: Model,
    crew: Crew,
    state: SavedState<Entries>,
    settings: BackendSettings = {},
  ): Promise<Simulation> {
    return (await Simulation.prepare(model, crew, settings)).restore(state);
  }

  /** One that has no state yet. With a `rank` it is that rank's slab, and all ranks must make the same calls. */
  static async prepare(
    given: Model,
    crew: Crew,
    settings: BackendSettings,
    rank?: Placed,
  ): Promise<Simulation> {
    const model = modelOf(given);
    const engine = buildEngine(model, crew.size, rank);
    checkFits(given, engine, rank?.onHost);
    const backends = await BackendSwitch.open(engine, settings);
    const memory = crew.clearMemory(engine.heap.bytes);
    adviseHugePages(memory.buffer);
    engine.heap.buffer = memory.buffer;
    engine.heap.writeConstants();
    const cores = rank?.cores ?? usableCores();
    return new Simulation(engine, crew, backends, { model, memory, size: crew.size, cores, process: rank });
  }

  private constructor(
    private readonly engine: Engine,
    private readonly crew: Crew,
    private readonly backends: BackendSwitch,
    private readonly setup: Setup,
  ) {}

  /** Samples the initial data, on all threads unless they are functions. */
  async start(problem: Problem): Promise<this> {
    const { setup } = this;
    if (needsCallerThread(problem)) {
      const { warnings, ...flow } = sampleFlow(problem, 'initial');
      this.load(namedArrays(flow));
      const opening = await this.run<Opening>({ kind: 'start', setup, reference: flow.reference });
      this.initial = { ...opening, warnings: [...warnings, ...opening.warnings] };
    } else {
      this.initial = await this.run<Opening>({ kind: 'sample', setup, problem });
    }
    return this;
  }

  async restore({ flow, arrays, scalars }: SavedState<Entries>): Promise<this> {
    this.load({ ...namedArrays(flow), ...arrays });
    await this.run({ kind: 'resume', setup: this.setup, reference: flow.reference, scalars });
    return this;
  }

  /** Θ̄ */
  get reference(): number {
    return this.standing.reference;
  }

  get scalars(): SavedState['scalars'] {
    return this.standing.scalars;
  }

  /** What this rank has sent in all legs so far. */
  get traffic(): Traffic | undefined {
    return this.standing.traffic;
  }

  /** As of the last leg's last good step. */
  get tally(): Tally {
    return this.standing.tally;
  }

  /** The length that the last step was solved for. */
  get lastLength(): number {
    return this.standing.scalars.lastLength;
  }

  /** The one that ran last. */
  get backend(): BackendName {
    return this.backends.name;
  }

  /** How the steps are cut into legs never changes them. */
  async advance(leg: Leg): Promise<LegResult> {
    this.backends.beforeLeg();
    const result = await this.run<LegResult>({ kind: 'advance', leg });
    this.backends.afterLeg(result.steppingSeconds);
    return result;
  }

  /** Ends the running leg after its current step. */
  pause(): void {
    this.crew.signals.requestPause();
  }

  /** A copy of the state between legs, in the buffers of `into` if given. */
  flow(into?: Flow): Flow {
    return flowOf(this.copy(this.flowNames(), into && namedArrays(into)), this.standing.reference);
  }

  save(into?: SavedState): SavedState {
    const arrays = this.copy(this.keptNames(), into?.arrays);
    return { flow: this.flow(into?.flow), arrays, scalars: this.standing.scalars };
  }

  /** This rank's cells of one of the state's arrays, in parts. Each lasts until the next is asked for. */
  *slabOf(name: string): Generator<Float64Array> {
    const { layout } = this.engine;
    const [[first, end], rows] = [
      partOf(layout.slab, layout.rows),
      Math.ceil(PACKED_CELLS / layout.cells[0]),
    ];
    for (let row = first, part: Float64Array | undefined; row < end; row += rows)
      yield (part = layout.pack(this.standing.addresses[name], part, [row, Math.min(row + rows, end)]));
  }

  /** Overwrites the flow with the exact solution, and gives its Θ̄. */
  async sampleExact(problem: Problem): Promise<number> {
    return (await this.run<Sampled>({ kind: 'exact', problem })).reference;
  }

  /**
   * The last flow and the exact solution, which the threads sample in its place. To need no more memory, both are
   * packed into the scheme's other variables. So nothing can follow, and they last only until the crew's next use.
   */
  async finishWithExact(problem: Problem): Promise<[flow: Flow, exact: Flow]> {
    const spares = this.spareArrays();
    const packed = (): Flow =>
      this.flow(
        flowOf(
          Object.fromEntries(
            this.flowNames().map((name) => [
              name,
              spares.pop()?.subarray(0, cellCount(problem.grid)) ?? new Float64Array(),
            ]),
          ),
          0,
        ),
      );
    const flow = packed();
    if (needsCallerThread(problem)) return [flow, sampleFlow(problem, 'exact', this.tally.time)];
    const reference = await this.sampleExact(problem);
    return [flow, { ...packed(), reference }];
  }

  keptNames(): string[] {
    return Object.keys(this.engine.scheme.kept);
  }

  flowNames(): string[] {
    return Object.keys(this.standing.addresses).filter((name) => !(name in this.engine.scheme.kept));
  }

  /** Arrays of at least a value a cell, in the variables that hold nothing of the flow. */
  private spareArrays(): Float64Array[] {
    const taken = this.flowNames().map((name) => this.standing.addresses[name]);
    const { heap, layout } = this.engine;
    const free = layout.variables
      .map((variable) => variable.values())
      .filter(
        ({ byteOffset, byteLength }) => !taken.some((at) => at >= byteOffset && at < byteOffset + byteLength),
      );
    // Two float32 variables that lie side by side make one.
    const starts = free.filter((values, index) => {
      if (values instanceof Float64Array) return true;
      const [own, next] = [values.byteOffset + values.byteLength, free[index + 1]];
      return index % 2 === 0 && next instanceof Float32Array && next.byteOffset - own <= MOST_PADDING;
    });
    return starts.map(({ byteOffset }) => new Float64Array(heap.buffer, byteOffset, layout.size));
  }

  private async run<Result>(task: Task): Promise<Result> {
    const order = { ...task, library: this.backends.library };
    const { result, standing } = await this.crew.run<{ result: Result; standing: Standing }>(order);
    this.standing = standing;
    return result;
  }

  /** What a checkpoint has beyond these variables is not needed, and what it lacks starts as 0. */
  private load(arrays: Record<string, Entries>): void {
    for (const [name, address] of Object.entries(addressesOf(this.engine)))
      if (name in arrays) this.engine.layout.unpack(entriesOf(arrays[name]), address);
  }

  private copy(names: string[], into: Record<string, Float64Array> = {}): Record<string, Float64Array> {
    const { layout } = this.engine;
    return Object.fromEntries(
      names.map((name) => [name, layout.pack(this.standing.addresses[name], into[name])]),
    );
  }
}
