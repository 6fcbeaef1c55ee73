import type { Problem } from '../case/problem.js';
import type { RunSettings, RunSummary } from './types.js';

export interface ProblemRun extends RunSettings {
  dir: string;
  /** Threads to borrow; they stay open. */
  crew?: unknown;
  /** Write on the calling thread, and start no writer thread. */
  writeInline?: boolean;
}

export async function runProblem(problem: Problem, options: ProblemRun): Promise<RunSummary> {
  throw new Error(`Cases cannot be run yet: ${[problem, options]}`);
}
