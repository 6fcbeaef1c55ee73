// Runs kernels on a thread's rows. Ghosts and barriers follow from what each kernel reads and writes.
import type { Backend } from '../compile/backend.js';
import { MOST_CARRIES } from '../compile/carries.js';
import { Header, TOTAL_BYTES } from '../compile/routine.js';
import type { Effects, Kernel, Stored, TotalsOf } from '../compile/stencil.js';
import { type Argument, type Traced, trace } from '../compile/trace.js';
import { product } from '../grid/grid.js';
import type { Address } from '../parallel/heap.js';
import type { Profile } from '../parallel/profile.js';
import { MOST_TOTALS, type Team, leastOf, mostOf, sumOf } from '../parallel/team.js';
import { fillGhosts } from './ghosts.js';
import type { Box, Layout, Variable } from './layout.js';

/** A block of this many cells stays in a core's own cache from one pass to the next. */
const BLOCK_CELLS = 4096;
const MOST_PASSES = 8;
const MOST_ARGUMENTS = 1024;
const REDUCTIONS = { sum: sumOf, least: leastOf, most: mostOf };

/** A kernel with its arguments. Numbers among them are read, and variables located, each time that it runs. */
export class Pass<Args extends object = object, Done extends Effects = Effects> {
  /** Of its last run. */
  readonly totals = {} as TotalsOf<Done>;
  private found?: [Traced, Argument[]];
  private alone?: Chain;

  constructor(
    private readonly loops: Loops,
    readonly kernel: Kernel<Args, Done>,
    readonly args: Args,
    readonly box: Box,
  ) {}

  get traced(): Traced {
    return (this.found ??= trace(this.kernel, this.args, this.box.cells.length))[0];
  }

  argument(position: number): number | Stored {
    const [owner, key] = this.found![1][position];
    return owner[key];
  }

  /** Changes numbers among the arguments. */
  with(changes: Partial<Args>): this {
    Object.assign(this.args, changes);
    return this;
  }

  run(changes: Partial<Args> = {}): TotalsOf<Done> {
    (this.alone ??= this.loops.chain(this as unknown as Pass)).run(this.with(changes));
    return this.totals;
  }
}

/** A pass's place in a chain. */
interface Link {
  pass: Pass;
  /** How many rows it must stay behind the first pass. */
  lag: number;
  written: Variable[];
  block: Address;
  scratch: Address;
  firstTotal: number;
}

/**
 * Passes that run as if in turn, with a barrier after each. But within a strip they follow each other closely, so that
 * memory is read once, and only the strip's ends wait for barriers. Every thread of the team must run it.
 */
export class Chain {
  private links?: Link[];
  /** Whether the passes can overlap. */
  private overlapping = true;

  constructor(
    private readonly loops: Loops,
    private readonly passes: Pass[],
  ) {}

  /** The arguments are not used: they give `Pass.with` a place. */
  run(...changed: unknown[]): void;
  run(): void {
    const { team, profile } = this.loops;
    const { box } = this.passes[0];
    const threads = this.loops.threadsOn(box);
    if (team.rank >= threads) return;
    const began = profile && performance.now();
    const links = (this.links ??= this.link());
    const totals = this.passes.some(({ traced }) => traced.totals.length > 0) ? team.openTotals() : 0;
    const [first, end] = [
      team.edge(team.rank, box.rows, threads),
      team.edge(team.rank + 1, box.rows, threads),
    ];
    for (const link of links) this.writeArguments(link, totals);

    const block = Math.ceil(BLOCK_CELLS / box.cells[0]);
    const overlaps = this.overlapping && end - first >= 2 * (block + links.at(-1)!.lag);
    for (let from = first; overlaps && from < end; from += block) {
      const to = Math.min(from + block, end);
      for (const link of links)
        this.sweep(link, Math.max(from - link.lag, first + link.lag), to - link.lag, first + link.lag);
    }
    links.forEach((link, index) => {
      this.sweep(link, first, overlaps ? first + link.lag : end);
      if (overlaps) this.sweep(link, end - link.lag, end);
      const late = link.written.filter(({ ghosts }) => ghosts!.late);
      if (late.length > 0) this.loops.complete(late);
      else if (links[index + 1]?.lag !== link.lag) team.barrier(threads);
    });
    for (const link of links) this.addUp(link);
    if (began) this.book(profile, performance.now() - began);
  }

