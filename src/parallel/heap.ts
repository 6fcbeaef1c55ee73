/** A byte offset in the shared memory. */
export type Address = number;

export const PAGE_BYTES = 65536;
/** All that a WebAssembly memory can address. */
export const WASM_BYTES = 65536 * PAGE_BYTES;

const CACHE_LINE = 64;
/** Kernels may read a little beyond both ends of an array. */
const MARGIN = 256;
/** Between two allocations in a row. */
export const MOST_PADDING = MARGIN + 3 * CACHE_LINE;

/**
 * The layout of the shared memory, made before that memory exists. Every thread lays out the same run
 * and so arrives at the same addresses. Allocations start as zeros, and are never freed.
 */
export class Heap {
  bytes = MARGIN;
  /** The memory, once it exists. */
  buffer!: SharedArrayBuffer;
  private readonly writers: (() => void)[] = [];

  /** It takes an odd number of cache lines, so that arrays of one size do not compete for the same cache sets. */
  allocate(bytes: number): Address {
    const address = this.bytes;
    this.bytes += (2 * Math.ceil((bytes + MARGIN) / (2 * CACHE_LINE)) + 1) * CACHE_LINE;
    return address;
  }

  /** Has `writeConstants` call `write`. */
  onceWritable(write: () => void): void {
    this.writers.push(write);
  }

  writeConstants(): void {
    for (const write of this.writers) write();
  }
}
