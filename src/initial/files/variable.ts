// An array in a file, whichever format that has.

/** From the first index up to the last one's successor. */
export type IndexRange = [from: number, to: number];

export interface Attribute {
  value: string | number[];
  isFloat: boolean;
}

export interface Variable {
  name: string;
  /** With the fastest dimension last. */
  shape: number[];
  /** Absent if it holds neither integers nor floats. */
  type?: { isFloat: boolean; bytes: number; signed: boolean };
  /** Whether NetCDF wrote it, which leaves a default fill where it was given no value. */
  isNetcdf: boolean;
  /** Whether it is its own dimension's coordinate. */
  isScale: boolean;
  /** One name a dimension, empty where the file gives none. */
  dimensions: string[];
  /** Why its values cannot be had, in words that follow its name. */
  obstacle?: string;
  attribute(name: string): Attribute | undefined;
  /** The stored numbers of a box, in a new array. */
  read(ranges: IndexRange[]): Float64Array;
}

export interface DataFile {
  /** Those at its root, in the order of their names. */
  variables: Variable[];
  /** The names of its groups and links. */
  others: string[];
  /** The resolved case, if allmach wrote the file. */
  settings?: Record<string, unknown>;
}

/** An attribute as it is written; empty if there is none. */
export function textOf(variable: Variable | undefined, name: string): string {
  return String(variable?.attribute(name)?.value ?? '').trim();
}

/** An attribute whose letter case says nothing, in lower case. */
export function keywordOf(variable: Variable | undefined, name: string): string {
  return textOf(variable, name).toLowerCase();
}

export function numbersOf(variable: Variable, name: string): number[] {
  return [variable.attribute(name)?.value ?? []].flat().map(Number);
}

/** The variable of this name or, failing that, of this name in other letter case. */
export function findVariable(variables: Variable[], name: string): Variable | undefined {
  return (
    variables.find((one) => one.name === name) ??
    variables.findLast((one) => one.name.toLowerCase() === name.toLowerCase())
  );
}

/** Copies values so that the first of `sizes` runs fastest. A stride is negative where that axis is flipped. */
export function rearranged(values: Float64Array, sizes: number[], strides: number[]): Float64Array {
  const result = new Float64Array(sizes.reduce((count, size) => count * size, 1));
  let next = 0;
  function copy(axis: number, from: number): void {
    const [size = 1, stride = 0] = [sizes[axis], strides[axis]];
    if (axis > 0) for (let i = 0; i < size; i++) copy(axis - 1, from + i * stride);
    else for (let i = 0; i < size; i++) result[next++] = values[from + i * stride];
  }
  copy(
    sizes.length - 1,
    strides.reduce((sum, stride, axis) => sum + Math.max(0, -stride) * (sizes[axis] - 1), 0),
  );
  return result;
}

/** The step from one entry to the next along each dimension of a shape. */
export function stridesOf(shape: number[]): number[] {
  return shape.map((_, index) => shape.slice(index + 1).reduce((stride, size) => stride * size, 1));
}
