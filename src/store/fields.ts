import { gasAbout, piOfQ, rhoThetaOfQ, type Gas } from '../case/gas.js';
import { OUTPUT_FIELDS, type Model, type OutputField } from '../case/problem.js';
import type { Flow } from '../grid/flow.js';
import {
  cellsPerAxis,
  domainVolume,
  faceAxis,
  product,
  VELOCITY_NAMES,
  widths,
  type Grid,
} from '../grid/grid.js';

/** The fields that exist on a grid. */
export function fieldsOn(grid: Grid): OutputField[] {
  return OUTPUT_FIELDS.filter((field) => faceAxis(field) < grid.length);
}

/** A field's number of entries along x, y and z. A velocity has n + 1 along its own axis. */
export function fieldCounts(grid: Grid, field: OutputField): number[] {
  return cellsPerAxis(grid).map((cells, axis) => cells + Number(axis === faceAxis(field)));
}

/** Σ volume · value over a field's cells or dual cells. The first and last face each count half a cell. */
export function integrate(grid: Grid, field: OutputField, valueAt: (entry: number) => number): number {
  const [alongX, alongY = [1], alongZ = [1]] = grid.map((axis, index) => {
    const cells = widths(axis);
    if (index !== faceAxis(field)) return cells;
    return axis.edges.map((_, face) => ((cells[face - 1] ?? 0) + (cells[face] ?? 0)) / 2);
  });
  let total = 0;
  let entry = 0;
  for (const depth of alongZ) {
    for (const height of alongY) {
      let row = 0;
      for (let i = 0; i < alongX.length; i++) row += alongX[i] * valueAt(entry++);
      total += depth * height * row;
    }
  }
  return total;
}

/** A state as users see it. Fields are worked out when asked for, so a large one can be taken in slabs. */
export interface RecordFields {
  pMean: number;
  /** Entries `first` to `end - 1` (all, by default) in the flat order of `solution.h5`, in a new array. */
  field(name: OutputField, first?: number, end?: number): Float64Array;
}

/** Entries of a velocity with n + 1 faces along its axis, the last being the first again. */
function faceValues(
  grid: Grid,
  axis: number,
  lowFaces: Float64Array,
  first: number,
  end: number,
): Float64Array {
  const cells = cellsPerAxis(grid);
  const block = product(cells.slice(0, axis + 1));
  const widerBlock = block + block / cells[axis];
  const values = new Float64Array(end - first);
  let blockStart = Math.floor(first / widerBlock) * block;
  for (let i = 0, offset = first % widerBlock; i < values.length; i++, offset++) {
    if (offset === widerBlock) {
      offset = 0;
      blockStart += block;
    }
    values[i] = lowFaces[blockStart + (offset < block ? offset : offset - block)];
  }
  return values;
}

// Loops over cells stand in top-level functions: V8 compiles one in a closure anew for run after run of a study.

/** From π, since p − p_mean has lost its digits at small ε. */
function intoP2(q: Float64Array, gas: Gas, meanPi: number): Float64Array {
  for (let i = 0; i < q.length; i++) q[i] = piOfQ(gas, q[i]) - meanPi;
  return q;
}

function intoRhoTheta(q: Float64Array, gas: Gas): Float64Array {
  for (let i = 0; i < q.length; i++) q[i] = rhoThetaOfQ(gas, q[i]);
  return q;
}

function divide(values: Float64Array, by: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] /= by[i];
  return values;
}

export function recordFields(model: Model, { rho, q, velocity, reference, extras }: Flow): RecordFields {
  const { grid, eps } = model;
  const gas = gasAbout(model, reference);
  const pressureQ = extras?.p2_q ?? q;
  const meanPi = integrate(grid, 'p2', (cell) => piOfQ(gas, pressureQ[cell])) / domainVolume(grid);
  return {
    pMean: gas.referencePressure + eps * eps * meanPi,
    field(name, first = 0, end = product(fieldCounts(grid, name))) {
      const axis = faceAxis(name);
      if (axis >= 0) return faceValues(grid, axis, velocity[axis], first, end);
      if (name === 'rho') return rho.slice(first, end);
      if (name === 'p2') return intoP2(pressureQ.slice(first, end), gas, meanPi);
      const values = q.slice(first, end);
      return name === 'theta'
        ? divide(intoRhoTheta(values, gas), rho.subarray(first))
        : intoRhoTheta(values, gas);
    },
  };
}

export function hasWholeVelocity(grid: Grid, fields: readonly OutputField[]): boolean {
  return grid.every((_, axis) => fields.includes(VELOCITY_NAMES[axis]));
}

/** The mean velocity of each cell's two faces, with three components a cell, for cells `first` to `end - 1`. */
export function cellVelocity(grid: Grid, { velocity }: Flow, first: number, end: number): Float64Array {
  const vectors = new Float64Array(3 * (end - first));
  const cells = cellsPerAxis(grid);
  for (const [axis, lowFaces] of velocity.entries()) {
    const stride = product(cells.slice(0, axis));
    const block = stride * cells[axis];
    for (let cell = first, offset = first % block; cell < end; cell++, offset++) {
      if (offset === block) offset = 0;
      const next = offset + stride < block ? cell + stride : cell + stride - block;
      vectors[3 * (cell - first) + axis] = (lowFaces[cell] + lowFaces[next]) / 2;
    }
  }
  return vectors;
}
