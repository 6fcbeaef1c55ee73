// Arrays that stay in files, so that a field can be worked through without the memory for all of it.
import { closeSync, openSync, readSync } from 'node:fs';
import { RunError } from '../errors.js';
import { isPassingReadError, retrying, systemReason } from '../retry.js';
import type { Entries } from './flow.js';

/** So many float64 in a file, from a byte on. */
export interface Piece {
  path: string;
  byte: number;
  count: number;
}

/** What is left of a FiledArray on the way to another thread or rank. */
export interface Filed {
  pieces: readonly Piece[];
}

/** Short ranges are served from blocks of this many entries. A slope across planes has use for several. */
const BLOCK = 2 ** 15;
const BLOCKS_KEPT = 8;
/** Node reads less than 2 GiB at once. */
const MOST_BYTES = 2 ** 28;

function readPiece({ path, byte }: Piece, from: number, into: Float64Array): void {
  const bytes = new Uint8Array(into.buffer, into.byteOffset, into.byteLength);
  function read(): void {
    const descriptor = openSync(path, 'r');
    try {
      for (let done = 0; done < bytes.length;) {
        const count = readSync(
          descriptor,
          bytes,
          done,
          Math.min(bytes.length - done, MOST_BYTES),
          byte + 8 * from + done,
        );
        if (count === 0) throw new Error('it ends early');
        done += count;
      }
    } finally {
      closeSync(descriptor);
    }
  }
  try {
    retrying(read, isPassingReadError);
  } catch (error) {
    throw new RunError(`Cannot read ${path}: ${systemReason(error) ?? (error as Error).message}.`);
  }
}

export class FiledArray implements Entries, Filed {
  readonly length: number;
  readonly #blocks = new Map<number, Float64Array>();

  constructor(readonly pieces: readonly Piece[]) {
    this.length = pieces.reduce((sum, { count }) => sum + count, 0);
  }

  at(index: number): number | undefined {
    return this.subarray(index, index + 1)[0];
  }

  subarray(first: number, end: number): Float64Array {
    const start = first - (first % BLOCK);
    if (end > start + BLOCK) return this.slice(first, end);
    const blocks = this.#blocks;
    if (!blocks.has(start)) {
      if (blocks.size >= BLOCKS_KEPT) blocks.delete(blocks.keys().next().value!);
      blocks.set(start, this.slice(start, start + BLOCK));
    }
    return blocks.get(start)!.subarray(first - start, end - start);
  }

  slice(first: number, end: number): Float64Array {
    const values = new Float64Array(Math.max(0, Math.min(end, this.length) - first));
    let start = 0;
    for (const piece of this.pieces) {
      const [from, to] = [Math.max(first, start), Math.min(end, start + piece.count)];
      if (from < to) readPiece(piece, from - start, values.subarray(from - first, to - first));
      start += piece.count;
    }
    return values;
  }
}

export function entriesOf(array: Entries | Filed): Entries {
  return 'subarray' in array ? array : new FiledArray(array.pieces);
}

export function whole(array: Entries): Float64Array {
  return array instanceof Float64Array ? array : array.slice(0, array.length);
}

/** All of an array, in pieces that cost little memory. */
export function* piecesOf(array: Entries): Generator<Float64Array> {
  for (let first = 0; first < array.length; first += 4 * BLOCK)
    yield array.subarray(first, first + 4 * BLOCK);
}
