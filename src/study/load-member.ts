// Apart from member.ts, so that a pool's threads need not load the readers of case files.
import type { Overrides } from '../case/definition.js';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { loadProblem } from '../initial/load-problem.js';
import { COMPANION, inContext, type Member, type Recipe } from './member.js';

function loadCase({ source, edition }: Recipe, overrides: Overrides): Promise<Problem> {
  return loadProblem(source, overrides, edition);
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
