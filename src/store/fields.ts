import { EDDY_VISCOSITY, fieldIn, hasEddyViscosity } from '../case/fields.js';
import { gasAbout, piOfQ, rhoThetaOfQ, type Gas } from '../case/gas.js';
import { type Background, type FlowField, gasVolume, type Model, type OutputField } from '../case/problem.js';
import { backgroundRows, type Snapshot } from '../case/snapshot.js';
import { applyFit } from '../case/surface/fit.js';
import { patchOf } from '../case/surface/near-bodies.js';
import { type Entries, type Flow, highFaceKey, tracerKey } from '../grid/flow.js';
import {
  AXIS_NAMES,
  cellsPerAxis,
  faceAxis,
  product,
  VELOCITY_NAMES,
  widths,
  type Grid,
} from '../grid/grid.js';
import { blankOut, gasSlabs, masked } from '../grid/masks.js';
import { rowPlace, rowsOfSlabs, type Slabs, slabsOfRows } from '../grid/rows.js';

/** A field's number of entries along x, y and z. A velocity has n + 1 along its own axis. */
export function fieldCounts(grid: Grid, field: OutputField): number[] {
  return cellsPerAxis(grid).map((cells, axis) => cells + Number(axis === faceAxis(field)));
}

/** The widths of a field's cells or dual cells along x, y and z. The first and last face each count half a cell. */
export function entryWidths(grid: Grid, field: OutputField): Float64Array[] {
  return AXIS_NAMES.map((_, index) => {
    const cells = grid[index] ? widths(grid[index]) : Float64Array.of(1);
    if (index !== faceAxis(field)) return cells;
    return grid[index].edges.map((_, face) => ((cells[face - 1] ?? 0) + (cells[face] ?? 0)) / 2);
  });
}

/** Σ volume · value over the gas in a field's cells or dual cells. */
export function integrate(
  domain: Pick<Model, 'grid' | 'cut'>,
  field: OutputField,
  valueAt: (entry: number) => number,
): number {
  const row = new Float64Array(fieldCounts(domain.grid, field)[0]);
  return integrateRows(domain, field, (first) => row.map((_, i) => valueAt(first + i)));
}

/** The same, a row at a time. */
export function integrateRows(
  { grid, cut }: Pick<Model, 'grid' | 'cut'>,
  field: OutputField,
  rowAt: Slabs,
): number {
  const [alongX, alongY, alongZ] = entryWidths(grid, field);
  const gas = gasSlabs(grid, cut, faceAxis(field));
  let total = 0;
  let entry = 0;
  for (const depth of alongZ) {
    for (const height of alongY) {
      let row = 0;
      const open = gas?.(entry, entry + alongX.length);
      const values = rowAt(entry, (entry += alongX.length));
      for (let i = 0; i < alongX.length; i++)
        if (open?.[i] !== 0) row += alongX[i] * (open?.[i] ?? 1) * values[i];
      total += depth * height * row;
    }
  }
  return total;
}

/** A state as users see it. Fields are worked out when asked for, so a large one can be taken in slabs. */
export interface RecordFields {
  pMean: number;
  snapshot: Snapshot;
  /** Entries `first` to `end - 1` (all, by default) in the flat order of `solution.h5`, in a new array. NaN in bodies. */
  field(name: OutputField, first?: number, end?: number): Float64Array;
}

/** The velocity on the high face of a cell that is the last along its axis. `span` entries lie before it there. */
function lastFace(
  grid: Grid,
  { velocity, extras }: Flow<Entries>,
  axis: number,
  cell: number,
  span: number,
): number {
  return (grid[axis].periodic ? velocity[axis].at(cell - span) : extras?.[highFaceKey(axis)]?.at(cell)) ?? 0;
}

