import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Dataset, File } from 'h5wasm/node';
import type { StateReader } from '../case/build-problem.js';
import type { StoredState } from '../case/build-state.js';
import { type ArrayOrigin, checkArrayShape, type FieldArray, shapeMismatch } from '../case/field-array.js';
import { GAS_FIELDS, PRESSURE_FIELDS, STATE_FIELDS, type StateField } from '../case/problem.js';
import { InputError } from '../errors.js';
import {
  AXIS_NAMES,
  cellCount,
  faceAxis,
  product,
  centres,
  type Grid,
  VELOCITY_NAMES,
} from '../grid/grid.js';
import { checkFormatVersion } from '../format-version.js';
import { loadHdf5 } from '../hdf5.js';
import { readValues } from './stored-values.js';

type Request = Parameters<StateReader>[0];

const FILE_KEY = 'initial.file';

/** Reads the fields of `initial.file`: arrays saved by h5py or xarray, or the last record of a `solution.h5`. */
export async function readInitialFile(request: Request): Promise<StoredState> {
  const { document } = request;
  const path = locate(request);
  const hdf5 = await loadHdf5();
  let file: File | undefined;
  try {
    if (isClassicNetcdf(path)) {
      throw document.error(
        FILE_KEY,
        `${path} is NetCDF-3. Save it as NetCDF-4: to_netcdf(engine="netcdf4"), or nccopy -k nc4`,
      );
    }
    file = new hdf5.File(path, 'r');
    if ('allmach_version' in file.attrs) checkFormatVersion(path, Number(file.attrs.format_version.value));
    return readState(datasetsOf(file, request), request);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') throw document.error(FILE_KEY, `there is no file ${path}`);
    throw document.error(
      FILE_KEY,
      `cannot read ${path}: ${code ? message : 'it is damaged, or is not HDF5 or NetCDF-4'}`,
    );
  } finally {
    file?.close();
  }
}

/** The file is relative to the case file. One named by a flag may also be relative to the working folder. */
function locate({ document, folder, initial }: Request): string {
  const [besideCase, here] = [resolve(folder, initial.file!), resolve(initial.file!)];
  return document.flagOf(FILE_KEY) && !existsSync(besideCase) && existsSync(here) ? here : besideCase;
}

function isClassicNetcdf(path: string): boolean {
  const magic = Buffer.alloc(3);
  const descriptor = openSync(path, 'r');
  try {
    readSync(descriptor, magic);
  } finally {
    closeSync(descriptor);
  }
  return magic.toString() === 'CDF';
}

function isField(name: string): boolean {
  return STATE_FIELDS.some((field) => field === name);
}

/** The datasets at the root, by their names in lower case. A name that is in lower case already wins. */
function datasetsOf(file: File, { document, initial }: Request): Map<string, Dataset> {
  const datasets = new Map<string, Dataset>();
  for (const name of file.keys().sort()) {
    const entity = file.get(name);
    if (entity && 'shape' in entity) datasets.set(name.toLowerCase(), entity);
    else if (isField(name))
      throw document.error(FILE_KEY, `"${name}" in ${initial.file} is a group or a link, not an array`);
  }
  return datasets;
}

function readState(datasets: Map<string, Dataset>, request: Request): StoredState {
  const { document, initial, grid } = request;
  const file = initial.file!;
  const originOf = (name: string): ArrayOrigin => ({ document, key: FILE_KEY, name: `"${name}" in ${file}` });
  if (!STATE_FIELDS.some((name) => datasets.has(name))) {
    const held = [...datasets.keys()].slice(0, 20).join(', ') || 'no arrays at its root';
    throw document.error(FILE_KEY, `${file} has none of ${STATE_FIELDS.join(', ')}. It has ${held}`);
  }
  const isSolution = datasets.has('p_mean');
  const names = isSolution ? solutionFields(request) : STATE_FIELDS.filter((name) => datasets.has(name));
  const state: StoredState = { file, arrays: {} };
  for (const name of names.filter((name) => initial[name] === undefined)) {
    const dataset = datasets.get(name);
    if (!dataset)
      throw document.error(
        FILE_KEY,
        `${file} was written without ${name}. Give initial.${name} beside the file`,
      );
    if (faceAxis(name) >= grid.length)
      throw document.error(FILE_KEY, `${file} has ${name}, but the grid is ${grid.length}D`);
    state.arrays[name] = readField(dataset, grid, name, originOf(name));
  }
  if (!isSolution) warnOfUnreadArrays(datasets, request);
  const p0Name = isSolution ? 'p_mean' : 'p0';
  if (datasets.has(p0Name)) {
    state.p0 = readValues(datasets.get(p0Name)!, originOf(p0Name)).values.at(-1)!;
    if (!(state.p0 > 0 && state.p0 < Infinity))
      throw document.error(FILE_KEY, `${originOf(p0Name).name} must be positive, but is ${state.p0}`);
  }
  grid.forEach((axis, index) => {
    const name = AXIS_NAMES[index];
    checkCoordinates(datasets.get(name), centres(axis), originOf(name));
    checkCoordinates(datasets.get(`${name}_face`), axis.edges, originOf(`${name}_face`));
  });
  return state;
}

