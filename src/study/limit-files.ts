import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import type { SavedState } from '../engine/types.js';
import { writeAtomically } from '../store/files.js';
import { VERSION } from '../package.js';
import type { Member } from './member.js';
import type { LimitFigures } from './results.js';

const RESULT = 'limit.json';
const CHECKPOINT = 'limit.checkpoint';

export type LimitOutcome = { limit: LimitFigures<number> } | { error: string };

export interface LimitCheckpoint {
  distance: LimitFigures<number>;
  /** Of the member and of its companion. */
  states: SavedState[];
}

/** Ties a file to the case that it was made for: the run in its folder may since have been extended or replaced. */
function stampOf({ problem }: Member): string {
  return `allmach ${VERSION} ${crc32(problem.text)}`;
}

/** Both files can be made again, so one that is missing, damaged or stale is simply not there. */
function readStamped<T>(
  member: Member,
  name: string,
  decode: (bytes: Buffer) => { stamp: string } & T,
): T | undefined {
  try {
    const { stamp, ...content } = decode(readFileSync(join(member.dir, name)));
    return stamp === stampOf(member) ? (content as T) : undefined;
  } catch {
    return undefined;
  }
}

export function readLimit(member: Member): LimitOutcome | undefined {
  return readStamped<LimitOutcome>(member, RESULT, (bytes) => JSON.parse(bytes.toString()));
}

export function writeLimit(member: Member, outcome: LimitOutcome): void {
  writeAtomically(join(member.dir, RESULT), JSON.stringify({ stamp: stampOf(member), ...outcome }, null, 2));
  rmSync(join(member.dir, CHECKPOINT), { force: true });
}

const checksum = (bytes: Buffer): Buffer => Buffer.from(Uint32Array.of(crc32(bytes)).buffer);

export function readLimitCheckpoint(member: Member): LimitCheckpoint | undefined {
  return readStamped<LimitCheckpoint>(member, CHECKPOINT, (file) => {
    const bytes = file.subarray(4);
    return checksum(bytes).equals(file.subarray(0, 4)) ? deserialize(bytes) : {};
  });
}

export function writeLimitCheckpoint(member: Member, checkpoint: LimitCheckpoint): void {
  const bytes = serialize({ stamp: stampOf(member), ...checkpoint });
  writeAtomically(join(member.dir, CHECKPOINT), [checksum(bytes), bytes]);
}

export function removeLimitFiles(dir: string): void {
  for (const name of [RESULT, CHECKPOINT]) rmSync(join(dir, name), { force: true });
}
