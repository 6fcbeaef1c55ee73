// A thread of a study's pool. It takes whole members, one after another, output included.
import { workerData } from 'piscina';
import { packError } from '../src/errors.js';
import { loadHdf5 } from '../src/hdf5.js';
import { Crew } from '../src/parallel/crew.js';
import type { PoolReply, PoolTask } from '../src/study/member-pool.js';
import { MEMBER_WORK } from '../src/study/member-work.js';

/** Each report wakes the calling thread. */
const REPORT_EVERY_MS = 150;

/** So many members may wait for the disk while the thread steps another. */
const MOST_UNSAVED = 3;

const crews: Crew[] = [];
const unfinished = new Set<Promise<void>>();

// The first member meets a failure again, and reports it.
if (workerData.writes) loadHdf5().catch(() => {});

async function perform(
  { work, member, settings, stop, port }: PoolTask,
  onComputed: () => void,
): Promise<PoolReply> {
  const stopper = new AbortController();
  let reportedAt = -Infinity;
  const heedStop = (): void => void (Atomics.load(stop, 0) && stopper.abort());
  // A member that waits for the compiler reports no progress.
  const timer = setInterval(heedStop, 100);
  try {
    const result = await MEMBER_WORK[work](member, {
      crew: (index) => (crews[index] ??= Crew.inline()),
      writeInline: true,
      ...settings,
      signal: stopper.signal,
      onFraction(fraction) {
        if (performance.now() - reportedAt > REPORT_EVERY_MS) {
          reportedAt = performance.now();
          port.postMessage(fraction);
        }
        heedStop();
      },
      onComputed,
      onWarning: (text) => port.postMessage(text),
      onAdvice: (advice) => port.postMessage({ advice }),
    });
    // A failure may have broken a crew.
    if (typeof result === 'object' && result.status === 'failed') crews.length = 0;
    return { result };
  } catch (error) {
    crews.length = 0;
    return { error: packError(error) };
  } finally {
    clearInterval(timer);
  }
}

/** Resolves when the thread is free for the next member, which may be before the reply. */
export default async function work(task: PoolTask): Promise<void> {
  await new Promise<void>((free, fail) => {
    const replying: Promise<void> = perform(task, free)
      .then((reply) => task.port.postMessage(reply))
      .then(free, fail)
      .finally(() => {
        task.port.close();
        unfinished.delete(replying);
      });
    unfinished.add(replying);
  });
  if (unfinished.size > MOST_UNSAVED) await Promise.race(unfinished);
}
