import { type Axis, type Grid, cellsPerAxis, product, widths } from '../grid/grid.js';
import { type Address, type Heap, staggered } from './heap.js';
import type { Kernels } from './kernels.js';

/** How cells lie in memory: in rows along x, with ghost cells in the gap between one row and the next. */
export interface RowLayout {
  cells: number[];
  rows: number;
  /** Entries from one row to the next. */
  pitch: number;
}

/** The grid as the kernels see it. */
export interface Mesh extends RowLayout {
  periodic: boolean[];
  widths: Float64Array[];
  leastWidth: number;
  /** The bytes from one component of a vector field to the next. */
  fieldBytes: number;
  maskEnd: Address;
  shape: Address;
  metrics: Address[];
  uniformX: boolean;
  /** The widths along x, followed by zeros. */
  weights: Address;
  /** Each thread's scratch: its flux lines, and one line for the multigrid. */
  scratch: { fluxLines: Address; transferLine: Address }[];
}

/** Room before a field's first row, for its ghosts. */
export const MARGIN_BYTES = 64;

export function rowLayout(cells: number[]): RowLayout {
  return { cells, rows: product(cells.slice(1)), pitch: 4 * Math.ceil(cells[0] / 4) + 4 };
}

/** The fields of `Shape` in workers/kernels/rows.ts. */
export function shapeWords({ cells, pitch }: RowLayout, periodic: boolean[], maskEnd: Address): number[] {
  const periodicAxes = periodic.reduce((bits, wraps, axis) => bits | (Number(wraps) << axis), 0);
  return [cells[0], cells[1] ?? 1, cells[2] ?? 1, periodicAxes, pitch, maskEnd];
}

export function planMesh(heap: Heap, grid: Grid, threads: number): Mesh {
  const layout = rowLayout(cellsPerAxis(grid));
  const periodic = grid.map((axis) => axis.periodic);
  const axisWidths = grid.map(exactWidths);
  const lineBytes = 8 * layout.pitch;
  const maskEnd = heap.constant(new Uint8Array(lineBytes + MARGIN_BYTES).fill(255, 0, lineBytes)) + lineBytes;
  const uniformX = axisWidths[0].every((width) => width === axisWidths[0][0]);
  // A set of lines for each component of the momentum.
  const fluxLines = grid.length * (grid.length < 3 ? 1 : 1 + layout.cells[1]);
  return {
    ...layout,
    periodic,
    widths: axisWidths,
    leastWidth: Math.min(...axisWidths.map(leastOf)),
    fieldBytes: staggered(layout.rows * lineBytes + MARGIN_BYTES),
    maskEnd,
    shape: heap.constant(Uint32Array.from(shapeWords(layout, periodic, maskEnd))),
    metrics: axisWidths.map((along, axis) =>
      heap.constant(
        metricTable(axis === 0 && uniformX ? along.subarray(0, 1) : along, periodic[axis], axis === 0),
      ),
    ),
    uniformX,
    weights: heap.constant(Float64Array.from({ length: layout.pitch }, (_, i) => axisWidths[0][i] ?? 0)),
    scratch: Array.from({ length: threads }, () => ({
      fluxLines: heap.allocate(fluxLines * lineBytes),
      transferLine: heap.allocate(lineBytes / 2),
    })),
  };
}

/** A float64 field, or `components` of them one after another. */
export function planField(heap: Heap, mesh: Mesh, components = 1): Address {
  return heap.allocate(components * mesh.fieldBytes) + MARGIN_BYTES;
}

export function planVector(heap: Heap, mesh: Mesh): Address {
  return planField(heap, mesh, mesh.cells.length);
}

export function componentsOf(mesh: Mesh, vector: Address): Address[] {
  return mesh.cells.map((_, axis) => vector + axis * mesh.fieldBytes);
}

export function viewField(buffer: ArrayBufferLike, mesh: RowLayout, field: Address): Float64Array {
  return new Float64Array(buffer, field, mesh.rows * mesh.pitch);
}

/** The cell, counted without gaps, whose entry `at` has the largest `badness`. NaN is worst of all. */
export function findCell({ cells, rows, pitch }: RowLayout, badness: (at: number) => number): number {
  let [found, worst] = [0, -Infinity];
  for (let cell = 0; cell < rows * cells[0]; cell++) {
    const value = badness(Math.floor(cell / cells[0]) * pitch + (cell % cells[0]));
    if (Number.isNaN(value)) return cell;
    if (value > worst) [found, worst] = [cell, value];
  }
  return found;
}

export function leastOf(values: Float64Array): number {
  return values.reduce((a, b) => Math.min(a, b));
}

export function bindMesh(kernels: Kernels, mesh: Mesh, rank: number): void {
  const [x, y = 0, z = 0] = mesh.metrics;
  kernels.useMesh(mesh.shape, mesh.fieldBytes);
  kernels.useMetrics(x, y, z, mesh.uniformX, mesh.weights);
  kernels.useLines(mesh.scratch[rank].fluxLines);
  kernels.useTransferLine(mesh.scratch[rank].transferLine);
}

/** Widths that differ only by the rounding of their edges are made equal. */
function exactWidths(axis: Axis): Float64Array {
  const { edges } = axis;
  const found = widths(axis);
  const [from, to] = [edges[0], edges[found.length]];
  const mean = (to - from) / found.length;
  const roundOff = 4 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to));
  return found.every((width) => Math.abs(width - mean) <= roundOff) ? found.fill(mean) : found;
}

/** What workers/kernels/metrics.ts reads. Along x an entry's two lanes are two cells; along y and z they are one. */
function metricTable(along: Float64Array, periodic: boolean, paired: boolean): Float64Array {
  const n = along.length;
  const widthAt = (index: number): number =>
    along[periodic ? (index + n) % n : Math.min(Math.max(index, 0), n - 1)];
  const isOpen = (face: number): number => Number(n > 1 && (periodic || face % n !== 0));
  const table = new Float64Array(16 * (paired ? Math.ceil(n / 2) : n));
  for (let slot = 0; slot < table.length / 8; slot++) {
    const index = paired ? slot : slot >> 1;
    const [below, own, above] = [widthAt(index - 1), widthAt(index), widthAt(index + 1)];
    const inverseDistances = [2 / (below + own), 2 / (own + above)];
    const lowShares = [below / (below + own), own / (own + above)];
    const metrics = [own, 1 / own, ...inverseDistances, ...lowShares, isOpen(index), isOpen(index + 1)];
    metrics.forEach((metric, kind) => (table[16 * (slot >> 1) + 2 * kind + (slot & 1)] = metric));
  }
  return table;
}
