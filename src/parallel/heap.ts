/** A byte offset in the shared memory. */
export type Address = number;

export const PAGE_BYTES = 65536;
/** All that a WebAssembly memory can address. */
export const MAX_HEAP_BYTES = 65536 * PAGE_BYTES;

const CACHE_LINE = 64;

/**
 * The layout of the shared memory, made before that memory exists. Every thread plans the same run
 * and so arrives at the same addresses. Allocations start as zeros, and are never freed.
 */
export class Heap {
  /** The first page holds the kernels' own static data. */
  bytes = PAGE_BYTES;
  private readonly constants: [Address, ArrayBufferView][] = [];

  allocate(bytes: number): Address {
    const address = this.bytes;
    this.bytes += staggered(bytes);
    return address;
  }

  /** A table that `writeConstants` will put in place. */
  constant(table: ArrayBufferView): Address {
    const address = this.allocate(table.byteLength);
    this.constants.push([address, table]);
    return address;
  }

  writeConstants(buffer: ArrayBufferLike): void {
    for (const [address, table] of this.constants) {
      new Uint8Array(buffer, address, table.byteLength).set(
        new Uint8Array(table.buffer, table.byteOffset, table.byteLength),
      );
    }
  }
}

/** An odd number of cache lines, so that arrays of one size do not compete for the same cache sets. */
export function staggered(bytes: number): number {
  return (2 * Math.ceil(bytes / (2 * CACHE_LINE)) + 1) * CACHE_LINE;
}
