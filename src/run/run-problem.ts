import { existsSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Problem, modelOf } from '../case/problem.js';
import { chooseThreads } from '../engine/resources.js';
import { Simulation } from '../engine/simulation.js';
import type { SavedState } from '../engine/types.js';
import { InputError, RunError } from '../errors.js';
import { formatNumber } from '../format.js';
import type { Entries } from '../grid/flow.js';
import { cellCount } from '../grid/grid.js';
import { namesIn, restoreDisplaced, writing } from '../store/files.js';
import { SOLUTION } from '../store/folder.js';
import { lockFolder, removeDeadClaims, type FolderLock } from '../store/lock.js';
import type { Description } from '../store/solution-file.js';
import { Crew } from '../parallel/crew.js';
import type { Mark } from '../store/checkpoint.js';
import { clearFolder, folderState, type FolderState } from '../store/folder-state.js';
import { checkRecordCount, spaceWarning, stepForecast } from './forecast.js';
import { Ledger } from './ledger.js';
import type { Leader } from './mpi/leader.js';
import type { Spread } from './mpi/spread.js';
import { Outbox } from './outbox.js';
import { AFRESH, findStartingPoint, tidyUp } from '../store/resume.js';
import { finalErrors, saveSummary, summarise, type Ending } from './summarise.js';
import { type Observer, TimeLoop } from './time-loop.js';
import type { RunSummary } from '../store/summary.js';
import type { RunSettings } from './types.js';
import { checkIntegralNames, measuresFromRest, watched } from './watching.js';
import { removeSlabs } from '../store/slab-files.js';
import { inlineWriter } from '../store/inline-writer.js';
import { threadWriter, type Writer } from '../store/writers.js';

export interface ProblemRun extends RunSettings, Observer {
  dir: string;
  /** Threads to borrow; they stay open. */
  crew?: Crew;
  /** The caller has nothing else to do, so a small run may step on its thread and need start none. */
  mayBlock?: boolean;
  /** Write on the calling thread, and start no writer thread. */
  writeInline?: boolean;
  /** A writer that the caller has started already. The run may close it. */
  writer?: Writer;
  /** Called when the run is done with its crew, and only waits for the disk. */
  onComputed?: () => void;
  /** Set on the first rank of an MPI run. */
  leader?: Leader;
}

interface Sitting extends ProblemRun {
  problem: Problem;
  crew: Crew;
  writer: Writer;
  ledger: Ledger;
}

/** The folder's state as the run must treat it. Throws an InputError if the folder is refused. */
async function admit(problem: Problem, { dir, overwrite }: ProblemRun): Promise<FolderState> {
  const state = await folderState(problem, dir);
  if (overwrite && state.kind !== 'foreign') return { kind: 'empty' };
  if ('reason' in state) throw new InputError(state.reason);
  return state;
}

function recall(summary: RunSummary, { dir, onNote, onWarning }: ProblemRun): RunSummary {
  removeDeadClaims(dir);
  const onward = summary.steady
    ? 'It is steady. To go on, give its solution.h5 to a new run as initial.file'
    : 'A later --end extends it';
  onNote?.(`The run in ${summary.dir} has finished already. ${onward}.`);
  summary.warnings.forEach((text) => onWarning?.(text));
  return summary;
}

function describe(problem: Problem): Description {
  const { name, output, resolved, edition, text } = problem;
  return { ...modelOf(problem), name, output, resolved, edition, text };
}

/** A leg of such a run is short, so signals and timers still get their turn. */
const SMALL_CELLS = 16384;

function startCrew(problem: Problem, { threads, mayBlock }: ProblemRun): Crew {
  const size = chooseThreads(problem, threads);
  return mayBlock && size === 1 && cellCount(problem.grid) <= SMALL_CELLS
    ? Crew.inline()
    : Crew.workers(size);
}

type Stepped = Simulation | Spread;

/** From the initial data, unless there is a `state`. */
function begin(sitting: Sitting, state?: SavedState<Entries>): Promise<Stepped> {
  const { problem, crew, leader } = sitting;
  if (leader) return leader.begin(problem, state);
  return state ? Simulation.restore(problem, crew, state, sitting) : Simulation.start(problem, crew, sitting);
}

