export type { CaseDefinition, Overrides } from './case/definition.js';
export type { OutputField } from './case/problem.js';
export { InputError, RunError } from './errors.js';
export { readResult, type Result } from './io/result.js';
export { run } from './run/run.js';
export type { RunOptions, RunProgress, RunSummary } from './run/types.js';
