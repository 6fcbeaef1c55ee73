// Kernels bound to their arguments, and what a thread needs to run them.
import type { Backend } from '../compile/backend.js';
import { MOST_CARRIES } from '../compile/carries.js';
import { TOTAL_BYTES } from '../compile/routine.js';
import type { Effects, Kernel, Place, Stored, TotalsOf } from '../compile/stencil.js';
import { type Argument, type Traced, identify, trace } from '../compile/trace.js';
import { partOf } from '../grid/partition.js';
import type { Address } from '../parallel/heap.js';
import type { Profile } from '../parallel/profile.js';
import { MOST_TOTALS, type Team } from '../parallel/team.js';
import { Block } from './block.js';
import { Chain, MOST_PASSES } from './chain.js';
import type { Depths, Halos } from './halos.js';
import { type Box, type Layout, type Variable, alongLoops } from './layout.js';
import { type Runs, rowsAway, rowsNear, runsOf, withoutWalls } from './plain.js';

const MOST_ARGUMENTS = 1024;
/** A chain's passes, their plain ones, and a spare one. */
const MOST_BLOCKS = 2 * MOST_PASSES + 1;

/** A kernel with its arguments. Numbers among them are read, and variables located, each time that it runs. */
export class Pass<Args extends object = object, Done extends Effects = Effects> {
  /** Of its last run. */
  readonly totals = {} as TotalsOf<Done>;
  /** Set if its arguments never change, so that they need be read only once. */
  fixed = false;
  /** Set if its totals are wanted row by row, so that every rank needs all rows. */
  isByRow = false;
  /** What takes its place in rows that are far from walls, and the arrays that this does without. */
  plain?: { pass: Pass; left: Set<unknown> };
  private identity?: [string, Argument[]];
  private found?: Traced;
  private alone?: Chain;

  constructor(
    private readonly loops: Loops,
    readonly kernel: Kernel<Args, Done>,
    readonly args: Args,
    readonly box: Box,
  ) {}

  get name(): string {
    return (this.identity ??= identify(this.kernel, this.args, this.box))[0];
  }

  get traced(): Traced {
    return (this.found ??= trace(this.name, this.kernel, this.args, this.box));
  }

  /** Each array that it reads in any row, with the offsets of those entries. */
  get reads(): [Stored, Place[]][] {
    const own = [...this.traced.reads].map(([at, reach]): [Stored, Place[]] => [
      this.argument(at) as Stored,
      reach,
    ]);
    return [...own, ...(this.plain?.pass.reads ?? [])];
  }

  locate(position: number): Argument {
    return this.identity![1][position];
  }

  argument(position: number): number | Stored {
    const [owner, key] = this.locate(position);
    return owner[key];
  }

  /** Changes numbers among the arguments. */
  with(changes: Partial<Args>): this {
    Object.assign(this.args, changes);
    return this;
  }

  run(changes?: Partial<Args>): TotalsOf<Done> {
    (this.alone ??= this.loops.chain(this as unknown as Pass)).run(changes && this.with(changes));
    return this.totals;
  }

  /** Runs a kernel of one total, and gives that for each row of its loops. They last until the totals after the next. */
  runByRow(): Float64Array {
    this.isByRow = true;
    this.run();
    return this.loops.team.totals;
  }
}

/** A pass of any kernel, as a chain takes it. */
export type Chained = Pick<Pass, 'traced' | 'box'>;

/** All the passes of a run, and what one thread needs to run them. */
export class Loops {
  readonly passes: Pass[] = [];
  readonly lineBytes: number;
  readonly scratchBytes: number;
  backend!: Backend;
  /** Only the first thread of a rank has them. */
  halos?: Halos;
  /** Each total of a chain, for each plane. */
  readonly planeTotals: Address;
  /** Set it to measure. */
  profile?: Profile;
  /** Gives 1 for each row of the loops that has a wall within the grid. Set it before any pass is bound. */
  walledRows?: () => Uint8Array;
  private readonly runs: Runs[] = [];
  /** Each thread's own memory: its blocks of arguments, and then its scratch. */
  private readonly own: Address[];
  private view?: Float64Array;

  constructor(
    private readonly layout: Layout,
    readonly team: Team,
  ) {
    const [nx, ny, nz] = alongLoops(layout, layout.cells, 0);
    this.lineBytes = 64 * (2 * Math.ceil(nx / 16) + 1);
    const lines = (ny ? 2 * MOST_CARRIES[1] : 0) + (nz ? 2 * MOST_CARRIES[2] * ny : 0);
    this.scratchBytes = MOST_TOTALS * TOTAL_BYTES + lines * this.lineBytes;
    const bytes = 8 * MOST_BLOCKS * MOST_ARGUMENTS + this.scratchBytes;
    const planes = layout.slab ? layout.cells[layout.slab.axis] : 0;
    this.planeTotals = layout.heap.allocate(8 * MOST_TOTALS * planes);
    this.own = Array.from({ length: team.size }, () => layout.heap.allocate(bytes));
  }

