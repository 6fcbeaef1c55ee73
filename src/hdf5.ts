import type { Dataset } from 'h5wasm/node';
import { checkRoom, HDF5_BYTES } from './address-space.js';

export type Hdf5 = typeof import('h5wasm/node');

let loading: Promise<Hdf5> | undefined;

/** Loads h5wasm on first use. Without the throwing handler its errors, a full disk among them, only print. */
export async function loadHdf5(): Promise<Hdf5> {
  if (!loading) checkRoom(HDF5_BYTES);
  loading ??= import('h5wasm/node').then(async (hdf5) => {
    (await hdf5.ready).activate_throwing_error_handler();
    return hdf5;
  });
  return loading;
}

type Box = [from: number, to: number][];

/** h5wasm passes values through its own memory of 2 GiB, so no more than this many go at once. */
const MOST_AT_ONCE = 2 ** 22;

/** Cuts a box into slabs of at most `extents`, in the order of its entries. */
export function slabsOf(box: Box, extents: number[]): Box[] {
  return box.reduce<Box[]>(
    (slabs, [from, to], index) => {
      const starts = Array.from(
        { length: Math.ceil((to - from) / extents[index]) },
        (_, k) => from + k * extents[index],
      );
      return slabs.flatMap((slab) =>
        starts.map((start): Box => [...slab, [start, Math.min(start + extents[index], to)]]),
      );
    },
    [[]],
  );
}

/**
 * The extents of slabs of about `size` entries, each of which is one run of a flat array of this shape. They are of
 * equal size, since a chunk takes its full space.
 */
export function slabExtents(shape: number[], size: number): number[] {
  const [count, ...rest] = shape;
  const layer = rest.reduce((entries, more) => entries * more, 1);
  if (layer > MOST_AT_ONCE) return [1, ...slabExtents(rest, size)];
  return [Math.ceil(count / Math.ceil((count * layer) / size)), ...rest];
}

/** A box of a dataset of numbers, in a new array. */
export function readBox(dataset: Dataset, box: Box): Float64Array {
  if (box.length === 0) return Float64Array.of(Number(dataset.value));
  const shape = box.map(([from, to]) => to - from);
  const values = new Float64Array(shape.reduce((entries, more) => entries * more));
  let filled = 0;
  for (const slab of values.length > 0 ? slabsOf(box, slabExtents(shape, MOST_AT_ONCE)) : []) {
    const read = dataset.slice(slab) as Float64Array | BigInt64Array;
    values.set(
      typeof read[0] === 'bigint' ? Array.from(read as BigInt64Array, Number) : (read as Float64Array),
      filled,
    );
    filled += read.length;
  }
  return values;
}
