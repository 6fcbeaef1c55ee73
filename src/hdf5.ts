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