  private link(): Link[] {
    const { loops, passes } = this;
    const { cells } = passes[0].box;
    const arrays = passes.map((pass) => ({
      reads: [...pass.traced.reads].map(([position, reach]) => [pass.argument(position), reach] as const),
      writes: pass.traced.writes.map((position) => pass.argument(position) as Variable),
    }));
    // In 3D a ghost row may be the image of any row of its plane.
    const rowsOf = ([, y = 0, z]: number[]): number => (z === undefined ? y : (z + Math.sign(y)) * cells[1]);
    const reachesOf = (reader: number, writer: number): number[][] =>
      arrays[reader].reads.flatMap(([array, reach]) =>
        arrays[writer].writes.includes(array as Variable) ? [reach] : [],
      );

    const links: Link[] = [];
    let [firstTotal, scratch] = [0, loops.scratch];
    passes.forEach((pass, index) => {
      const { name, totals, routine } = pass.traced;
      if (reachesOf(index, index).flat().some(Boolean))
        throw new Error(`${name} overwrites its own neighbours.`);
      const lags = links.map(({ lag }, other) =>
        Math.max(
          lag,
          ...[...reachesOf(index, other), ...reachesOf(other, index)].map((reach) => lag + rowsOf(reach)),
        ),
      );
      const written = arrays[index].writes.filter(({ ghosts }) => ghosts);
      links.push({
        pass,
        lag: Math.max(0, ...lags),
        written,
        block: loops.blockOf(index),
        scratch,
        firstTotal,
      });
      firstTotal += totals.length;
      scratch +=
        totals.length * TOTAL_BYTES + (routine.lines + routine.planes * (cells[1] ?? 0)) * loops.lineBytes;
    });
    if (firstTotal > MOST_TOTALS || passes.length > MOST_PASSES) throw new Error('A chain is too long.');
    const fits = scratch <= loops.scratch + loops.scratchBytes;
    this.overlapping = fits && links.every(({ written }) => written.every(({ ghosts }) => !ghosts!.late));
    return fits ? links : links.map((link) => ({ ...link, scratch: loops.scratch }));
  }

  private writeArguments({ pass, block, scratch, firstTotal }: Link, totals: Address): void {
    const { words, lineBytes } = this.loops;
    const { cells, strides, rows, from } = pass.box;
    const { used, gathered } = pass.traced;
    const at = (block - this.loops.blockOf(0)) / 8;
    for (let axis = 0; axis < cells.length; axis++) words[at + Header.CellsX + axis] = cells[axis];
    for (let axis = 1; axis < cells.length; axis++) {
      words[at + Header.StrideY + axis - 1] = strides[axis];
      if (gathered !== undefined)
        words[at + Header.GatheredStrideY + axis - 1] = (pass.argument(gathered) as Stored).strides[axis];
    }
    words[at + Header.Scratch] = scratch;
    words[at + Header.LineBytes] = lineBytes;
    words[at + Header.Totals] = totals + 8 * firstTotal * rows;
    for (const position of used) {
      const value = pass.argument(position);
      words[at + Header.Arguments + position] =
        typeof value === 'number' ? value : from ? addressOf(value, from) : value.address;
    }
  }

  private sweep({ pass, block, written }: Link, first: number, end: number, carriedFrom = first): void {
    if (first >= end) return;
    const { loops } = this;
    loops.words[(block - loops.blockOf(0)) / 8 + Header.CarriedFrom] = carriedFrom;
    loops.backend(pass.traced)(block, first, end);
    for (const variable of written) {
      if (variable.ghosts!.late) continue;
      for (let axis = 0; axis < pass.box.cells.length; axis++) fillGhosts(variable, axis, first, end);
    }
  }

