import { pathToFileURL } from 'node:url';
import { Piscina } from 'piscina';
import { type PackedError, RunError, packError, unpackError } from '../errors.js';
import { packagePath } from '../package.js';
import { PAGE_BYTES } from './heap.js';
import { Signals } from './signals.js';

/** What a thread is given. The task must include a barrier, so that no thread can take two ranks' jobs. */
export interface Job<Task> {
  task: Task;
  rank: number;
  signals: SharedArrayBuffer;
}

export type Reply<Value> = { value: Value } | { error: PackedError };

type Dispatch = (job: Job<unknown>) => Promise<Reply<unknown>>;

const STRIP_WORKER = packagePath('dist/bundle/strip.js');

/** Threads with their shared memory, as their owner sees them. They serve one simulation after another. */
export class Crew {
  readonly signals: Signals;
  private memory?: WebAssembly.Memory;

  static workers(threads: number): Crew {
    // With fewer threads than jobs, or two jobs on one thread, the strips would wait for each other for ever.
    const pool = new Piscina({
      filename: STRIP_WORKER,
      minThreads: threads,
      maxThreads: threads,
      concurrentTasksPerWorker: 1,
      // The threads allocate little, and V8 would let their garbage grow to 30 MB each.
      resourceLimits: { maxYoungGenerationSizeMb: 3 },
    });
    // A thread that dies between jobs has lost its state, so its next job fails and says so.
    pool.on('error', () => {});
    return new Crew(
      threads,
      (job) => pool.run(job),
      () => pool.destroy(),
    );
  }

  /** A crew of one on the caller's own thread, which its jobs block. */
  static inline(): Crew {
    const handler = import(pathToFileURL(STRIP_WORKER).href).then((entry) => entry.createHandler());
    return new Crew(
      1,
      async (job) => (await handler)(job),
      async () => {},
    );
  }

  private constructor(
    readonly size: number,
    private readonly dispatch: Dispatch,
    readonly close: () => Promise<void>,
  ) {
    this.signals = Signals.forThreads(size);
  }

  /** At least `bytes` of zeros. The last memory is reused, because a shared one is slow to be collected. */
  clearMemory(bytes: number): WebAssembly.Memory {
    if (this.memory && this.memory.buffer.byteLength >= bytes) {
      new Float64Array(this.memory.buffer, 0, bytes / 8).fill(0);
      return this.memory;
    }
    const pages = Math.ceil(bytes / PAGE_BYTES);
    try {
      return (this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true }));
    } catch {
      throw new RunError(
        `Could not reserve ${Math.ceil(bytes / 2 ** 20)} MiB of shared memory. ` +
          'WebAssembly asks for 10 GiB of address space as well, which `ulimit -v` must allow.',
      );
    }
  }

  /** Runs a task on every thread, and gives the first thread's answer. One failure releases all the others. */
  async run<Value>(task: unknown): Promise<Value> {
    this.signals.reset();
    const replies = await Promise.all(Array.from({ length: this.size }, (_, rank) => this.runOn(rank, task)));
    const errors = replies.flatMap((reply) => ('error' in reply ? [reply.error] : []));
    if (errors.length > 0) throw unpackError(errors.find(({ name }) => name !== 'Released') ?? errors[0]);
    return replies
      .map((reply) => (reply as { value: Value }).value)
      .find((value) => value !== undefined) as Value;
  }

  private async runOn(rank: number, task: unknown): Promise<Reply<unknown>> {
    const reply = await this.dispatch({ task, rank, signals: this.signals.buffer }).catch(
      (cause: unknown) => ({
        error: packError(new RunError(`A worker thread died: ${packError(cause).message}`)),
      }),
    );
    if ('error' in reply) this.signals.abort();
    return reply;
  }
}
