import { basename, dirname, join } from 'node:path/posix';
import type { Dataset, File, Group } from 'h5wasm/node';
import { product } from '../grid/grid.js';
import type { Hdf5 } from '../hdf5.js';
import type { Attributes } from './attributes.js';

export const FLOAT64 = '<d';
/** Values in a chunk of a series in time. */
const SERIES_CHUNK = 512;

/** Makes and finds the datasets of an HDF5 file, in the form that NetCDF-4 can read. */
export class Datasets {
  private readonly known = new Map<string, Dataset>();
  private sample?: Dataset['metadata'];

  constructor(
    private readonly hdf5: Hdf5,
    private readonly file: File,
    private readonly attributesOf: (path: string) => Attributes,
    /** Whether bodies leave entries of the arrays without a value. */
    private readonly hasGaps: boolean,
  ) {}

  /** It must exist: asking HDF5 whether it does costs as much as a small write. */
  get(path: string): Dataset {
    if (!this.known.has(path))
      this.known.set(path, new this.hdf5.Dataset(this.file.file_id, join('/', path)));
    return this.known.get(path)!;
  }

  /** Has a dataset's first dimension hold `count` entries. */
  resize(path: string, count: number, shape: number[] = []): void {
    const dataset = this.get(path);
    dataset.resize([count, ...shape]);
    // All are of one type, so only the shape is news. Asking HDF5 for it would double a small write's cost.
    this.sample ??= dataset.metadata;
    const metadata = { ...this.sample, shape: [count, ...shape], total_size: count * product(shape) };
    Object.defineProperty(dataset, 'metadata', { value: metadata, configurable: true });
  }

  annotate(path: string, attrs = this.get(path).attrs): void {
    const dataset = this.get(path);
    for (const [key, value] of Object.entries(this.attributesOf(path))) {
      if (attrs[key]?.value === value) continue;
      if (key in attrs) dataset.delete_attribute(key);
      if (value !== undefined) dataset.create_attribute(key, value);
    }
  }

  private add(layout: Parameters<Group['create_dataset']>[0]): Dataset {
    const dataset = this.file.create_dataset({ ...layout, dtype: FLOAT64, track_order: true });
    this.known.set(layout.name, dataset);
    this.annotate(layout.name, {});
    return dataset;
  }

  addCoordinate(name: string, data: Float64Array): Dataset {
    const dataset = this.add({ name, data });
    dataset.make_scale(basename(name));
    return dataset;
  }

  /** A dataset along its group's `step`, with NaN for the entries so far. */
  addSeries(path: string, entries: number): void {
    const data = new Float64Array(entries).fill(NaN);
    const dataset = this.add({
      name: path,
      data,
      shape: [data.length],
      maxshape: [null],
      chunks: [SERIES_CHUNK],
    });
    if (basename(path) === 'step') dataset.make_scale('step');
    else dataset.attach_scale(0, `/${dirname(path)}/step`);
  }

  /** A dataset that never grows, to be filled a chunk at a time. */
  addFixed(name: string, shape: number[], chunks: number[]): Dataset {
    const [count, ...others] = shape;
    const dataset = this.add({
      name,
      data: new Float64Array(),
      shape: [0, ...others],
      maxshape: shape,
      chunks,
    });
    this.resize(name, count, others);
    return dataset;
  }

  /** A dataset with an entry of this shape for each record. */
  addGrowing(name: string, shape: number[] = [], chunks = [SERIES_CHUNK]): Dataset {
    const layout = {
      name,
      data: new Float64Array(),
      shape: [0, ...shape],
      maxshape: [null, ...shape],
      chunks,
    };
    const dataset = this.add(layout);
    if (this.hasGaps && shape.length > 0)
      dataset.create_attribute('_FillValue', Float64Array.of(NaN), [1], FLOAT64);
    return dataset;
  }
}