  private addUp({ pass, firstTotal }: Link): void {
    const { rows } = pass.box;
    pass.traced.totals.forEach(({ name, kind }, index) => {
      const from = (firstTotal + index) * rows;
      (pass.totals as Record<string, number>)[name] = REDUCTIONS[kind](
        this.loops.team.totals,
        from,
        from + rows,
      );
    });
  }

  private book(profile: Profile, milliseconds: number): void {
    const { passes } = this;
    const { cells, rows, threads } = passes[0].box;
    const names = [...new Set(passes.map(({ kernel }) => kernel.name))].join(', ');
    const name = threads === undefined ? names : `level of ${cells.join('×')}`;
    const phase = (profile[name] ??= { seconds: 0, bytes: 0, barriers: 0, threads: threads ?? rows });
    const arraysOf = (positions: (traced: Traced) => Iterable<number>): Set<Stored> =>
      new Set(passes.flatMap((pass) => [...positions(pass.traced)].map((at) => pass.argument(at) as Stored)));
    const written = arraysOf(({ writes }) => writes);
    // A line that is written is first read into the cache, and then written back.
    const moved = [...new Set([...arraysOf(({ reads }) => reads.keys()), ...written]), ...written];
    phase.bytes += product(cells) * moved.reduce((sum, array) => sum + bytesOf(array), 0);
    phase.seconds += milliseconds / 1000;
    phase.barriers += new Set(this.links!.map(({ lag }) => lag)).size;
  }
}

function bytesOf({ type }: Stored): number {
  return type === 'float64' ? 8 : 4;
}

function addressOf(array: Stored, at: readonly number[]): Address {
  return at.reduce(
    (address, index, axis) => address + index * array.strides[axis] * bytesOf(array),
    array.address,
  );
}

/** All the passes of a run, and what one thread needs to run them. */
export class Loops {
  readonly passes: Pass[] = [];
  readonly lineBytes: number;
  readonly scratchBytes: number;
  backend!: Backend;
  /** Set it to measure. */
  profile?: Profile;
  /** Each thread's own memory: its blocks of arguments, and then its scratch. */
  private readonly own: Address[];
  private view?: Float64Array;

  constructor(
    private readonly layout: Layout,
    readonly team: Team,
  ) {
    const [nx, ny, nz] = layout.cells;
    this.lineBytes = 64 * (2 * Math.ceil(nx / 16) + 1);
    const lines = (ny ? 2 * MOST_CARRIES[1] : 0) + (nz ? 2 * MOST_CARRIES[2] * ny : 0);
    this.scratchBytes = MOST_TOTALS * TOTAL_BYTES + lines * this.lineBytes;
    const bytes = 8 * MOST_PASSES * MOST_ARGUMENTS + this.scratchBytes;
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
    return pass;
  }

  /** The passes must share their box. */
  chain(...passes: (Pick<Pass, 'traced' | 'box'> | false | undefined)[]): Chain {
    return new Chain(this, passes.filter(Boolean) as Pass[]);
  }

  /** Fills the ghosts of variables whose own entries every thread has just written. */
  complete(variables: Variable[]): void {
    const { team } = this;
    team.barrier();
    for (let axis = 0; axis < this.layout.cells.length; axis++) {
      for (const variable of variables)
        if (variable.ghosts) fillGhosts(variable, axis, team.firstRow, team.endRow);
      team.barrier();
    }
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
    return this.blockOf(MOST_PASSES);
  }

  get words(): Float64Array {
    return (this.view ??= new Float64Array(
      this.layout.heap.buffer,
      this.blockOf(0),
      MOST_PASSES * MOST_ARGUMENTS,
    ));
  }
}
