// A pass's place in a chain. A step runs hundreds of them, so they work out beforehand what they can.
import type { Backend, Call } from '../compile/backend.js';
import { Header } from '../compile/routine.js';
import type { Stored } from '../compile/stencil.js';
import type { Traced } from '../compile/trace.js';
import type { Address } from '../parallel/heap.js';
import { leastOf, mostOf, sumOf } from '../parallel/team.js';
import { Block } from './block.js';
import { type Variable, alongLoops } from './layout.js';
import type { Loops, Pass } from './loops.js';

const REDUCTIONS = { sum: sumOf, least: leastOf, most: mostOf };

export function bytesOf({ type }: Stored): number {
  return type === 'float64' ? 8 : 4;
}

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
    /** Its first entry in the table of totals. */
    private readonly firstTotal: number,
  ) {
    const { used, gathered } = (this.traced = pass.traced);
    const [{ box }, ghosted] = [pass, ghostedBy(pass)];
    const late = ghosted.filter(({ ghosts }) => ghosts!.late);
    this.late = late.length > 0 ? new Block(loops, position, box, late) : undefined;
    const { content } = (this.block = new Block(loops, position, box, ghosted, Math.max(-1, ...used) + 1));
    if (gathered !== undefined) {
      const { strides } = pass.argument(gathered) as Stored;
      content.set(alongLoops(box, strides, 0).slice(1), Header.GatheredStrideY);
    }
    content[Header.Scratch] = scratch;
    content[Header.LineBytes] = loops.lineBytes;
  }

  /** Hands the kernel its arguments as they are now. */
  prepare(totals: Address): void {
    const { loops, block } = this;
    if (!this.isRead) this.read();
    if (this.backend !== loops.backend) this.call = (this.backend = loops.backend)(this.traced);
    block.content[Header.Totals] = totals + 8 * this.firstTotal;
    block.publish();
  }

  sweep(first: number, end: number, carriedFrom = first): void {
    if (first >= end) return;
    const { block } = this;
    this.loops.words[block.at + Header.CarriedFrom] = carriedFrom;
    this.call(block.address, first, end);
  }

  addUp(rows: number): void {
    const { pass, traced } = this;
    for (let index = 0; index < traced.totals.length; index++) {
      const { name, kind } = traced.totals[index];
      const from = this.firstTotal + index * rows;
      (pass.totals as Record<string, number>)[name] = REDUCTIONS[kind](
        this.loops.team.totals,
        from,
        from + rows,
      );
    }
  }

  private read(): void {
    const { pass, block } = this;
    const { used } = this.traced;
    const { from } = pass.box;
    for (let index = 0; index < used.length; index++) {
      const value = pass.argument(used[index]);
      block.content[Header.Arguments + used[index]] =
        typeof value === 'number' ? value : from ? addressOf(value, from) : value.address;
    }
    block.enlist(false);
    this.isRead = pass.fixed;
  }
}
