import type { Share } from '../grid/flow.js';
import { type Partition, partOf } from '../grid/partition.js';
import type { Address, Heap } from './heap.js';
import type { Mpi } from './mpi.js';
import type { Signals } from './signals.js';

/** A thread's place among the others. */
export interface Seat {
  rank: number;
  size: number;
  cores: number;
}

/** The most totals that can be formed between two barriers. */
export const MOST_TOTALS = 32;

/** The most values that are pooled at one go. */
const POOLED = 2 ** 16;

/** Strips move when the threads have worked this many milliseconds, so that timing noise does not throw them about. */
const BALANCE_MS = 20;

/**
 * One thread's view of its team. All threads run the same code on their own rows, and meet at barriers.
 * Kernels sum row by row, and every thread then adds the rows in order: so all reach the same bits, and so
 * take the same branches, whatever their number and whichever rows each has. Under MPI a team has one slab.
 */
export class Team implements Share, Seat {
  rank = 0;
  cores = 1;
  /** Only the first thread of a rank has it. */
  mpi?: Mpi;
  private signals!: Signals;
  /** The share of the rows before each thread's strip, and 1. */
  private edges: number[];
  /** Two tables of totals, used in turn: a fast thread fills one while a slow one still reads the other. */
  private readonly tables: Address[];
  private views: Float64Array[] = [];
  /** Where values are pooled. */
  private readonly commons: Address;
  private readonly slabRows: number[];
  private turn = 0;
  private waited = 0;
  private since = 0;

  constructor(
    private readonly heap: Heap,
    readonly size: number,
    private readonly rows: number,
    readonly partition?: Partition,
  ) {
    this.slabRows = partOf(partition, rows);
    this.commons = heap.allocate(8 * (partition ? POOLED : 0));
    this.edges = Array.from({ length: size + 1 }, (_, rank) => rank / size);
    this.tables = [0, 1].map(() => heap.allocate(8 * MOST_TOTALS * rows));
  }

  takeSeat({ rank, cores }: Seat, signals: Signals): void {
    Object.assign(this, { rank, cores, signals });
    this.views = this.tables.map(
      (table) => new Float64Array(this.heap.buffer, table, MOST_TOTALS * this.rows),
    );
  }

  /** Where the strip of the thread `rank` starts, when the first `threads` share `rows`. */
  edge(rank: number, rows: number, threads = this.size): number {
    return rank >= threads ? rows : Math.round((rows * this.edges[rank]) / this.edges[threads]);
  }

  get firstRow(): number {
    return this.rowBefore(this.rank);
  }

  get endRow(): number {
    return this.rowBefore(this.rank + 1);
  }

  private rowBefore(rank: number): number {
    const [first, end] = this.slabRows;
    return first + this.edge(rank, end - first);
  }

  /** Waits for the first `threads`, of which this must be one. */
  barrier(threads = this.size): void {
    if (threads === 1) return;
    const arrived = performance.now();
    this.signals.meet(threads, threads <= this.cores);
    this.waited += performance.now() - arrived;
  }

  /** The address of a table for the next totals. After a barrier, `totals` holds them. */
  openTotals(): Address {
    return this.tables[(this.turn = 1 - this.turn)];
  }

  get totals(): Float64Array {
    return this.views[this.turn];
  }

  sumRows(valueOf: (row: number) => number): number {
    this.openTotals();
    for (let row = this.firstRow; row < this.endRow; row++) this.totals[row] = valueOf(row);
    this.barrier();
    if (this.partition) this.gather(this.totals.subarray(0, this.rows), this.slabRows);
    return sumOf(this.totals, 0, this.rows);
  }

  /** Completes a table in the shared memory, of which this rank has the `own` entries. Call it after a barrier. */
  gather({ byteOffset, byteLength }: Float64Array, [first, end]: number[], threads = this.size): void {
    this.mpi?.pool(byteOffset, byteLength, 8 * first, 8 * end);
    this.barrier(threads);
  }

  /** Only a team with a partition has need of it, and room for it. */
  pool(values: Float64Array): Float64Array {
    for (let first = 0; first < values.length; first += POOLED) {
      const own = values.subarray(first, first + POOLED);
      const commons = new Float64Array(this.heap.buffer, this.commons, own.length);
      this.barrier();
      if (this.rank === 0) commons.fill(0);
      this.barrier();
      for (let at = 0; at < own.length; at++) if (!Object.is(own[at], 0)) commons[at] = own[at];
      this.barrier();
      this.gather(commons, [0, own.length]);
      own.set(commons);
    }
    return values;
  }

  /** Starts the clock by which `confer` judges this thread's pace. */
  startWork(): void {
    [this.since, this.waited] = [performance.now(), -(this.mpi?.milliseconds ?? 0)];
  }

  /** Gives the first thread's `opinion` to all. Now and then it also moves rows from slow threads to fast ones. */
  confer(opinion: boolean): boolean {
    const { rank, size } = this;
    if (size === 1) return opinion;
    this.openTotals();
    this.totals[rank] = performance.now() - this.since - this.waited - (this.mpi?.milliseconds ?? 0);
    if (rank === 0) this.totals[size] = Number(opinion);
    this.barrier();
    const busy = this.totals.subarray(0, size);
    if (size <= this.cores && Math.max(...busy) > BALANCE_MS) {
      this.balance(busy);
      this.startWork();
    }
    return this.totals[size] === 1;
  }

  /** Goes a third of the way to strips that take equal times. None falls far below an equal share. */
  private balance(busy: Float64Array): void {
    const shares = Array.from(busy, (time, rank) =>
      Math.max((this.edges[rank + 1] - this.edges[rank]) * Math.cbrt(busy[0] / time), 0.2 / this.size),
    );
    const total = shares.reduce((sum, share) => sum + share);
    if (!Number.isFinite(total)) return;
    shares.forEach((share, rank) => (this.edges[rank + 1] = this.edges[rank] + share / total));
  }
}

export function sumOf(table: Float64Array, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < to; at++) sum += table[at];
  return sum;
}

// Adding 0 turns −0 into 0: which of the two a kernel finds first depends on the width of its vectors.

export function leastOf(table: Float64Array, from = 0, to = table.length): number {
  let found = Infinity;
  for (let at = from; at < to; at++) if (table[at] < found) found = table[at];
  return found + 0;
}

export function mostOf(table: Float64Array, from = 0, to = table.length): number {
  let found = -Infinity;
  for (let at = from; at < to; at++) if (table[at] > found) found = table[at];
  return found + 0;
}
