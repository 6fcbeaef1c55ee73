import type { Dataset } from 'h5wasm/node';
import { type ArrayOrigin, FLOAT32_ROUND_OFF } from '../case/field-array.js';

const [INTEGER_CLASS, FLOAT_CLASS] = [0, 1];
/** deflate, shuffle, fletcher32, szip, nbit and scaleoffset come with HDF5. Others are plugins. */
const LAST_BUILT_IN_FILTER = 6;
/** What NetCDF leaves in floats that were never written. */
const NETCDF_DEFAULT_FILL = 9.969209968386869e36;

/** Reads a dataset, or one record of it, and unpacks it by the CF conventions. Missing values become NaN. */
export function readValues(
  dataset: Dataset,
  { document, key, name }: ArrayOrigin,
  record?: number,
): { values: Float64Array; roundOff?: number } {
  const { type, size } = dataset.metadata;
  if (type !== INTEGER_CLASS && !(type === FLOAT_CLASS && (size === 4 || size === 8))) {
    throw document.error(key, `${name} must hold float64, float32 or integers`);
  }
  const filter = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (filter)
    throw document.error(
      key,
      `${name} is compressed with ${filter.name || `filter ${filter.id}`}. Save it with gzip, or uncompressed`,
    );

  const { attrs } = dataset;
  const attribute = (called: string): Iterable<number> =>
    called in attrs ? numbersOf(attrs[called].value) : [];
  const [scale = 1] = attribute('scale_factor');
  const [offset = 0] = attribute('add_offset');
  const missing = [...attribute('_FillValue'), ...attribute('missing_value'), NETCDF_DEFAULT_FILL];
  const wrap = type === INTEGER_CLASS && /true/i.test(String(attrs._Unsigned?.value)) ? 2 ** (8 * size) : 0;
  const raw = record === undefined ? dataset.value : dataset.slice([[record, record + 1]]);
  const values = numbersOf(raw).map((value) =>
    missing.includes(value) ? NaN : (value < 0 ? value + wrap : value) * scale + offset,
  );

  if (type === FLOAT_CLASS) return { values, roundOff: size === 4 ? FLOAT32_ROUND_OFF : undefined };
  if (!('scale_factor' in attrs)) return { values };
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), Math.abs(scale));
  return { values, roundOff: Math.abs(scale) / largest };
}

function numbersOf(value: unknown): Float64Array {
  if (value instanceof Float64Array || value instanceof Float32Array) return new Float64Array(value);
  return Float64Array.from(
    typeof value === 'object' && value ? (value as ArrayLike<unknown>) : [value],
    Number,
  );
}
