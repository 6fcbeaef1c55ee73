import type { Dataset, File, Group } from 'h5wasm/node';
import type { Model, OutputField, Problem } from '../case/problem.js';
import type { Flow } from '../grid/flow.js';
import { AXIS_NAMES, centres, faceAxis, product } from '../grid/grid.js';
import { VERSION } from '../package.js';
import { cellVelocity, fieldCounts, fieldNamed, hasWholeVelocity, recordFields } from './fields.js';
import { SOLUTION_FORMAT } from '../format-version.js';
import type { Hdf5 } from '../hdf5.js';
import { LONG_NAMES } from './long-names.js';

/** A problem without its initial data and exact solution, which may be large or hold functions. */
export type Description = Model & Pick<Problem, 'name' | 'output' | 'resolved' | 'edition' | 'text'>;

export interface FlowRecord {
  time: number;
  flow: Flow;
}

const FLOAT64 = '<d';
const STEP = 'diagnostics/step';
/** Values in a chunk of a field, which is also the slab that is worked out and written at one go. */
const SLAB = 2 ** 17;
/** Values in a chunk of a series in time. */
const SERIES_CHUNK = 512;

/** A dataset with one array a record. Its dimensions after `time` run from the slowest to the fastest. */
interface Variable {
  name: OutputField | 'velocity';
  longName?: string;
  dimensions: string[];
  shape: number[];
}

function variablesOf({ grid, output: { fields } }: Description): Variable[] {
  const axes = AXIS_NAMES.slice(0, grid.length);
  const variables: Variable[] = fields.map((name) => ({
    name,
    longName: fieldNamed(name).longName,
    dimensions: axes.map((axis, index) => (index === faceAxis(name) ? `${axis}_face` : axis)).reverse(),
    shape: fieldCounts(grid, name).reverse(),
  }));
  if (!hasWholeVelocity(grid, fields)) return variables;
  const shape = [...fieldCounts(grid, 'rho').reverse(), 3];
  return [...variables, { name: 'velocity', dimensions: [...axes.toReversed(), 'component'], shape }];
}

/** How far a slab reaches along the slowest axis. Slabs are of equal size, since a chunk takes its full space. */
function slabDepth({ shape }: Variable): number {
  return Math.ceil(shape[0] / Math.ceil(product(shape) / SLAB));
}

/** Writes the layout of `solution.h5`. Appending is not safe against crashes, so use it only on a draft. */
export class SolutionFile {
  private readonly datasets = new Map<string, Dataset>();
  private readonly variables: Variable[];
  /** Of the records so far. */
  times: number[] = [];
  private entries = 0;
  /** The paths of the datasets that have an entry for each step. */
  private readonly series = new Set<string>();

  private constructor(
    private readonly file: File,
    private readonly description: Description,
  ) {
    this.variables = variablesOf(description);
  }

  static open(hdf5: Hdf5, path: string, mode: 'w' | 'a', description: Description): SolutionFile {
    return new SolutionFile(new hdf5.File(path, mode, { track_order: true }), description);
  }

  /** Lays out a new file, but for its own attributes. */
  begin(): void {
    const { grid } = this.description;
    this.addGrowing('time', [], [SERIES_CHUNK]).make_scale('time');
    grid.forEach((axis, index) => {
      this.addCoordinate(AXIS_NAMES[index], centres(axis));
      const faces = this.addCoordinate(`${AXIS_NAMES[index]}_face`, axis.edges);
      faces.create_attribute('boundary', axis.periodic ? 'periodic' : 'wall');
    });
    if (this.variables.some(({ name }) => name === 'velocity')) {
      this.addCoordinate('component', Float64Array.of(0, 1, 2));
    }
    this.addGrowing('p_mean', [], [SERIES_CHUNK]).attach_scale(0, '/time');
    for (const variable of this.variables) {
      const { name, longName, shape, dimensions } = variable;
      const dataset = this.addGrowing(name, shape, [1, slabDepth(variable), ...shape.slice(1)], longName);
      ['time', ...dimensions].forEach((scale, index) => dataset.attach_scale(index, `/${scale}`));
    }
    this.file.create_group('diagnostics', true);
  }

  addDiagnostics(names: string[]): void {
    for (const path of [STEP, ...names.map((name) => `diagnostics/${name}`)])
      if (!this.series.has(path)) this.addSeries(path);
  }

