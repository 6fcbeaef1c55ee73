import {
  closeSync,
  existsSync,
  fsync,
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
import { promisify } from 'node:util';
import { InputError, RunError } from '../errors.js';
import { isPassingReadError, retrying, systemReason } from '../retry.js';

const TEMPORARY = /^\..+\.allmach-[a-z0-9]+$/;
/** Windows refuses a rename for as long as a virus scanner, say, has the file open. */
const RENAME_PAUSES = [5, 20, 75];

const CAUSES: [RegExp, string][] = [
  [/ENOSPC|No space left/i, 'the disk is full'],
  [/EDQUOT|Quota exceeded|error -122/i, 'the disk quota is used up'],
  [/EFBIG|File too large/i, 'the file is larger than the system allows'],
  [/EROFS|Read-only file system/i, 'the file system is read-only'],
  [/EACCES|EPERM|Permission denied/i, 'permission is denied'],
  [/ESTALE|Stale file handle/i, 'the file handle is stale (ESTALE)'],
  [/^EIO$|I\/O error/, 'the disk or the network failed (EIO)'],
  [/EBUSY/, 'another program is using it'],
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

/** The system could not read a file, which may well be sound. */
export class UnreadableError extends InputError {
  constructor(path: string, error: unknown) {
    const advice = isPassingReadError(error) ? ' That may pass: give the same command again.' : '';
    super(`Cannot read ${path}: ${fileTrouble(systemReason(error))}.${advice}`);
  }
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

/** Words an error as a failure to write `path`. */
export function writeFailure(path: string, error: unknown): RunError {
  if (error instanceof RunError) return error;
  // h5wasm passes its messages through a temporary file, so on a full disk they are empty.
  const trouble = fileTrouble(error) || fileTrouble(probe(path) ?? 'HDF5 gave no reason');
  return new RunError(`Cannot write ${path}: ${trouble}.`);
}

export function writing<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw writeFailure(path, error);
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

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** Not from `node:crypto`, whose loading would slow every start. */
export function uniqueToken(): string {
  return Math.floor(Math.random() * 36 ** 10).toString(36);
}

/** A hidden name beside `path`, for its content until that is complete. */
export function temporaryPath(path: string): string {
  return join(dirname(path), `.${basename(path)}.allmach-${uniqueToken()}`);
}

/** One that a reader still holds is left for the next run. */
function removeLeftover(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
}

/** Removes what killed writers left behind. Call it only while holding the folder's lock. */
export function removeTemporaries(dir: string): void {
  for (const name of namesIn(dir)) if (TEMPORARY.test(name)) removeLeftover(join(dir, name));
}

export function withFile<T>(path: string, flags: string, work: (descriptor: number) => T): T {
  const descriptor = openSync(path, flags);
  try {
    return work(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Reads a file, and opens it anew after a failure that may pass. */
export function reading<T>(path: string, read: (descriptor: number) => T): T {
  return retrying(() => withFile(path, 'r', read), isPassingReadError);
}

export function syncFile(path: string): void {
  withFile(path, 'r+', fsyncSync);
}

/** Whether a rename failed as it does on Windows while another program has the file open. */
export function isRefusal(error: unknown): boolean {
  return ['EPERM', 'EACCES', 'EBUSY'].includes(systemReason(error) ?? '');
}

function displacedPath(path: string): string {
  return temporaryPath(`${path}.displaced`);
}

/** Where an open file cannot be replaced, it can often still be moved out of the way. */
function replace(temporary: string, path: string): void {
  try {
    return retrying(() => renameSync(temporary, path), isRefusal, RENAME_PAUSES);
  } catch (error) {
    if (!isRefusal(error) || !statSync(path, { throwIfNoEntry: false })?.isFile()) throw error;
  }
  const displaced = displacedPath(path);
  renameSync(path, displaced);
  try {
    renameSync(temporary, path);
  } catch (error) {
    renameSync(displaced, path);
    throw error;
  }
  removeLeftover(displaced);
}

/** Undoes a replacement that was killed halfway. Call it only while holding the folder's lock. */
export function restoreDisplaced(path: string): void {
  if (existsSync(path)) return;
  const stem = displacedPath(path).replace(/[a-z0-9]+$/, '');
  const [newest] = namesIn(dirname(path))
    .map((name) => join(dirname(path), name))
    .filter((other) => other.startsWith(stem))
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  if (newest) renameSync(newest, path);
}

/** As `syncFile`, while this thread does other work. */
async function syncInBackground(path: string, flags = 'r+'): Promise<void> {
  const descriptor = openSync(path, flags);
  await promisify(fsync)(descriptor).finally(() => closeSync(descriptor));
}

/**
 * Gives a complete file its name, so that even after a power cut the name holds the old file or the new one.
 * It is synced at once, but named only after `basis` has resolved.
 */
export async function commitFile(temporary: string, path: string, basis?: Promise<unknown>): Promise<void> {
  await syncInBackground(temporary);
  await basis;
  replace(temporary, path);
  // Windows and some network file systems cannot sync a folder.
  await syncInBackground(dirname(path), 'r').catch(() => {});
}

/** Content that is large may come in pieces. */
export type Content = string | Uint8Array | Iterable<string | Uint8Array>;

function create(path: string, content: Content): void {
  const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
  withFile(path, 'wx', (descriptor) => {
    for (const piece of pieces) writeFileSync(descriptor, piece);
  });
}

/** Writes the whole file or, with a RunError, nothing. */
export function writeAtomically(path: string, content: Content): void {
  const temporary = temporaryPath(path);
  writing(path, () => {
    try {
      create(temporary, content);
      syncFile(temporary);
      replace(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
  try {
    withFile(dirname(path), 'r', fsyncSync);
  } catch {
    // As in `commitFile`.
  }
}

/** As `writeAtomically`, but the thread does not wait for the disk. `basis` is that of `commitFile`. */
export async function writeInBackground(
  path: string,
  content: Content,
  basis?: Promise<unknown>,
): Promise<void> {
  const temporary = temporaryPath(path);
  try {
    create(temporary, content);
    await commitFile(temporary, path, basis);
  } catch (error) {
    writing(path, () => rmSync(temporary, { force: true }));
    throw writeFailure(path, error);
  }
}
