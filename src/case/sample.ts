import type { Flow, FlowArrays, Share } from '../grid/flow.js';
import type { OutputField, Problem } from './problem.js';

export function sampleInitial(
  problem: Problem,
  into: FlowArrays,
  share: Share,
): { reference: number; warnings: string[] } {
  throw new Error(`Cases cannot be sampled yet: ${[problem, into, share]}`);
}

export function sampleFlow(
  problem: Problem,
  state: 'initial' | 'exact',
  time = 0,
): Flow & { warnings: string[] } {
  throw new Error(`Cases cannot be sampled yet: ${[problem, state, time]}`);
}

export function exactFields(problem: Problem): OutputField[] {
  return problem.output.fields;
}

export function needsCallerThread(problem: Problem): boolean {
  return Object.values(problem.initial.fields).some(({ data }) => typeof data === 'function');
}
