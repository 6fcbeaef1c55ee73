import { buildProblem } from '../case/build-problem.js';
import type { CaseDefinition, Overrides } from '../case/definition.js';
import type { Problem } from '../case/problem.js';

/** Reads and checks a built-in case, a case file or a case from code. Bad input gives an InputError. */
export function loadProblem(
  source: string | CaseDefinition,
  overrides: Overrides = {},
  edition?: number,
): Promise<Problem> {
  return buildProblem(
    source,
    overrides,
    async (request) => {
      const { readInitialFile } = await import('./initial-file.js');
      return readInitialFile(request);
    },
    edition,
  );
}
