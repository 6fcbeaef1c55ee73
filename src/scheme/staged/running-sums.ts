// A flux with a given divergence. No stencil can express it, since each entry waits for the one before.
import { exactWidths } from '../../mesh/metrics.js';
import { type Layout, type Variable, alongLoops } from '../../mesh/layout.js';
import type { Loops } from '../../mesh/loops.js';
import { sumOf } from '../../parallel/team.js';
import type { Context } from '../../terms/context.js';
import { KINDS } from '../../terms/sides/kinds.js';

/** One of the axes of the kernels' loops. One that the grid lacks has a single cell, and gets no flux. */
interface Line {
  widths: Float64Array;
  length: number;
  /** 1 at an end through which the pressure acts, and otherwise 0. */
  vents: number[];
  /** The means of R over the rows or planes along it, and the fluxes between those. */
  means: Float64Array;
  fluxes: Float64Array;
}

/** What the whole domain has over leaves evenly through the vents: `outflow` through each. */
function levelOf({ vents, length }: Line, mean: number, outflow: number): number {
  return mean + ((vents[0] + vents[1]) * outflow) / length;
}

function findFluxes(line: Line, mean: number, outflow: number): void {
  const { widths, vents, means, fluxes } = line;
  const level = levelOf(line, mean, outflow);
  fluxes[0] = -vents[0] * outflow;
  for (let i = 0; i < widths.length; i++) fluxes[i + 1] = fluxes[i] + widths[i] * (level - means[i]);
}

function meanOf({ widths, means, length }: Line): number {
  let sum = 0;
  for (let i = 0; i < widths.length; i++) sum += widths[i] * means[i];
  return sum / length;
}

/**
 * Adds along x a flux that begins as `first` and has the divergence `level` less `values`, and gives that on the last
 * face. The fluxes across the row are added in the same loop, which so waits for memory only once.
 */
function addAlongRow(
  [x, y, z]: Float64Array[],
  start: number,
  values: Float64Array,
  widths: Float64Array,
  level: number,
  first: number,
  alongY: number,
  alongZ: number,
): number {
  let flux = first;
  for (let i = 0, at = start | 0; i < widths.length; i++, at++) {
    x[at] += flux;
    y[at] += alongY;
    z[at] += alongZ;
    flux += widths[i] * (level - values[at]);
  }
  return flux;
}

function addToRow(faces: Float64Array, start: number, count: number, amount: number): void {
  for (let i = start; i < start + count; i++) faces[i] += amount;
}

export class RunningSums {
  private readonly layout: Layout;
  private readonly loops: Loops;
  private readonly lines: Line[];
  private readonly strides: number[];
  private readonly ventedShare: number;

  constructor({ model, layout, loops, boundaries }: Context) {
    [this.layout, this.loops, this.strides] = [layout, loops, alongLoops(layout, layout.strides, 0)];
    this.lines = [0, 1, 2].map((loop): Line => {
      const axis = layout.axes[loop];
      const widths = axis === undefined ? Float64Array.of(1) : exactWidths(model.grid[axis]);
      const isVent = (end: number): boolean =>
        boundaries.sides.some((side) => side.axis === axis && side.end === end && KINDS[side.type].cross);
      const [means, fluxes] = [0, 1].map((more) => new Float64Array(loop > 0 ? widths.length + more : 0));
      const vents = [0, 1].map((end) => Number(isVent(end)));
      return { widths, length: sumOf(widths, 0, widths.length), vents, means, fluxes };
    });
    this.ventedShare = this.lines.reduce((sum, { vents, length }) => sum + (vents[0] + vents[1]) / length, 0);
  }

  /** Adds a flux with the divergence −R to this thread's rows. `rowSums` has ∫ R along every row. */
  add(rowSums: Float64Array, residual: Variable, flux: Variable[]): void {
    const { layout, loops, lines, strides } = this;
    const [x, y, z] = lines;
    const [nx, ny, nz] = lines.map(({ widths }) => widths.length);
    const takePlane = (k: number): void => {
      for (let j = 0; j < ny; j++) y.means[j] = rowSums[k * ny + j] / x.length;
    };
    for (let k = 0; k < nz; k++) {
      takePlane(k);
      z.means[k] = meanOf(y);
    }
    const whole = meanOf(z);
    const outflow = this.ventedShare > 0 ? -whole / this.ventedShare : 0;
    findFluxes(z, whole, outflow);

    const values = residual.values() as Float64Array;
    // Along a missing axis the flux is 0, which any array can take.
    const faces = [0, 1, 2].map((loop) => flux[layout.axes[loop] ?? layout.axes[0]].values() as Float64Array);
    const [first, end] = loops.stripOf(layout, ny * nz);
    for (const component of flux) loops.halos?.spoil(component);
    for (let row = first; row < end; row++) {
      const j = row % ny;
      const k = (row - j) / ny;
      const start = layout.origin + j * strides[1] + k * strides[2];
      if (j === 0 || row === first) {
        takePlane(k);
        findFluxes(y, z.means[k], outflow);
      }
      const level = levelOf(x, y.means[j], outflow);
      const last = addAlongRow(
        faces,
        start,
        values,
        x.widths,
        level,
        -x.vents[0] * outflow,
        y.fluxes[j],
        z.fluxes[k],
      );
      if (x.vents[1]) faces[0][start + nx] += last;
      if (y.vents[1] && j === ny - 1) addToRow(faces[1], start + strides[1], nx, y.fluxes[ny]);
      if (z.vents[1] && k === nz - 1) addToRow(faces[2], start + strides[2], nx, z.fluxes[nz]);
    }
  }
}
