import { join } from 'node:path';
import { type Problem, modelOf } from '../case/problem.js';
import { chooseThreads } from '../engine/resources.js';
import { Simulation } from '../engine/simulation.js';
import { InputError, RunError } from '../errors.js';
import { formatNumber } from '../format.js';
import { cellCount } from '../grid/grid.js';
import { restoreDisplaced, writing } from '../store/files.js';
import { SOLUTION } from '../store/folder.js';
import { lockFolder, removeDeadClaims, type FolderLock } from '../store/lock.js';
import type { Description } from '../store/solution-file.js';
import { Crew } from '../parallel/crew.js';
import type { Mark } from '../store/checkpoint.js';
import { clearFolder, folderState, type FolderState } from '../store/folder-state.js';
import { checkRecordCount, spaceWarning, stepForecast } from './forecast.js';
import { Ledger } from './ledger.js';
import { Outbox } from './outbox.js';
import { AFRESH, findStartingPoint, tidyUp } from '../store/resume.js';
import { finalErrors, saveSummary, summarise, type Ending } from './summarise.js';
import { type Observer, TimeLoop } from './time-loop.js';
import type { RunSummary } from '../store/summary.js';
import type { RunSettings } from './types.js';
import { checkIntegralNames, watched } from './watching.js';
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

/** Restores the folder's checkpoint or starts anew, and only then makes the folder and the writer ready. */
async function setUp(sitting: Sitting, state: FolderState, fresh?: Simulation): Promise<[Simulation, Mark]> {
  const { problem, crew, dir, ledger, onNote, onWarning } = sitting;
  if (state.kind !== 'empty') writing(dir, () => restoreDisplaced(join(dir, SOLUTION)));
  const start = state.kind === 'empty' ? AFRESH : await findStartingPoint(dir, onWarning);
  const { checkpoint, history, published } = start;
  const simulation = checkpoint
    ? await Simulation.restore(problem, crew, checkpoint.state, sitting)
    : (fresh ?? (await Simulation.start(problem, crew, sitting)));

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

async function runLocked(sitting: Sitting, lock: FolderLock, fresh?: Simulation): Promise<RunSummary> {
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
  const facts = {
    dir: sitting.dir,
    threads: sitting.crew.size,
    backend: simulation.backend,
    records: outbox.records,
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
  problem = watched(problem);
  const ledger = new Ledger(options.onWarning);
  problem.warnings.forEach(ledger.warn);
  problem.notes.forEach((text) => options.onNote?.(text));

  const crew = options.crew ?? startCrew(problem, options);
  const writer = options.writer ?? (options.writeInline ? inlineWriter() : threadWriter());
  let lock: FolderLock | undefined;
  try {
    // The initial data may still be refused, so this comes before the folder is touched.
    const fresh = state.kind === 'empty' ? await Simulation.start(problem, crew, options) : undefined;
    if (fresh) checkIntegralNames(problem, fresh);
    lock = await lockFolder(options.dir, options);
    return await runLocked({ ...options, problem, crew, writer, ledger }, lock, fresh);
  } finally {
    await Promise.all([writer.close(), options.crew ? undefined : crew.close()]);
    lock?.release();
  }
}
