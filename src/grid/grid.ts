/** One direction of a tensor-product grid. An axis that is not periodic has a low and a high side. */
export interface Axis {
  /** The n + 1 cell edges, increasing. */
  edges: Float64Array;
  periodic: boolean;
  /** Whether gas can cross the low and the high side. Default: neither. */
  open?: boolean[];
}

/** The axes x, or x and y, or x, y and z. In arrays x runs fastest, and a row is one line of cells along x. */
export type Grid = readonly Axis[];

export const AXIS_NAMES = ['x', 'y', 'z'] as const;
export const VELOCITY_NAMES = ['u', 'v', 'w'] as const;

/** The axis on whose faces a field lives, or -1 for a field in cells. */
export function faceAxis(field: string): number {
  return (VELOCITY_NAMES as readonly string[]).indexOf(field);
}

export function product(counts: readonly number[]): number {
  return counts.reduce((total, count) => total * count, 1);
}

export function cellsPerAxis(grid: Grid): number[] {
  return grid.map((axis) => axis.edges.length - 1);
}

export function cellCount(grid: Grid): number {
  return product(cellsPerAxis(grid));
}

export function rowCount(grid: Grid): number {
  return cellCount(grid.slice(1));
}

export function widths({ edges }: Axis): Float64Array {
  return edges.subarray(1).map((edge, i) => edge - edges[i]);
}

export function centres({ edges }: Axis): Float64Array {
  return edges.subarray(1).map((edge, i) => (edge + edges[i]) / 2);
}

export function domainVolume(grid: Grid): number {
  return grid.reduce((volume, { edges }) => volume * (edges[edges.length - 1] - edges[0]), 1);
}

/** The index along each axis of the cell at position `cell` in a flat array. */
export function cellIndices(grid: Grid, cell: number): number[] {
  let rest = cell;
  return cellsPerAxis(grid).map((cells) => {
    const index = rest % cells;
    rest = Math.floor(rest / cells);
    return index;
  });
}

/** A cell's centre for messages, such as "x = 0.25, y = 0.5". */
export function describeCell(grid: Grid, cell: number): string {
  return cellIndices(grid, cell)
    .map((index, axis) => `${AXIS_NAMES[axis]} = ${Number(centres(grid[axis])[index].toPrecision(6))}`)
    .join(', ');
}
