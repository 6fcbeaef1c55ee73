import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type * as piscina from 'piscina';
import { checkRoom, SMALL_CODE_RANGE } from '../address-space.js';
import { type PackedError, RunError, packError, unpackError } from '../errors.js';
import { packagePath } from '../package.js';
import { PAGE_BYTES, WASM_BYTES } from './heap.js';
import { Signals } from './signals.js';

/** What a thread is given. The task must include a barrier, so that no thread can take two ranks' orders. */
export interface Order<Task> {
  task: Task;
  rank: number;
  signals: SharedArrayBuffer;
}

/** Only native code can use a memory that is too large for WebAssembly. */
export interface SharedMemory {
  buffer: SharedArrayBuffer;
  wasm?: WebAssembly.Memory;
}

export type Reply<Value> = { value: Value } | { error: PackedError };

type Dispatch = (order: Order<unknown>) => Promise<Reply<unknown>>;

const STRIP_WORKER = packagePath('dist/bundle/strip.js');

/** Threads with their shared memory, as their owner sees them. They serve one simulation after another. */
export class Crew {
  readonly signals: Signals;
  private memory?: SharedMemory;

  static workers(threads: number): Crew {
    // It is slow to load, and a crew on the caller's thread does without.
    const { Piscina }: typeof piscina = createRequire(import.meta.url)('piscina');
    // With fewer threads than orders, or two orders on one thread, the strips would wait for each other for ever.
    const pool = new Piscina({
      filename: STRIP_WORKER,
      minThreads: threads,
      maxThreads: threads,
      concurrentTasksPerWorker: 1,
      // The threads allocate little, and V8 would let their garbage grow to 30 MB each.
      resourceLimits: { maxYoungGenerationSizeMb: 3, ...SMALL_CODE_RANGE },
    });
    // A thread that dies between orders has lost its state, so its next order fails and says so.
    pool.on('error', () => {});
    return new Crew(
      threads,
      (order) => pool.run(order),
      () => pool.destroy(),
    );
  }

  /** A crew of one on the caller's own thread, which its orders block. */
  static inline(): Crew {
    const handler = import(pathToFileURL(STRIP_WORKER).href).then((entry) => entry.createHandler());
    return new Crew(
      1,
      async (order) => (await handler)(order),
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
  clearMemory(bytes: number): SharedMemory {
    if (this.memory && this.memory.buffer.byteLength >= bytes) {
      new Float64Array(this.memory.buffer, 0, bytes / 8).fill(0);
      return this.memory;
    }
    checkRoom(bytes);
    const pages = Math.ceil(bytes / PAGE_BYTES);
    try {
      if (bytes > WASM_BYTES) return { buffer: new SharedArrayBuffer(bytes) };
      const wasm = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
      return (this.memory = { buffer: wasm.buffer as unknown as SharedArrayBuffer, wasm });
    } catch {
      throw new RunError(`Could not reserve ${Math.ceil(bytes / 2 ** 20)} MiB of shared memory.`);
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
