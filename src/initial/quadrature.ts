// Means of formulas over cells and dual cells.
import type { Line } from '../case/formula/evaluate.js';
import { type Axis, cellIndices, cellsPerAxis, type Grid } from '../grid/grid.js';

/** Rows are sampled in pieces of this many cells, so that their values stay in the cache. */
const PIECE = 1024;
export const POINTS_IN_PIECE = 2 * PIECE;

/** A line of Gauss points, two for each cell, through a piece of a row. */
export interface GaussLine extends Line {
  firstCell: number;
  dimensions: number;
}

/** Gives one value for each point of a line, at the start of an array that it may reuse. */
export type LineField = (line: GaussLine) => Float64Array;

/** The same for one or two fields. */
export type Integrand = (line: GaussLine) => Float64Array[];

/** Two Gauss points between a side and the centre of the cell that goes from there to `next`. */
function halfCellPoints(side: number, next: number): number[] {
  return [-1, 1].map((way) => side + ((next - side) / 4) * (1 + way / Math.sqrt(3)));
}

/** Two Gauss points for each of the cells `first` to `end - 1`, or for the dual cells around their low faces. */
function gaussPoints(
  { edges, periodic, open }: Axis,
  dual: boolean,
  first: number,
  end: number,
): Float64Array {
  const cells = edges.length - 1;
  const [from, to] = [edges[0], edges[cells]];
  const points = new Float64Array(2 * (end - first));
  for (let i = first; i < end; i++) {
    const before = i > 0 ? edges[i - 1] : from - (to - edges[cells - 1]);
    const low = dual ? (before + edges[i]) / 2 : edges[i];
    const high = dual ? (edges[i] + edges[i + 1]) / 2 : edges[i + 1];
    const offset = (high - low) / (2 * Math.sqrt(3));
    points[2 * (i - first)] = (low + high) / 2 - offset;
    points[2 * (i - first) + 1] = (low + high) / 2 + offset;
  }
  // Only the first dual cell reaches outside. On a wall it is a half cell, and an open side has its own velocity.
  if (dual && first === 0 && !periodic) points.set(open?.[0] ? [from, from] : halfCellPoints(from, edges[1]));
  for (const i of [0, 1]) if (points[i] < from) points[i] += to - from;
  return points;
}

/**
 * Means over the cells of a row, or over the dual cells of the faces normal to `dualAxis`. Values are averaged
 * in pairs, axis by axis, so a field that is constant along an axis gets the same bits as without that axis.
 */
export class RowMeans {
  /** The Gauss points along y and z. */
  private readonly across: Float64Array[];
  private readonly cells: number;
  /** Those along x, of the last piece. In most grids it serves every row. */
  private piece?: { start: number; x: Float64Array };
  /** For y and z, the means over the axes before it at its first Gauss point, for up to two fields. */
  private readonly held: Float64Array[][];

  constructor(
    private readonly grid: Grid,
    private readonly time: number,
    private readonly dualAxis: number,
  ) {
    const [cells, ...others] = cellsPerAxis(grid);
    this.across = others.map((count, index) =>
      gaussPoints(grid[index + 1], index + 1 === dualAxis, 0, count),
    );
    this.held = others.map(() => [0, 1].map(() => new Float64Array(Math.min(cells, PIECE))));
    this.cells = cells;
  }

  /** Writes the means of the integrand's one or two fields into `targets`, from `offset` on. */
  fill(row: number, integrand: Integrand, targets: Float64Array[], offset: number): void {
    const indices = cellIndices(this.grid, row * this.cells);
    const dimensions = this.grid.length;
    for (let start = 0; start < this.cells; start += PIECE) {
      const end = Math.min(start + PIECE, this.cells);
      if (this.piece?.start !== start)
        this.piece = { start, x: gaussPoints(this.grid[0], this.dualAxis === 0, start, end) };
      const { x } = this.piece;
      const line = {
        x,
        y: 0,
        z: 0,
        t: this.time,
        firstCell: row * this.cells + start,
        pointsInCell: 2,
        dimensions,
      };
      const means = targets.map((target) => target.subarray(offset + start, offset + end));
      this.average(dimensions - 1, line, indices, integrand, means);
    }
  }

  /** Averages over the axes up to `axis`. */
  private average(
    axis: number,
    line: GaussLine,
    indices: number[],
    integrand: Integrand,
    means: Float64Array[],
  ): void {
    const count = line.x.length >> 1;
    if (axis === 0) {
      integrand(line).forEach((values, field) => averagePairs(count, means[field], values));
      return;
    }
    const held = this.held[axis - 1];
    const name = axis === 1 ? 'y' : 'z';
    line[name] = this.across[axis - 1][2 * indices[axis]];
    this.average(axis - 1, line, indices, integrand, held);
    line[name] = this.across[axis - 1][2 * indices[axis] + 1];
    this.average(axis - 1, line, indices, integrand, means);
    means.forEach((mean, field) => averageWith(count, mean, held[field]));
  }
}

function averagePairs(count: number, mean: Float64Array, values: Float64Array): void {
  for (let i = 0; i < count; i++) mean[i] = (values[2 * i] + values[2 * i + 1]) / 2;
}

function averageWith(count: number, mean: Float64Array, other: Float64Array): void {
  for (let i = 0; i < count; i++) mean[i] = (mean[i] + other[i]) / 2;
}
