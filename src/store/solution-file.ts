import type { File, Group } from 'h5wasm/node';
import { GAS_FRACTION } from '../case/fields.js';
import { observersOf, probeGroup, type RecordObserver } from '../case/observers.js';
import type { Model, OutputField, Problem } from '../case/problem.js';
import type { Entries, Flow } from '../grid/flow.js';
import { AXIS_NAMES, centres, faceAxis, product } from '../grid/grid.js';
import { gasSlabs } from '../grid/masks.js';
import { VERSION } from '../package.js';
import { fieldCounts, gasVelocity, hasWholeVelocity, recordFields } from './fields.js';
import { SOLUTION_FORMAT } from '../format-version.js';
import { type Hdf5, slabExtents, slabsOf } from '../hdf5.js';
import { attributesOf } from './attributes.js';
import { Datasets, FLOAT64 } from './datasets.js';
import { StatisticsGroup, isStatistic } from './statistics-group.js';
import { hasGasFraction } from './stored-walls.js';

/** A problem without its initial data and exact solution, which may be large or hold functions. */
export type Description = Model & Pick<Problem, 'name' | 'output' | 'resolved' | 'edition' | 'text'>;

export interface FlowRecord {
  time: number;
  flow: Flow<Entries>;
}

/** Values in a chunk of a field, which is also the slab that is worked out and written at one go. */
const SLAB = 2 ** 17;

/** A dataset with one array a record. Its dimensions after `time` run from the slowest to the fastest. */
interface Variable {
  name: OutputField | 'velocity';
  dimensions: string[];
  shape: number[];
}

function variablesOf({ grid, output: { fields } }: Description): Variable[] {
  const axes = AXIS_NAMES.slice(0, grid.length);
  const variables: Variable[] = fields.map((name) => ({
    name,
    dimensions: axes.map((axis, index) => (index === faceAxis(name) ? `${axis}_face` : axis)).reverse(),
    shape: fieldCounts(grid, name).reverse(),
  }));
  if (!hasWholeVelocity(grid, fields)) return variables;
  const shape = [...fieldCounts(grid, 'rho').reverse(), 3];
  return [...variables, { name: 'velocity', dimensions: [...axes.toReversed(), 'component'], shape }];
}

/** An observer's column goes by its path, and a diagnostic's by its name. */
function pathOf(column: string): string {
  return column.includes('/') ? column : `diagnostics/${column}`;
}

/** Writes the layout of `solution.h5`. Appending is not safe against crashes, so use it only on a draft. */
export class SolutionFile {
  private readonly datasets: Datasets;
  private readonly variables: Variable[];
  private readonly profiles: RecordObserver[];
  private readonly statistics?: StatisticsGroup;
  /** The groups whose datasets have an entry for each step. xarray opens a group alone, so each has its coordinates. */
  private readonly histories: string[];
  /** Of the records so far. */
  times: number[] = [];
  private entries = 0;
  /** The paths of the datasets that have an entry for each step. */
  private readonly series = new Set<string>();

  private constructor(
    hdf5: Hdf5,
    private readonly file: File,
    private readonly description: Description,
  ) {
    const { output } = description;
    this.variables = variablesOf(description);
    this.profiles = observersOf(output).filter((observer) => observer.schedule === 'record');
    this.histories = ['diagnostics', ...output.probes.map(({ name }) => probeGroup(name))];
    this.datasets = new Datasets(hdf5, file, attributesOf(description), Boolean(description.cut));
    this.statistics =
      output.statistics && new StatisticsGroup(this.datasets, description.grid, output.statistics);
  }

  static open(hdf5: Hdf5, path: string, mode: 'w' | 'a', description: Description): SolutionFile {
    return new SolutionFile(hdf5, new hdf5.File(path, mode, { track_order: true }), description);
  }

