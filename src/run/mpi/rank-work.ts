// What every rank of an MPI run does, on the orders of the first.
import { existsSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Problem } from '../../case/problem.js';
import { flatten } from '../../case/resolved.js';
import { chooseThreads } from '../../engine/resources.js';
import { Simulation } from '../../engine/simulation.js';
import type { Leg, SavedState } from '../../engine/types.js';
import { type PackedError, packError } from '../../errors.js';
import { piecesOf } from '../../grid/filed.js';
import type { Entries } from '../../grid/flow.js';
import { rowCount } from '../../grid/grid.js';
import { partitionOf } from '../../grid/partition.js';
import { sampleAtRest } from '../../initial/sample.js';
import { Crew } from '../../parallel/crew.js';
import { Heap } from '../../parallel/heap.js';
import { Mpi } from '../../parallel/mpi.js';
import type { Ranks } from '../../parallel/ranks.js';
import { Signals } from '../../parallel/signals.js';
import { Team } from '../../parallel/team.js';
import { type Pieces, writeSlabs } from '../../store/slab-files.js';
import type { RunSettings } from '../types.js';

/** A network's file system may take some seconds to show a new file to another host. */
const SIGHT_PAUSES = [0, 100, 400, 1000, 1500];
/** A rank that has failed among its threads waits this long for the others to fail alike, or to end their task. */
const PATIENCE_SECONDS = 5;

export interface RankSettings extends RunSettings {
  /** Tells of a failure that the first rank cannot be told of. All ranks are then ended. */
  onFatal(text: string): void;
}

/** How a rank has fared with an order. */
export interface Outcome<Value> {
  value?: Value;
  error?: PackedError;
  /** Why it was asked to stop, if it was. */
  stop?: unknown;
}

/** The first rank may have taken the case as the folder has it. */
export type CaseLoader = (edition: number, tables?: unknown) => Promise<Problem>;

/** Each method of `orders` is one that all ranks perform together. */
export class RankWork {
  problem!: Problem;
  crew?: Crew;
  simulation!: Simulation;
  private dir = '';
  /** This rank's file of each kind, which the next replaces. */
  private readonly files = new Map<string, string>();

  constructor(
    readonly ranks: Ranks,
    private readonly settings: RankSettings,
    private readonly load?: CaseLoader,
  ) {}

  readonly orders = {
    load: async (edition: number, tables?: unknown): Promise<[string, unknown][]> => {
      this.problem ??= await this.load!(edition, tables);
      return flatten(this.problem.resolved);
    },
    find: async (dir: string, path: string): Promise<boolean> => {
      this.dir = dir;
      for (const pause of SIGHT_PAUSES) if (await sleep(pause).then(() => existsSync(path))) return true;
      return false;
    },
    rest: (): { reference: number; pieces: Pieces } => {
      const { problem } = this;
      const { rho, q, reference } = sampleAtRest(problem, problem.initial.hydrostatic!, this.ownTeam());
      return { reference, pieces: this.write('rest', { rho: piecesOf(rho), q: piecesOf(q) }) };
    },
    prepare: async (watch: Problem['watch']): Promise<void> => {
      this.problem = { ...this.problem, watch };
      this.simulation = await Simulation.prepare(this.problem, this.hire(), this.settings, this.ranks.own);
    },
    start: () => this.simulation.start(this.problem).then(() => {}),
    restore: (state: SavedState<Entries>) => this.simulation.restore(state).then(() => {}),
    advance: async (leg: Leg) => {
      const result = await this.simulation.advance(leg);
      return { result: this.ranks.own.index === 0 ? result : undefined, traffic: this.simulation.traffic };
    },
    sampleExact: () => this.simulation.sampleExact(this.problem),
    save: (kind: string, names: string[]): Pieces =>
      this.write(kind, Object.fromEntries(names.map((name) => [name, this.simulation.slabOf(name)]))),
  };

  hire(): Crew {
    return (this.crew ??= Crew.workers(chooseThreads(this.problem, this.settings.threads, this.ranks.own)));
  }

  /** Gives every rank's outcome. */
  async perform([name, ...args]: Order): Promise<Outcome<unknown>[]> {
    const { ranks, settings } = this;
    const outcome: Outcome<unknown> = {};
    try {
      outcome.value = await (this.orders[name] as (...args: unknown[]) => unknown)(...args);
    } catch (error) {
      outcome.error = packError(error);
    }
    outcome.stop = settings.signal?.reason;
    // In these the others may be waiting for this rank's planes, and so would never hear of its failure.
    const mayHang = outcome.error && ['rest', 'start', 'restore', 'advance', 'sampleExact'].includes(name);
    return ranks.share(outcome, mayHang ? PATIENCE_SECONDS : Infinity).catch((error) => {
      settings.onFatal(`The run failed in ${ranks.describe()}: ${outcome.error?.message ?? error}`);
      ranks.abort();
      throw error;
    });
  }

  /** Until the first rank has no more orders. */
  async follow(): Promise<void> {
    for (let order; (order = (await this.ranks.share<Order | undefined>(undefined))[0]);)
      await this.perform(order);
    await this.crew?.close();
  }

  private write(kind: string, arrays: Record<string, Iterable<Float64Array>>): Pieces {
    if (this.files.has(kind)) rmSync(this.files.get(kind)!, { force: true });
    const pieces = writeSlabs(this.dir, arrays);
    this.files.set(kind, Object.values(pieces)[0].path);
    return pieces;
  }

  /** This thread, as one team with those of the other ranks. */
  private ownTeam(): Team {
    const [{ grid }, { own }, heap] = [this.problem, this.ranks, new Heap()];
    const team = new Team(heap, 1, rowCount(grid), partitionOf(grid, own));
    heap.buffer = new SharedArrayBuffer(heap.bytes);
    team.takeSeat({ rank: 0, size: 1, cores: 1 }, Signals.forThreads(1));
    team.mpi = new Mpi(own, heap.buffer);
    return team;
  }
}

export type Orders = RankWork['orders'];
export type Order = [name: keyof Orders, ...args: unknown[]];
