/**
 * The unknowns on the staggered grid. Entry i of row r of every array is at `r * pitch + i`.
 * `velocity[axis]` holds each cell's low face. The last cell's high face is face 0 again: the same
 * face on a periodic axis, and zero like it between walls.
 */
export interface FlowArrays {
  rho: Float64Array;
  /** ρθ = Θ̄ + ε² q */
  q: Float64Array;
  velocity: Float64Array[];
  pitch: number;
}

/** A whole state outside the engine, with no gaps between rows (`pitch` is the cell count along x). */
export interface Flow extends FlowArrays {
  /** Θ̄ */
  reference: number;
}

/** One thread's part in work that all threads of a team do together. */
export interface Share {
  readonly rank: number;
  readonly size: number;
  /** This thread's rows are `firstRow` to `endRow - 1`. */
  readonly firstRow: number;
  readonly endRow: number;
  /** Waits for the whole team. */
  barrier(): void;
  /** Calls `valueOf` on this thread's rows, and returns the sum over all rows, the same for any team size. */
  sumRows(valueOf: (row: number) => number): number;
}
