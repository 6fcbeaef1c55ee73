import type { Share } from '../grid/flow.js';
import type { Address, Heap } from './heap.js';
import type { Kernels } from './kernels.js';
import type { Stopwatch } from './profile.js';
import type { Signals } from './signals.js';

/** A thread's place among the others. */
export interface Seat {
  rank: number;
  size: number;
  cores: number;
}

/** Two tables of one entry a slot and row, used in turn: a fast thread fills one while a slow one still reads the other. */
export interface SumTables {
  rows: number;
  slots: number;
  tables: [Address, Address];
}

export function planSums(heap: Heap, rows: number, slots: number): SumTables {
  return { rows, slots, tables: [heap.allocate(8 * rows * slots), heap.allocate(8 * rows * slots)] };
}

/** The strip of `rows` that falls to a thread when `size` share them. It is empty for the threads beyond. */
export function stripOf(rows: number, rank: number, size: number): [first: number, end: number] {
  const edge = (index: number): number => Math.floor((rows * Math.min(index, size)) / size);
  return [edge(rank), edge(rank + 1)];
}

/**
 * One thread's view of its team. All threads run the same code on their own rows, and meet at barriers.
 * Kernels sum row by row, and every thread then adds the rows in order: so all reach the same bits, and so
 * take the same branches, whatever their number.
 */
export class Team implements Share {
  readonly rank: number;
  readonly size: number;
  readonly cores: number;
  readonly firstRow: number;
  readonly endRow: number;
  stopwatch?: Stopwatch;
  private readonly views: Float64Array[];
  private turn = 0;

  constructor(
    { rank, size, cores }: Seat,
    private readonly signals: Signals,
    private readonly kernels: Kernels,
    readonly buffer: ArrayBufferLike,
    private readonly sums: SumTables,
  ) {
    this.rank = rank;
    this.size = size;
    this.cores = cores;
    [this.firstRow, this.endRow] = stripOf(sums.rows, rank, size);
    this.views = sums.tables.map((table) => new Float64Array(buffer, table, sums.rows * sums.slots));
  }

  /** Waits for the first `size` threads, of which this must be one. */
  barrier(size = this.size): void {
    this.stopwatch?.countBarrier();
    if (size > 1) this.signals.meet(size, size <= this.cores);
  }

  /** Names what this thread does next, if it is being profiled. */
  enter(phase: string): void {
    this.stopwatch?.enter(phase);
  }

  /** Call before kernels that report. After the next barrier, `sum`, `min` and `max` give their results. */
  openSums(): void {
    this.turn = 1 - this.turn;
    this.kernels.useSums(this.sums.tables[this.turn], this.sums.rows);
  }

  /** Reports a value for a row from outside the kernels. */
  report(slot: number, row: number, value: number): void {
    this.views[this.turn][slot * this.sums.rows + row] = value;
  }

  sum(slot = 0): number {
    return this.reduce(slot, addUp);
  }

  min(slot = 0): number {
    return this.reduce(slot, least);
  }

  max(slot = 0): number {
    return this.reduce(slot, most);
  }

  /** The first thread's `opinion`, on every thread. */
  agree(opinion: boolean): boolean {
    this.openSums();
    if (this.rank === 0) this.report(0, 0, Number(opinion));
    this.barrier();
    return this.views[this.turn][0] === 1;
  }

  sumRows(valueOf: (row: number) => number): number {
    this.openSums();
    for (let row = this.firstRow; row < this.endRow; row++) this.report(0, row, valueOf(row));
    this.barrier();
    return this.sum();
  }

  private reduce(slot: number, over: (table: Float64Array, from: number, to: number) => number): number {
    const phase = this.stopwatch?.phase ?? '';
    this.enter('sums');
    const { rows } = this.sums;
    const result = over(this.views[this.turn], slot * rows, (slot + 1) * rows);
    this.enter(phase);
    return result;
  }
}

function addUp(table: Float64Array, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < to; at++) sum += table[at];
  return sum;
}

function least(table: Float64Array, from: number, to: number): number {
  let found = table[from];
  for (let at = from + 1; at < to; at++) if (table[at] < found) found = table[at];
  return found;
}

function most(table: Float64Array, from: number, to: number): number {
  let found = table[from];
  for (let at = from + 1; at < to; at++) if (table[at] > found) found = table[at];
  return found;
}
