import type { Overrides } from '../case/definition.js';
import type { CaseSource } from '../case/open-case.js';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { cellsPerAxis } from '../grid/grid.js';
import type { Identity, StudyMember } from './results.js';

/** All that another machine needs to load one member of a study. */
export interface Recipe {
  source: CaseSource;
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
    throw error instanceof InputError && context
      ? new InputError(`${context}: ${error.message}`, { cause: error })
      : error;
  }
}

export const COMPANION = 'The run at eps = 0 for the limit';

/** Members of one family differ only in an ε > 0. They need the same memory and the same kernels. */
export function familyOf({ problem }: Member): string {
  return JSON.stringify({ ...problem.resolved, eps: problem.eps > 0 });
}

export function identityOf({ dir, problem, dt, values }: Member): Identity {
  return { dir, eps: problem.eps, cells: cellsPerAxis(problem.grid), ...(dt && { dt }), values };
}
