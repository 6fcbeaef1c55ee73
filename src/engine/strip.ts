import type { Model, Problem } from '../case/problem.js';
import { type Library, nativeBackend, wasmBackend } from '../compile/backend.js';
import { flowOf } from '../grid/flow.js';
import { partOf } from '../grid/partition.js';
import type { Sampled, sampleExact } from '../initial/sample.js';
import { Halos } from '../mesh/halos.js';
import type { Variable } from '../mesh/layout.js';
import type { Address } from '../parallel/heap.js';
import type { SharedMemory } from '../parallel/crew.js';
import { Mpi, type MpiRank, type Traffic, noTraffic } from '../parallel/mpi.js';
import type { Signals } from '../parallel/signals.js';
import type { Seat } from '../parallel/team.js';
import type { Scalars } from '../scheme/scheme.js';
import { changeReference } from '../terms/gas.js';
import { type Engine, buildEngine } from './engine.js';
import { divergenceWarning, projectVelocity, supersonicWarning } from './start.js';
import { START, Stepper, clockOf, tallyOf } from './stepper.js';
import type { Leg, LegResult, Opening, Tally } from './types.js';
import { addressesOf } from './variables.js';

/** What the threads need to take up a simulation. */
export interface Setup extends Omit<Seat, 'rank'> {
  model: Model;
  memory: SharedMemory;
  /** Under MPI. */
  process?: MpiRank;
}

/** Where the state lies between legs, and all the numbers that go with it. */
export interface Standing {
  /** By the names in checkpoints. */
  addresses: Record<string, Address>;
  scalars: Scalars;
  tally: Tally;
  reference: number;
  /** Under MPI: of all legs so far. */
  traffic?: Traffic;
}

const PAGE_ENTRIES = 512;

/** One thread's part in a simulation. Each public method is a task that all threads run together. */
export class Strip {
  private readonly engine: Engine;
  private stepper!: Stepper;
  private recordedQ?: Variable;
  private library?: string;
  private traffic?: Traffic;

  constructor(
    private readonly setup: Setup,
    readonly rank: number,
    private readonly signals: Signals,
  ) {
    const { model, memory, size, cores, process } = setup;
    this.engine = buildEngine(model, size, process);
    const { heap, layout, loops } = this.engine;
    heap.buffer = memory.buffer;
    loops.team.takeSeat({ rank, size, cores }, signals);
    if (layout.slab && rank === 0)
      loops.halos = new Halos((loops.team.mpi = new Mpi(process!, memory.buffer)));
    if (memory.wasm) loops.backend = wasmBackend(memory.wasm);
    if (model.time.end > 0) this.commitPages();
    loops.team.barrier();
  }

  /** From now on the kernels run from this library. */
  use(library?: Library): void {
    if (!library || library.path === this.library) return;
    this.engine.loops.backend = nativeBackend(library, this.setup.memory.buffer);
    this.library = library.path;
  }

  /** Overwrites the state. */
  sample(problem: Problem, sampler: typeof sampleExact): Sampled {
    const { layout, loops } = this.engine;
    const end = layout.rowStart(partOf(layout.slab, layout.rows)[1] - 1) + layout.cells[0];
    const views = Object.entries(addressesOf(this.engine)).map(([name, address]) => [
      name,
      new Float64Array(layout.heap.buffer, address - 8 * layout.origin, end),
    ]);
    const arrays = {
      ...flowOf<Float64Array>(Object.fromEntries(views), NaN),
      strides: layout.strides,
      origin: layout.origin,
    };
    const sampled = sampler(problem, arrays, loops.team, this.stepper?.clock.time);
    loops.team.barrier();
    this.recordedQ = undefined;
    return sampled;
  }

  /** Takes up initial data that lie in the state. */
  start(reference: number): Opening {
    const { engine } = this;
    changeReference(engine, reference);
    const { start: time = 0 } = engine.model.time;
    engine.complete(time, true);
    engine.scheme.begin();
    const projecting = engine.model.project ? projectVelocity(engine, engine.scheme.survey()) : [];
    if (engine.model.project) engine.scheme.begin();
    this.stepper = new Stepper(engine, this.signals, { ...START, time });
    engine.deviation = this.stepper.measures.deviation;
    const warnings = [divergenceWarning, supersonicWarning].flatMap(
      (of) => of(engine, this.stepper.measures) ?? [],
    );
    const opening = this.stepper.open();
    engine.scheme.eddyViscosity?.form(time);
    return { ...opening, warnings: [...projecting, ...warnings] };
  }

  /** Takes up a saved state that lies in the state and the scheme's own variables. */
  resume(reference: number, scalars: Scalars): void {
    const { engine } = this;
    changeReference(engine, reference);
    engine.complete(scalars.time);
    engine.deviation = scalars.deviation;
    engine.scheme.begin(scalars);
    engine.averages?.resume(scalars);
    // A checkpoint of format 1 lacks the last step's length, but has the times of its last solutions.
    const lastLength = scalars.q_time_0 - scalars.q_time_1 || scalars.longestStep;
    this.stepper = new Stepper(engine, this.signals, clockOf({ lastLength, ...scalars }));
    this.prepareRecord();
  }

  advance(leg: Leg): LegResult {
    const { loops } = this.engine;
    loops.team.barrier();
    if (loops.team.mpi) loops.team.mpi.traffic = this.traffic ??= noTraffic();
    loops.profile = leg.profiled ? {} : undefined;
    const result = { ...this.stepper.advance(leg), profile: loops.profile };
    loops.profile = this.recordedQ = undefined;
    // Any leg may end in a checkpoint, which figures can show.
    if (!result.failure) this.engine.scheme.eddyViscosity?.form(this.stepper.clock.time);
    if (!result.failure && (this.stepper.clock.time === leg.until || this.stepper.clock.steady))
      this.prepareRecord();
    return result;
  }

  standing(): Standing {
    const { scheme, averages, deviation, gas } = this.engine;
    const { clock } = this.stepper;
    return {
      addresses: { ...addressesOf(this.engine), ...(this.recordedQ && { p2_q: this.recordedQ.address }) },
      scalars: { ...scheme.scalars(), ...averages?.scalars(), ...clock, deviation },
      tally: tallyOf(clock),
      reference: gas.reference,
      traffic: this.traffic,
    };
  }

  private prepareRecord(): void {
    const { clock, measures } = this.stepper;
    this.recordedQ = this.engine.scheme.recordedQ?.(clock.time, measures);
  }

  /**
   * The system hands out memory on first use, near the core that uses it. So each thread touches its own rows, which
   * also shows a shortage before the first step.
   */
  private commitPages(): void {
    const { layout, loops } = this.engine;
    const { firstRow, endRow } = loops.team;
    if (firstRow === endRow) return;
    const [first, end] = [layout.rowStart(firstRow), layout.rowStart(endRow - 1) + layout.cells[0]];
    for (const variable of layout.variables) {
      const { buffer, byteOffset, BYTES_PER_ELEMENT, byteLength } = variable.values();
      const [words, perEntry] = [new Int32Array(buffer, byteOffset, byteLength / 4), BYTES_PER_ELEMENT / 4];
      for (let index = first; index < end; index += PAGE_ENTRIES) Atomics.or(words, index * perEntry, 0);
    }
  }
}
