// Runs kernels on a thread's rows. Ghosts and barriers follow from what each kernel reads and writes.
import { TOTAL_BYTES } from '../compile/routine.js';
import type { Place, Stored } from '../compile/stencil.js';
import type { Traced } from '../compile/trace.js';
import { product } from '../grid/grid.js';
import { partOf } from '../grid/partition.js';
import type { Profile } from '../parallel/profile.js';
import { MOST_TOTALS } from '../parallel/team.js';
import { Exchanges } from './exchanges.js';
import { LATE_DEPTH } from './ghosts.js';
import { type Variable, alongLoops, bytesOf } from './layout.js';
import { Link, ghostedBy } from './link.js';
import type { Loops, Pass } from './loops.js';
import { Totals } from './totals.js';

/** A block of this many cells stays in a core's own cache from one pass to the next. */
const BLOCK_CELLS = 8192;
export const MOST_PASSES = 12;

/**
 * Passes that run as if in turn, with a barrier after each. But within a strip they follow each other closely, so that
 * memory is read once, and only the strip's ends wait for barriers. Every thread of the team must run it.
 */
export class Chain {
  private links: Link[] = [];
  /** Whether the passes can overlap. */
  private overlapping = true;
  private totals: Totals | undefined = undefined;
  private exchanges: Exchanges | undefined = undefined;
  /** This rank's first row, and how many it has. */
  private firstRow = 0;
  private ownRows = 0;
  /** Numbers of rows: all, those of a turn of the outermost loop, those that stay together, and those of a block. */
  private rows = 0;
  private slab = 1;
  private grain = 1;
  private block = 1;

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
    const { links, block, exchanges } = this;
    exchanges?.halt(0, threads);
    const totals = this.totals ? team.openTotals() : 0;
    const first = this.edge(team.rank, threads);
    const end = this.edge(team.rank + 1, threads);
    for (let index = 0; index < links.length; index++) links[index].prepare(totals);

    const overlaps = this.overlapping && end - first >= 2 * (block + links[links.length - 1].lag);
    if (overlaps) this.overlap(first, end, block);
    for (let index = 0; index < links.length; index++) {
      const link = links[index];
      link.sweep(first, overlaps ? first + link.lag : end);
      if (overlaps) link.sweep(end - link.lag, end);
      if (link.late) {
        if (!this.holdsEndsWhole(threads)) team.barrier(threads);
        link.late.fill(true, first, end);
      }
      if (index + 1 < links.length && links[index + 1].lag === link.lag) continue;
      team.barrier(threads);
      exchanges?.halt(index + 1, threads);
    }
    this.totals?.addUp(threads);
    if (profile) this.book(profile, performance.now() - began);
  }

  private edge(rank: number, threads: number): number {
    return this.firstRow + this.grain * this.loops.team.edge(rank, this.ownRows / this.grain, threads);
  }

  /** Whether the first and the last thread have all the rows from which late ghosts follow. */
  private holdsEndsWhole(threads: number): boolean {
    const shorter = Math.min(
      this.edge(1, threads) - this.firstRow,
      this.firstRow + this.ownRows - this.edge(threads - 1, threads),
    );
    return shorter >= LATE_DEPTH * this.slab;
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
    const { box } = passes[0];
    const [nx, ny, nz] = alongLoops(box, box.cells, 1);
    const ghosted = passes.map(ghostedBy);
    this.rows = ny * nz;
    const [firstRow, endRow] = partOf(box.slab, this.rows);
    [this.firstRow, this.ownRows] = [firstRow, endRow - firstRow];
    this.slab = box.axes.length === 3 ? ny : 1;
    this.grain = ghosted.flat().some(({ ghosts }) => ghosts!.needsPlanes) ? ny : 1;
    this.block = this.grain * Math.ceil(BLOCK_CELLS / nx / this.grain);
    const memoryOf = (array: unknown): unknown => (array as Variable).host ?? array;
    const arrays = passes.map((pass) => ({
      reads: pass.reads.map(([array, reach]) => [memoryOf(array), reach] as const),
      writes: pass.traced.writes.map((position) => memoryOf(pass.argument(position))),
    }));
    // In 3D a ghost row may be the image of any row of its plane.
    const rowsOf = ([, y = 0, z]: Place): number =>
      z === undefined ? Math.abs(y) : (Math.abs(z) + Number(y !== 0)) * ny;
    const reachesOf = (reader: number, writer: number): Place[] =>
      arrays[reader].reads.flatMap(([array, reach]) => (arrays[writer].writes.includes(array) ? reach : []));
    /** How far a pass must stay behind an earlier one. */
    const distance = (index: number, earlier: number): number => {
      const late = ghosted[earlier].filter(({ ghosts }) => ghosts!.late);
      const isAmong = (arrays: unknown[]): Variable[] =>
        late.filter((each) => arrays.includes(memoryOf(each)));
      // Until the late ghosts are filled, their sources must stay, and a side's face holds nothing of use.
      const spared = isAmong(arrays[index].writes).length > 0 ? LATE_DEPTH * this.slab : 0;
      const readsFace = isAmong(arrays[index].reads.map(([array]) => array)).some(
        ({ ghosts }) => ghosts!.lateFace,
      );
      return Math.max(
        spared,
        ...reachesOf(index, earlier).map((reach) => rowsOf(reach) + Number(readsFace) * this.slab),
        ...reachesOf(earlier, index).map(rowsOf),
      );
    };
    const scratchOf = ({ traced: { totals, lines, planes }, plain }: Pass): number =>
      Math.max(
        totals.length * TOTAL_BYTES + (lines + planes * ny) * loops.lineBytes,
        plain ? scratchOf(plain.pass) : 0,
      );
    const scratches = passes.map(scratchOf);
    const fits = scratches.reduce((a, b) => a + b) <= loops.scratchBytes;

    let [firstTotal, scratch] = [0, loops.scratch];
    passes.forEach((pass, index) => {
      if (reachesOf(index, index).flat().some(Boolean))
        throw new Error(`${pass.traced.name} overwrites its own neighbours.`);
      const lag = Math.max(0, ...this.links.map(({ lag }, earlier) => lag + distance(index, earlier)));
      this.links.push(new Link(loops, pass, 2 * index, lag, scratch, firstTotal * this.rows));
      firstTotal += pass.traced.totals.length;
      if (fits) scratch += scratches[index];
    });
    if (firstTotal > MOST_TOTALS || passes.length > MOST_PASSES) throw new Error('A chain is too long.');
    if (firstTotal > 0) this.totals = new Totals(loops, passes, this.rows, this.slab);
    if (box.slab)
      this.exchanges = new Exchanges(
        loops,
        passes,
        this.links.map(({ lag }) => lag),
      );
    this.overlapping = fits;
  }

  private book(profile: Profile, milliseconds: number): void {
    const { passes } = this;
    const { cells, threads } = passes[0].box;
    const names = [...new Set(passes.map(({ kernel }) => kernel.name))].join(', ');
    const name = threads === undefined ? names : `level of ${cells.join('×')}`;
    const phase = (profile[name] ??= { seconds: 0, bytes: 0, barriers: 0, threads: threads ?? this.rows });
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
