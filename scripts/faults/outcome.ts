// What a user can see of a run: how it ended, and what its folder holds.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, readResult, RunError } from '../../src/index.js';
import type { CaseDefinition, RunProgress, RunSummary } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { Crew } from '../../src/parallel/crew.js';
import { runProblem } from '../../src/run/run-problem.js';

export interface Stored {
  times: number[];
  /** Every record of each field. */
  records: Record<string, Float64Array[]>;
  /** The last record of each field. */
  last: Record<string, Float64Array>;
  history: Record<string, Float64Array>;
}

export interface Outcome extends Stored {
  /** Absent if the case was refused or the run failed. */
  summary?: RunSummary;
  error?: string;
}

export type Finished = Outcome & { summary: RunSummary };

/** Keys of a case, as `--set` takes them. */
export type Settings = Record<string, unknown>;

/** No case here needs as many, so a run that gets so far would never end. */
export const MOST_STEPS = 20_000;

export async function storedIn(dir: string): Promise<Stored> {
  if (!existsSync(join(dir, 'solution.h5'))) return { times: [], records: {}, last: {}, history: {} };
  const result = await readResult(dir);
  const times = [...result.times];
  const byName = <T>(names: readonly string[], read: (name: string) => T): Record<string, T> =>
    Object.fromEntries(names.map((name) => [name, read(name)]));
  const records = byName(result.fields, (name) => times.map((_, record) => result.field(name, record)));
  const history = byName(result.diagnosticNames, (name) => result.diagnostic(name));
  const last = byName(result.fields, (name) => records[name].at(-1)!);
  result.close();
  return { times, records, last, history };
}

/** Runs a case on this thread. Only the errors that are meant for users are caught. */
export async function attempt(source: string | CaseDefinition, set: Settings = {}): Promise<Outcome> {
  const dir = mkdtempSync(join(tmpdir(), 'allmach-outcome-'));
  const crew = Crew.inline();
  const endless = new AbortController();
  const onProgress = ({ steps }: RunProgress): void => {
    if (steps > MOST_STEPS) endless.abort();
  };
  try {
    const problem = await loadProblem(source, { set });
    const { signal } = endless;
    const summary = await runProblem(problem, {
      dir,
      crew,
      writeInline: true,
      backend: 'wasm',
      signal,
      onProgress,
    });
    return { ...(summary.error ? { error: summary.error } : { summary }), ...(await storedIn(dir)) };
  } catch (error) {
    if (!(error instanceof InputError || error instanceof RunError)) throw error;
    return { error: error.message, ...(await storedIn(dir)) };
  } finally {
    await crew.close();
    rmSync(dir, { recursive: true, force: true });
  }
}

/** Throws unless the run is done. */
export function finished(outcome: Outcome): Finished {
  const { summary, error } = outcome;
  if (summary?.status !== 'done') throw new Error(error ?? `It was stopped after ${summary?.steps} steps.`);
  return { ...outcome, summary };
}
