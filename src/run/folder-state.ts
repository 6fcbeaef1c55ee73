import type { Problem } from '../case/problem.js';
import type { RunSummary } from './types.js';

export type FolderState =
  | { kind: 'empty' }
  | { kind: 'finished'; summary: RunSummary }
  /** `summary` is there if the run was stopped, has failed, or is done up to an earlier end. */
  | { kind: 'resumable'; time: number; summary?: RunSummary }
  /** The folder has gone beyond the case's end (`ahead`), or holds another case or a result that is unusable. */
  | { kind: 'ahead' | 'other'; reason: string }
  /** It holds a file of one of our names that allmach did not write. Not even `overwrite` helps. */
  | { kind: 'foreign'; reason: string };

/** What a run of `problem` would find in `dir`. It writes nothing, and does not look at the lock. */
export async function folderState(problem: Problem, dir: string): Promise<FolderState> {
  throw new Error(`Folders cannot be read yet: ${[problem, dir]}`);
}

/** Deletes the files that a run wrote in `dir`, and no others. Hold the folder's lock. */
export async function clearFolder(dir: string): Promise<void> {
  throw new Error(`Folders cannot be cleared yet: ${dir}`);
}
