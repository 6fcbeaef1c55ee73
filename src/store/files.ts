import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { RunError } from '../errors.js';

const TEMPORARY = /^\..+\.allmach-[a-z0-9]+$/;

const CAUSES: [RegExp, string][] = [
  [/ENOSPC|No space left/i, 'the disk is full'],
  [/EDQUOT|Quota exceeded|error -122/i, 'the disk quota is used up'],
  [/EFBIG|File too large/i, 'the file is larger than the system allows'],
  [/EROFS|Read-only file system/i, 'the file system is read-only'],
  [/EACCES|EPERM|Permission denied/i, 'permission is denied'],
  [/ENOTDIR|EEXIST/, 'a file is in the way of that folder'],
  [/EISDIR/, 'it is a folder'],
  [/ENAMETOOLONG/, 'the name is too long'],
  [/ENOENT/, 'there is no such file or folder'],
];

/** Why a file could not be read or written, in a few words. HDF5's own messages run over many lines. */
export function fileTrouble(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return CAUSES.find(([pattern]) => pattern.test(code ?? text))?.[1] ?? text.split('\n')[0];
}

/** The system's own error for a write beside `path`, if there is one. */
function probe(path: string): unknown {
  const temporary = temporaryPath(path);
  try {
    return writeFileSync(temporary, new Uint8Array(2 ** 16));
  } catch (error) {
    return error;
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Runs `work`, and words its failure as a failure to write `path`. */
export function writing<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof RunError) throw error;
    // h5wasm passes its messages through a temporary file, so on a full disk they are empty.
    const trouble = fileTrouble(error) || fileTrouble(probe(path) ?? 'HDF5 gave no reason');
    throw new RunError(`Cannot write ${path}: ${trouble}.`);
  }
}

/** Creates a folder and its parents. Node's own recursion reports a read-only disk as ENOENT, and can hang. */
export function makeFolder(dir: string): void {
  if (existsSync(dir) && statSync(dir).isDirectory()) return;
  if (dirname(dir) !== dir) makeFolder(dirname(dir));
  try {
    mkdirSync(dir);
  } catch (error) {
    // Another process may have been quicker.
    if (!existsSync(dir) || !statSync(dir).isDirectory()) throw error;
  }
}

/** The names in a folder; none if it does not exist. */
export function namesIn(dir: string): string[] {
  return existsSync(dir) ? readdirSync(dir) : [];
}

/** Not from `node:crypto`, whose loading would slow every start. */
export function uniqueToken(): string {
  return Math.floor(Math.random() * 36 ** 10).toString(36);
}

/** A hidden name beside `path`, for its content until that is complete. */
export function temporaryPath(path: string): string {
  return join(dirname(path), `.${basename(path)}.allmach-${uniqueToken()}`);
}

/** Removes what killed writers left behind. Call it only while holding the folder's lock. */
export function removeTemporaries(dir: string): void {
  for (const name of namesIn(dir)) if (TEMPORARY.test(name)) rmSync(join(dir, name), { force: true });
}

function withFile(path: string, flags: string, work: (descriptor: number) => void): void {
  const descriptor = openSync(path, flags);
  try {
    work(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function syncFile(path: string): void {
  withFile(path, 'r+', fsyncSync);
}

/** Gives a complete file its name, so that even after a power cut the name holds the old file or the new one. */
export function commitFile(temporary: string, path: string): void {
  syncFile(temporary);
  renameSync(temporary, path);
  try {
    withFile(dirname(path), 'r', fsyncSync);
  } catch {
    // Windows and some network file systems cannot sync a folder.
  }
}

/** Writes the whole file or, with a RunError, nothing. Content that is large may come in pieces. */
export function writeAtomically(
  path: string,
  content: string | Uint8Array | Iterable<string | Uint8Array>,
): void {
  const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
  const temporary = temporaryPath(path);
  writing(path, () => {
    try {
      withFile(temporary, 'wx', (descriptor) => {
        for (const piece of pieces) writeFileSync(descriptor, piece);
      });
      commitFile(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}
