import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import type { SavedState } from '../engine/types.js';
import { VERSION } from '../package.js';
import { readArchive, writeArchive } from '../store/archive.js';
import { packState, unpackState, type StateNames } from '../store/checkpoint.js';
import { writeAtomically } from '../store/files.js';
import type { LimitFigures } from './results.js';

const RESULT = 'limit.json';
const CHECKPOINT = 'limit.checkpoint';

/** A finished run, with the case as its `solution.h5` gives it. */
export interface MeasuredRun {
  dir: string;
  caseText: string;
}

export type LimitOutcome = { limit: LimitFigures<number> } | { error: string };

export interface LimitCheckpoint {
  distance: LimitFigures<number>;
  /** Of the member and of its companion. */
  states: SavedState[];
}

type Stamped<Content> = Content & { stamp: string };
type CheckpointHeader = Stamped<{ distance: LimitFigures<number>; states: StateNames[] }>;

/** Ties a file to the case that it was made for: the run in its folder may since have been extended or replaced. */
function stampOf({ caseText }: MeasuredRun): string {
  return `allmach ${VERSION} ${crc32(caseText)}`;
}

/** Both files can be made again, so one that is missing, damaged or stale is simply not there. */
function readStamped<T>(run: MeasuredRun, name: string, read: (path: string) => Stamped<T>): T | undefined {
  try {
    const { stamp, ...content } = read(join(run.dir, name));
    return stamp.endsWith(` ${crc32(run.caseText)}`) ? (content as T) : undefined;
  } catch {
    return undefined;
  }
}

export function readLimit(run: MeasuredRun): LimitOutcome | undefined {
  return readStamped<LimitOutcome>(run, RESULT, (path) => JSON.parse(readFileSync(path, 'utf8')));
}

export function writeLimit(run: MeasuredRun, outcome: LimitOutcome): void {
  writeAtomically(join(run.dir, RESULT), JSON.stringify({ stamp: stampOf(run), ...outcome }, null, 2));
  removeLimitCheckpoint(run.dir);
}

export function removeLimitCheckpoint(dir: string): void {
  rmSync(join(dir, CHECKPOINT), { force: true });
}

/** In format 1 this file was no archive, but a CRC-32 and V8's own encoding. */
function readFirstFormat(path: string): Stamped<LimitCheckpoint> {
  const file = readFileSync(path);
  if (file.readUInt32LE() !== crc32(file.subarray(4))) throw new Error(`${path} is damaged.`);
  return deserialize(file.subarray(4));
}

export function readLimitCheckpoint(run: MeasuredRun): LimitCheckpoint | undefined {
  return readStamped<LimitCheckpoint>(run, CHECKPOINT, (path) => {
    const archive = readArchive<CheckpointHeader>(path);
    if (!archive) return readFirstFormat(path);
    const { header, arrays } = archive;
    return { ...header, states: header.states.map((names) => unpackState(names, arrays)) };
  });
}

export function writeLimitCheckpoint(run: MeasuredRun, { distance, states }: LimitCheckpoint): void {
  const packed = states.map(packState);
  writeArchive<CheckpointHeader>(join(run.dir, CHECKPOINT), {
    header: { stamp: stampOf(run), distance, states: packed.map(({ header }) => header) },
    arrays: packed.flatMap(({ arrays }) => arrays),
  });
}

export function removeLimitFiles(dir: string): void {
  for (const name of [RESULT, CHECKPOINT]) rmSync(join(dir, name), { force: true });
}
