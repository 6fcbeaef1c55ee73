import type { Dataset } from 'h5wasm/node';
import { type ArrayOrigin, FLOAT32_ROUND_OFF } from '../case/field-array.js';

const [INTEGER_CLASS, FLOAT_CLASS] = [0, 1];
/** deflate, shuffle, fletcher32, szip, nbit and scaleoffset come with HDF5. Others are plugins. */
const LAST_BUILT_IN_FILTER = 6;
/** What NetCDF leaves in floats that were never written. */
const FLOAT_FILL = 9.969209968386869e36;

export interface StoredValues {
  values: Float64Array;
  roundOff?: number;
  /** The first value that an attribute or a default fill marks as missing. */
  gap?: { index: number; cause: string };
}

/** What marks a value as missing. It sees the value as stored, and unpacked. */
type GapRule = [cause: string, applies: (stored: number, unpacked: number) => boolean];

/** Reads a dataset, or ranges of it, and unpacks it by the CF conventions. Missing values become NaN. */
export function readValues(dataset: Dataset, origin: ArrayOrigin, ranges?: [number, number][]): StoredValues {
  checkReadable(dataset, origin);
  const { attrs, metadata } = dataset;
  const [scale = 1] = numbersOf(attrs.scale_factor?.value ?? []);
  const [offset = 0] = numbersOf(attrs.add_offset?.value ?? []);
  const asStored = storedForm(dataset);
  const rules = gapRules(dataset, asStored);
  let gap: StoredValues['gap'];
  const values = numbersOf(ranges ? dataset.slice(ranges) : dataset.value).map((raw, index) => {
    const stored = asStored(raw);
    const unpacked = stored * scale + offset;
    for (const rule of rules) {
      if (!rule[1](stored, unpacked)) continue;
      gap ??= { index, cause: `${stored}, which is ${rule[0]}` };
      return NaN;
    }
    return unpacked;
  });

  if (metadata.type === FLOAT_CLASS)
    return { values, gap, roundOff: metadata.size === 4 ? FLOAT32_ROUND_OFF : undefined };
  if (!('scale_factor' in attrs)) return { values, gap };
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), Math.abs(scale));
  return { values, gap, roundOff: Math.abs(scale) / largest };
}

/** An attribute that holds text, in lower case; empty if there is none. */
export function textAttribute(dataset: Dataset | undefined, name: string): string {
  return String(dataset?.attrs[name]?.value ?? '')
    .trim()
    .toLowerCase();
}

function checkReadable({ metadata: { type, size }, filters }: Dataset, origin: ArrayOrigin): void {
  const { document, key, name } = origin;
  if (type !== INTEGER_CLASS && !(type === FLOAT_CLASS && (size === 4 || size === 8))) {
    throw document.error(key, `${name} must hold float64, float32 or integers`);
  }
  const filter = filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (filter)
    throw document.error(
      key,
      `${name} is compressed with ${filter.name || `filter ${filter.id}`}. Save it with gzip, or uncompressed`,
    );
}

/** Takes a number to the dataset's own type, so that an attribute of a wider type still compares equal. */
function storedForm(dataset: Dataset): (value: number) => number {
  const { type, size } = dataset.metadata;
  if (type === FLOAT_CLASS) return size === 4 ? Math.fround : (value) => value;
  const wrap = textAttribute(dataset, '_Unsigned') === 'true' ? 2 ** (8 * size) : 0;
  return (value) => (value < 0 ? value + wrap : value);
}

/** What NetCDF leaves where nothing was written. In plain HDF5, and beside a `_FillValue`, every integer is data. */
function defaultFills({ metadata: { type, size, signed }, attrs }: Dataset): number[] {
  if (type === FLOAT_CLASS) return [FLOAT_FILL];
  if ('_FillValue' in attrs || !('DIMENSION_LIST' in attrs || 'scale_factor' in attrs)) return [];
  // The fills of 64 bits lie one further in, which a float64 cannot tell.
  return [signed ? 1 - 2 ** (8 * size - 1) : 2 ** (8 * size) - 1];
}

function gapRules(dataset: Dataset, asStored: (value: number) => number): GapRule[] {
  const { attrs, metadata } = dataset;
  const rule = (name: string, marks: (value: number, given: Float64Array) => boolean): GapRule[] => {
    if (!(name in attrs)) return [];
    const cause = `${name.startsWith('valid') ? 'beyond ' : ''}its ${name}`;
    const given = numbersOf(attrs[name].value);
    const stored = given.map(asStored);
    // Limits are in the stored units, but floats that limit packed integers are in the unpacked ones.
    const limitsUnpacked =
      name.startsWith('valid') &&
      metadata.type === INTEGER_CLASS &&
      attrs[name].metadata.type === FLOAT_CLASS;
    return [[cause, limitsUnpacked ? (_, value) => marks(value, given) : (value) => marks(value, stored)]];
  };
  return [
    ...rule('_FillValue', (value, fills) => fills.includes(value)),
    ...rule('missing_value', (value, fills) => fills.includes(value)),
    ...defaultFills(dataset)
      .map(asStored)
      .map((fill): GapRule => ["NetCDF's default fill", (value) => value === fill]),
    ...rule('valid_range', (value, range) => value < range[0] || value > range[1]),
    ...rule('valid_min', (value, least) => value < least[0]),
    ...rule('valid_max', (value, most) => value > most[0]),
  ];
}

function numbersOf(value: unknown): Float64Array {
  if (value instanceof Float64Array || value instanceof Float32Array) return new Float64Array(value);
  return Float64Array.from(
    typeof value === 'object' && value ? (value as ArrayLike<unknown>) : [value],
    Number,
  );
}
