export interface Job {
  /** Work in any unit that all jobs share. */
  cost: number;
  /** Bytes. */
  memory: number;
  /** More threads than this would not speed it up. */
  usefulThreads: number;
}

export interface Machine {
  cores: number;
  memory: number;
  /** The most jobs at once. Default: any number. */
  places?: number;
}

/** A job's share of the cores is its share of the work that is left, or more if memory keeps others out. */
function threadsWanted(job: Job, costLeft: number, machine: Machine): number {
  const byWork = costLeft > 0 ? Math.round((machine.cores * job.cost) / costLeft) : 1;
  const sideBySide = Math.max(
    1,
    Math.min(Math.floor(machine.memory / job.memory), machine.places ?? Infinity),
  );
  const byMemory = Math.floor(machine.cores / sideBySide);
  return Math.min(job.usefulThreads, Math.max(1, byWork, byMemory));
}

/**
 * Runs the longest jobs first, as many at once as the cores and the memory allow. After an abort or an error it
 * starts no more, and waits for those that are running. A job may `vacate` its share of the machine before it ends.
 */
export async function schedule<J extends Job>(
  jobs: J[],
  machine: Machine,
  start: (job: J, threads: number, vacate: () => void) => Promise<void>,
  signal?: AbortSignal,
): Promise<void> {
  const waiting = jobs.toSorted((a, b) => b.cost - a.cost);
  const running = new Set<Promise<unknown>>();
  const ends: Promise<unknown>[] = [];
  const free = { ...machine };
  const errors: unknown[] = [];
  let costLeft = jobs.reduce((sum, job) => sum + job.cost, 0);

  function launch(job: J): void {
    const threads = Math.min(free.cores, threadsWanted(job, costLeft, machine));
    free.cores -= threads;
    free.memory -= job.memory;
    const vacated: Promise<unknown> = new Promise<void>((vacate) => {
      ends.push(
        start(job, threads, vacate)
          .catch((error) => errors.push(error))
          .finally(vacate),
      );
    }).finally(() => {
      free.cores += threads;
      free.memory += job.memory;
      costLeft -= job.cost;
      running.delete(vacated);
    });
    running.add(vacated);
  }

  while (waiting.length > 0 && errors.length === 0 && !signal?.aborted) {
    const next = running.size === 0 ? 0 : waiting.findIndex((job) => job.memory <= free.memory);
    if (next >= 0 && free.cores > 0 && running.size < (machine.places ?? Infinity))
      launch(waiting.splice(next, 1)[0]);
    else await Promise.race(running);
  }
  await Promise.all(ends);
  if (errors.length > 0) throw errors[0];
}
