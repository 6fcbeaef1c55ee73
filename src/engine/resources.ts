import type { Model } from '../case/problem.js';
import { InputError } from '../errors.js';
import { cellCount, cellsPerAxis, rowCount } from '../grid/grid.js';
import { usableCores, usableMemory } from '../parallel/cores.js';
import { MAX_HEAP_BYTES } from '../parallel/heap.js';
import { planRun } from './plan.js';

/** By default each thread gets at least this many cells: with fewer it would mostly wait. */
const CELLS_PER_THREAD = 8192;
/** The copy of the state that goes to the disk is at most this share of the shared memory. */
const OUTPUT_SHARE = 0.4;

export function chooseThreads({ grid }: Model, requested?: number): number {
  const worthwhile = Math.max(1, Math.floor(cellCount(grid) / CELLS_PER_THREAD));
  return Math.min(requested ?? Math.min(usableCores(), worthwhile), rowCount(grid));
}

/** In bytes, beyond what Node itself takes. */
export function memoryNeeded(model: Model): number {
  return Math.ceil(planRun(model, 1).heap.bytes * (1 + OUTPUT_SHARE));
}

export function checkFits(model: Model, heapBytes = planRun(model, 1).heap.bytes): void {
  const gibibytes = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GiB`;
  const needed = heapBytes * (1 + OUTPUT_SHARE);
  const need = `A ${model.scheme.name} run on ${cellsPerAxis(model.grid).join('×')} cells needs ${gibibytes(needed)} of memory`;
  if (heapBytes > MAX_HEAP_BYTES) {
    throw new InputError(
      `${need}, ${gibibytes(heapBytes)} of it shared, and WebAssembly can share only 4 GiB. Use fewer cells.`,
    );
  }
  if (needed > usableMemory())
    throw new InputError(`${need}, and this process may use ${gibibytes(usableMemory())}. Use fewer cells.`);
}
