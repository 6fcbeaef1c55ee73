// What the flow's grid and every multigrid level have in common: rows along x, and how to reach their neighbours.
// `DIMENSIONS` is a constant of the build. Along x a row has ghost cells; along y and z it finds its neighbours here.

/** Mirrors `shapeWords` in src/parallel/mesh.ts. */
@unmanaged
export class Shape {
  nx: i32;
  ny: i32;
  nz: i32;
  /** Bit `axis` is set where that axis is periodic. */
  periodicAxes: i32;
  /** Entries from one row to the next. */
  pitch: i32;
  /** The end of a long run of set bytes, with clear ones after it: it masks the lanes beyond a row's end. */
  maskEnd: usize;
}

export function cellsAlong(shape: Shape, axis: i32): i32 {
  return axis == 0 ? shape.nx : axis == 1 ? shape.ny : shape.nz;
}

export function isPeriodic(shape: Shape, axis: i32): bool {
  return ((shape.periodicAxes >> axis) & 1) != 0;
}

/** A row's index along y or z. */
export function indexOf(shape: Shape, axis: i32, row: i32): i32 {
  if (DIMENSIONS < 3) return row;
  return axis == 1 ? row % shape.ny : row / shape.ny;
}

export function rowStride(shape: Shape, axis: i32): i32 {
  return axis == 1 ? 1 : shape.ny;
}

/** The cell that stands for `index`: wrapped around a periodic axis, or the last one before a wall. */
export function cellIndex(shape: Shape, axis: i32, index: i32): i32 {
  const n = cellsAlong(shape, axis);
  if (<u32>index < <u32>n) return index;
  return isPeriodic(shape, axis) ? (index + 2 * n) % n : index < 0 ? 0 : n - 1;
}

/** The face that stands for `index`. Face 0 stands for both walls, and holds zero. */
function faceIndex(shape: Shape, axis: i32, index: i32): i32 {
  const n = cellsAlong(shape, axis);
  if (<u32>index < <u32>n) return index;
  return isPeriodic(shape, axis) ? (index + 2 * n) % n : 0;
}

/** The row `step` cells from `row` along y or z. */
export function cellRow(shape: Shape, axis: i32, row: i32, step: i32): i32 {
  const index = indexOf(shape, axis, row);
  return row + (cellIndex(shape, axis, index + step) - index) * rowStride(shape, axis);
}

/** The row that holds the faces `step` on from the low faces of `row`, along y or z. */
export function faceRow(shape: Shape, axis: i32, row: i32, step: i32): i32 {
  const index = indexOf(shape, axis, row);
  return row + (faceIndex(shape, axis, index + step) - index) * rowStride(shape, axis);
}

let sums: usize = 0;
let sumRows: i32 = 0;

/** Names the table, one column a slot and one entry a row, in which the next kernels leave their sums. */
export function useSums(table: usize, rows: i32): void {
  sums = table;
  sumRows = rows;
}

export function report(slot: i32, row: i32, value: f64): void {
  store<f64>(sums + <usize>(slot * sumRows + row) * 8, value);
}