/** Restores the folder's checkpoint or starts anew, and only then makes the folder and the writer ready. */
async function setUp(sitting: Sitting, state: FolderState, fresh?: Stepped): Promise<[Stepped, Mark]> {
  const { problem, dir, ledger, onNote, onWarning } = sitting;
  if (state.kind !== 'empty') writing(dir, () => restoreDisplaced(join(dir, SOLUTION)));
  const start = state.kind === 'empty' ? AFRESH : await findStartingPoint(dir, onWarning);
  const { checkpoint, history, published } = start;
  const simulation = (!checkpoint && fresh) || (await begin(sitting, checkpoint?.state));

  if (checkpoint) {
    const { time, steps } = checkpoint.totals.tally;
    onNote?.(`Resuming ${dir} from t = ${formatNumber(time)}, step ${steps}.`);
    ledger.add(checkpoint.totals, checkpoint.totals.tally);
  } else {
    if (state.kind !== 'empty')
      onWarning?.(
        `${dir} has no sound checkpoint. Starting again from t = ${formatNumber(problem.time.start ?? 0)}.`,
      );
    ledger.add({ steppingSeconds: 0, warnings: simulation.initial!.warnings }, simulation.tally);
    if (problem.scheme.name === 'rusanov') onNote?.(stepForecast(problem, simulation.initial!.stableStep));
  }

  writing(dir, () => (sitting.overwrite ? clearFolder(dir) : tidyUp(dir, start)));
  const space = spaceWarning(problem, dir);
  if (space) onWarning?.(space);
  await sitting.writer.open({ dir, description: describe(problem), published, ...history });
  return [simulation, history.mark];
}

/** Passes progress on to the caller, and to the lock, where `allmach status` finds it. */
function sharingProgress({ problem, onProgress }: Sitting, lock: FolderLock): RunSettings['onProgress'] {
  let first: { time: number; at: number } | undefined;
  return (progress) => {
    const { time, end, steps } = progress;
    const at = performance.now() / 1000;
    first ??= { time, at };
    const pace = time > first.time ? (time - first.time) / (at - first.at) : undefined;
    lock.progress = { case: problem.name, time, end, steps, pace };
    onProgress?.(progress);
  };
}

async function runLocked(sitting: Sitting, lock: FolderLock, fresh?: Stepped): Promise<RunSummary> {
  const { problem, ledger } = sitting;
  // Another run may have come and gone since the first look.
  const state = await admit(problem, sitting);
  if (state.kind === 'finished') return recall(state.summary, sitting);
  const [simulation, mark] = await setUp(sitting, state, fresh);
  const outbox = new Outbox(sitting.writer, lock);
  const settings = { ...sitting, onProgress: sharingProgress(sitting, lock) };
  let ending: Ending;
  try {
    const status = await new TimeLoop(problem, simulation, outbox, ledger, settings, mark).run();
    // The errors are measured while the last record is being written.
    const measuring = status === 'done' ? finalErrors(problem, simulation, ledger) : undefined;
    const measured = Promise.resolve(measuring).finally(sitting.onComputed);
    ending = { status, errors: await measured.finally(() => outbox.drain()) };
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    ending = { status: 'failed', error: error.message };
  }
  // Nothing would clear up a finished run's folder.
  if (sitting.leader) removeSlabs(sitting.dir);
  const facts = {
    dir: sitting.dir,
    threads: sitting.crew.size,
    backend: simulation.backend,
    records: outbox.records,
    ...('facts' in simulation && simulation.facts),
  };
  return saveSummary(summarise(problem, ending, ledger.totals, facts), lock);
}

/**
 * Runs a problem into a folder, or resumes it there. Bad input and a refused folder throw an InputError before
 * anything is changed. A run that fails on its way gives a summary with the status `failed`.
 */
export async function runProblem(problem: Problem, options: ProblemRun): Promise<RunSummary> {
  const state = await admit(problem, options);
  if (state.kind === 'finished') return recall(state.summary, options);
  checkRecordCount(problem);
  const { dir, leader } = options;
  if (!leader) problem = watched(problem);
  const ledger = new Ledger(options.onWarning);
  problem.warnings.forEach(ledger.warn);
  problem.notes.forEach((text) => options.onNote?.(text));

  const crew = options.crew ?? (await leader?.agreeOn(problem)) ?? startCrew(problem, options);
  const writer = options.writer ?? (options.writeInline ? inlineWriter() : threadWriter());
  let lock: FolderLock | undefined;
  const takeFolder = async (): Promise<FolderLock> => {
    lock = await lockFolder(dir, options);
    removeSlabs(dir);
    return lock;
  };
  const isNew = !existsSync(dir);
  try {
    if (leader) {
      await takeFolder();
      await leader.checkShared(dir);
      problem = watched(problem, measuresFromRest(problem) ? await leader.background(dir) : undefined);
    }
    // The initial data may still be refused, so this comes before the folder is changed.
    const sitting = { ...options, problem, crew, writer, ledger };
    const fresh = state.kind === 'empty' ? await begin(sitting) : undefined;
    if (fresh) checkIntegralNames(problem, fresh);
    return await runLocked(sitting, lock ?? (await takeFolder()), fresh);
  } finally {
    await Promise.all([writer.close(), options.crew ? undefined : crew.close()]);
    if (lock && leader) removeSlabs(dir);
    lock?.release();
    if (lock && leader && isNew && namesIn(dir).length === 0) rmdirSync(dir);
  }
}