  /** Lays out a new file, but for its own attributes. */
  begin(): void {
    const { grid } = this.description;
    this.datasets.addGrowing('time').make_scale('time');
    grid.forEach((axis, index) => {
      this.datasets.addCoordinate(AXIS_NAMES[index], centres(axis));
      const faces = this.datasets.addCoordinate(`${AXIS_NAMES[index]}_face`, axis.edges);
      faces.create_attribute('boundary', axis.periodic ? 'periodic' : axis.open ? 'open' : 'wall');
    });
    if (this.variables.some(({ name }) => name === 'velocity')) {
      this.datasets.addCoordinate('component', Float64Array.of(0, 1, 2));
    }
    this.datasets.addGrowing('p_mean').attach_scale(0, '/time');
    for (const { name, shape, dimensions } of this.variables) {
      const dataset = this.datasets.addGrowing(name, shape, [1, ...slabExtents(shape, SLAB)]);
      ['time', ...dimensions].forEach((scale, index) => dataset.attach_scale(index, `/${scale}`));
    }
    if (hasGasFraction(this.description.resolved)) this.addGasFraction();
    this.file.create_group('diagnostics', true);
    this.beginProbes();
    this.beginProfiles();
    this.statistics?.begin(this.file);
  }

  addDiagnostics(names: string[]): void {
    const coordinates = this.histories.flatMap((group) => [`${group}/step`, `${group}/time`]);
    for (const path of [...coordinates, ...names.filter((name) => !isStatistic(name)).map(pathOf)]) {
      if (!this.series.has(path)) this.datasets.addSeries(path, this.entries);
      this.series.add(path);
    }
  }

  /** Goes on in a blank file, or in a copy of an earlier one, of which it keeps so many records and entries. */
  keep(records: number, entries: number): void {
    this.writeAttributes();
    for (const group of this.histories)
      for (const name of (this.file.get(group) as Group).keys()) this.series.add(`${group}/${name}`);
    if (entries === 0) return;
    this.resizeRecords(records);
    // The run may have begun in an earlier release, or with other units.
    for (const path of this.file.paths()) if ('dtype' in this.file.get(path)!) this.datasets.annotate(path);
    for (const path of this.series) this.datasets.resize(path, entries);
    this.times = Array.from(this.datasets.get('time').value as Float64Array);
    this.entries = entries;
    this.statistics?.keep((this.datasets.get('diagnostics/time').slice([[entries - 1]]) as Float64Array)[0]);
  }

  appendRecords(records: readonly FlowRecord[]): void {
    if (records.length === 0) return;
    const first = this.times.length;
    this.resizeRecords(first + records.length);
    const pMeans = records.map((record, index) => this.writeFields(first + index, record));
    for (const { time } of records) this.times.push(time);
    for (const path of this.clocks) this.datasets.get(path).write_slice([[first]], this.times.slice(first));
    this.datasets.get('p_mean').write_slice([[first]], pMeans);
  }

  /** A run may outlive a release, so a diagnostic may begin or end at any step. Where it was not taken it is NaN. */
  appendDiagnostics(columns: Record<string, Float64Array>): void {
    if (!columns.time?.length) return;
    this.statistics?.append(columns);
    const first = this.entries;
    const step = columns.time.map((_, index) => first + index);
    const given = new Map<string, Float64Array>();
    for (const group of this.histories) given.set(`${group}/step`, step).set(`${group}/time`, columns.time);
    for (const [key, values] of Object.entries(columns)) given.set(pathOf(key), values);
    this.addDiagnostics(Object.keys(columns));
    this.entries += step.length;
    for (const path of this.series) {
      this.datasets.resize(path, this.entries);
      this.datasets.get(path).write_slice([[first]], given.get(path) ?? step.map(() => NaN));
    }
  }

  close(): void {
    this.file.flush();
    this.file.close();
  }

  /** Lets go of a file that may have failed. */
  abandon(): void {
    try {
      this.file.close();
    } catch {
      // It fails as the write before it did.
    }
  }