  /** Passes must be bound before the first of them runs, so that one native library can hold them all. */
  bind<Args extends object, Done extends Effects>(
    kernel: Kernel<Args, Done>,
    args: NoInfer<Args>,
    box: Box = this.layout,
  ): Pass<Args, Done> {
    const pass = new Pass(this, kernel, args, box);
    this.passes.push(pass as unknown as Pass);
    const left = new Set<unknown>();
    const plain = this.walledRows && box === this.layout ? withoutWalls(args, left)! : args;
    if (plain !== args) pass.plain = { pass: this.bind(kernel, plain) as unknown as Pass, left };
    return pass;
  }

  /** The rows in which a pass has no plain one to take its place. */
  rowsNearWalls(pass: Pass): Runs {
    const { reads, plain, traced } = pass;
    const { axes, cells, periodic } = this.layout;
    const offsets = reads.flatMap(([array, reach]) => (plain!.left.has(array) ? reach : []));
    // Whoever writes the last faces looks one row further.
    const closes = traced.writes.some((at) => (pass.argument(at) as Stored).closing !== undefined);
    const reach = Math.max(0, ...offsets.map(rowsAway)) + Number(closes);
    const outer = axes.slice(1);
    return (this.runs[reach] ??= runsOf(
      rowsNear(
        this.walledRows!(),
        outer.map((axis) => cells[axis]),
        outer.map((axis) => periodic[axis]),
        reach,
      ),
    ));
  }

  /** The passes must share their box. */
  chain(...passes: (Chained | false | undefined)[]): Chain {
    return new Chain(this, passes.filter(Boolean) as Pass[]);
  }

  /** Fills the ghosts of variables of one layout, whose own entries every thread has just written. */
  complete(variables: Variable[]): void {
    const { team } = this;
    team.barrier();
    for (const variable of variables) this.halos?.spoil(variable);
    const ghosted = variables.filter(({ ghosts }) => ghosts);
    if (ghosted.length === 0) return;
    const [{ layout }] = ghosted;
    const [, ny] = alongLoops(layout, layout.cells, 1);
    const grain = ghosted.some(({ ghosts }) => ghosts!.needsPlanes) ? ny : 1;
    const [first, end] = this.stripOf(layout, layout.loopRows, grain);
    const block = new Block(this, 0, layout, ghosted);
    for (const late of ghosted.some(({ ghosts }) => ghosts!.late) ? [false, true] : [false]) {
      block.fill(late, first, end);
      team.barrier();
    }
  }

  /** For code that reads beyond a rank's slab, and is no kernel. All threads call it together, between chains. */
  fetch(variable: Variable, depths: Depths): void {
    if (!variable.layout.slab) return;
    this.halos?.request(variable, depths);
    this.halos?.flush();
    this.team.barrier();
  }

  /** This thread's part of a box's `rows`, in whole numbers of `grain`. */
  stripOf({ slab }: Box, rows: number, grain = 1): number[] {
    const [{ team }, [first, end]] = [this, partOf(slab, rows)];
    return [0, 1].map((next) => first + grain * team.edge(team.rank + next, (end - first) / grain));
  }

  /** Fills the ghosts of a variable that every rank holds whole, on this thread and while a chain may be running. */
  refill(variable: Variable): void {
    const { layout, ghosts } = variable;
    if (ghosts) new Block(this, MOST_BLOCKS - 1, layout, [variable]).fill(false, 0, layout.loopRows);
  }

  /** Barriers are dear for threads that must share a core, so those beyond the cores sit out the coarse grids. */
  threadsOn({ threads }: Box): number {
    const { size, cores } = this.team;
    return threads === undefined ? size : Math.min(threads, size, cores);
  }

  /** Lets the threads of `box` wait for those that have gone on to a smaller one. */
  rejoin(box: Box, smaller: Box): void {
    const threads = this.threadsOn(box);
    if (this.team.rank < threads && this.threadsOn(smaller) < threads) this.team.barrier(threads);
  }

  blockOf(position: number): Address {
    return this.own[this.team.rank] + 8 * MOST_ARGUMENTS * position;
  }

  get scratch(): Address {
    return this.blockOf(MOST_BLOCKS);
  }

  get words(): Float64Array {
    return (this.view ??= new Float64Array(
      this.layout.heap.buffer,
      this.blockOf(0),
      MOST_BLOCKS * MOST_ARGUMENTS,
    ));
  }
}
