// Where a run stands, from its folder alone. Nothing here writes, or takes the lock.
import type { TimeSettings } from '../case/problem.js';
import { readHeader } from '../store/archive.js';
import { statePaths, type StateHeader } from '../store/checkpoint.js';
import {
  type Claim,
  claimsOn,
  describeOwner,
  HEARTBEAT_MS,
  isAlive,
  progressIn,
  seemsAlive,
} from '../store/claims.js';
import { readSummary, solutionTrace } from '../store/folder-state.js';
import type { RunSummary } from '../store/summary.js';

/** What is not known is null. */
export interface RunStatus {
  kind: 'run';
  dir: string;
  status: RunSummary['status'] | 'running' | 'killed';
  error?: string;
  /** Only if `time.steady` ended it. */
  steady?: true;
  /** Who is running it. */
  owner?: string;
  case: string | null;
  time: number | null;
  end: number | null;
  steps: number | null;
  /** Where the run would resume. */
  checkpoint_time: number | null;
  /** Simulated time for each second on the clock. */
  pace: number | null;
  /** For a run that is not running: once it is resumed. */
  seconds_left: number | null;
}

/** The claims on a folder, and the live one among them. One from elsewhere that seems dead is watched for a beat. */
export async function occupancy(dir: string): Promise<{ claims: Claim[]; live?: Claim }> {
  const claims = claimsOn(dir);
  const seen = claims.find(seemsAlive);
  if (seen) return { claims, live: seen };
  const alive = await Promise.all(claims.map((claim) => isAlive(claim, {}, 1.25 * HEARTBEAT_MS)));
  // An owner that has just finished has taken its claim away.
  return { claims: claimsOn(dir), live: claims[alive.indexOf(true)] };
}

type Standing = Partial<Pick<RunStatus, 'case' | 'time' | 'end' | 'steps' | 'pace'>>;

function clockOf({ settings }: Pick<StateHeader, 'settings'>): { start?: number; end: number } {
  return settings.time as TimeSettings;
}

function standingInSummary(
  { case: name, time, end, steps, stepping_seconds }: RunSummary,
  start: number,
): Standing {
  return { case: name, time, end, steps, pace: (time - start) / stepping_seconds };
}

function standingInCheckpoint(header: StateHeader): Standing {
  const [{ start = 0, end }, { tally, steppingSeconds }] = [clockOf(header), header.totals];
  return { time: tally.time, end, steps: tally.steps, pace: (tally.time - start) / steppingSeconds };
}

/** Undefined if the folder shows no trace of a run. */
export async function runStatus(dir: string): Promise<RunStatus | undefined> {
  const { claims, live } = await occupancy(dir);
  const found = live ? undefined : readSummary(dir);
  const summary = found?.allmach_version ? found : undefined;
  const [checkpoint] = statePaths(dir).flatMap((path) => readHeader<StateHeader>(path) ?? []);
  const saved = checkpoint && standingInCheckpoint(checkpoint);
  const [claimed] = (live ? [live] : claims).flatMap((claim) => progressIn(claim) ?? []);
  // A claim is renewed only now and then, so a checkpoint may be ahead of it.
  const latest =
    claimed && claimed.time >= (saved?.time ?? -Infinity)
      ? { ...saved, ...claimed }
      : { ...claimed, ...saved };
  // Without a checkpoint, only solution.h5 has the case.
  const solution = checkpoint
    ? undefined
    : await solutionTrace(dir).catch((error) => (summary || claimed ? undefined : Promise.reject(error)));
  const { start = 0 } = checkpoint || solution ? clockOf(checkpoint ?? solution) : {};
  let standing: Standing = summary ? standingInSummary(summary, start) : latest;
  if (standing.time === undefined) {
    if (!solution && claims.length === 0) return undefined;
    standing = solution ? { time: solution.time, end: clockOf(solution).end } : {};
  }

  const status = live ? 'running' : (summary?.status ?? 'killed');
  const { case: name = null, time = null, end = null, steps = null } = standing;
  const pace = standing.pace && Number.isFinite(standing.pace) ? standing.pace : null;
  const from = (live ? time : saved?.time) ?? start;
  const left = pace && end !== null && status !== 'failed' ? Math.max(0, end - from) / pace : null;
  return {
    kind: 'run',
    dir,
    status,
    ...(summary?.error && { error: summary.error }),
    ...(summary?.steady && { steady: true }),
    ...(live && { owner: describeOwner(live) }),
    case: name,
    time,
    end,
    steps,
    checkpoint_time: saved?.time ?? null,
    pace,
    seconds_left: status === 'done' ? 0 : left,
  };
}
