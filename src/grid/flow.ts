import { type Grid, VELOCITY_NAMES } from './grid.js';
import type { Partition } from './partition.js';

/**
 * The unknowns on the staggered grid. `velocity[axis]` holds each cell's low face. The last cell's high face is
 * face 0 again on a periodic axis, 0 at a wall, and otherwise among the `extras`.
 */
interface Unknowns<Values> {
  rho: Values;
  /** ρθ = Θ̄ + ε² q */
  q: Values;
  velocity: Values[];
  /** What only some runs have, by name. `p2_q` is a q for the recorded pressure alone. */
  extras?: Record<string, Values>;
}

/** Arrays that may have gaps between their rows. */
export interface FlowArrays extends Unknowns<Float64Array> {
  /** Entries from one cell to the next along each axis. */
  strides: readonly number[];
  /** The index of the first cell, which is negative if the arrays hold only a later slab. Default: 0. */
  origin?: number;
}

/** An array without gaps that may lie in files. A Float64Array is one. */
export interface Entries {
  readonly length: number;
  at(index: number): number | undefined;
  /** It stays as it is, and must not be changed. */
  subarray(first: number, end: number): Float64Array;
  slice(first: number, end: number): Float64Array;
}

/** A whole state outside the engine, with no gaps. */
export interface Flow<Values = Float64Array> extends Unknowns<Values> {
  /** Θ̄ */
  reference: number;
}

/** Where a row starts. */
export function rowOffset(
  [, ny = 1]: readonly number[],
  [, alongY = 0, alongZ = 0]: readonly number[],
  row: number,
): number {
  return (row % ny) * alongY + Math.floor(row / ny) * alongZ;
}

/** Where `extras` holds a tracer's values. The prefix lets a user call one `q`. */
export function tracerKey(name: string): string {
  return `tracers.${name}`;
}

/** Where `extras` holds the velocity on an open high side, in the entries of the cells beside it. */
export function highFaceKey(axis: number): string {
  return `${VELOCITY_NAMES[axis]}_high`;
}

/** The `extras` that are part of a case's state. */
export function extraKeys({ grid, tracers = [] }: { grid: Grid; tracers?: { name: string }[] }): string[] {
  return [
    ...grid.flatMap(({ open }, axis) => (open?.[1] ? [highFaceKey(axis)] : [])),
    ...tracers.map(({ name }) => tracerKey(name)),
  ];
}

/** By their names in checkpoints. */
export function namedArrays<Values>({ rho, q, velocity, extras }: Unknowns<Values>): Record<string, Values> {
  return {
    rho,
    q,
    ...Object.fromEntries(velocity.map((values, axis) => [VELOCITY_NAMES[axis], values])),
    ...extras,
  };
}

export function flowOf<Values = Float64Array>(
  { rho, q, u, v, w, ...extras }: Record<string, Values>,
  reference: number,
): Flow<Values> {
  return {
    rho,
    q,
    velocity: [u, v, w].filter(Boolean),
    reference,
    ...(Object.keys(extras).length > 0 && { extras }),
  };
}

/** One thread's part in work that all threads of a team do together. */
export interface Share {
  readonly rank: number;
  readonly size: number;
  /** This thread's rows are `firstRow` to `endRow - 1`. */
  readonly firstRow: number;
  readonly endRow: number;
  /** Set if the teams of other processes have the other slabs. They join in `sumRows` and `pool`. */
  readonly partition?: Partition;
  /** Waits for the whole team. */
  barrier(): void;
  /** Completes `values` on every thread. Of each entry some threads have the value, and the others 0. */
  pool(values: Float64Array): Float64Array;
  /** Calls `valueOf` on this thread's rows, and returns the sum over all rows, the same for any team size. */
  sumRows(valueOf: (row: number) => number): number;
}
