// What a routine is called with: a header that describes its box, its arguments, and the ghosts to fill after it.
import { Fill } from '../compile/filler.js';
import { Header } from '../compile/routine.js';
import type { Address } from '../parallel/heap.js';
import { type Box, type Variable, alongLoops } from './layout.js';
import type { Loops } from './loops.js';

export class Block {
  readonly address: Address;
  /** Its place among the thread's words. */
  readonly at: number;
  readonly content: Float64Array;
  private readonly list: number;

  constructor(
    private readonly loops: Loops,
    /** Among the blocks that are in use together. */
    position: number,
    box: Box,
    private readonly ghosted: Variable[],
    argumentCount = 0,
  ) {
    this.address = loops.blockOf(position);
    this.at = (this.address - loops.blockOf(0)) / 8;
    this.list = Header.Arguments + argumentCount;
    const content = (this.content = new Float64Array(this.list + Fill.Words * ghosted.length));
    content.set(alongLoops(box, box.cells, 1), Header.CellsX);
    content.set(alongLoops(box, box.strides, 0).slice(1), Header.StrideY);
    content[Header.Fills] = this.address + 8 * this.list;
    content[Header.FillsBytes] = 8 * Fill.Words * ghosted.length;
    content[Header.Rank] = loops.team.rank;
  }

  /** Lists the early or the late ghosts, where their variables are now. */
  enlist(late: boolean): void {
    const { ghosted, content, list } = this;
    for (let index = 0; index < ghosted.length; index++)
      ghosted[index].ghosts!.enlist(ghosted[index].address, late, content, list + Fill.Words * index);
  }

  /** Puts the content where routines see it. */
  publish(): void {
    this.loops.words.set(this.content, this.at);
  }

  /** Fills ghosts without a kernel: those that follow from the rows `first` to `end - 1`. */
  fill(late: boolean, first: number, end: number): void {
    this.enlist(late);
    this.publish();
    this.loops.backend()(this.address, first, end);
  }
}
