// The files in the checkpoint folder. Byte by byte, little-endian:
//   "allmach\n" | length of the header (u32) | its CRC-32 (u32) | the header, JSON | float64 arrays | their CRC-32 (u32)
// Every format keeps this as far as the header, so that a newer file can be told from a damaged one.
import { fstatSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import { reading, UnreadableError, writeAtomically } from './files.js';
import { CHECKPOINT_FORMAT, checkFormatVersion } from '../format-version.js';
import { FiledArray, piecesOf, whole } from '../grid/filed.js';
import type { Entries } from '../grid/flow.js';

const MAGIC = 'allmach\n';
const PREFIX_BYTES = 16;
const CHECKED_BYTES = 2 ** 20;

interface Envelope<Header> {
  format_version: number;
  lengths: number[];
  header: Header;
}

export interface Archive<Header, Values = Float64Array> {
  header: Header;
  arrays: Values[];
}

function bytesOf({ buffer, byteOffset, byteLength }: Float64Array | Uint32Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function* archiveContent<Header>({ header, arrays }: Archive<Header, Entries>): Generator<Uint8Array> {
  const lengths = arrays.map((array) => array.length);
  const envelope: Envelope<Header> = { format_version: CHECKPOINT_FORMAT, lengths, header };
  const json = Buffer.from(JSON.stringify(envelope));
  yield Buffer.concat([Buffer.from(MAGIC), bytesOf(Uint32Array.of(json.length, crc32(json))), json]);
  let sum = 0;
  for (const array of arrays) {
    for (const piece of piecesOf(array)) {
      sum = crc32(bytesOf(piece), sum);
      yield bytesOf(piece);
    }
  }
  yield bytesOf(Uint32Array.of(sum));
}

export function writeArchive<Header>(path: string, archive: Archive<Header, Entries>): void {
  writeAtomically(path, archiveContent(archive));
}

function fill<Bytes extends Uint8Array>(descriptor: number, bytes: Bytes): Bytes {
  for (let done = 0; done < bytes.length;) {
    const count = readSync(descriptor, bytes, done, bytes.length - done, null);
    if (count === 0) throw new SyntaxError('The file ends early.');
    done += count;
  }
  return bytes;
}

/** With the `bytes` before the arrays. */
function readEnvelope<Header>(
  path: string,
  descriptor: number,
): (Envelope<Header> & { bytes: number }) | undefined {
  const prefix = fill(descriptor, Buffer.alloc(PREFIX_BYTES));
  const length = prefix.readUInt32LE(8);
  if (prefix.toString('latin1', 0, 8) !== MAGIC || length > fstatSync(descriptor).size) return undefined;
  const json = fill(descriptor, Buffer.alloc(length));
  if (crc32(json) !== prefix.readUInt32LE(12)) return undefined;
  const envelope: Envelope<Header> = JSON.parse(json.toString());
  checkFormatVersion(path, envelope.format_version, CHECKPOINT_FORMAT);
  return { ...envelope, bytes: PREFIX_BYTES + length };
}

/** Gives undefined for a file that is damaged or gone. Other trouble, such as a lack of permission, is thrown. */
function unlessDamaged<T>(path: string, read: (descriptor: number) => T | undefined): T | undefined {
  try {
    return reading(path, read);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof SyntaxError || code === 'ENOENT' || code === 'EIO') return undefined;
    throw code ? new UnreadableError(path, error) : error;
  }
}

export function readHeader<Header>(path: string): Header | undefined {
  return unlessDamaged(path, (descriptor) => readEnvelope<Header>(path, descriptor)?.header);
}

/** Checks the whole file, and leaves its arrays there. */
export function openArchive<Header>(path: string): Archive<Header, FiledArray> | undefined {
  return unlessDamaged(path, (descriptor) => {
    const envelope = readEnvelope<Header>(path, descriptor);
    if (!envelope) return undefined;
    const bytes = 8 * envelope.lengths.reduce((sum, length) => sum + length, 0);
    const buffer = Buffer.alloc(Math.min(bytes, CHECKED_BYTES));
    let sum = 0;
    for (let left = bytes; left > 0; left -= buffer.length)
      sum = crc32(fill(descriptor, buffer.subarray(0, left)), sum);
    if (fill(descriptor, Buffer.alloc(4)).readUInt32LE() !== sum) return undefined;
    let next = envelope.bytes;
    const arrays = envelope.lengths.map((count) => {
      const array = new FiledArray([{ path: resolve(path), byte: next, count }]);
      next += 8 * count;
      return array;
    });
    return { header: envelope.header, arrays };
  });
}

export function readArchive<Header>(path: string): Archive<Header> | undefined {
  const archive = openArchive<Header>(path);
  return archive && { header: archive.header, arrays: archive.arrays.map(whole) };
}
