// A compiler may reorder or fuse arithmetic whatever its flags say. So before a new library is trusted, each of its
// kernels runs on a small grid of random numbers, and must give the bits of the plain run, as WebAssembly does.
import { checkRoom } from '../address-space.js';
import { type Backend, type Library, nativeBackend, wasmBackend } from './backend.js';
import { Header } from './routine.js';
import type { Stored } from './stencil.js';
import type { Traced } from './trace.js';

export interface TrialPass {
  name: string;
  traced: Traced;
  box: { axes: readonly number[] };
  argument(position: number): number | Stored;
}

/** Two of the widest vectors and a part of a third, in rows and planes enough for carries. */
const CELLS = [37, 3, 2];
/** Room for ghosts, and for vectors that run past a row's end. */
const MARGINS = [32, 6, 6];
const SIZES = CELLS.map((cells, axis) => cells + 2 * MARGINS[axis]);
const STRIDES = [1, SIZES[0], SIZES[0] * SIZES[1]];
const ENTRIES = STRIDES[2] * SIZES[2];
const ORIGIN = MARGINS.reduce((entry, margin, axis) => entry + margin * STRIDES[axis], 0);
/** The memory is cut into slots for the block, the totals, the scratch, and each array. */
const [SLOT_BYTES, FIRST_ARRAY] = [64 * Math.ceil(ENTRIES / 8), 4];
const LINE_BYTES = 64 * Math.ceil(SIZES[0] / 8);
const PAGE_BYTES = 65536;
const VIEWS = { float64: Float64Array, float32: Float32Array, int32: Int32Array };

/** Densities must be positive, and upwinding needs both signs. */
const LOWEST_DRAWS = [0.5, -0.5];

function randomNumbers(count: number, lowest: number): Float64Array {
  let seed = 1;
  return new Float64Array(count).map(() => lowest + (seed = (seed * 48271) % 2147483647) / 2147483647);
}

/** Runs a kernel on `numbers`, and gives all that it has written. */
function outcome(
  pass: TrialPass,
  backend: Backend,
  buffer: SharedArrayBuffer,
  numbers: Float64Array,
): number[] {
  const { used, writes, totals } = pass.traced;
  const cells = CELLS.map((count, axis) => (axis < pass.box.axes.length ? count : 1));
  const rows = cells[1] * cells[2];
  const block = new Float64Array(buffer, 0, (FIRST_ARRAY * SLOT_BYTES) / 8).fill(0);
  block.set(cells, Header.CellsX);
  for (const first of [Header.StrideY, Header.GatheredStrideY]) block.set(STRIDES.slice(1), first);
  block[Header.Totals] = SLOT_BYTES;
  block[Header.Scratch] = 2 * SLOT_BYTES;
  block[Header.LineBytes] = LINE_BYTES;
  const written: ArrayLike<number>[] = [];
  used.forEach((position, slot) => {
    const argument = pass.argument(position);
    block[Header.Arguments + slot] = Math.abs(numbers[slot]);
    if (typeof argument === 'number') return;
    const values = new VIEWS[argument.type](
      buffer as unknown as ArrayBuffer,
      (FIRST_ARRAY + slot) * SLOT_BYTES,
      ENTRIES,
    );
    block[Header.Arguments + slot] = values.byteOffset + ORIGIN * values.BYTES_PER_ELEMENT;
    // Integers lead to the cells of a coarser grid.
    if (argument.type === 'int32')
      values.forEach((_, entry) => (values[entry] = Math.max(0, entry - ORIGIN) >> 1));
    else values.set(numbers.subarray(1009 * slot, 1009 * slot + ENTRIES));
    for (let row = 0; row < rows && writes.includes(position); row++) {
      const first = ORIGIN + (row % cells[1]) * STRIDES[1] + Math.floor(row / cells[1]) * STRIDES[2];
      written.push(values.subarray(first, first + cells[0]));
    }
  });
  backend(pass.traced)(0, 0, rows);
  return [...written, new Float64Array(buffer, SLOT_BYTES, totals.length * rows)].flatMap((part) =>
    Array.from(part),
  );
}

/** The name of the first kernel to which the library gives other bits, if there is one. */
export function firstMismatch(library: Library, passes: readonly TrialPass[]): string | undefined {
  const arrays = Math.max(...passes.map(({ traced }) => traced.used.length));
  const pages = Math.ceil(((FIRST_ARRAY + arrays) * SLOT_BYTES) / PAGE_BYTES);
  checkRoom(pages * PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  const buffer = memory.buffer as unknown as SharedArrayBuffer;
  const backends = [wasmBackend(memory), nativeBackend(library, buffer)];
  const draws = LOWEST_DRAWS.map((lowest) => randomNumbers(ENTRIES + 1009 * arrays, lowest));
  const differs = (pass: TrialPass): boolean =>
    draws.some((numbers) => {
      const [expected, found] = backends.map((backend) => outcome(pass, backend, buffer, numbers));
      return expected.some((value, index) => !Object.is(value, found[index]));
    });
  return passes.find(differs)?.traced.title;
}
