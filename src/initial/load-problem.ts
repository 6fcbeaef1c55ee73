import { buildProblem } from '../case/build-problem.js';
import type { Overrides } from '../case/definition.js';
import { EDITION } from '../case/editions.js';
import { type CaseSource, openCase } from '../case/open-case.js';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import type { Rank } from '../grid/partition.js';

const aboutDataFiles = new WeakSet<Error>();

/** Whether an error, or its cause, came from reading a table's file or `initial.file`. */
export function isAboutDataFile(error: unknown): boolean {
  return error instanceof InputError && (aboutDataFiles.has(error) || isAboutDataFile(error.cause));
}

function markFailure(error: Error): never {
  aboutDataFiles.add(error);
  throw error;
}

/** Reads and checks a built-in case, a case file or a case from code. Bad input gives an InputError. */
export async function loadProblem(
  source: CaseSource,
  overrides: Overrides = {},
  edition = EDITION,
  /** Under MPI. It may then get only its slab of `initial.file`. */
  rank?: Rank,
): Promise<Problem> {
  const opened = openCase(source, edition);
  // Most cases have no files, and need not load their readers.
  const read: Parameters<typeof buildProblem>[2] = {
    state: async (request) =>
      (await import('./initial-file.js')).readInitialFile(request, opened.folder, rank).catch(markFailure),
    table: async (request) =>
      (await import('./table-file.js')).readTableFile(request, opened).catch(markFailure),
  };
  return buildProblem(opened, overrides, read, edition);
}
