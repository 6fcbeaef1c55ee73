import { piecesOf } from '../grid/filed.js';
import type { Entries } from '../grid/flow.js';
import { AXIS_NAMES, cellCount, cellsPerAxis, faceAxis, type Grid, product } from '../grid/grid.js';
import type { CaseDocument } from './document.js';

/** Values from a file or from code, with x as the last index. */
export interface FieldArray {
  values: Entries;
  shape: number[];
  /** The relative precision of values that were stored in less than float64. */
  roundOff?: number;
  /** Names the first value that its file marks as missing. Such values are NaN. */
  gap?: string;
}

/** Where an array came from, for messages about it. */
export interface ArrayOrigin {
  document: CaseDocument;
  key: string;
  /** Such as `"rho" in start.h5`, or `the array`. */
  name: string;
}

/** The shapes that an array of this field may have, the full one first. */
function allowedShapes(grid: Grid, field: string): number[][] {
  const cells = cellsPerAxis(grid);
  const normal = faceAxis(field);
  const faces = cells.map((count, axis) => count + Number(axis === normal));
  return (grid[normal]?.periodic ? [faces, cells] : [faces]).map((shape) => shape.toReversed());
}

function shapeMismatch(grid: Grid, field: string, found: string): string {
  const order = AXIS_NAMES.slice(0, grid.length).toReversed().join(', ');
  const needed = allowedShapes(grid, field).map((shape) => `(${shape.join(', ')})`);
  const where =
    faceAxis(field) < 0 ? '' : `, with ${field} on the faces along ${AXIS_NAMES[faceAxis(field)]}`;
  return `has ${found}, but the grid needs ${needed.join(' or ')} in the order (${order})${where}`;
}

export function checkArrayShape(
  shape: number[],
  grid: Grid,
  field: string,
  { document, key, name }: ArrayOrigin,
  wayOut = '',
): void {
  const fits = (tried: number[]): boolean =>
    allowedShapes(grid, field).some((allowed) => `${allowed}` === `${tried}`);
  if (fits(shape)) return;
  const advice = fits(shape.toReversed()) ? '. It seems to be transposed' : '';
  throw document.error(
    key,
    `${name} ${shapeMismatch(grid, field, `shape (${shape.join(', ')})`)}${advice}${wayOut}`,
  );
}

/** Flattens an array from code. A flat one of the right length counts as having the right shape. */
export function arrayFromCode(
  array: ArrayLike<unknown>,
  grid: Grid,
  field: string,
  origin: ArrayOrigin,
): FieldArray {
  const isArray = (value: unknown): value is ArrayLike<unknown> =>
    Array.isArray(value) || ArrayBuffer.isView(value);
  const shape: number[] = [];
  for (let level: unknown = array; isArray(level) && shape.length < 5; level = level[0])
    shape.push(level.length);
  const flatFit = allowedShapes(grid, field).find((allowed) => `${product(allowed)}` === `${shape}`);
  checkArrayShape(flatFit ?? shape, grid, field, origin);

  const values = new Float64Array(product(shape));
  let count = 0;
  let roundOff: number | undefined;
  const collect = (level: unknown, depth: number): void => {
    if (level instanceof Float32Array) roundOff = FLOAT32_ROUND_OFF;
    if (depth === shape.length && typeof level === 'number') values[count++] = level;
    else if (isArray(level) && level.length === shape[depth])
      for (let i = 0; i < level.length; i++) collect(level[i], depth + 1);
    else throw origin.document.error(origin.key, 'the array must hold numbers, in rows of equal length');
  };
  collect(array, 0);
  return { values, shape: flatFit ?? shape, roundOff };
}

export const FLOAT32_ROUND_OFF = 2 ** -23;

/**
 * One value for each cell or low face, in memory that threads share, so that passing it on costs nothing. If the
 * velocity's last face is open, one for each high face follows.
 */
export function valuesOnGrid(
  array: FieldArray,
  grid: Grid,
  field: string,
  origin: ArrayOrigin,
): Float64Array {
  const result = roomOnGrid(grid, field);
  eachRowOnGrid(array, grid, field, origin, (row, entry) => result.set(row, entry));
  return result;
}

export function roomOnGrid(grid: Grid, field: string): Float64Array {
  return new Float64Array(
    new SharedArrayBuffer((grid[faceAxis(field)]?.open?.[1] ? 16 : 8) * cellCount(grid)),
  );
}

/** Goes through the rows of `valuesOnGrid`, with the entry at which each starts. */
export function eachRowOnGrid(
  { values, shape }: FieldArray,
  grid: Grid,
  field: string,
  origin: ArrayOrigin,
  visit: (row: Float64Array, entry: number) => void,
): void {
  const [nx, ny = 1, nz = 1] = cellsPerAxis(grid);
  const [rowLength, rowsInPlane = 1] = shape.toReversed();
  const normal = faceAxis(field);
  const shifts = grid[normal]?.open?.[1] ? [0, [1, rowLength, rowLength * rowsInPlane][normal]] : [0];
  let entry = 0;
  for (const shift of shifts) {
    for (let row = 0; row < ny * nz; row++, entry += nx) {
      const start = (Math.floor(row / ny) * rowsInPlane + (row % ny)) * rowLength + shift;
      visit(values.subarray(start, start + nx), entry);
    }
  }
  if (normal >= 0 && values.length > cellCount(grid) && !endFacesAgree(values, shape, grid, normal)) {
    const what = grid[normal].periodic
      ? 'differs on the first and last faces of a periodic axis, which are one face. The first is used'
      : 'is not zero on the walls. It is set to zero there';
    origin.document.warn(origin.key, `${origin.name} ${what}`);
  }
}

/** Whether the two end faces of an axis are equal if it is periodic, and zero between walls. */
function endFacesAgree(values: Entries, shape: number[], grid: Grid, normal: number): boolean {
  const [faces, ...faster] = shape.slice(shape.length - 1 - normal);
  const [stride, { open, periodic }] = [product(faster), grid[normal]];
  let largest = 0;
  let mismatch = 0;
  for (const piece of piecesOf(values))
    for (const value of piece) largest = Math.max(largest, Math.abs(value) || 0);
  for (let start = 0; start < values.length; start += faces * stride) {
    const [low, high] = [start, start + (faces - 1) * stride].map((from) =>
      values.subarray(from, from + stride),
    );
    for (let i = 0; i < stride; i++) {
      const [first, last] = [open?.[0] ? 0 : low[i], open?.[1] ? 0 : high[i]];
      // A face inside a body has no value.
      mismatch = Math.max(mismatch, (periodic ? Math.abs(first - last) : Math.hypot(first, last)) || 0);
    }
  }
  return mismatch <= 1e-6 * largest;
}
