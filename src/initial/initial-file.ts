import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Dataset, File } from 'h5wasm/node';
import type { StateReader } from '../case/build-problem.js';
import type { StoredState } from '../case/build-state.js';
import { type CaseDocument, isTree } from '../case/document.js';
import type { ArrayOrigin } from '../case/field-array.js';
import { GAS_FIELDS, PRESSURE_FIELDS, STATE_FIELDS, type StateField } from '../case/problem.js';
import type { CaseSpec } from '../case/schema.js';
import { Scope } from '../case/scope.js';
import { InputError } from '../errors.js';
import { cellCount, faceAxis, product, VELOCITY_NAMES } from '../grid/grid.js';
import { checkFormatVersion } from '../format-version.js';
import { type Hdf5, loadHdf5 } from '../hdf5.js';
import { isPassingReadError, retrying, systemReason } from '../retry.js';
import { Layout } from './layout.js';
import { readValues } from './stored-values.js';

type Request = Parameters<StateReader>[0];

const FILE_KEY = 'initial.file';

/** Reads the fields of `initial.file`: arrays saved by h5py or xarray, or the last record of a `solution.h5`. */
export async function readInitialFile(request: Request): Promise<StoredState> {
  const { document } = request;
  const path = locate(request);
  const hdf5 = await loadHdf5();
  try {
    return retrying(() => readFile(hdf5, path, request), isPassingReadError);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') throw document.error(FILE_KEY, `there is no file ${path}`);
    const reason = code ? message : (systemReason(error) ?? 'it is damaged, or is not HDF5 or NetCDF-4');
    throw document.error(FILE_KEY, `cannot read ${path}: ${reason}`);
  }
}

function readFile(hdf5: Hdf5, path: string, request: Request): StoredState {
  if (isClassicNetcdf(path)) {
    throw request.document.error(
      FILE_KEY,
      `${path} is NetCDF-3. Save it as NetCDF-4: to_netcdf(engine="netcdf4"), or nccopy -k nc4`,
    );
  }
  const file = new hdf5.File(path, 'r');
  try {
    const { attrs } = file;
    if ('allmach_version' in attrs) checkFormatVersion(path, Number(attrs.format_version.value));
    const settings = 'allmach_version' in attrs && attrs.case_json?.value;
    const state = readState(file, request);
    return settings ? { ...state, settings: JSON.parse(String(settings)) } : state;
  } finally {
    file.close();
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
  const tracers = tracersOf(document);
  for (const name of file
    .keys()
    .sort()
    .filter((name) => !tracers.has(name))) {
    const entity = file.get(name);
    if (entity && 'shape' in entity) datasets.set(name.toLowerCase(), entity);
    else if (isField(name))
      throw document.error(FILE_KEY, `"${name}" in ${initial.file} is a group or a link, not an array`);
  }
  return datasets;
}

function tracersOf({ tree }: CaseDocument): Map<string, { initial?: unknown }> {
  return new Map(
    Object.entries(isTree(tree.tracers) ? tree.tracers : {}).map(([name, spec]) => [name, Object(spec)]),
  );
}

/** The arrays of the case's tracers. A tracer's own `initial` wins, unless only the file comes from a flag. */
function tracerDatasets(
  source: File,
  datasets: Map<string, Dataset>,
  { document, initial }: Request,
): Map<string, Dataset> {
  const found = new Map<string, Dataset>();
  for (const [name, tracer] of tracersOf(document)) {
    const key = `tracers.${name}.initial`;
    const entity = source.keys().includes(name) ? source.get(name) : datasets.get(name.toLowerCase());
    const own = tracer.initial !== undefined;
    if (!entity || !('shape' in entity)) {
      if (!own) document.warn(FILE_KEY, `${initial.file} has no tracer ${name}, and ${key} is not given`);
    } else if (own && (document.flagOf(key) || !document.flagOf(FILE_KEY))) {
      document.warn(key, `this replaces "${name}" in ${initial.file}`);
    } else {
      found.set(name, entity);
    }
  }
  return found;
}

function readState(source: File, request: Request): StoredState {
  const { document, initial, grid } = request;
  const datasets = datasetsOf(source, request);
  const tracers = tracerDatasets(source, datasets, request);
  const file = initial.file!;
  const originOf = (name: string): ArrayOrigin => ({ document, key: FILE_KEY, name: `"${name}" in ${file}` });
  if (tracers.size === 0 && !STATE_FIELDS.some((name) => datasets.has(name))) {
    const held = [...datasets.keys()].slice(0, 20).join(', ') || 'no arrays at its root';
    throw document.error(FILE_KEY, `${file} has none of ${STATE_FIELDS.join(', ')}. It has ${held}`);
  }
  const isSolution = datasets.has('p_mean');
  const names = isSolution ? solutionFields(request) : STATE_FIELDS.filter((name) => datasets.has(name));
  const state: StoredState = { file, arrays: {}, tracers: new Map() };
  const others = [...datasets].flatMap(([name, dataset]) => (isField(name) ? [] : dataset));
  const layout = new Layout(others, grid, gravityOf(request), { document, key: FILE_KEY, name: file });
  for (const name of names.filter((name) => initial[name] === undefined)) {
    const dataset = datasets.get(name);
    if (!dataset)
      throw document.error(
        FILE_KEY,
        `${file} was written without ${name}. Give initial.${name} beside the file`,
      );
    if (faceAxis(name) >= grid.length)
      throw document.error(FILE_KEY, `${file} has ${name}, but the grid is ${grid.length}D`);
    state.arrays[name] = layout.read(dataset, name);
  }
  for (const [name, dataset] of tracers) state.tracers.set(name, layout.read(dataset, name));
  if (!isSolution) warnOfUnreadArrays(datasets, request);
  const p0Name = isSolution ? 'p_mean' : 'p0';
  if (datasets.has(p0Name)) {
    state.p0 = readValues(datasets.get(p0Name)!, originOf(p0Name)).values.at(-1)!;
    if (!(state.p0 > 0 && state.p0 < Infinity))
      throw document.error(FILE_KEY, `${originOf(p0Name).name} must be positive, but is ${state.p0}`);
  }
  return state;
}

/** The case's gravity, which tells where up is. Its formulas have been checked already. */
function gravityOf({ document }: Request): number[] {
  const { eps, gamma = 1.4, parameters = {}, gravity = [] } = document.tree as CaseSpec;
  const scope = new Scope(document);
  for (const [name, formula] of Object.entries({ eps, gamma })) scope.bind(name, scope.number(name, formula));
  for (const [name, formula] of Object.entries(parameters)) scope.addParameter(name, formula);
  return gravity.map((component, axis) => scope.number(`gravity.${axis}`, component));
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
