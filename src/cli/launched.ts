// Copies of the command that one launcher has started, and that have not met. They should not all say the same.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../errors.js';
import { launchedRank } from '../parallel/launcher.js';
import { reportError, setExitStatus } from './terminal.js';

/** Long enough for a launcher to end the job once a rank has failed, and for the slowest rank to come as far. */
const WAIT_MS = 5000;

/**
 * With --mpi the cause is the same on all of a host's ranks, and mostly on all hosts. So only a host's first rank tells
 * it, and on a further host only if the job is still there after a while.
 */
export async function reportOnce(error: unknown): Promise<void> {
  const rank = process.argv.includes('--mpi') ? launchedRank() : undefined;
  if (rank?.index) await sleep(WAIT_MS);
  if (rank?.onHost) setExitStatus(error);
  else reportError(error);
}

/** Ranks that run in folders of their own have no need of MPI, so only a clash shows that it was meant. */
export async function adviseOfMpi(error: unknown, signal: AbortSignal): Promise<void> {
  const count = launchedRank()?.count;
  if (!count || !(error instanceof (await import('../store/lock.js')).FolderInUse)) throw error;
  // The rank that makes this file speaks for all. If it is killed, the next run takes the file for a leftover.
  const sign = join(error.dir, '.advice.allmach-mpi');
  try {
    if (count > 2) writeFileSync(sign, '', { flag: 'wx' });
  } catch (refusal) {
    if ((refusal as NodeJS.ErrnoException).code === 'EEXIST') return setExitStatus(error);
  }
  reportError(
    new InputError(
      `${error.message} The launcher has started ${count} ranks without --mpi. Add that flag for one run across them.`,
    ),
  );
  if (count > 2) await sleep(WAIT_MS, undefined, { signal }).catch(() => {});
  rmSync(sign, { force: true });
}