/** Entries of a velocity with n + 1 faces along its axis. */
function faceValues(grid: Grid, flow: Flow<Entries>, axis: number, first: number, end: number): Float64Array {
  const cells = cellsPerAxis(grid);
  const block = product(cells.slice(0, axis + 1));
  const [lowFaces, stride] = [flow.velocity[axis], block / cells[axis]];
  const widerBlock = block + stride;
  const values = new Float64Array(end - first);
  for (let entry = first; entry < end;) {
    const offset = entry % widerBlock;
    const from = Math.floor(entry / widerBlock) * block + offset;
    const count = Math.max(1, Math.min(block - offset, end - entry));
    if (offset < block) values.set(lowFaces.subarray(from, from + count), entry - first);
    else values[entry - first] = lastFace(grid, flow, axis, from - stride, block - stride);
    entry += count;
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

/** What the fields of one record are worked out from. */
interface Source extends Flow<Entries> {
  grid: Grid;
  gas: Gas;
  /** The q that the recorded pressure comes from, and the mean of its π. */
  pressureQ: Entries;
  meanPi: number;
}

interface Field {
  longName: string;
  /** As `RecordFields.field`. */
  values(source: Source, first: number, end: number): Float64Array;
}

function velocityField(axis: number): Field {
  return {
    longName: `${AXIS_NAMES[axis]} velocity`,
    values: (source, first, end) => faceValues(source.grid, source, axis, first, end),
  };
}

/** By their names in `solution.h5`. */
const FIELDS: Record<FlowField, Field> = {
  rho: { longName: 'density', values: ({ rho }, first, end) => rho.slice(first, end) },
  theta: {
    longName: 'potential temperature',
    values: ({ rho, q, gas }, first, end) =>
      divide(intoRhoTheta(q.slice(first, end), gas), rho.subarray(first, end)),
  },
  rho_theta: {
    longName: 'density times potential temperature',
    values: ({ q, gas }, first, end) => intoRhoTheta(q.slice(first, end), gas),
  },
  p2: {
    longName: 'pressure deviation (p - p_mean)/eps^2',
    values: ({ pressureQ, gas, meanPi }, first, end) => intoP2(pressureQ.slice(first, end), gas, meanPi),
  },
  u: velocityField(0),
  v: velocityField(1),
  w: velocityField(2),
};

/** A name that is not in the table is a tracer's. */
function fieldNamed(name: OutputField): Field {
  if (Object.hasOwn(FIELDS, name)) return FIELDS[name as FlowField];
  return {
    longName: `tracer ${name}`,
    values: ({ extras }, first, end) => extras![tracerKey(name)].slice(first, end),
  };
}

export function longNameOf(model: Model, name: OutputField): string {
  const { derive, title } = fieldIn(model, name);
  const isOurs = derive ?? (name === EDDY_VISCOSITY && hasEddyViscosity(model));
  return isOurs ? title.replace(/^(?!Mach)./, (letter) => letter.toLowerCase()) : fieldNamed(name).longName;
}

export function recordFields(
  model: Model,
  flow: Flow<Entries>,
  time = 0,
  background = (): Background => model.watch!.background!,
): RecordFields {
  const { grid, eps, gamma, gravity, cut, physics, tracers } = model;
  const gas = gasAbout(model, flow.reference);
  const pressureQ = flow.extras?.p2_q ?? flow.q;
  const meanPi =
    integrateRows(model, 'p2', (first, end) => intoP2(pressureQ.slice(first, end), gas, 0)) /
    gasVolume(model);
  const source = { ...flow, grid, gas, pressureQ, meanPi };
  const pMean = gas.referencePressure + eps * eps * meanPi;
  const held = (name: OutputField): Slabs => fieldNamed(name).values.bind(undefined, source);
  const snapshot: Snapshot = {
    ...{ grid, eps, gamma, gravity, time, pMean, cut, physics, tracers },
    rows: (name) => rowsOfSlabs(fieldCounts(grid, name), held(name)),
    background: () => backgroundRows(grid, background()),
  };
  const known = new Map<string, Slabs>();
  function slabsOf(name: OutputField): Slabs {
    const rows = fieldIn(snapshot, name).derive?.(snapshot);
    return masked(grid, cut, faceAxis(name), rows ? slabsOfRows(cellsPerAxis(grid), rows) : held(name));
  }
  return {
    pMean,
    snapshot,
    field(name, first = 0, end = product(fieldCounts(grid, name))) {
      if (!known.has(name)) known.set(name, slabsOf(name));
      return known.get(name)!(first, end);
    },
  };
}

export function hasWholeVelocity(grid: Grid, fields: readonly OutputField[]): boolean {
  return grid.every((_, axis) => fields.includes(VELOCITY_NAMES[axis]));
}

/** The velocity of the gas in cells `first` to `end - 1`, with three components a cell. */
export function gasVelocity(
  snapshot: Snapshot,
  flow: Flow<Entries>,
  first: number,
  end: number,
): Float64Array {
  const { grid, cut, time } = snapshot;
  const vectors = cellVelocity(grid, flow, first, end);
  if (!cut) return vectors;
  const [count] = cut.cells;
  for (const axis of grid.keys()) {
    const { cells, field, fitAt } = patchOf(snapshot, VELOCITY_NAMES[axis])!;
    const faces = snapshot.rows(field);
    for (let row = Math.floor(first / count); row * count < end; row++)
      for (const i of cells.get(row) ?? []) {
        const [cell, at] = [row * count + i, rowPlace(cut.cells, row).with(0, i)];
        if (cell >= first && cell < end)
          vectors[3 * (cell - first) + axis] = applyFit(fitAt(at), faces, grid.length, time);
      }
  }
  return blankOut(vectors, gasSlabs(grid, cut)!(first, end), 3);
}

/** The same without bodies: the mean of each cell's two faces. */
export function cellVelocity(grid: Grid, flow: Flow<Entries>, first: number, end: number): Float64Array {
  const vectors = new Float64Array(3 * (end - first));
  const cells = cellsPerAxis(grid);
  for (const [axis, lowFaces] of flow.velocity.entries()) {
    const stride = product(cells.slice(0, axis));
    const block = stride * cells[axis];
    const [low, high] = [0, stride].map((by) => lowFaces.subarray(first + by, end + by));
    for (let cell = first, offset = first % block; cell < end; cell++, offset++) {
      if (offset === block) offset = 0;
      const next =
        offset + stride < block ? high[cell - first] : lastFace(grid, flow, axis, cell, block - stride);
      vectors[3 * (cell - first) + axis] = (low[cell - first] + next) / 2;
    }
  }
  return vectors;
}
