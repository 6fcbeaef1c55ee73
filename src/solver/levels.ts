import { product } from '../grid/grid.js';
import { type Address, type Heap, staggered } from '../parallel/heap.js';
import { MARGIN_BYTES, type Mesh, type RowLayout, leastOf, rowLayout, shapeWords } from '../parallel/mesh.js';
import { leadingPairs, mergeThinCells, planTransferTables } from './coarsening.js';

/** One grid of the multigrid hierarchy, in float32. */
export interface Level extends RowLayout {
  /** The `Level` that the kernels read. */
  address: Address;
  diagonal: Address;
  inverse: Address;
  rhs: Address;
  /** Jacobi sweeps go back and forth between these two. */
  iterates: [Address, Address];
  /** Σ 2/h² over the axes that have links, at the thinnest cells. */
  coupling: number;
}

/** A level merges the cells that are within this factor of its thinnest. */
const THIN = 1.5;

export function planSingles(heap: Heap, layout: RowLayout, components = 1): Address {
  return heap.allocate(components * singlesBytes(layout)) + MARGIN_BYTES;
}

function singlesBytes({ rows, pitch }: RowLayout): number {
  return staggered(4 * rows * pitch + MARGIN_BYTES);
}

/** The mesh's own level, and coarser ones down to a single cell. */
export function planLevels(heap: Heap, mesh: Mesh): Level[] {
  let widths = mesh.widths;
  const levels = [planLevel(heap, mesh, widths, 0, 0)];
  let spacing = 0;
  while (product(widths.map((along) => along.length)) > 1) {
    spacing = Math.max(2 * spacing, Math.min(...thinnest(widths)));
    const fine = widths;
    const axes = fine.map((along) => mergeThinCells(along, THIN * spacing));
    const tables = axes.flatMap((coarse, axis) => planTransferTables(heap, fine[axis], coarse));
    widths = axes.map((coarse) => coarse.widths);
    levels.push(
      planLevel(heap, mesh, widths, leadingPairs(axes[0]), heap.constant(Uint32Array.from(tables))),
    );
  }
  return levels;
}

function thinnest(widths: Float64Array[]): number[] {
  return widths.filter((along) => along.length > 1).map(leastOf);
}

function planLevel(heap: Heap, mesh: Mesh, widths: Float64Array[], pairs: number, tables: Address): Level {
  const layout = rowLayout(widths.map((along) => along.length));
  const links = planSingles(heap, layout, widths.length);
  const [diagonal, inverse, rhs, even, odd] = Array.from({ length: 5 }, () => planSingles(heap, layout));
  // The fields of `Level` in workers/kernels/level.ts.
  const levelWords = [singlesBytes(layout), links, diagonal, inverse, rhs, pairs, tables];
  return {
    ...layout,
    address: heap.constant(
      Uint32Array.from([...shapeWords(layout, mesh.periodic, mesh.maskEnd), ...levelWords]),
    ),
    diagonal,
    inverse,
    rhs,
    iterates: [even, odd],
    coupling: thinnest(widths).reduce((sum, width) => sum + 2 / width ** 2, 0),
  };
}
