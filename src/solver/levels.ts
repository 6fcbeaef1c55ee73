import type { Stored } from '../compile/stencil.js';
import { product } from '../grid/grid.js';
import { type Box, Layout, type Slab, type Variable } from '../mesh/layout.js';
import { leastOf } from '../parallel/team.js';
import { type CoarseAxis, linkRatio, mergeThinCells, parentsOf } from './coarsening.js';

/** (A x)_K = diagonal_K x_K + Σσ link_σ (x_K − x_L). Beyond a side x is 0. */
export interface Matrix {
  links: Variable[];
  diagonal: Variable;
  /** One over the whole of A's diagonal. */
  inverse: Variable;
}

/** Along one axis, how a level's cells come from those of the finer one. */
export interface Transfer {
  firstChild: Stored;
  /** 1 where there is a second child, and otherwise 0. */
  hasSecond: Stored;
  linkRatio: Stored;
  /** By the finer level's cells. */
  parent: Stored;
}

/** One grid of the multigrid hierarchy, in float32. */
export interface Level {
  layout: Layout;
  /** The cells that this rank forms from the finer level, even if it then holds all. */
  fed: Box;
  matrix: Matrix;
  rhs: Variable;
  /** Jacobi sweeps go back and forth between these two. */
  iterates: Variable[];
  /** Σ 2/h² over the axes that have links, at the thinnest cells. */
  coupling: number;
  /** Empty on the finest level. */
  transfers: Transfer[];
}

/** A level merges the cells that are within this factor of its thinnest. */
const THIN = 1.5;
/** With fewer cells than this, a thread gains less than its barriers cost. */
const CELLS_PER_THREAD = 4096;

/** A level of so few cells takes every rank less time than an exchange. */
const MOST_COPIED = 4096;

/** A coarse plane goes to the rank that has its first child. */
function coarseSlab(fine: Slab | undefined, axes: CoarseAxis[]): Slab | undefined {
  const edgeAt = (plane: number): number => axes[fine!.axis].firstChild.findIndex((child) => child >= plane);
  return fine && { ...fine, edges: fine.edges.map(edgeAt) };
}

/** Otherwise every rank holds the whole level. With two planes, each still has one of the next level. */
function isWorthSpreading({ edges }: Slab, cells: number[]): boolean {
  return product(cells) > MOST_COPIED && edges.slice(1).every((end, rank) => end - edges[rank] >= 2);
}

function thinnest(widths: Float64Array[]): number[] {
  return widths.filter((along) => along.length > 1).map((along) => leastOf(along));
}

/** A variable of the linear solver. It needs only one layer of ghosts, whatever the layout has room for. */
export function singles(layout: Layout, face?: number, grounded = false): Variable {
  return layout.variable({
    type: 'float32',
    face,
    sides: layout.periodic.map((periodic, axis) =>
      Array(2).fill(grounded && !periodic && axis === face ? 'own' : 'zero'),
    ),
    layers: 1,
  });
}

function planLevel(
  layout: Layout,
  widths: Float64Array[],
  transfers: Transfer[],
  grounded: boolean,
  slab?: Slab,
): Level {
  return {
    layout,
    fed: slab ? { ...layout, slab } : layout,
    matrix: {
      links: widths.map((_, axis) => singles(layout, axis, grounded)),
      diagonal: singles(layout),
      inverse: singles(layout),
    },
    rhs: singles(layout),
    iterates: [singles(layout), singles(layout)],
    coupling: thinnest(widths).reduce((sum, width) => sum + 2 / width ** 2, 0),
    transfers,
  };
}

/**
 * The level of the mesh itself, and coarser ones down to a single cell. There is at least one of those.
 * Only a `grounded` matrix has links across the sides.
 */
export function planLevels(finest: Layout, finestWidths: Float64Array[], grounded: boolean): Level[] {
  const levels = [planLevel(finest, finestWidths, [], grounded)];
  for (let widths = finestWidths, spacing = 0; levels.length === 1 || thinnest(widths).length > 0;) {
    spacing = Math.max(2 * spacing, Math.min(...thinnest(widths)));
    const fine = widths;
    const axes = fine.map((along) => mergeThinCells(along, THIN * spacing));
    const cells = axes.map((axis) => axis.widths.length);
    const finer = levels.at(-1)!.layout;
    if (levels.length > 1 && product(cells) === product(finer.cells)) continue;
    const fed = coarseSlab(finer.slab, axes);
    const slab = fed && isWorthSpreading(fed, cells) ? fed : undefined;
    const ranks = slab ? slab.edges.length - 1 : 1;
    const threads = Math.ceil(Math.min(product(cells.slice(1)), product(cells) / CELLS_PER_THREAD) / ranks);
    const layout = new Layout(finest.heap, cells, finest.periodic, 1, threads, finest.axes, slab);
    const transfers = axes.map((coarse, axis): Transfer => {
      const table = (on: Layout, type: Stored['type'], entry: (cell: number) => number, faces = 0): Stored =>
        on.table(axis, (cell) => entry(Math.min(Math.max(cell, 0), on.cells[axis] - 1 + faces)), type);
      const { firstChild } = coarse;
      let parents: Int32Array | undefined;
      return {
        firstChild: table(layout, 'int32', (cell) => firstChild[cell], 1),
        hasSecond: table(layout, 'float32', (cell) => firstChild[cell + 1] - firstChild[cell] - 1),
        linkRatio: table(
          layout,
          'float32',
          (face) => linkRatio(fine[axis], coarse, face, finest.periodic[axis]),
          1,
        ),
        parent: table(finer, 'int32', (cell) => (parents ??= parentsOf(coarse))[cell]),
      };
    });
    widths = axes.map((axis) => axis.widths);
    levels.push(planLevel(layout, widths, transfers, grounded, fed));
  }
  return levels;
}
