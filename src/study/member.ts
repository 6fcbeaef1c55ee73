import { buildProblem } from '../case/build-problem.js';
import type { CaseDefinition, Overrides } from '../case/definition.js';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { cellsPerAxis } from '../grid/grid.js';
import { loadProblem } from '../initial/load-problem.js';
import type { Identity, StudyMember } from './results.js';

/** All that another machine needs to load one member of a study. */
export interface Recipe {
  source: string | CaseDefinition;
  /** The name and the folder of the file that `source` was read from. */
  origin?: { name: string; folder: string };
  overrides: Overrides;
  edition?: number;
  limit: boolean;
}

/** One run of a study, loaded and with its place. */
export interface Member {
  recipe: Recipe;
  problem: Problem;
  /** The ε = 0 case that `limit` compares it with. */
  companion?: Problem;
  values: StudyMember['values'];
  /** Its step, in a study that refines the step. */
  dt?: number;
  dir: string;
}

/** Puts `context` before the message of an InputError from `work`. */
export async function inContext<T>(context: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof InputError && context ? new InputError(`${context}: ${error.message}`) : error;
  }
}

async function loadCase({ source, origin, edition }: Recipe, overrides: Overrides): Promise<Problem> {
  if (!origin) return loadProblem(source, overrides, edition);
  const { readInitialFile } = await import('../initial/initial-file.js');
  const { name, folder } = origin;
  return {
    ...(await buildProblem(source, overrides, (request) => readInitialFile({ ...request, folder }), edition)),
    name,
  };
}

async function loadCompanion(recipe: Recipe, problem: Problem): Promise<Problem> {
  const companion = await loadCase(recipe, { ...recipe.overrides, eps: 0, end: problem.time.end });
  const sameGrid = problem.grid.every(
    ({ edges }, axis) => edges.join() === companion.grid[axis].edges.join(),
  );
  if (!sameGrid) throw new InputError('its grid differs, because the grid depends on eps.');
  return companion;
}

export const COMPANION = 'The run at eps = 0 for the limit';

export async function loadRecipe(recipe: Recipe): Promise<Pick<Member, 'problem' | 'companion'>> {
  const problem = await loadCase(recipe, recipe.overrides);
  if (!recipe.limit || problem.eps === 0) return { problem };
  return { problem, companion: await inContext(COMPANION, loadCompanion(recipe, problem)) };
}

/** Members of one family differ only in an ε > 0. They need the same memory and the same kernels. */
export function familyOf({ problem }: Member): string {
  return JSON.stringify({ ...problem.resolved, eps: problem.eps > 0 });
}

export function identityOf({ dir, problem, dt, values }: Member): Identity {
  return { dir, eps: problem.eps, cells: cellsPerAxis(problem.grid), ...(dt && { dt }), values };
}
