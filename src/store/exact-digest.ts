import type { Problem } from '../case/problem.js';
import { digestOfValues } from '../case/resolved.js';
import { InputError } from '../errors.js';
import { needsCallerThread, sampleFlow } from '../initial/sample.js';
import { arraysOf } from './checkpoint.js';
import type { RunSummary } from './summary.js';

export type SummaryWithDigest = RunSummary & { exact_digest?: string };

/**
 * Tells apart exact solutions that are given as functions, by the values that the errors are measured against.
 * The resolved case knows a function only at t = 0.
 */
export function exactDigest(problem: Problem): string | undefined {
  const { exact } = problem;
  if (!exact || !needsCallerThread({ ...problem, initial: exact })) return undefined;
  try {
    const flow = sampleFlow(problem, 'exact', problem.time.end);
    const arrays = [Float64Array.of(flow.reference), ...arraysOf(flow)];
    return digestOfValues(...arrays);
  } catch (error) {
    if (error instanceof InputError) return 'none';
    throw error;
  }
}
