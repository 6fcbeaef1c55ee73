import type { CaseDefinition, Overrides } from '../case/definition.js';
import type { Problem } from '../case/problem.js';

export async function loadProblem(
  source: string | CaseDefinition,
  overrides: Overrides = {},
): Promise<Problem> {
  throw new Error(`Cases cannot be loaded yet: ${source}, ${overrides}`);
}
