import { gasAbout, piOfQ, rhoThetaOfQ } from '../case/gas.js';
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

/** The velocity with n + 1 faces along its axis, the last being the first again. */
function faceValues(grid: Grid, axis: number, lowFaces: Float64Array): (entry: number) => number {
  const cells = cellsPerAxis(grid);
  const block = product(cells.slice(0, axis + 1));
  const widerBlock = block + block / cells[axis];
  return (entry) => {
    const blocks = Math.floor(entry / widerBlock);
    const offset = entry - blocks * widerBlock;
    return lowFaces[blocks * block + (offset < block ? offset : offset - block)];
  };
}

export function recordFields(model: Model, { rho, q, velocity, reference }: Flow): RecordFields {
  const { grid, eps } = model;
  const gas = gasAbout(model, reference);
  const meanPi = integrate(grid, 'p2', (cell) => piOfQ(gas, q[cell])) / domainVolume(grid);

  function valuesOf(name: OutputField): (entry: number) => number {
    if (name === 'rho') return (cell) => rho[cell];
    if (name === 'rho_theta') return (cell) => rhoThetaOfQ(gas, q[cell]);
    if (name === 'theta') return (cell) => rhoThetaOfQ(gas, q[cell]) / rho[cell];
    // From π, since p − p_mean has lost its digits at small ε.
    if (name === 'p2') return (cell) => piOfQ(gas, q[cell]) - meanPi;
    return faceValues(grid, faceAxis(name), velocity[faceAxis(name)]);
  }

  return {
    pMean: gas.referencePressure + eps * eps * meanPi,
    field(name, first = 0, end = product(fieldCounts(grid, name))) {
      const valueAt = valuesOf(name);
      const values = new Float64Array(end - first);
      for (let i = 0; i < values.length; i++) values[i] = valueAt(first + i);
      return values;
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
  velocity.forEach((lowFaces, axis) => {
    const stride = product(cells.slice(0, axis));
    const block = stride * cells[axis];
    for (let cell = first; cell < end; cell++) {
      const next = (cell % block) + stride < block ? cell + stride : cell + stride - block;
      vectors[3 * (cell - first) + axis] = (lowFaces[cell] + lowFaces[next]) / 2;
    }
  });
  return vectors;
}
