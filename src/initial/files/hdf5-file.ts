// HDF5 and NetCDF-4.
import { basename } from 'node:path/posix';
import type { Dataset } from 'h5wasm/node';
import { checkFormatVersion } from '../../format-version.js';
import { type Hdf5, readBox } from '../../hdf5.js';
import type { DataFile, Variable } from './variable.js';

const [INTEGER_CLASS, FLOAT_CLASS] = [0, 1];
/** deflate, shuffle, fletcher32, szip, nbit and scaleoffset come with HDF5. Others are plugins. */
const LAST_BUILT_IN_FILTER = 6;

function variableOf(dataset: Dataset): Variable {
  const { type, size, signed } = dataset.metadata;
  const isFloat = type === FLOAT_CLASS && (size === 4 || size === 8);
  const [shape, { attrs }] = [dataset.shape ?? [], dataset];
  const filter = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  const labels = dataset.get_dimension_labels();
  return {
    name: basename(dataset.path),
    shape,
    type: isFloat || type === INTEGER_CLASS ? { isFloat, bytes: size, signed } : undefined,
    isNetcdf: 'DIMENSION_LIST' in attrs,
    isScale: dataset.get_scale_name() !== null,
    dimensions: shape.map((_, index) =>
      basename(dataset.get_attached_scales(index)[0] ?? labels[index] ?? ''),
    ),
    obstacle:
      filter &&
      `is compressed with ${filter.name || `filter ${filter.id}`}. Save it with gzip, or uncompressed`,
    attribute(name) {
      if (!Object.hasOwn(attrs, name)) return undefined;
      const { value, metadata } = attrs[name];
      const entries =
        typeof value === 'object' && value ? Array.from(value as ArrayLike<unknown>) : [value ?? ''];
      return {
        value: typeof entries[0] === 'string' ? entries.join() : entries.map(Number),
        isFloat: metadata.type === FLOAT_CLASS,
      };
    },
    read: (ranges) => readBox(dataset, ranges),
  };
}

export function withHdf5File<Result>(hdf5: Hdf5, path: string, use: (file: DataFile) => Result): Result {
  const file = new hdf5.File(path, 'r');
  try {
    const { attrs } = file;
    const isOurs = 'allmach_version' in attrs;
    if (isOurs) checkFormatVersion(path, Number(attrs.format_version.value));
    const settings = isOurs && attrs.case_json?.value;
    const found: DataFile = {
      variables: [],
      others: [],
      settings: settings ? JSON.parse(String(settings)) : undefined,
    };
    for (const name of file.keys().sort()) {
      const entity = file.get(name);
      if (!entity || !('shape' in entity)) found.others.push(name);
      // NetCDF stores a dimension without coordinates as a dataset with this name.
      else if (!entity.get_scale_name()?.startsWith('This is a netCDF dimension'))
        found.variables.push(variableOf(entity));
    }
    return use(found);
  } finally {
    file.close();
  }
}
