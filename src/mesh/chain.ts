// Runs kernels on a thread's rows. Ghosts and barriers follow from what each kernel reads and writes.
import type { Backend, Call } from '../compile/backend.js';
import { Header, TOTAL_BYTES } from '../compile/routine.js';
import type { Place, Stored } from '../compile/stencil.js';
import type { Traced } from '../compile/trace.js';
import { product } from '../grid/grid.js';
import type { Address } from '../parallel/heap.js';
import type { Profile } from '../parallel/profile.js';
import { MOST_TOTALS, leastOf, mostOf, sumOf } from '../parallel/team.js';
import type { Ghosts } from './ghosts.js';
import type { Variable } from './layout.js';
import type { Loops, Pass } from './loops.js';

/** A block of this many cells stays in a core's own cache from one pass to the next. */
const BLOCK_CELLS = 8192;
export const MOST_PASSES = 8;
const REDUCTIONS = { sum: sumOf, least: leastOf, most: mostOf };

function bytesOf({ type }: Stored): number {
  return type === 'float64' ? 8 : 4;
}

function addressOf(array: Stored, at: readonly number[]): Address {
  return at.reduce(
    (address, index, axis) => address + index * array.strides[axis] * bytesOf(array),
    array.address,
  );
}

/** A pass's place in a chain. A step runs hundreds of them, so they work out beforehand what they can. */
class Link {
  /** The variables that it writes, and whose ghosts must wait for all threads. */
  readonly late: Variable[];
  private readonly early: Variable[];
  private readonly ghosts: Ghosts[];
  private readonly values: Float64Array[] = [];
  private readonly block: Address;
  /** The block's place among the thread's words, and its content. */
  private readonly at: number;
  private readonly content: Float64Array;
  private readonly traced: Traced;
  private isRead = false;
  private backend: Backend | undefined = undefined;
  private call!: Call;

  constructor(
    private readonly loops: Loops,
    private readonly pass: Pass,
    position: number,
    /** How many rows it must stay behind the first pass. */
    readonly lag: number,
    scratch: Address,
    private readonly firstTotal: number,
  ) {
    const { used, gathered, writes } = (this.traced = pass.traced);
    const { cells, strides } = pass.box;
    const written = writes.map((position) => pass.argument(position) as Variable);
    this.late = written.filter(({ ghosts }) => ghosts?.late);
    this.early = written.filter(({ ghosts }) => ghosts?.late === false);
    this.ghosts = this.early.map(({ ghosts }) => ghosts!);
    this.block = loops.blockOf(position);
    this.at = (this.block - loops.blockOf(0)) / 8;
    this.content = new Float64Array(Header.Arguments + Math.max(...used) + 1);
    this.content.set(cells, Header.CellsX);
    this.content.set(strides.slice(1), Header.StrideY);
    if (gathered !== undefined)
      this.content.set((pass.argument(gathered) as Stored).strides.slice(1), Header.GatheredStrideY);
    this.content[Header.Scratch] = scratch;
    this.content[Header.LineBytes] = loops.lineBytes;
  }

  /** Hands the kernel its arguments as they are now. */
  prepare(totals: Address): void {
    const { loops, pass, content } = this;
    if (!this.isRead) this.read();
    if (this.backend !== loops.backend) this.call = (this.backend = loops.backend)(this.traced);
    content[Header.Totals] = totals + 8 * this.firstTotal * pass.box.rows;
    loops.words.set(content, this.at);
  }

  sweep(first: number, end: number, carriedFrom = first): void {
    if (first >= end) return;
    const { ghosts, values } = this;
    this.loops.words[this.at + Header.CarriedFrom] = carriedFrom;
    this.call(this.block, first, end);
    for (let index = 0; index < ghosts.length; index++) ghosts[index].fill(values[index], first, end);
  }

  addUp(): void {
    const { pass, traced } = this;
    const { rows } = pass.box;
    for (let index = 0; index < traced.totals.length; index++) {
      const { name, kind } = traced.totals[index];
      const from = (this.firstTotal + index) * rows;
      (pass.totals as Record<string, number>)[name] = REDUCTIONS[kind](
        this.loops.team.totals,
        from,
        from + rows,
      );
    }
  }

