import { closeSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Dataset, File } from 'h5wasm/node';
import type { StateReader } from '../case/build-problem.js';
import type { StoredState } from '../case/build-state.js';
import {
  type ArrayOrigin,
  checkArrayShape,
  type FieldArray,
  FLOAT32_ROUND_OFF,
  shapeMismatch,
} from '../case/field-array.js';
import { GAS_FIELDS, PRESSURE_FIELDS, STATE_FIELDS, type StateField } from '../case/problem.js';
import { InputError } from '../errors.js';
import { AXIS_NAMES, faceAxis, centres, type Grid, VELOCITY_NAMES } from '../grid/grid.js';
import { loadHdf5 } from './hdf5.js';

type Request = Parameters<StateReader>[0];

const FILE_KEY = 'initial.file';
const [INTEGER_CLASS, FLOAT_CLASS] = [0, 1];
/** deflate, shuffle, fletcher32, szip, nbit and scaleoffset come with HDF5. Others are plugins. */
const LAST_BUILT_IN_FILTER = 6;
/** What NetCDF leaves in floats that were never written. */
const NETCDF_DEFAULT_FILL = 9.969209968386869e36;

/** Reads the fields of `initial.file`: arrays saved by h5py or xarray, or the last record of a `solution.h5`. */
export async function readInitialFile(request: Request): Promise<StoredState> {
  const { document, folder, initial } = request;
  const path = resolve(folder, initial.file!);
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
    return readState(datasetsOf(file), request);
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

/** The datasets at the root, by their names in lower case. A name that is in lower case already wins. */
function datasetsOf(file: File): Map<string, Dataset> {
  const datasets = new Map<string, Dataset>();
  for (const name of file.keys().sort()) {
    const entity = file.get(name);
    if (entity && 'shape' in entity) datasets.set(name.toLowerCase(), entity);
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

/** Reads a dataset, or one record of it, and unpacks it by the CF conventions. Missing values become NaN. */
function readValues(
  dataset: Dataset,
  { document, name }: ArrayOrigin,
  record?: number,
): { values: Float64Array; roundOff?: number } {
  const { type, size } = dataset.metadata;
  if (type !== INTEGER_CLASS && !(type === FLOAT_CLASS && (size === 4 || size === 8))) {
    throw document.error(FILE_KEY, `${name} must hold float64, float32 or integers`);
  }
  const filter = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (filter)
    throw document.error(
      FILE_KEY,
      `${name} is compressed with ${filter.name || `filter ${filter.id}`}. Save it with gzip, or uncompressed`,
    );

  const { attrs } = dataset;
  const attribute = (key: string): number[] => (key in attrs ? numbersOf(attrs[key].value) : []);
  const [scale = 1] = attribute('scale_factor');
  const [offset = 0] = attribute('add_offset');
  const missing = [...attribute('_FillValue'), ...attribute('missing_value'), NETCDF_DEFAULT_FILL];
  const wrap = type === INTEGER_CLASS && /true/i.test(String(attrs._Unsigned?.value)) ? 2 ** (8 * size) : 0;
  const raw = record === undefined ? dataset.value : dataset.slice([[record, record + 1]]);
  const values = Float64Array.from(numbersOf(raw), (value) =>
    missing.includes(value) ? NaN : (value < 0 ? value + wrap : value) * scale + offset,
  );

  if (type === FLOAT_CLASS) return { values, roundOff: size === 4 ? FLOAT32_ROUND_OFF : undefined };
  return { values };
}

function numbersOf(value: unknown): number[] {
  return Array.from(typeof value === 'object' && value ? (value as ArrayLike<unknown>) : [value], Number);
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
