// `allmach run --mpi`, and what several copies of the command owe each other without it.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../errors.js';
import { launchedRank } from '../parallel/launcher.js';
import type { RunOptions } from '../run/types.js';
import type { RunSummary } from '../store/summary.js';
import { keepQuiet, noteAloud, reportError } from './terminal.js';

/** Ranks that have not met cannot agree on who tells of an error. They take turns, and a launcher ends the rest. */
const TURN_MS = 2000;
let haveMet = false;

export async function awaitTurn(): Promise<void> {
  const index = haveMet ? 0 : (launchedRank()?.index ?? 0);
  if (index > 0) await sleep(TURN_MS * Math.min(index, 2));
}

/** Ranks that run in folders of their own have no need of MPI, so only a clash shows that it was meant. */
export async function adviseOfMpi(error: unknown): Promise<never> {
  const count = launchedRank()?.count;
  if (!count || !(error instanceof (await import('../store/lock.js')).FolderInUse)) throw error;
  throw new InputError(
    `${error.message} The launcher has started ${count} ranks without --mpi. Add that flag for one run across them.`,
  );
}

/**
 * Only the first rank calls `conclude`, and has a status other than 0. The others wait for it, since a launcher may end
 * all once one has gone.
 */
export async function runWithMpi(
  source: string,
  options: RunOptions,
  conclude: (run: Promise<RunSummary>) => Promise<void>,
): Promise<void> {
  const [{ Ranks }, { runOnRanks }] = await Promise.all([
    import('../parallel/ranks.js'),
    import('../run/mpi/run-ranks.js'),
  ]);
  const ranks = new Ranks();
  haveMet = true;
  const isFirst = ranks.own.index === 0;
  if (!isFirst) keepQuiet();
  const run = ranks.meet().then(() =>
    runOnRanks(ranks, source, options, {
      onFatal: (text) => noteAloud(`Error: ${text}`),
      onStop: (name) => options.signal!.aborted || process.emit(name as NodeJS.Signals),
    }),
  );
  if (isFirst) await conclude(run as Promise<RunSummary>).catch(reportError);
  // Bad input is known to all ranks.
  else await run.catch((error) => (error instanceof InputError ? undefined : Promise.reject(error)));
  ranks.leave();
}
