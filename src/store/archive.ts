// The files in the checkpoint folder. Byte by byte, little-endian:
//   "allmach\n" | length of the header (u32) | its CRC-32 (u32) | the header, JSON | float64 arrays | their CRC-32 (u32)
// Every format keeps this as far as the header, so that a newer file can be told from a damaged one.
import { fstatSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { reading, UnreadableError, writeAtomically } from './files.js';
import { CHECKPOINT_FORMAT, checkFormatVersion } from '../format-version.js';

const MAGIC = 'allmach\n';
const PREFIX_BYTES = 16;

interface Envelope<Header> {
  format_version: number;
  lengths: number[];
  header: Header;
}

export interface Archive<Header> {
  header: Header;
  arrays: Float64Array[];
}

/** Node reads, writes and sums less than 2 GiB at once. */
const PIECE_BYTES = 2 ** 28;

function piecesOf({ buffer, byteOffset, byteLength }: Float64Array | Uint32Array): Uint8Array[] {
  return Array.from({ length: Math.ceil(byteLength / PIECE_BYTES) }, (_, piece) => {
    const from = piece * PIECE_BYTES;
    return new Uint8Array(buffer, byteOffset + from, Math.min(PIECE_BYTES, byteLength - from));
  });
}

function checksum(arrays: readonly Float64Array[]): number {
  return arrays.flatMap(piecesOf).reduce((sum, piece) => crc32(piece, sum), 0);
}

export function archiveContent<Header>({ header, arrays }: Archive<Header>): Uint8Array[] {
  const lengths = arrays.map((array) => array.length);
  const envelope: Envelope<Header> = { format_version: CHECKPOINT_FORMAT, lengths, header };
  const json = Buffer.from(JSON.stringify(envelope));
  const head = Buffer.concat([
    Buffer.from(MAGIC),
    ...piecesOf(Uint32Array.of(json.length, crc32(json))),
    json,
  ]);
  return [head, ...[...arrays, Uint32Array.of(checksum(arrays))].flatMap(piecesOf)];
}

export function writeArchive<Header>(path: string, archive: Archive<Header>): void {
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

function readEnvelope<Header>(path: string, descriptor: number): Envelope<Header> | undefined {
  const prefix = fill(descriptor, Buffer.alloc(PREFIX_BYTES));
  const length = prefix.readUInt32LE(8);
  if (prefix.toString('latin1', 0, 8) !== MAGIC || length > fstatSync(descriptor).size) return undefined;
  const json = fill(descriptor, Buffer.alloc(length));
  if (crc32(json) !== prefix.readUInt32LE(12)) return undefined;
  const envelope: Envelope<Header> = JSON.parse(json.toString());
  checkFormatVersion(path, envelope.format_version, CHECKPOINT_FORMAT);
  return envelope;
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

export function readArchive<Header>(path: string): Archive<Header> | undefined {
  return unlessDamaged(path, (descriptor) => {
    const envelope = readEnvelope<Header>(path, descriptor);
    if (!envelope) return undefined;
    const arrays = envelope.lengths.map((length) => new Float64Array(length));
    for (const piece of arrays.flatMap(piecesOf)) fill(descriptor, piece);
    const stored = fill(descriptor, Buffer.alloc(4)).readUInt32LE();
    return stored === checksum(arrays) ? { header: envelope.header, arrays } : undefined;
  });
}