  private read(): void {
    const { pass, content, early, values } = this;
    const { used } = this.traced;
    const { from } = pass.box;
    for (let index = 0; index < used.length; index++) {
      const value = pass.argument(used[index]);
      content[Header.Arguments + used[index]] =
        typeof value === 'number' ? value : from ? addressOf(value, from) : value.address;
    }
    for (let index = 0; index < early.length; index++) values[index] = early[index].values() as Float64Array;
    this.isRead = pass.fixed;
  }
}

/**
 * Passes that run as if in turn, with a barrier after each. But within a strip they follow each other closely, so that
 * memory is read once, and only the strip's ends wait for barriers. Every thread of the team must run it.
 */
export class Chain {
  private links: Link[] = [];
  /** Whether the passes can overlap. */
  private overlapping = true;
  private hasTotals = false;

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
    const began = profile ? performance.now() : 0;
    if (this.links.length === 0) this.link();
    const { links } = this;
    const totals = this.hasTotals ? team.openTotals() : 0;
    const first = team.edge(team.rank, box.rows, threads);
    const end = team.edge(team.rank + 1, box.rows, threads);
    for (let index = 0; index < links.length; index++) links[index].prepare(totals);

    const block = Math.ceil(BLOCK_CELLS / box.cells[0]);
    const overlaps = this.overlapping && end - first >= 2 * (block + links[links.length - 1].lag);
    if (overlaps) this.overlap(first, end, block);
    for (let index = 0; index < links.length; index++) {
      const link = links[index];
      link.sweep(first, overlaps ? first + link.lag : end);
      if (overlaps) link.sweep(end - link.lag, end);
      if (link.late.length > 0) this.loops.complete(link.late);
      else if (index + 1 === links.length || links[index + 1].lag !== link.lag) team.barrier(threads);
    }
    for (let index = 0; this.hasTotals && index < links.length; index++) links[index].addUp();
    if (profile) this.book(profile, performance.now() - began);
  }

  /** Runs all of a strip but its ends. */
  private overlap(first: number, end: number, block: number): void {
    const { links } = this;
    for (let from = first; from < end; from += block) {
      for (let index = 0; index < links.length; index++) {
        const { lag } = links[index];
        links[index].sweep(Math.max(from - lag, first + lag), Math.min(from + block, end) - lag, first + lag);
      }
    }
  }

  private link(): void {
    const { loops, passes } = this;
    const { cells } = passes[0].box;
    const memoryOf = (array: unknown): unknown => (array as Variable).host ?? array;
    const arrays = passes.map((pass) => ({
      reads: [...pass.traced.reads].map(
        ([position, reach]) => [memoryOf(pass.argument(position)), reach] as const,
      ),
      writes: pass.traced.writes.map((position) => memoryOf(pass.argument(position))),
    }));
    // In 3D a ghost row may be the image of any row of its plane.
    const rowsOf = ([, y = 0, z]: Place): number =>
      z === undefined ? Math.abs(y) : (Math.abs(z) + Number(y !== 0)) * cells[1];
    const reachesOf = (reader: number, writer: number): Place[] =>
      arrays[reader].reads.flatMap(([array, reach]) => (arrays[writer].writes.includes(array) ? reach : []));
    const scratches = passes.map(
      ({ traced: { totals, routine } }) =>
        totals.length * TOTAL_BYTES + (routine.lines + routine.planes * (cells[1] ?? 0)) * loops.lineBytes,
    );
    const fits = scratches.reduce((a, b) => a + b) <= loops.scratchBytes;

    let [firstTotal, scratch] = [0, loops.scratch];
    passes.forEach((pass, index) => {
      if (reachesOf(index, index).flat().some(Boolean))
        throw new Error(`${pass.traced.name} overwrites its own neighbours.`);
      const lags = this.links.flatMap(({ lag }, other) => [
        lag,
        ...[...reachesOf(index, other), ...reachesOf(other, index)].map((reach) => lag + rowsOf(reach)),
      ]);
      this.links.push(new Link(loops, pass, index, Math.max(0, ...lags), scratch, firstTotal));
      firstTotal += pass.traced.totals.length;
      if (fits) scratch += scratches[index];
    });
    if (firstTotal > MOST_TOTALS || passes.length > MOST_PASSES) throw new Error('A chain is too long.');
    this.hasTotals = firstTotal > 0;
    this.overlapping = fits && this.links.every(({ late }) => late.length === 0);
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
    phase.barriers += new Set(this.links.map(({ lag }) => lag)).size;
  }
}