/** A velocity under a name of the user's own would otherwise start as 0 without a word. */
function warnOfUnreadArrays(datasets: Map<string, Dataset>, { document, initial, grid }: Request): void {
  for (const name of STATE_FIELDS) {
    if (datasets.has(name) && initial[name] !== undefined)
      document.warn(`initial.${name}`, `this replaces "${name}" in ${initial.file}`);
  }
  const absent = VELOCITY_NAMES.slice(0, grid.length).filter(
    (name) => !datasets.has(name) && initial[name] === undefined,
  );
  const unread = [...datasets]
    .filter(
      ([name, { shape }]) =>
        !isField(name) && !/^[xyz]/.test(name) && product(shape ?? []) >= cellCount(grid),
    )
    .map(([name]) => name);
  if (absent.length === 0 || unread.length === 0) return;
  document.warn(
    FILE_KEY,
    `${initial.file} has no ${absent.join(' or ')}, so 0 is taken. Not read: ${unread.slice(0, 20).join(', ')}`,
  );
}

/** A solution has more fields than a start takes: `rho` and `p2`, unless the case replaces them. */
function solutionFields({ initial, grid }: Request): StateField[] {
  const hasPressure =
    initial.hydrostatic !== undefined || PRESSURE_FIELDS.some((name) => initial[name] !== undefined);
  const given =
    GAS_FIELDS.filter((name) => initial[name] !== undefined).length +
    Number(initial.hydrostatic !== undefined);
  const gas = (['p2', 'rho'] as const).filter((name) =>
    name === 'p2' ? !hasPressure : initial.rho === undefined,
  );
  return [...gas.slice(0, Math.max(0, 2 - given)), ...VELOCITY_NAMES.slice(0, grid.length)];
}

function readField(dataset: Dataset, grid: Grid, field: StateField, origin: ArrayOrigin): FieldArray {
  const stored = dataset.shape ?? [];
  const labels = dataset.get_dimension_labels();
  const dimensions = stored.map((_, i) =>
    (dataset.get_attached_scales(i)[0] ?? labels[i] ?? '').replace(/^.*\//, ''),
  );
  const hasRecords =
    stored.length === grid.length + 1 &&
    stored[0] > 0 &&
    (stored[0] === 1 || /^(t|time)$/i.test(dimensions[0]));
  const shape = stored.slice(Number(hasRecords));
  checkArrayShape(shape, grid, field, origin);
  // On a square grid only the names of the dimensions show that an array is transposed.
  const axes = dimensions
    .slice(Number(hasRecords))
    .flatMap((name) => /^[xyz](?![a-z]{2})/i.exec(name)?.[0].toLowerCase() ?? []);
  if (`${axes}` !== `${axes.toSorted().reverse()}`) {
    const found = `shape (${stored.join(', ')}) in the order (${dimensions.join(', ')})`;
    throw origin.document.error(
      FILE_KEY,
      `${origin.name} ${shapeMismatch(grid, field, found)}. It is transposed`,
    );
  }
  return { ...readValues(dataset, origin, hasRecords ? stored[0] - 1 : undefined), shape };
}

/** Compares a coordinate of the file with the grid's. Nothing is interpolated, so a difference is worth a word. */
function checkCoordinates(dataset: Dataset | undefined, expected: Float64Array, origin: ArrayOrigin): void {
  // NetCDF stores a dimension without coordinates as a dataset with this name.
  if (
    `${dataset?.shape}` !== `${expected.length}` ||
    dataset!.get_scale_name()?.startsWith('This is a netCDF dimension')
  )
    return;
  const { document, name } = origin;
  const { values } = readValues(dataset!, origin);
  if (values[0] > values.at(-1)!)
    throw document.error(FILE_KEY, `${name} decreases. Save the arrays in increasing order`);
  const tolerance = 1e-6 * Math.max(Math.abs(expected[0]), Math.abs(expected.at(-1)!));
  const i = values.findIndex((value, index) => Math.abs(value - expected[index]) > tolerance);
  if (i < 0) return;
  document.warn(
    FILE_KEY,
    `${name} has ${values[i]} where the grid has ${expected[i]}. The values are used as they are, not interpolated`,
  );
}
