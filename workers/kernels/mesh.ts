// The flow's grid, as this thread sees it. A kernel enters a row, and then reads the cells and faces around it:
// `i` is the byte offset of a pair of cells in the row, and `step` counts cells along `axis`, from −2 to 2.
import { Shape, cellRow, cellsAlong, faceRow, indexOf, isPeriodic, rowStride } from './rows';
import { PAIR, WORD, all, get, put } from './simd';

export let shape: Shape = changetype<Shape>(0);
/** The bytes of a row's own cells. */
export let rowBytes: usize = 0;
export let pitchBytes: usize = 0;
let fieldBytes: usize = 0;
let laneMasks: usize = 0;

export function useMesh(at: Shape, bytesOfField: usize): void {
  shape = at;
  rowBytes = <usize>at.nx * WORD;
  pitchBytes = <usize>at.pitch * WORD;
  fieldBytes = bytesOfField;
  laneMasks = at.maskEnd - rowBytes;
}

/** The row that was entered, and where it starts in a field. */
export let row: i32 = 0;
export let here: usize = 0;
/** Its indices along y and z. */
let yIndex: i32 = 0;
let zIndex: i32 = 0;
// Where the rows start that lie −2, −1, 1 and 2 steps away.
let yCells = all(0);
let yFaces = all(0);
let zCells = all(0);
let zFaces = all(0);

export function enterRow(index: i32): void {
  row = index;
  here = <usize>index * pitchBytes;
  if (DIMENSIONS > 1) {
    yIndex = indexOf(shape, 1, row);
    yCells = neighbours(1, false);
    yFaces = neighbours(1, true);
  }
  if (DIMENSIONS > 2) {
    zIndex = indexOf(shape, 2, row);
    zCells = neighbours(2, false);
    zFaces = neighbours(2, true);
  }
}

export function indexAlong(axis: i32): i32 {
  return axis == 1 ? yIndex : zIndex;
}

function neighbours(axis: i32, onFaces: bool): v128 {
  const index = indexAlong(axis);
  let rows = i32x4.add(i32x4.splat(row), i32x4.mul(i32x4(-2, -1, 1, 2), i32x4.splat(rowStride(shape, axis))));
  if (index < 2 || index + 2 >= cellsAlong(shape, axis)) {
    for (let lane = 0; lane < 4; lane++) {
      const step = lane < 2 ? lane - 2 : lane - 1;
      const found = onFaces ? faceRow(shape, axis, row, step) : cellRow(shape, axis, row, step);
      rows = v128.bitselect(i32x4.splat(found), rows, i32x4.eq(i32x4(0, 1, 2, 3), i32x4.splat(lane)));
    }
  }
  return i32x4.mul(rows, i32x4.splat(<i32>pitchBytes));
}

function pick(starts: v128, step: i32): usize {
  if (step < 0) return step == -2 ? i32x4.extract_lane(starts, 0) : i32x4.extract_lane(starts, 1);
  return step == 1 ? i32x4.extract_lane(starts, 2) : i32x4.extract_lane(starts, 3);
}

export function cellsAt(axis: i32, step: i32): usize {
  return axis == 0 || step == 0 ? here : pick(axis == 1 ? yCells : zCells, step);
}

/** Step 0 is the row's low faces, and step 1 its high faces. */
export function facesAt(axis: i32, step: i32): usize {
  return axis == 0 || step == 0 ? here : pick(axis == 1 ? yFaces : zFaces, step);
}

/** The part of a step that moves within the row. */
export function alongRow(axis: i32, step: i32): i32 {
  return axis == 0 ? step : 0;
}

/** Neighbours within a row share one address, since their distance becomes a constant of the load. */
export function shifted(line: usize, shift: i32, i: usize): v128 {
  const at = line - PAIR + i;
  if (shift < 0) return shift == -2 ? v128.load(at, 0) : v128.load(at, 8);
  return shift == 0 ? v128.load(at, 16) : shift == 1 ? v128.load(at, 24) : v128.load(at, 32);
}

/** The components of a vector field lie one after another. */
export function component(vector: usize, axis: i32): usize {
  return vector + <usize>axis * fieldBytes;
}

export function own(field: usize, i: usize): v128 {
  return shifted(field + here, 0, i);
}

export function setOwn(field: usize, i: usize, value: v128): void {
  v128.store(field + here - PAIR + i, value, 16);
}

export function cell(field: usize, axis: i32, step: i32, i: usize): v128 {
  return shifted(field + cellsAt(axis, step), alongRow(axis, step), i);
}

/** A vector's component along `axis`, on the faces normal to it. */
export function face(vector: usize, axis: i32, step: i32, i: usize): v128 {
  return shifted(component(vector, axis) + facesAt(axis, step), alongRow(axis, step), i);
}

export function setFace(vector: usize, axis: i32, step: i32, i: usize, value: v128): void {
  put(component(vector, axis) + facesAt(axis, step) + <usize>alongRow(axis, step) * WORD + i, value);
}

/** Clears the second lane where it lies beyond the row's end. */
export function inside(value: v128, i: usize): v128 {
  return value & get(laneMasks + i);
}

/** Fills the two ghosts at each end of the row, for values in cells or on faces along y or z. */
export function fillGhosts(field: usize): void {
  const line = field + here;
  const n = shape.nx;
  if (n > 1 && isPeriodic(shape, 0)) {
    put(line - PAIR, get(line + rowBytes - PAIR));
    put(line + rowBytes, get(line));
    return;
  }
  put(line - PAIR, v128.load64_splat(line));
  put(line + rowBytes, v128.load64_splat(line + rowBytes - WORD));
}

/** The same for a vector's component on its faces, which vanishes on walls. */
export function closeFaces(vector: usize, axis: i32): void {
  const field = component(vector, axis);
  const walled = !isPeriodic(shape, axis);
  if (walled && axis == 0) {
    store<f64>(field + here, 0);
    put(field + here - PAIR, all(0));
    put(field + here + rowBytes, all(0));
    return;
  }
  if (walled && indexAlong(axis) == 0)
    for (let i: usize = 0; i < rowBytes; i += PAIR) setOwn(field, i, all(0));
  fillGhosts(field);
}
