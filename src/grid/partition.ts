// How the ranks of an MPI run share a grid: each holds a slab of whole planes.
import { InputError } from '../errors.js';
import { AXIS_NAMES, type Grid, cellsPerAxis } from './grid.js';

/** A process among those of one run. */
export interface Rank {
  index: number;
  count: number;
}

export interface Partition {
  /** The planes lie across this axis, the last that is not one periodic cell. */
  axis: number;
  /** Each rank's first plane, and at the end the number of planes. */
  edges: readonly number[];
  /** This process's rank. */
  own: number;
}

/** No stencil and no side looks further, so a rank needs planes only from its two neighbours. */
const FEWEST_PLANES = 4;

/** Undefined for a single rank. Throws an InputError if the grid is too small. */
export function partitionOf(grid: Grid, rank?: Rank): Partition | undefined {
  if (!rank || rank.count === 1) return undefined;
  const { index, count } = rank;
  const cells = cellsPerAxis(grid);
  const [, ...outer] = [...cells.keys()].filter((axis) => cells[axis] > 1 || !grid[axis].periodic);
  const axis = outer.at(-1);
  if (axis === undefined)
    throw new InputError(`A grid of one line of cells cannot feed ${count} ranks. Run it without MPI.`);
  const most = Math.floor(cells[axis] / FEWEST_PLANES);
  if (count > most)
    throw new InputError(
      `The grid cannot feed ${count} ranks: each needs ${FEWEST_PLANES} of its ${cells[axis]} cells along ${AXIS_NAMES[axis]}. ` +
        (most > 1 ? `Use at most ${most} ranks, and more threads on each.` : 'Run it without MPI.'),
    );
  const edges = Array.from({ length: count + 1 }, (_, rank) => Math.round((rank * cells[axis]) / count));
  return { axis, edges, own: index };
}

/** A rank's part of `total` rows or cells, of which every plane has equally many. */
export function partOf(partition: Partition | undefined, total: number, rank = partition?.own): number[] {
  if (!partition) return [0, total];
  const { edges } = partition;
  return [0, 1].map((next) => edges[rank! + next] * (total / edges.at(-1)!));
}

/** Whether a place is this rank's. The ranks at the ends also have all that lies beyond. */
export function holds({ axis, edges, own }: Partition, at: readonly number[]): boolean {
  return (own === 0 || at[axis] >= edges[own]) && (own === edges.length - 2 || at[axis] < edges[own + 1]);
}
