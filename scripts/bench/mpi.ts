// Two ranks of one thread against one process of two. It needs Debian's Open MPI.
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { RunSummary } from '../../src/index.js';
import { launchRanks } from '../checks/ranks.js';
import type { Figures } from './rounds.js';
import { QUIET, REPORT_MEMORY, WORK, argumentsOf, timed, workCase } from './runs.js';

const LAYER = `${workCase('convective-layer')} --cells 128 --end 300 ${QUIET}`;

export async function ranksAgainstThreads(): Promise<Figures> {
  const alone = timed(LAYER, 'native', 2);
  const words = `run ${LAYER} --mpi --threads 1 --out ${join(WORK, 'runs', 'ranks')} --overwrite --json`;
  const started = performance.now();
  const job = launchRanks('openmpi', [
    '-n',
    2,
    process.execPath,
    '--import',
    REPORT_MEMORY,
    ...argumentsOf(words, 'native'),
  ]);
  const [stdout, stderr, [status]] = await Promise.all([
    text(job.stdout),
    text(job.stderr),
    once(job, 'close'),
  ]);
  if (status !== 0) throw new Error(`The ranks failed:\n${stderr}`);
  const { stepping_seconds, steps, traffic }: RunSummary = JSON.parse(stdout);
  const peaks = stderr.match(/^\d+$/gm)!.map((kibibytes) => 1024 * Number(kibibytes));
  return {
    steps,
    'two threads: ns per cell and step': alone.ns,
    'two threads: peak MB': alone.peakBytes / 1e6,
    'two ranks: stepping time, over that of two threads': stepping_seconds / alone.stepping_seconds,
    'two ranks: whole time, over that of two threads': (performance.now() - started) / 1000 / alone.seconds,
    'two ranks: the larger peak, over that of two threads': Math.max(...peaks) / alone.peakBytes,
    ...Object.fromEntries(Object.entries(traffic!).map(([name, count]) => [`${name} a step`, count])),
  };
}
