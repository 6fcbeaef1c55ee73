import { type ArrayOrigin, FLOAT32_ROUND_OFF } from '../../case/field-array.js';
import { type IndexRange, keywordOf, numbersOf, type Variable } from './variable.js';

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

/** Reads a variable, or ranges of it, and unpacks it by the CF conventions. Missing values become NaN. */
export function readValues(
  variable: Variable,
  { document, key, name }: ArrayOrigin,
  ranges = variable.shape.map((size): IndexRange => [0, size]),
): StoredValues {
  const { type, obstacle } = variable;
  if (!type || obstacle)
    throw document.error(key, `${name} ${type ? obstacle : 'must hold float64, float32 or integers'}`);
  const [scale = 1] = numbersOf(variable, 'scale_factor');
  const [offset = 0] = numbersOf(variable, 'add_offset');
  const asStored = storedForm(variable);
  const rules = gapRules(variable, asStored);
  let gap: StoredValues['gap'];
  const values = variable.read(ranges);
  for (let index = 0; index < values.length; index++) {
    const stored = asStored(values[index]);
    const unpacked = (values[index] = stored * scale + offset);
    for (const rule of rules) {
      if (!rule[1](stored, unpacked)) continue;
      gap ??= { index, cause: `${stored}, which is ${rule[0]}` };
      values[index] = NaN;
    }
  }

  if (type.isFloat) return { values, gap, roundOff: type.bytes === 4 ? FLOAT32_ROUND_OFF : undefined };
  if (!variable.attribute('scale_factor')) return { values, gap };
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), Math.abs(scale));
  return { values, gap, roundOff: Math.abs(scale) / largest };
}

/** Takes a number to the variable's own type, so that an attribute of a wider type still compares equal. */
function storedForm(variable: Variable): (value: number) => number {
  const { isFloat, bytes } = variable.type!;
  if (isFloat) return bytes === 4 ? Math.fround : (value) => value;
  const wrap = keywordOf(variable, '_Unsigned') === 'true' ? 2 ** (8 * bytes) : 0;
  return (value) => (value < 0 ? value + wrap : value);
}

/**
 * What NetCDF leaves where nothing was written. In plain HDF5, and beside a `_FillValue`, every integer is data. So is
 * every byte, which has no value to spare.
 */
function defaultFills({ type, isNetcdf, attribute }: Variable): number[] {
  const { isFloat, bytes, signed } = type!;
  if (isFloat) return [FLOAT_FILL];
  if (bytes === 1 || attribute('_FillValue') || !(isNetcdf || attribute('scale_factor'))) return [];
  // The fills of 64 bits lie one further in, which a float64 cannot tell.
  return [signed ? 1 - 2 ** (8 * bytes - 1) : 2 ** (8 * bytes) - 1];
}

function gapRules(variable: Variable, asStored: (value: number) => number): GapRule[] {
  const rule = (name: string, marks: (value: number, given: number[]) => boolean): GapRule[] => {
    const attribute = variable.attribute(name);
    if (!attribute) return [];
    const cause = `${name.startsWith('valid') ? 'beyond ' : ''}its ${name}`;
    const given = numbersOf(variable, name);
    const stored = given.map(asStored);
    // Limits are in the stored units, but floats that limit packed integers are in the unpacked ones.
    const limitsUnpacked = name.startsWith('valid') && !variable.type!.isFloat && attribute.isFloat;
    return [[cause, limitsUnpacked ? (_, value) => marks(value, given) : (value) => marks(value, stored)]];
  };
  return [
    ...rule('_FillValue', (value, fills) => fills.includes(value)),
    ...rule('missing_value', (value, fills) => fills.includes(value)),
    ...defaultFills(variable)
      .map(asStored)
      .map((fill): GapRule => ["NetCDF's default fill", (value) => value === fill]),
    ...rule('valid_range', (value, range) => value < range[0] || value > range[1]),
    ...rule('valid_min', (value, least) => value < least[0]),
    ...rule('valid_max', (value, most) => value > most[0]),
  ];
}
