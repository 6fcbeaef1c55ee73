// The only code that knows what lies beyond a side. Once a variable's ghosts are filled, a stencil needs no boundary.
import type { Layout } from './layout.js';

/** Values that are prescribed on a side. The ghosts hold them, as if they were cells of no width. */
export interface Given {
  /** An entry for each place on the side and its ghosts, at `origin` + Σ place · `strides`, of which there are three. */
  values: Float64Array;
  origin: number;
  strides: readonly number[];
}

/**
 * What a variable does at one end of an axis that is not periodic. For one on that axis's faces, the side's own face
 * counts as a ghost, except with `own`.
 *
 * - `even`, `odd`: the mirror image, or its negative. An odd one is 0 on the side's face.
 * - `nearest`: the nearest entry inside.
 * - `own`: the side's face, which kernels set like any other.
 * - `slope`: the line through the nearest entries, if they are smooth.
 * - `slopeWithin`: the same, but no steeper than these differences, nor against them.
 */
export type Rule = 'even' | 'odd' | 'zero' | 'nearest' | 'own' | 'slope' | Given | { slopeWithin: Given };

/** The rules at the low and the high end of each axis. Those of a periodic axis are not used. */
export type Sides = readonly (readonly Rule[])[];

/** One layer of ghosts: `weight` times the layer `source`, and what the further keys add. All have one shape, for speed. */
interface Layer {
  index: number;
  source: number;
  weight: number;
  /** The cell whose row's thread fills it. */
  owner: number;
  /** 1 or −1: the way to the further entries that give a slope. Otherwise 0. */
  slope: number;
  given: Given | undefined;
  slopeWithin: Given | undefined;
}

type Values = Float64Array | Float32Array;

function layerOf(index: number, cells: number, onFaces: boolean, rule: Rule | 'periodic'): Layer {
  const high = index > 0;
  const inside = (source: number): number => Math.min(Math.max(source, Number(onFaces)), cells - 1);
  const layer = (
    source: number,
    weight: number,
    { slope = 0, given, slopeWithin }: Partial<Layer> = {},
  ): Layer => {
    const owner = Math.min(index === 0 ? 0 : source, cells - 1);
    return { index, source, weight, owner, slope, given, slopeWithin };
  };
  if (rule === 'periodic') return layer(((index % cells) + cells) % cells, 1);
  if (rule === 'own') return layer(high ? cells : 0, 1);
  const nearest = inside(index);
  const slope = cells < 3 ? 0 : high ? -1 : 1;
  if (typeof rule === 'object')
    return 'values' in rule ? layer(nearest, 0, { given: rule }) : layer(nearest, 1, { slope, ...rule });
  if (rule === 'slope') return layer(nearest, 1, { slope });
  if (rule === 'nearest' || rule === 'zero') return layer(nearest, Number(rule === 'nearest'));
  const image = (high ? 2 * cells : 0) - index - Number(!onFaces);
  return layer(inside(image), rule === 'even' ? 1 : onFaces && (image <= 0 || image >= cells) ? 0 : -1);
}

/** The difference next to a side, unless the one behind it shows a jump or a turn. */
function smoothSlope(near: number, behind: number): number {
  return near * behind > 0 ? Math.sign(near) * Math.min(Math.abs(near), 2 * Math.abs(behind)) : 0;
}

function entryOf({ origin, strides }: Given, i: number, j: number, k: number): number {
  return origin + i * strides[0] + j * strides[1] + k * strides[2];
}

/** Kernels run past the end of a row, but write no row beyond a side. */
function staysZero({ weight, given, index }: Layer): boolean {
  return weight === 0 && given === undefined && index !== 0;
}

// V8 makes a loop that meets only one type of array much faster.

function mirrorDoubles(
  values: Float64Array,
  start: number,
  end: number,
  step: number,
  back: number,
  weight: number,
): void {
  for (let to = start; to < end; to += step) values[to] = weight * values[to + back];
}

function mirrorSingles(
  values: Float32Array,
  start: number,
  end: number,
  step: number,
  back: number,
  weight: number,
): void {
  for (let to = start; to < end; to += step) values[to] = weight * values[to + back];
}

/** Fills a variable's ghosts. */
export class Ghosts {
  readonly layers: Layer[][];
  /** Along each axis, the number of entries that kernels set. */
  readonly counts: number[];
  /** Whether a ghost depends on several rows, so that all threads must be done before any is filled. */
  readonly late: boolean;
  private readonly strides: number[];

