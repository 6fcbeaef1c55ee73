import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Dataset, File, Group } from 'h5wasm/node';
import { FIRST_EDITION } from '../case/editions.js';
import type { CaseDefinition } from '../case/definition.js';
import { probeGroup } from '../case/observers.js';
import type { OutputField } from '../case/problem.js';
import { INTERVAL_NAMES, statisticPath } from '../case/statistics.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { AXIS_NAMES, type Grid } from '../grid/grid.js';
import { isPassingReadError, retrying, systemReason } from '../retry.js';
import { derivableFields, deriver, whyNotDerivable } from './derived-fields.js';
import { differences } from './differences.js';
import { UnreadableError } from './files.js';
import { fieldCounts } from './fields.js';
import { checkFormatVersion } from '../format-version.js';
import { SOLUTION } from './folder.js';
import { intervalsAt, meanOver } from './intervals.js';
import { loadHdf5, readBox } from '../hdf5.js';

/** An open `solution.h5`. It shows the run as it was when opened, however that goes on. */
export interface Result {
  readonly path: string;
  readonly formatVersion: number;
  readonly allmachVersion: string;
  /** Of the defaults and built-in cases that the run began with. */
  readonly edition: number;
  /** The case's name. */
  readonly name: string;
  /** The resolved case as YAML. */
  readonly caseText: string;
  /** The same as data, with the keys of a case file. */
  readonly settings: Record<string, unknown>;
  readonly eps: number;
  readonly gamma: number;
  /** The cell edges along x, y and z, as far as the case has them. */
  readonly grid: Grid;
  /** One entry a record. */
  readonly times: Float64Array;
  readonly pMean: Float64Array;
  /** Those that are stored. */
  readonly fields: readonly OutputField[];
  /** Those that `field` can work out from them. */
  readonly derivedFields: readonly OutputField[];
  readonly diagnosticNames: readonly string[];
  /** With one coordinate an axis. */
  readonly probes: readonly { name: string; position: readonly number[]; fields: readonly OutputField[] }[];
  readonly profileNames: readonly string[];
  /** What `output.statistics` has so far: the names, their units if known, and each interval's start and end. */
  readonly statistics: {
    names: readonly string[];
    units: Record<string, string | undefined>;
    starts: Float64Array;
    times: Float64Array;
  };
  /** The shape of one record of a field, with x last. */
  shape(name: OutputField): number[];
  /** One record of a field, flat with x fastest. Negative numbers count from the end; the default is the last. */
  field(name: OutputField, record?: number): Float64Array;
  /** One entry for the start, and one for each step. */
  diagnostic(name: string): Float64Array;
  /** A field at a probe, with the entries of the diagnostics. */
  probe(name: string, field: OutputField): Float64Array;
  /** One record of a profile, with an entry for each cell along the last axis. */
  profile(name: string, record?: number): Float64Array;
  /**
   * A statistic over one interval, by default the last, or its mean over the intervals from one time to another. It has
   * an entry for each cell along the last axis, or for each face if it is made of fluxes.
   */
  statistic(name: string, when?: number | readonly [from: number, to: number]): Float64Array;
  close(): void;
}

/** A sound HDF5 file that allmach did not write. */
export class ForeignFileError extends InputError {}

function unreadable(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  if (systemReason(error)) return new UnreadableError(path, error);
  return new InputError(`${path} cannot be read: it is damaged, or is not an HDF5 file.`);
}

/** Closing a file that has gone stale may fail too. */
function letGo(file: File | undefined): void {
  try {
    file?.close();
  } catch {
    // Nothing was written, so nothing is lost.
  }
}

