import type { Model, Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { formatCount } from '../format.js';
import { cellCount, cellsPerAxis, rowCount } from '../grid/grid.js';
import { partOf, partitionOf } from '../grid/partition.js';
import { usableCores, usableMemory } from '../parallel/cores.js';
import type { Placed } from '../parallel/ranks.js';
import { type Engine, buildEngine } from './engine.js';
import { variablesOf } from './variables.js';

/** By default each thread gets at least this many cells: with fewer it would mostly wait. */
const CELLS_PER_THREAD = 8192;
/** Beside the copy of the state that goes to the disk: a record's own pressure, and the slabs and errors of the output. */
const FURTHER_COPIES = 2;
/** Node and HDF5 take this much, each stepping thread a little more, and the garbage of a large run's output the rest. */
const BASE_BYTES = { process: 200e6, thread: 20e6, garbage: 100e6 };

export function chooseThreads({ grid }: Model, requested?: number, rank?: Placed): number {
  const [first, end] = partOf(partitionOf(grid, rank), rowCount(grid));
  const worthwhile = Math.max(1, Math.floor(((end - first) * cellsPerAxis(grid)[0]) / CELLS_PER_THREAD));
  return Math.min(requested ?? Math.min(rank?.cores ?? usableCores(), worthwhile), end - first);
}

/** The case's own arrays, and room for a flow that is sampled outside the shared memory. */
function copiesOfCase({ grid, tracers = [], initial, exact }: Model & Partial<Problem>): number {
  const given = Object.values(initial?.fields ?? {}).map(({ data }) => data);
  const samples = exact || given.some((data) => typeof data === 'function');
  return (
    given.filter((data) => data instanceof Float64Array).length +
    (samples ? 2 + grid.length + tracers.length : 0)
  );
}

/** In bytes, beyond what Node itself takes. */
export function memoryNeeded(model: Model, engine = buildEngine(model, 1)): number {
  // The copies of an MPI run lie in files.
  if (engine.layout.slab) return engine.heap.bytes;
  const copies = Object.keys(variablesOf(engine)).length + FURTHER_COPIES + (model.watch?.background ? 3 : 0);
  return engine.heap.bytes + 8 * (copies + copiesOfCase(model)) * cellCount(model.grid);
}

export function processBytes(model: Model, engine: Engine): number {
  const needed = memoryNeeded(model, engine);
  return (
    needed +
    Math.min(needed, BASE_BYTES.garbage) +
    BASE_BYTES.process +
    BASE_BYTES.thread * engine.loops.team.size
  );
}

const gibibytes = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GiB`;

export function describeNeed(model: Model, engine: Engine): string {
  const cells = cellsPerAxis(model.grid).join('×');
  return `A ${model.scheme.name} run on ${cells} cells needs ${gibibytes(processBytes(model, engine))} of memory${engine.layout.slab ? ' on each rank' : ''}`;
}

/** `onHost` ranks share the memory. */
export function checkFits(model: Model, engine: Engine, onHost = 1): void {
  if (onHost * processBytes(model, engine) <= usableMemory()) return;
  if (engine.layout.slab)
    throw new InputError(
      `${describeNeed(model, engine)}, and a host with ${formatCount(onHost, 'rank')} has ${gibibytes(usableMemory())}. Use more hosts, or fewer cells.`,
    );
  throw new InputError(
    `${describeNeed(model, engine)}, and this process may use ${gibibytes(usableMemory())}. Use fewer cells.`,
  );
}
