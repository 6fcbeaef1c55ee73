// A run starts its writer's thread before all else is loaded, so this file must import little.
import { Worker } from 'node:worker_threads';
import { SMALL_CODE_RANGE } from '../address-space.js';
import type { SavedState } from '../engine/types.js';
import { RunError, unpackError, type PackedError } from '../errors.js';
import { type Entries, namedArrays } from '../grid/flow.js';
import { packagePath } from '../package.js';
import type { Delivery, Receipt, WriterPlan } from './folder-writer.js';

/** A FolderWriter, wherever it lives. It writes nothing before the first delivery. */
export interface Writer {
  /** It works on the caller's thread, so it would only fall behind if the steps went on meanwhile. */
  isInline?: boolean;
  open(plan: WriterPlan): Promise<void>;
  /** Takes over the buffers of the delivery's state until the receipt returns them. */
  deliver(delivery: Delivery): Promise<Receipt>;
  close(): Promise<void>;
}

export type Answer = { receipt: Receipt } | { error: PackedError };

/** Of the arrays that are in memory. */
export function buffersOf(state?: SavedState<Entries>): ArrayBuffer[] {
  const arrays = state ? [...Object.values(namedArrays(state.flow)), ...Object.values(state.arrays)] : [];
  return [
    ...new Set(
      arrays.flatMap((array) => (array instanceof Float64Array ? [array.buffer as ArrayBuffer] : [])),
    ),
  ];
}

export function threadWriter(): Writer {
  const worker = new Worker(packagePath('dist/bundle/writer.js'), {
    // A worker refuses some of the flags that its caller may have, such as --input-type.
    execArgv: [],
    // Frequent small collections free the slabs before they pile up.
    resourceLimits: { maxYoungGenerationSizeMb: 3, ...SMALL_CODE_RANGE },
  });
  const waiting: ((answer: Answer) => void)[] = [];
  let death: Answer | undefined;

  function die(cause: string): void {
    death ??= { error: new RunError(`The thread that writes the output died: ${cause}`) };
    for (const answer of waiting.splice(0)) answer(death);
  }

  async function deliver(delivery: Delivery): Promise<Receipt> {
    worker.postMessage(delivery, buffersOf(delivery.state));
    const answer = death ?? (await new Promise<Answer>((resolve) => waiting.push(resolve)));
    if ('error' in answer) throw unpackError(answer.error);
    return answer.receipt;
  }

  worker.on('message', (answer: Answer) => waiting.shift()?.(answer));
  worker.on('error', (error) => die(error.message));
  worker.on('exit', (code) => die(`it exited with code ${code}.`));
  return {
    // The steps need not wait while the thread loads HDF5.
    open: async (plan) => worker.postMessage(plan),
    deliver,
    async close() {
      await worker.terminate();
    },
  };
}
