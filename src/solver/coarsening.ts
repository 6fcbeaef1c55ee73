/** One axis of a coarse level, and how it comes from the finer one. */
export interface CoarseAxis {
  widths: Float64Array;
  /** Each cell's first child, and at the end the number of children. A cell has one child or two. */
  firstChild: Int32Array;
}

/**
 * Merges the cells up to `thin` wide in pairs, and leaves the others. Jacobi smooths an error only along a
 * cell's strong links, which are across its thin sides, so only there can a coarser grid take over.
 */
export function mergeThinCells(fine: Float64Array, thin: number): CoarseAxis {
  const firstChild = new Int32Array(fine.length + 1);
  let count = 0;
  for (let start = 0, end = 1; start < fine.length; start = end++) {
    while (end < fine.length && fine[end - 1] + fine[end] <= 2 * thin) end++;
    // Of an odd run the widest cell stays alone, so that none is left behind level after level.
    let alone = (end - start) % 2 === 1 ? start : -1;
    for (let cell = start; alone >= 0 && cell < end; cell += 2) if (fine[cell] >= fine[alone]) alone = cell;
    for (let cell = start; cell < end; cell += cell === alone ? 1 : 2) firstChild[count++] = cell;
  }
  firstChild[count] = fine.length;
  const widths = new Float64Array(count);
  for (let cell = 0; cell < count; cell++)
    for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) widths[cell] += fine[child];
  return { widths, firstChild: firstChild.subarray(0, count + 1) };
}

export function parentsOf({ firstChild, widths }: CoarseAxis): Int32Array {
  const parents = new Int32Array(firstChild[widths.length]);
  for (let cell = 0; cell < widths.length; cell++)
    parents[firstChild[cell]] = parents[firstChild[cell + 1] - 1] = cell;
  return parents;
}

/** The fine over the coarse distance across a face. A lone periodic cell is its own neighbour, and has no link. */
export function linkRatio(
  fine: Float64Array,
  { widths, firstChild }: CoarseAxis,
  face: number,
  periodic: boolean,
): number {
  const distance = (along: Float64Array, face: number): number =>
    periodic ? along[face % along.length] + along.at(face - 1)! : (along[face] ?? 0) + (along[face - 1] ?? 0);
  return periodic && widths.length === 1 ? 0 : distance(fine, firstChild[face]) / distance(widths, face);
}