  constructor(
    private readonly layout: Layout,
    sides: Sides,
    depth: number,
    face?: number,
    /** Whether another variable writes the same memory. */
    private readonly isShared = false,
  ) {
    this.strides = [0, 1, 2].map((axis) => layout.strides[axis] ?? 0);
    this.counts = layout.cells.map(
      (cells, axis) => cells + Number(axis === face && sides[axis][1] === 'own'),
    );
    this.layers = layout.cells.map((cells, axis) => {
      if (layout.strides[axis] === 0) return [];
      const onFaces = axis === face;
      const [low, high] = layout.periodic[axis] ? (['periodic', 'periodic'] as const) : sides[axis];
      const found = [];
      for (let index = -depth; index < Number(onFaces && low !== 'periodic' && low !== 'own'); index++)
        found.push(layerOf(index, cells, onFaces, low));
      for (let index = this.counts[axis]; index < cells + depth + Number(onFaces); index++)
        found.push(layerOf(index, cells, onFaces, high));
      return found;
    });
    const readsOtherRow = ({ slope, index, weight }: Layer): boolean =>
      slope !== 0 || (index === 0 && weight !== 0);
    this.late = this.layers.slice(1).flat().some(readsOtherRow);
  }

  /** Fills those along the axes `fromAxis` to `toAxis` that follow from the rows `first` to `end - 1`. Lower axes must come first. */
  fill(values: Values, first: number, end: number, fromAxis = 0, toAxis = this.layers.length - 1): void {
    const { counts, layers } = this;
    const { cells, layers: depth } = this.layout;
    const ny = cells.length > 1 ? cells[1] : 1;
    const line = cells[0] + 2 * depth + 1;
    for (let k = Math.floor(first / ny); k * ny < end; k++) {
      const from = Math.max(first - k * ny, 0);
      // The last row and the last plane bring the side's own faces with them.
      const to = end - k * ny < ny ? end - k * ny : cells.length > 1 ? counts[1] : 1;
      const lastPlane = cells.length > 2 && k === cells[2] - 1 ? counts[2] - 1 : k;
      for (let axis = fromAxis; axis <= toAxis; axis++) {
        for (let position = 0; position < layers[axis].length; position++) {
          const layer = layers[axis][position];
          if (axis > 0 && !this.isShared && staysZero(layer)) continue;
          for (let plane = k; axis < 2 && plane <= lastPlane; plane++) {
            if (axis === 0) this.fillRun(values, 0, layer, to - from, 0, from, plane);
            else if (layer.owner >= from && layer.owner < to)
              this.fillRun(values, 1, layer, line, -depth, 0, plane);
          }
          if (axis < 2 || layer.owner !== k) continue;
          // Unless they are given, the rows make one run with the gaps between them.
          if (!layer.given && !layer.slopeWithin)
            this.fillRun(values, 2, layer, (to - from - 1) * this.strides[1] + line, -depth, from, 0);
          else for (let j = from; j < to; j++) this.fillRun(values, 2, layer, line, -depth, j, 0);
          for (const { index, owner } of layers[1])
            if (owner >= from && owner < to) this.fillRun(values, 2, layer, line, -depth, index, 0);
        }
      }
    }
  }

  /** Fills `count` ghosts of a layer along `axis`, from the place (i, j, k) on: along y for x, and otherwise along x. */
  private fillRun(
    values: Values,
    axis: number,
    layer: Layer,
    count: number,
    i: number,
    j: number,
    k: number,
  ): void {
    const { strides } = this;
    const { weight, slope, given, slopeWithin } = layer;
    const run = axis === 0 ? 1 : 0;
    const step = strides[run] || 1;
    const start = this.layout.origin + i + j * strides[1] + k * strides[2] + layer.index * strides[axis];
    const back = (layer.source - layer.index) * strides[axis];
    if (given) {
      const [entries, along] = [given.values, given.strides[run]];
      for (let n = 0, to = start, from = entryOf(given, i, j, k); n < count; n++, to += step, from += along)
        values[to] = entries[from];
    } else if (weight === 0) {
      for (let n = 0, to = start; n < count; n++, to += step) values[to] = 0;
    } else if (weight === 1 && axis > 0 && count > 24) {
      values.copyWithin(start, start + back, start + back + count);
    } else if (values instanceof Float64Array) {
      mirrorDoubles(values, start, start + count * step, step, back, weight);
    } else {
      mirrorSingles(values, start, start + count * step, step, back, weight);
    }
    if (slope !== 0) {
      const inward = slope * strides[axis];
      const distance = Math.abs(layer.index - layer.source);
      for (let n = 0, to = start; n < count; n++, to += step) {
        const next = values[to + back + inward];
        const change = smoothSlope(values[to] - next, next - values[to + back + 2 * inward]);
        const most =
          slopeWithin?.values[entryOf(slopeWithin, i, j, k) + n * slopeWithin.strides[run]] ?? change;
        values[to] += distance * Math.min(Math.max(change, Math.min(most, 0)), Math.max(most, 0));
      }
    }
  }
}
