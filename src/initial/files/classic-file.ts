// NetCDF-3, classic and with 64-bit offsets. netcdfjs reads the header. It would want the whole file in memory for the
// values, and takes their padding for data and bytes for unsigned, so those are read here, a box at a time.
import { fstatSync, readSync } from 'node:fs';
import { NetCDFReader } from 'netcdfjs';
import { product } from '../../grid/grid.js';
import { type Attribute, type DataFile, type IndexRange, stridesOf, type Variable } from './variable.js';

type Header = NetCDFReader['header'];
type Entry = Header['variables'][number];

const TYPES: Record<string, [bytes: number, read?: (view: DataView, at: number) => number]> = {
  char: [1],
  byte: [1, (view, at) => view.getInt8(at)],
  short: [2, (view, at) => view.getInt16(at)],
  int: [4, (view, at) => view.getInt32(at)],
  float: [4, (view, at) => view.getFloat32(at)],
  double: [8, (view, at) => view.getFloat64(at)],
};
const LONGEST_HEADER = 2 ** 26;
const VALUES_AT_ONCE = 2 ** 20;
/** Stands for the number of records while a file is being streamed. */
const UNCOUNTED = 2 ** 32 - 1;

/** A file that is sound, but of a kind that cannot be read. Its message follows the file's name. */
export class UnsupportedFileError extends Error {}

function readBytes(descriptor: number, position: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let done = 0; done < length;) {
    const count = readSync(descriptor, bytes, done, length - done, position + done);
    if (count === 0) throw new RangeError('The file ends early.');
    done += count;
  }
  return bytes;
}

/** Nothing tells a header's length, so more is read until it is whole. */
function readHeader(descriptor: number, size: number): Header {
  const advice = 'Convert it with: nccopy -k nc4';
  for (let length = 2 ** 16; ; length *= 4) {
    const bytes = readBytes(descriptor, 0, Math.min(length, size));
    if (bytes[3] === 5) throw new UnsupportedFileError(`is CDF-5, with 64-bit data. ${advice}`);
    try {
      return new NetCDFReader(bytes).header;
    } catch (error) {
      if (/4GB/.test((error as Error).message))
        throw new UnsupportedFileError(`has a variable that starts beyond 4 GiB. ${advice}`);
      if (length >= Math.min(size, LONGEST_HEADER)) throw error;
    }
  }
}

/** The library gives a character for each byte of UTF-8. */
function decoded(text: string): string {
  const utf8 = Buffer.from(text, 'latin1').toString();
  return (utf8.includes('\ufffd') ? text : utf8).replace(/\0+$/, '');
}

function attributeOf({ attributes }: Entry, name: string): Attribute | undefined {
  const found = (attributes as { name: string; type: string; value: string | number | number[] }[]).find(
    (one) => one.name === name,
  );
  if (!found) return undefined;
  const { type, value } = found;
  if (typeof value === 'string') return { value: decoded(value), isFloat: false };
  return {
    value: [value].flat().map((number) => (type === 'byte' ? (number << 24) >> 24 : number)),
    isFloat: type === 'float' || type === 'double',
  };
}

/** `steps` are the bytes from one entry to the next along each dimension. */
function readBox(
  descriptor: number,
  { type, offset }: Entry,
  steps: number[],
  ranges: IndexRange[],
): Float64Array {
  const [bytes, read] = TYPES[type];
  const counts = ranges.map(([from, to]) => to - from);
  const runs = stridesOf(counts);
  const values = new Float64Array(product(counts));
  let next = 0;
  function readRun(position: number, count: number): void {
    for (let done = 0; done < count; done += VALUES_AT_ONCE) {
      const length = bytes * Math.min(count - done, VALUES_AT_ONCE);
      const view = new DataView(readBytes(descriptor, position + bytes * done, length).buffer);
      for (let at = 0; at < length; at += bytes) values[next++] = read!(view, at);
    }
  }
  function visit(dimension: number, position: number): void {
    if (dimension === ranges.length) return readRun(position, 1);
    const [[from, to], step] = [ranges[dimension], steps[dimension]];
    if (step === bytes * runs[dimension])
      return readRun(position + from * step, (to - from) * runs[dimension]);
    for (let index = from; index < to; index++) visit(dimension + 1, position + index * step);
  }
  visit(0, offset);
  return values;
}

export function classicFile(descriptor: number): DataFile {
  const { size } = fstatSync(descriptor);
  const { dimensions = [], variables = [], recordDimension } = readHeader(descriptor, size);
  const sizesOf = (entry: Entry): number[] => entry.dimensions.map((id) => dimensions[id].size);
  const records = variables.filter(({ record }) => record);
  // Each variable's share of a record is padded to four bytes, unless it is the only one.
  const recordBytes = records.reduce((sum, entry) => {
    const bytes = TYPES[entry.type][0] * product(sizesOf(entry).slice(1));
    return sum + (records.length > 1 ? 4 * Math.ceil(bytes / 4) : bytes);
  }, 0);
  const { length } = recordDimension;
  const recordCount =
    length === UNCOUNTED && records[0] ? Math.floor((size - records[0].offset) / recordBytes) : length;

  function variableOf(entry: Entry): Variable {
    const [bytes, read] = TYPES[entry.type];
    const shape = entry.record ? sizesOf(entry).with(0, recordCount) : sizesOf(entry);
    const steps = stridesOf(shape).map((stride, index) =>
      entry.record && index === 0 ? recordBytes : bytes * stride,
    );
    const [name, ...names] = [entry, ...entry.dimensions.map((id) => dimensions[id])].map(({ name }) =>
      decoded(name),
    );
    const end = shape.reduce((at, count, index) => at + (count - 1) * steps[index], entry.offset + bytes);
    return {
      name,
      shape,
      type: read && { isFloat: entry.type === 'float' || entry.type === 'double', bytes, signed: true },
      isNetcdf: true,
      isScale: names.length === 1 && names[0] === name,
      dimensions: names,
      obstacle: end > size && product(shape) > 0 ? 'is cut short: the file ends early' : undefined,
      attribute: (key) => attributeOf(entry, key),
      read: (ranges) => readBox(descriptor, entry, steps, ranges),
    };
  }
  return { variables: variables.map(variableOf).sort((a, b) => (a.name < b.name ? -1 : 1)), others: [] };
}
