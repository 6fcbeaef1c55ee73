// Most rows are far from any wall within the grid. There a pass runs its kernel as traced without the walls' arguments.
import type { Place } from '../compile/stencil.js';

/**
 * Arguments that only matter near walls. In a row without one, their arrays must hold what makes a stencil do the same
 * as without them.
 */
export interface NearWalls {
  readonly isNearWalls: true;
}

/** The same arguments without those, whose arrays join `left`. Numbers stay the original's, and so follow its changes. */
export function withoutWalls<Args>(args: Args, left: Set<unknown>, isWithin = false): Args | undefined {
  if (typeof args === 'function' && isWithin) left.add(args);
  if (typeof args !== 'object' || args === null) return args;
  const owner = args as Record<string, unknown>;
  const isLeft = isWithin || owner.isNearWalls === true;
  const parts = Object.entries(owner).map(
    ([key, value]) => [key, withoutWalls(value, left, isLeft)] as const,
  );
  if (isLeft) return undefined;
  if (parts.every(([key, value]) => Object.is(value, owner[key]))) return args;
  const plain = Array.isArray(args) ? [] : {};
  for (const [key, value] of parts) {
    const shared = { get: (): unknown => owner[key], set: (to: unknown): unknown => (owner[key] = to) };
    Object.defineProperty(plain, key, {
      enumerable: true,
      ...(typeof value === 'object' || value === undefined ? { value } : shared),
    });
  }
  return plain as Args;
}

/** How many rows away an entry lies, along the loops. */
export const rowsAway = ([, ...across]: Place): number => Math.max(0, ...across.map(Math.abs));

/** Whether each row is within `reach` rows of a `marked` one. `counts` are those of the rows along each outer loop. */
export function rowsNear(
  marked: Uint8Array,
  counts: number[],
  periodic: boolean[],
  reach: number,
): Uint8Array {
  return counts.reduce((near, count, loop) => {
    const stride = loop === 0 ? 1 : counts[0];
    return near.map((_, row) => {
      const own = Math.floor(row / stride) % count;
      for (let index = own - reach; index <= own + reach; index++) {
        const other = periodic[loop] ? ((index % count) + count) % count : index;
        if (other >= 0 && other < count && near[row + (other - own) * stride]) return 1;
      }
      return 0;
    });
  }, marked);
}

/** For each row, the first and the end row of the run of like ones that holds it. */
export function runsOf(near: Uint8Array): { near: Uint8Array; first: Int32Array; end: Int32Array } {
  const [first, end] = [0, 1].map(() => new Int32Array(near.length));
  for (let row = 0; row < near.length; row++) first[row] = near[row] === near[row - 1] ? first[row - 1] : row;
  for (let row = near.length - 1; row >= 0; row--)
    end[row] = near[row] === near[row + 1] ? end[row + 1] : row + 1;
  return { near, first, end };
}

export type Runs = ReturnType<typeof runsOf>;