/** `file` is the path as opened first, and `reopen` opens it anew. */
function describeFile(file: File, path: string, reopen: () => File): Result {
  let { attrs } = file;
  const attribute = (name: string): unknown => attrs[name].value;
  const dataset = (name: string): Dataset => file.get(name) as Dataset;
  const whole = (name: string): Float64Array => dataset(name).value as Float64Array;
  if (!('allmach_version' in attrs)) throw new ForeignFileError(`${path} was not written by allmach.`);
  const formatVersion = Number(attribute('format_version'));
  checkFormatVersion(path, formatVersion);

  const names = file.keys();
  const grid = AXIS_NAMES.filter((axis) => names.includes(axis)).map((axis) => ({
    edges: whole(`${axis}_face`),
    periodic: dataset(`${axis}_face`).attrs.boundary.value === 'periodic',
  }));
  const times = whole('time');
  const diagnosticNames = (file.get('diagnostics') as Group).keys();
  const settings = String(attribute('case_json'));
  const fields = (JSON.parse(settings).output.fields as string[]).filter((field) => names.includes(field));
  const entries = (file.get('diagnostics/time') as Dataset | null)?.shape?.[0];
  let open = true;
  let stale = false;

  /** On NFS a file is lost to its readers once it is replaced. Its successor serves, if the run has only gone on. */
  function renew(): void {
    letGo(file);
    file = reopen();
    attrs = file.attrs;
    const later = whole('time');
    const same = differences(JSON.parse(settings), JSON.parse(String(attribute('case_json')))).length === 0;
    if (!same || times.some((time, record) => time !== later[record]))
      throw new InputError(`${path} has been replaced by another run since it was opened.`);
  }

  function checkName(kind: string, name: string, known: readonly string[]): void {
    if (known.includes(name)) return;
    const advice = known.length > 0 ? suggestion(String(name), known) : 'Its case asks for none.';
    throw new InputError(`${path} has no ${kind} "${name}". ${advice}`);
  }

  function read(kind: string, name: string, known: readonly string[], get: () => unknown): Float64Array {
    if (!open) throw new InputError(`${path} has been closed.`);
    checkName(kind, name, known);
    const attempt = (): Float64Array => {
      if (stale) renew();
      stale = true;
      const values = get() as Float64Array;
      stale = false;
      return values;
    };
    try {
      return retrying(attempt, isPassingReadError);
    } catch (error) {
      throw unreadable(path, error);
    }
  }

  function indexOf(record: number): number {
    const index = record < 0 ? record + times.length : record;
    if (times[index] !== undefined) return index;
    throw new InputError(`${path} has no record ${record}: its records are 0 to ${times.length - 1}.`);
  }

  const recordOf = (name: string, index: number): unknown =>
    readBox(
      dataset(name),
      dataset(name).shape!.map((count, dimension) => (dimension ? [0, count] : [index, index + 1])),
    );
  const series = (name: string): Float64Array => whole(name).subarray(0, entries);
  const stored = {
    settings: JSON.parse(settings),
    eps: Number(attribute('eps')),
    gamma: Number(attribute('gamma')),
    grid,
    times,
    pMean: whole('p_mean'),
    fields,
  };
  const derivedFields = derivableFields(stored);
  const storedField = (name: string, index: number): Float64Array =>
    read('field', name, [...fields, ...derivedFields], () => recordOf(name, index));
  const derive = deriver(stored, storedField);
  const { probes: places = {}, profiles = {} } = stored.settings.output as NonNullable<
    CaseDefinition['output']
  >;
  const probes = Object.entries(places).map(([name, place]) => ({
    name,
    position: Object.values(place) as number[],
    fields: (file.get(probeGroup(name)) as Group).keys().filter((key) => key !== 'step' && key !== 'time'),
  }));
  const profileNames = Object.keys(profiles);
  const averaged = Object.keys(Object(stored.settings.output.statistics?.profiles));
  const [ends, starts] = INTERVAL_NAMES.map((name) =>
    averaged.length > 0 ? whole(statisticPath(name)) : new Float64Array(),
  );
  const units = Object.fromEntries(
    averaged.map((name) => [name, dataset(statisticPath(name)).attrs.units?.value as string]),
  );
  const statistics = { names: averaged, units, starts, times: ends };

  return {
    path,
    formatVersion,
    allmachVersion: String(attribute('allmach_version')),
    edition: Number(attrs.edition?.value ?? FIRST_EDITION),
    name: String(attribute('case_name')),
    caseText: String(attribute('case')),
    ...{ ...stored, derivedFields, diagnosticNames, probes, profileNames, statistics },
    shape: (name) => fieldCounts(grid, name).reverse(),
    field(name, record = -1) {
      const index = indexOf(record);
      if (derivedFields.includes(name)) return derive(name, index);
      const cause = !fields.includes(name) && whyNotDerivable(stored, name);
      if (cause) throw new InputError(`${path} has no field "${name}": ${cause}.`);
      return storedField(name, index);
    },
    diagnostic: (name) => read('diagnostic', name, diagnosticNames, () => series(`diagnostics/${name}`)),
    probe(name, field) {
      const known = probes.map((probe) => probe.name);
      checkName('probe', name, known);
      const probed = [...probes[known.indexOf(name)].fields, 'time'];
      return read('probed field', field, probed, () => series(`${probeGroup(name)}/${field}`));
    },
    profile(name, record = -1) {
      const index = indexOf(record);
      return read('profile', name, profileNames, () => recordOf(`profiles/${name}`, index));
    },
    statistic(name, when = -1) {
      checkName('statistic', name, averaged);
      return meanOver(statistics, intervalsAt({ path, statistics }, when), (index) =>
        read('statistic', name, averaged, () => recordOf(statisticPath(name), index)),
      );
    },
    close() {
      if (open) letGo(file);
      open = false;
    },
  };
}

/** Opens a run's folder, or a `solution.h5` under any name. The run may be live or killed. Close it after use. */
export async function readResult(location: string): Promise<Result> {
  if (!existsSync(location)) throw new InputError(`There is no file or folder ${location}.`);
  const path = statSync(location).isDirectory() ? join(location, SOLUTION) : location;
  if (!existsSync(path)) throw new InputError(`${location} holds no ${SOLUTION}.`);
  const hdf5 = await loadHdf5();
  const absolute = resolve(path);
  const open = (): File => new hdf5.File(absolute, 'r');
  const attempt = (): Result => {
    const file = open();
    try {
      return describeFile(file, path, open);
    } catch (error) {
      letGo(file);
      throw error;
    }
  };
  try {
    return retrying(attempt, isPassingReadError);
  } catch (error) {
    throw unreadable(path, error);
  }
}
