import { join } from 'node:path';
import type { Problem } from '../case/problem.js';
import type { Simulation } from '../engine/simulation.js';
import { InputError } from '../errors.js';
import { cellsPerAxis } from '../grid/grid.js';
import { startAlike } from '../initial/known-means.js';
import { exactDigest, type SummaryWithDigest } from '../store/exact-digest.js';
import { writeInBackground } from '../store/files.js';
import { SUMMARY } from '../store/folder.js';
import type { FolderLock } from '../store/lock.js';
import { VERSION } from '../package.js';
import type { Totals } from '../store/checkpoint.js';
import type { Ledger } from './ledger.js';
import type { Spread } from './mpi/spread.js';
import { exactErrors, noErrors } from './norms.js';
import type { FieldErrors, RunSummary } from '../store/summary.js';

export type Ending = Pick<RunSummary, 'status' | 'error' | 'errors'>;

/** Whether the flow at t = 0 is the sampled exact solution. A projection or a side may change it first. */
function startsExact({ initial, exact, project, physics }: Problem): boolean {
  return !project && !physics && startAlike(initial, exact!);
}

/** An exact solution that cannot be evaluated at the end costs the run only its errors. */
export async function finalErrors(
  problem: Problem,
  simulation: Simulation | Spread,
  ledger: Ledger,
): Promise<FieldErrors | undefined> {
  if (!problem.exact) return undefined;
  if (simulation.initial && simulation.tally.steps === 0 && startsExact(problem)) return noErrors(problem);
  try {
    return exactErrors(problem, ...(await simulation.finishWithExact(problem)));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    ledger.warn(`There are no errors to report. ${error.message}`);
    return undefined;
  }
}

export function summarise(
  problem: Problem,
  { status, error, errors }: Ending,
  { tally, steppingSeconds, warnings }: Totals,
  {
    dir,
    records,
    threads,
    backend,
    ...spread
  }: Pick<RunSummary, 'dir' | 'records' | 'threads' | 'backend' | 'ranks' | 'traffic'>,
): SummaryWithDigest {
  const digest = status === 'done' && exactDigest(problem);
  return {
    allmach_version: VERSION,
    status,
    ...(error && { error }),
    dir,
    case: problem.name,
    scheme: problem.scheme.name,
    eps: problem.eps,
    cells: cellsPerAxis(problem.grid),
    time: tally.time,
    end: problem.time.end,
    ...(problem.time.steady !== undefined && { steady: tally.steady === 1 }),
    steps: tally.steps,
    records,
    threads,
    ...spread,
    backend,
    stepping_seconds: steppingSeconds,
    newton_iterations: tally.newtonIterations,
    linear_iterations: tally.linearIterations,
    redone_steps: tally.redoneSteps,
    energy_rises: tally.energyRises,
    damped_steps: tally.dampedSteps,
    step_limits: tally.stepLimits ?? {},
    ...(errors && { errors }),
    ...(digest && { exact_digest: digest }),
    warnings,
  };
}

/** Writes `summary.json`. If that fails, the run has failed, for this reason unless it had another. */
export async function saveSummary(summary: RunSummary, lock: FolderLock): Promise<RunSummary> {
  try {
    lock.renew();
    await writeInBackground(join(summary.dir, SUMMARY), `${JSON.stringify(summary, null, 2)}\n`);
    return summary;
  } catch (error) {
    return { ...summary, status: 'failed', error: summary.error ?? (error as Error).message };
  }
}
