import type { Address, Heap } from '../parallel/heap.js';

/** One axis of a coarse level, and how it comes from the finer one. */
export interface CoarseAxis {
  widths: Float64Array;
  /** Each cell's first child, and at the end the number of children. */
  firstChild: Int32Array;
}

/**
 * Merges the cells up to `thin` wide in pairs, and leaves the others. Jacobi smooths an error only along a
 * cell's strong links, which are across its thin sides, so only there can a coarser grid take over.
 */
export function mergeThinCells(fine: Float64Array, thin: number): CoarseAxis {
  const starts: number[] = [];
  for (let cell = 0; cell < fine.length;) {
    const isThin = fine[cell] <= thin;
    const hasPartner = cell + 1 < fine.length && (cell === 0 || fine[cell] + fine[cell + 1] <= 2 * thin);
    // A thin cell without a partner joins the group before it.
    if (!isThin || hasPartner || cell === 0) starts.push(cell);
    cell += isThin && hasPartner ? 2 : 1;
  }
  const firstChild = Int32Array.from([...starts, fine.length]);
  const widths = new Float64Array(starts.length);
  parents(firstChild).forEach((parent, child) => (widths[parent] += fine[child]));
  return { widths, firstChild };
}

function parents(firstChild: Int32Array): Int32Array {
  const parentOf = new Int32Array(firstChild[firstChild.length - 1]);
  for (let cell = 0; cell + 1 < firstChild.length; cell++)
    parentOf.fill(cell, firstChild[cell], firstChild[cell + 1]);
  return parentOf;
}

/** How many cells at the start of the axis have exactly two children. */
export function leadingPairs({ firstChild, widths }: CoarseAxis): number {
  const irregular = widths.findIndex((_, cell) => firstChild[cell + 1] !== 2 * cell + 2);
  return irregular < 0 ? widths.length : irregular;
}

/** The three tables that workers/kernels/level.ts reads for an axis. */
export function planTransferTables(
  heap: Heap,
  fine: Float64Array,
  { widths, firstChild }: CoarseAxis,
): Address[] {
  const distance = (along: Float64Array, face: number): number =>
    along[face] + along[(face || along.length) - 1];
  // A lone cell is its own neighbour, and has no link.
  const ratios = Float32Array.from(widths, (_, face) =>
    widths.length === 1 ? 0 : distance(fine, firstChild[face]) / distance(widths, face),
  );
  return [firstChild, parents(firstChild), ratios].map((table) => heap.constant(table));
}