  private addGasFraction(): void {
    const { grid, cut } = this.description;
    const [shape, values] = [fieldCounts(grid, GAS_FRACTION).reverse(), gasSlabs(grid, cut)!];
    const extents = slabExtents(shape, SLAB);
    const dataset = this.datasets.addFixed(GAS_FRACTION, shape, extents);
    shape.forEach((_, index) => dataset.attach_scale(index, `/${AXIS_NAMES[grid.length - 1 - index]}`));
    let first = 0;
    for (const slab of slabsOf(
      shape.map((count) => [0, count]),
      extents,
    ))
      dataset.write_slice(slab, values(first, (first += product(slab.map(([from, to]) => to - from)))));
  }

  private beginProbes(): void {
    const { probes } = this.description.output;
    if (probes.length > 0) this.file.create_group('probes', true);
    for (const { name, position } of probes) {
      const group = this.file.create_group(probeGroup(name), true);
      position.forEach((coordinate, axis) =>
        group.create_attribute(AXIS_NAMES[axis], coordinate, null, FLOAT64),
      );
    }
  }

  private beginProfiles(): void {
    if (this.profiles.length === 0) return;
    const { grid } = this.description;
    const [height, levels] = [`profiles/${AXIS_NAMES[grid.length - 1]}`, centres(grid.at(-1)!)];
    this.file.create_group('profiles', true);
    this.datasets.addGrowing('profiles/time').make_scale('time');
    this.datasets.addCoordinate(height, levels);
    for (const { path } of this.profiles) {
      const dataset = this.datasets.addGrowing(path, [levels.length], [1, Math.min(levels.length, SLAB)]);
      ['profiles/time', height].forEach((scale, index) => dataset.attach_scale(index, `/${scale}`));
    }
  }

  /** Returns the mean pressure. */
  private writeFields(record: number, { flow, time }: FlowRecord): number {
    const fields = recordFields(this.description, flow, time);
    for (const { path, prepare } of this.profiles)
      this.datasets.get(path).write_slice([[record, record + 1]], prepare(fields.snapshot)());
    for (const { name, shape } of this.variables) {
      let first = 0;
      for (const slab of slabsOf(
        shape.map((count) => [0, count]),
        slabExtents(shape, SLAB),
      )) {
        const end = first + product(slab.map(([from, to]) => to - from));
        const values =
          name === 'velocity'
            ? gasVelocity(fields.snapshot, flow, first / 3, end / 3)
            : fields.field(name, first, end);
        this.datasets.get(name).write_slice([[record, record + 1], ...slab], values);
        first = end;
      }
    }
    return fields.pMean;
  }

  /** The datasets that hold the records' times. */
  private get clocks(): string[] {
    return this.profiles.length > 0 ? ['time', 'profiles/time'] : ['time'];
  }

  private resizeRecords(count: number): void {
    for (const name of [...this.clocks, 'p_mean']) this.datasets.resize(name, count);
    const levels = this.description.grid.at(-1)!.edges.length - 1;
    for (const { path } of this.profiles) this.datasets.resize(path, count, [levels]);
    for (const { name, shape } of this.variables) this.datasets.resize(name, count, shape);
  }

  private writeAttributes(): void {
    const { name, eps, gamma, text, resolved, edition } = this.description;
    for (const old of Object.keys(this.file.attrs)) this.file.delete_attribute(old);
    this.file.create_attribute('format_version', SOLUTION_FORMAT, null, '<i');
    this.file.create_attribute('allmach_version', VERSION);
    this.file.create_attribute('edition', edition, null, '<i');
    if (resolved.units) this.file.create_attribute('Conventions', 'CF-1.8');
    this.file.create_attribute('eps', eps, null, FLOAT64);
    this.file.create_attribute('gamma', gamma, null, FLOAT64);
    this.file.create_attribute('case_name', name);
    this.file.create_attribute('case', text);
    this.file.create_attribute('case_json', JSON.stringify(resolved));
  }
}
