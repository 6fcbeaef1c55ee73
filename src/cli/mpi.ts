import { InputError } from '../errors.js';
import type { RunOptions } from '../run/types.js';
import type { RunSummary } from '../store/summary.js';
import { keepQuiet, noteAloud, reportError } from './terminal.js';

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
  else await run.catch((error) => error instanceof InputError || (reportError(error), ranks.abort()));
  ranks.leave();
}
