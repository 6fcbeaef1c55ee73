// Apart from member.ts, so that a pool's threads need not load the readers of case files.
import { buildProblem } from '../case/build-problem.js';
import type { Overrides } from '../case/definition.js';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { loadProblem } from '../initial/load-problem.js';
import { COMPANION, inContext, type Member, type Recipe } from './member.js';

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

export async function loadRecipe(recipe: Recipe): Promise<Pick<Member, 'problem' | 'companion'>> {
  const problem = await loadCase(recipe, recipe.overrides);
  if (!recipe.limit || problem.eps === 0) return { problem };
  return { problem, companion: await inContext(COMPANION, loadCompanion(recipe, problem)) };
}
