// The distance to the limit takes in every step. Storing them all would cost too much, so a finished member
// is stepped once more, side by side with its companion at ε = 0.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Problem } from '../case/problem.js';
import { Simulation } from '../engine/simulation.js';
import { removeTemporaries } from '../store/files.js';
import { lockFolder } from '../store/lock.js';
import { readResult } from '../store/result.js';
import type { Crew } from '../parallel/crew.js';
import type { RunSettings } from '../run/types.js';
import {
  readLimitCheckpoint,
  writeLimit,
  writeLimitCheckpoint,
  type LimitOutcome,
  type MeasuredRun,
} from './limit-files.js';
import { distanceMeter } from './limit-norms.js';
import { COMPANION, type Member } from './member.js';

const REPORT_EVERY_MS = 200;
/** The distance falls as ε², and would soon be lost in what looser pressure solves leave over. */
export const LIMIT_TOLERANCE = 1e-12;

function withTightSolves(problem: Problem): Problem {
  const { scheme } = problem;
  return { ...problem, scheme: { ...scheme, tolerance: Math.min(scheme.tolerance, LIMIT_TOLERANCE) } };
}

/** Takes the member's next step with both simulations. Returns its length, or why it failed. */
async function stepTogether([own, limit]: Simulation[], until: number): Promise<number | string> {
  const step = await own.advance({ until, maxSteps: 1 });
  if (step.failure) return step.failure;
  const [dt] = step.diagnostics.dt;
  const { failure } = await limit.advance({ until: own.tally.time, dt: own.lastLength });
  return failure ? `${COMPANION} failed. ${failure}` : dt;
}

/** The outcome, or undefined after a stop. */
async function stepInLockstep(
  run: MeasuredRun & { times: Float64Array },
  problems: Problem[],
  crews: Crew[],
  { signal, checkpointEvery = 300, onProgress, backend }: RunSettings,
): Promise<LimitOutcome | undefined> {
  const saved = readLimitCheckpoint(run);
  const pair: Simulation[] = [];
  for (const [i, problem] of problems.entries()) {
    pair.push(
      await (saved
        ? Simulation.restore(problem, crews[i], saved.states[i], { backend })
        : Simulation.start(problem, crews[i], { backend })),
    );
  }
  const measure = distanceMeter(problems[0], problems[1]);
  const flows = pair.map((simulation) => simulation.flow());
  const distance = saved?.distance ?? { ...measure(flows[0], flows[1]), u: 0 };
  let reportedAt = -Infinity;
  let savedAt = performance.now();

  // Landing on the run's own record times gives the run's own steps.
  for (const until of run.times) {
    while (pair[0].tally.time < until) {
      const dt = await stepTogether(pair, until);
      if (typeof dt === 'string') return { error: dt };
      const now = measure(pair[0].flow(flows[0]), pair[1].flow(flows[1]));
      distance.rho = Math.max(distance.rho, now.rho);
      distance.theta = Math.max(distance.theta, now.theta);
      distance.u = Math.sqrt(distance.u ** 2 + dt * now.u ** 2);

      if (performance.now() - reportedAt > REPORT_EVERY_MS) {
        reportedAt = performance.now();
        onProgress?.({ time: pair[0].tally.time, steps: pair[0].tally.steps, end: problems[0].time.end });
        await yieldToEvents();
      }
      if (signal?.aborted || performance.now() - savedAt > 1000 * checkpointEvery) {
        writeLimitCheckpoint(run, { distance, states: pair.map((simulation) => simulation.save()) });
        savedAt = performance.now();
        if (signal?.aborted) return undefined;
      }
    }
  }
  return { limit: distance };
}

/** Measures a finished member's distance to the limit, on two crews, and keeps the outcome in its folder. */
export async function measureLimit(
  member: Member,
  companion: Problem,
  crews: Crew[],
  settings: RunSettings,
): Promise<LimitOutcome | undefined> {
  const lock = await lockFolder(member.dir, settings);
  try {
    // A kill may have left one of this pass's files half written.
    removeTemporaries(member.dir);
    const result = await readResult(member.dir);
    result.close();
    const run = { dir: member.dir, caseText: result.caseText, times: result.times };
    const outcome = await stepInLockstep(
      run,
      [member.problem, companion].map(withTightSolves),
      crews,
      settings,
    );
    if (outcome) writeLimit(run, outcome);
    return outcome;
  } finally {
    lock.release();
  }
}
