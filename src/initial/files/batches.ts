// A rank of an MPI run goes through a file's field a few planes at a time, and keeps only its slab.
import { createHash } from 'node:crypto';
import { type ArrayOrigin, eachRowOnGrid, roomOnGrid } from '../../case/field-array.js';
import { digestOfHash } from '../../case/resolved.js';
import type { StoredField } from '../../case/stored-state.js';
import type { Entries } from '../../grid/flow.js';
import { type Grid, cellCount } from '../../grid/grid.js';
import { type Partition, partOf } from '../../grid/partition.js';

const BATCH_ENTRIES = 2 ** 18;

/** How many planes or rows of `entries` each make a batch. */
export const perBatch = (entries: number): number => Math.ceil(BATCH_ENTRIES / entries);

/** An array of which only the latest batch of `size` entries exists. */
export class Batches implements Entries {
  private latest?: { first: number; values: Float64Array };

  constructor(
    readonly length: number,
    private readonly size: number,
    private readonly make: (first: number, end: number) => Float64Array,
  ) {}

  at(index: number): number | undefined {
    return this.subarray(index, index + 1)[0];
  }

  subarray(from: number, to: number): Float64Array {
    const first = from - (from % this.size);
    if (to > first + this.size) return this.slice(from, to);
    if (this.latest?.first !== first)
      this.latest = { first, values: this.make(first, Math.min(first + this.size, this.length)) };
    return this.latest.values.subarray(from - first, to - first);
  }

  slice(from: number, to: number): Float64Array {
    const values = new Float64Array(Math.min(to, this.length) - from);
    for (let done = 0; done < values.length;) {
      const count = Math.min(values.length - done, this.size - ((from + done) % this.size));
      values.set(this.subarray(from + done, from + done + count), done);
      done += count;
    }
    return values;
  }
}

/**
 * As `valuesOnGrid`, with the digest of all. Beyond the slab the array is never written, and so takes no memory.
 */
export function slabOnGrid(
  array: { values: Entries; shape: number[] },
  grid: Grid,
  field: string,
  origin: ArrayOrigin,
  partition: Partition,
): Required<Pick<StoredField, 'slab' | 'digest'>> {
  const [data, hash, standIns] = [roomOnGrid(grid, field), createHash('sha256'), [] as number[]];
  const [first, end] = partOf(partition, cellCount(grid));
  eachRowOnGrid(array, grid, field, origin, (row, entry) => {
    const cell = entry % cellCount(grid);
    if (cell >= first && cell < end) data.set(row, entry);
    hash.update(row);
    for (let i = 0; i < row.length && !(standIns.at(-1)! > 0); i++)
      if (Number.isFinite(row[i]) && (standIns.length === 0 || row[i] > 0)) standIns.push(row[i]);
  });
  return { slab: { data, standIns }, digest: digestOfHash(hash) };
}
