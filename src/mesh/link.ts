// A pass's place in a chain. A step runs hundreds of them, so they work out beforehand what they can.
import type { Backend, Call } from '../compile/backend.js';
import { Header } from '../compile/routine.js';
import type { Stored } from '../compile/stencil.js';
import type { Argument, Traced } from '../compile/trace.js';
import type { Address } from '../parallel/heap.js';
import { Block } from './block.js';
import { type Variable, alongLoops, bytesOf } from './layout.js';
import type { Loops, Pass } from './loops.js';
import type { Runs } from './plain.js';

function addressOf(array: Stored, at: readonly number[]): Address {
  return at.reduce(
    (address, index, axis) => address + index * array.strides[axis] * bytesOf(array),
    array.address,
  );
}

export function ghostedBy(pass: Pass): Variable[] {
  return pass.traced.writes.map((at) => pass.argument(at) as Variable).filter(({ ghosts }) => ghosts);
}

export class Link {
  /** For the ghosts that must wait for the ends of the grid, if it has any. */
  readonly late: Block | undefined;
  private readonly block: Block;
  private readonly traced: Traced;
  /** Where the arguments that it uses are found. */
  private readonly owners: Argument[0][];
  private readonly keys: Argument[1][];
  /** For the rows that are far from walls. */
  private readonly plain: { link: Link; runs: Runs } | undefined;
  private isRead = false;
  private backend: Backend | undefined = undefined;
  private call!: Call;

  constructor(
    private readonly loops: Loops,
    private readonly pass: Pass,
    /** Of its block. A plain pass has the next. */
    position: number,
    /** How many rows it must stay behind the first pass. */
    readonly lag: number,
    scratch: Address,
    /** Its first entry in the table of totals. */
    private readonly firstTotal: number,
  ) {
    const { used, gathered } = (this.traced = pass.traced);
    const [{ box }, ghosted] = [pass, ghostedBy(pass)];
    this.owners = used.map((position) => pass.locate(position)[0]);
    this.keys = used.map((position) => pass.locate(position)[1]);
    const late = ghosted.filter(({ ghosts }) => ghosts!.late);
    this.late = late.length > 0 ? new Block(loops, position, box, late) : undefined;
    const { content } = (this.block = new Block(loops, position, box, ghosted, used.length));
    if (gathered !== undefined) {
      const { strides } = pass.argument(gathered) as Stored;
      content.set(alongLoops(box, strides, 0).slice(1), Header.GatheredStrideY);
    }
    content[Header.Scratch] = scratch;
    content[Header.LineBytes] = loops.lineBytes;
    this.plain = pass.plain && {
      link: new Link(loops, pass.plain.pass, position + 1, lag, scratch, firstTotal),
      runs: loops.rowsNearWalls(pass),
    };
  }

  /** Hands the kernel its arguments as they are now. */
  prepare(totals: Address): void {
    const { loops, block } = this;
    if (!this.isRead) this.read();
    if (this.backend !== loops.backend) this.call = (this.backend = loops.backend)(this.traced);
    block.content[Header.Totals] = totals + 8 * this.firstTotal;
    block.publish();
    this.plain?.link.prepare(totals);
  }

  sweep(first: number, end: number, carriedFrom = first): void {
    if (first >= end) return;
    if (!this.plain) return this.run(first, end, carriedFrom, true);
    const { link, runs } = this.plain;
    // Ghosts may follow from several rows, and so wait for the last run.
    const isWhole = runs.end[first] >= end;
    for (let row = first; row < end; row = runs.end[row]) {
      const from = Math.max(carriedFrom, runs.first[row]);
      (runs.near[row] ? this : link).run(row, Math.min(runs.end[row], end), from, isWhole);
    }
    if (isWhole) return;
    this.setFills(true);
    this.backend!()(this.block.address, first, end);
  }

  private run(first: number, end: number, carriedFrom: number, fills: boolean): void {
    const { block, traced } = this;
    if (traced.writes.length + traced.totals.length === 0) return;
    this.loops.words[block.at + Header.CarriedFrom] = carriedFrom;
    this.setFills(fills);
    this.call(block.address, first, end);
  }

  private setFills(fills: boolean): void {
    const { at, content } = this.block;
    this.loops.words[at + Header.FillsBytes] = fills ? content[Header.FillsBytes] : 0;
  }

  private read(): void {
    const { pass, block, owners, keys } = this;
    const { content } = block;
    const { from } = pass.box;
    for (let index = 0; index < keys.length; index++) {
      const value = owners[index][keys[index]];
      content[Header.Arguments + index] =
        typeof value === 'number' ? value : from ? addressOf(value, from) : value.address;
    }
    block.enlist(false);
    this.isRead = pass.fixed;
  }
}
