import { product } from '../grid/grid.js';
import type { RowLayout } from './mesh.js';
import type { Team } from './team.js';

export type Pass = (first: number, end: number) => void;

/** A thread's rows of a grid that `threads` share. */
export interface Strip extends RowLayout {
  first: number;
  end: number;
  threads: number;
}

/** A block of this many cells stays in a core's own cache from one pass to the next. */
const BLOCK_CELLS = 8192;

/**
 * Runs passes, each of which reads the one before it on the neighbouring rows, and may overwrite the one before that.
 * The result is that of running them in turn with a barrier after each. But within the strip they follow each other
 * closely, so that memory is read once. Only the strip's ends wait for the barriers.
 */
export function pipeline(team: Team, { first, end, threads, cells }: Strip, passes: Pass[]): void {
  const block = Math.ceil(BLOCK_CELLS / cells[0]);
  const reach = product(cells.slice(1, -1));
  if (end - first < 2 * (block + reach * passes.length)) {
    for (const pass of passes) {
      pass(first, end);
      team.barrier(threads);
    }
    return;
  }
  for (let from = first; from < end; from += block) {
    const to = Math.min(from + block, end);
    passes.forEach((pass, index) =>
      pass(Math.max(from - index * reach, first + index * reach), to - index * reach),
    );
  }
  passes.forEach((pass, index) => {
    pass(first, first + index * reach);
    pass(end - index * reach, end);
    team.barrier(threads);
  });
}