  /** Goes on in a blank file, or in a copy of an earlier one, of which it keeps so many records and entries. */
  keep(records: number, entries: number): void {
    this.writeAttributes();
    for (const name of (this.file.get('diagnostics') as Group).keys()) this.series.add(`diagnostics/${name}`);
    if (entries === 0) return;
    this.resizeRecords(records);
    for (const path of this.series) this.dataset(path).resize([entries]);
    this.times = Array.from(this.dataset('time').value as Float64Array);
    this.entries = entries;
  }

  appendRecords(records: readonly FlowRecord[]): void {
    if (records.length === 0) return;
    const first = this.times.length;
    this.resizeRecords(first + records.length);
    const pMeans = records.map(({ flow }, index) => this.writeFields(first + index, flow));
    for (const { time } of records) this.times.push(time);
    this.dataset('time').write_slice([[first]], this.times.slice(first));
    this.dataset('p_mean').write_slice([[first]], pMeans);
  }

  /** A run may outlive a release, so a diagnostic may begin or end at any step. Where it was not taken it is NaN. */
  appendDiagnostics(columns: Record<string, Float64Array>): void {
    if (!columns.time?.length) return;
    const first = this.entries;
    const step = columns.time.map((_, index) => first + index);
    const given = new Map(
      Object.entries({ step, ...columns }).map(([name, values]) => [`diagnostics/${name}`, values]),
    );
    this.addDiagnostics(Object.keys(columns));
    this.entries += step.length;
    for (const path of this.series) {
      this.dataset(path).resize([this.entries]);
      this.dataset(path).write_slice([[first]], given.get(path) ?? step.map(() => NaN));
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

  /** Returns the mean pressure. */
  private writeFields(record: number, flow: Flow): number {
    const fields = recordFields(this.description, flow);
    for (const variable of this.variables) {
      const { name, shape } = variable;
      const layer = product(shape.slice(1));
      for (let from = 0; from < shape[0]; from += slabDepth(variable)) {
        const to = Math.min(from + slabDepth(variable), shape[0]);
        const values =
          name === 'velocity'
            ? cellVelocity(this.description.grid, flow, (from * layer) / 3, (to * layer) / 3)
            : fields.field(name, from * layer, to * layer);
        this.dataset(name).write_slice(
          [
            [record, record + 1],
            [from, to],
          ],
          values,
        );
      }
    }
    return fields.pMean;
  }

  private resizeRecords(count: number): void {
    for (const name of ['time', 'p_mean']) this.dataset(name).resize([count]);
    for (const { name, shape } of this.variables) this.dataset(name).resize([count, ...shape]);
  }

  private writeAttributes(): void {
    const { name, eps, gamma, text, resolved, edition } = this.description;
    for (const old of Object.keys(this.file.attrs)) this.file.delete_attribute(old);
    this.file.create_attribute('format_version', SOLUTION_FORMAT, null, '<i');
    this.file.create_attribute('allmach_version', VERSION);
    this.file.create_attribute('edition', edition, null, '<i');
    this.file.create_attribute('eps', eps, null, FLOAT64);
    this.file.create_attribute('gamma', gamma, null, FLOAT64);
    this.file.create_attribute('case_name', name);
    this.file.create_attribute('case', text);
    this.file.create_attribute('case_json', JSON.stringify(resolved));
  }

  private dataset(path: string): Dataset {
    if (!this.datasets.has(path)) this.datasets.set(path, this.file.get(path) as Dataset);
    return this.datasets.get(path)!;
  }

  private add(layout: Parameters<Group['create_dataset']>[0], longName?: string): Dataset {
    const dataset = this.file.create_dataset({ ...layout, dtype: FLOAT64, track_order: true });
    dataset.create_attribute('long_name', longName ?? LONG_NAMES[layout.name] ?? layout.name);
    this.datasets.set(layout.name, dataset);
    return dataset;
  }

  private addCoordinate(name: string, data: Float64Array): Dataset {
    const dataset = this.add({ name, data });
    dataset.make_scale(name);
    return dataset;
  }

  private addSeries(path: string): void {
    const data = new Float64Array(this.entries).fill(NaN);
    const dataset = this.add({
      name: path,
      data,
      shape: [data.length],
      maxshape: [null],
      chunks: [SERIES_CHUNK],
    });
    if (path === STEP) dataset.make_scale('step');
    else dataset.attach_scale(0, `/${STEP}`);
    this.series.add(path);
  }

  private addGrowing(name: string, shape: number[], chunks: number[], longName?: string): Dataset {
    const layout = {
      name,
      data: new Float64Array(),
      shape: [0, ...shape],
      maxshape: [null, ...shape],
      chunks,
    };
    return this.add(layout, longName);
  }
}
