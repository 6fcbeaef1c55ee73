// The only code that knows what lies beyond a side. Once a variable's ghosts are filled, a stencil needs no boundary.
import type { Layout, Variable } from './layout.js';

/** Values that are prescribed on a side. The ghosts hold them, as if they were cells of no width. */
export interface Given {
  /** An entry for each place on the side and its ghosts, at `origin` + Σ place · `strides`. */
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
 * - `changedFrom`: that variable's entry, plus the difference between the two at the nearest entry inside.
 */
export type Rule = 'even' | 'odd' | 'zero' | 'nearest' | 'own' | 'slope' | Given | { changedFrom: Variable };

/** The rules at the low and the high end of each axis. Those of a periodic axis are not used. */
export type Sides = readonly (readonly Rule[])[];

/** One layer of ghosts: `weight` times the layer `source`, and what the further keys add. */
interface Layer {
  index: number;
  source: number;
  weight: number;
  /** The cell whose row's thread fills it. */
  owner: number;
  /** 1 or −1: the way to the further entries that give a slope. */
  slope?: number;
  given?: Given;
  changedFrom?: Variable;
}

export interface Ghosts {
  layers: Layer[][];
  /** Along each axis, the number of entries that kernels set. */
  counts: number[];
  /** Whether a ghost depends on several rows, so that all threads must be done before any is filled. */
  late: boolean;
}

function layerOf(
  index: number,
  cells: number,
  onFaces: boolean,
  rule: Rule | 'periodic',
): Omit<Layer, 'owner'> {
  const high = index > 0;
  const inside = (source: number): number => Math.min(Math.max(source, Number(onFaces)), cells - 1);
  if (rule === 'periodic') return { index, source: ((index % cells) + cells) % cells, weight: 1 };
  if (rule === 'own') return { index, source: high ? cells : 0, weight: 1 };
  const source = inside(index);
  if (typeof rule === 'object')
    return 'values' in rule
      ? { index, source, weight: 0, given: rule }
      : { index, source, weight: 1, ...rule };
  if (rule === 'slope') return { index, source, weight: 1, slope: cells < 3 ? undefined : high ? -1 : 1 };
  if (rule === 'nearest' || rule === 'zero') return { index, source, weight: Number(rule === 'nearest') };
  const image = (high ? 2 * cells : 0) - index - Number(!onFaces);
  if (rule === 'even') return { index, source: inside(image), weight: 1 };
  return { index, source: inside(image), weight: onFaces && (image <= 0 || image >= cells) ? 0 : -1 };
}

export function ghostsOf(layout: Layout, sides: Sides, depth: number, face?: number): Ghosts {
  const counts = layout.cells.map((cells, axis) => cells + Number(axis === face && sides[axis][1] === 'own'));
  const layers = layout.cells.map((cells, axis) => {
    if (layout.strides[axis] === 0) return [];
    const onFaces = axis === face;
    const [low, high] = layout.periodic[axis] ? (['periodic', 'periodic'] as const) : sides[axis];
    const found = [];
    for (let index = -depth; index < Number(onFaces && low !== 'periodic' && low !== 'own'); index++)
      found.push(layerOf(index, cells, onFaces, low));
    for (let index = counts[axis]; index < cells + depth + Number(onFaces); index++)
      found.push(layerOf(index, cells, onFaces, high));
    // A spread would give each run's layers shapes of their own, and slow every fill.
    return found.map((layer) =>
      Object.assign(layer, { owner: Math.min(layer.index === 0 ? 0 : layer.source, cells - 1) }),
    );
  });
  const readsOtherRow = ({ slope, index, weight }: Layer): boolean =>
    Boolean(slope) || (index === 0 && weight !== 0);
  return { layers, counts, late: layers.slice(1).flat().some(readsOtherRow) };
}

/** Fills `count` ghosts of a layer along `axis`, going from the place (i, j, k) in the direction `run`. */
function fillRun(
  variable: Variable,
  axis: number,
  layer: Layer,
  run: number,
  count: number,
  i: number,
  j: number,
  k: number,
): void {
  const { origin, strides } = variable.layout;
  const values = variable.values();
  const { weight, slope, given, changedFrom } = layer;
  const step = strides[run] ?? 0;
  const base = origin + i + j * (strides[1] ?? 0) + k * (strides[2] ?? 0);
  const [start, back] = [base + layer.index * strides[axis], (layer.source - layer.index) * strides[axis]];
  if (weight === 0) for (let n = 0, to = start; n < count; n++, to += step) values[to] = 0;
  else for (let n = 0, to = start; n < count; n++, to += step) values[to] = weight * values[to + back];
  if (slope) {
    const [inward, distance] = [slope * strides[axis], Math.abs(layer.index - layer.source)];
    for (let n = 0, to = start; n < count; n++, to += step) {
      const next = values[to + back + inward];
      values[to] += distance * smoothSlope(values[to] - next, next - values[to + back + 2 * inward]);
    }
  }
  if (given) {
    const [alongX, alongY = 0, alongZ = 0] = given.strides;
    let from = given.origin + i * alongX + j * alongY + k * alongZ;
    for (let n = 0, to = start; n < count; n++, to += step, from += given.strides[run] ?? 0)
      values[to] = given.values[from];
  }
  if (changedFrom) {
    const before = changedFrom.values();
    for (let n = 0, to = start; n < count; n++, to += step) values[to] += before[to] - before[to + back];
  }
}

/** The difference next to a side, unless the one behind it shows a jump or a turn. */
export function smoothSlope(near: number, behind: number): number {
  return near * behind > 0 ? Math.sign(near) * Math.min(Math.abs(near), 2 * Math.abs(behind)) : 0;
}

/** Fills the ghosts along `axis` that follow from the rows `first` to `end - 1`. Lower axes must come first. */
export function fillGhosts(variable: Variable, axis: number, first: number, end: number): void {
  const { layers, counts } = variable.ghosts!;
  const { cells, layers: depth } = variable.layout;
  const [nx, ny = 1, nz = 1] = cells;
  const line = nx + 2 * depth + 1;
  for (let k = Math.floor(first / ny); k * ny < end; k++) {
    const from = Math.max(first - k * ny, 0);
    // The last row and the last plane bring the side's own faces with them.
    const to = end - k * ny >= ny ? (counts[1] ?? 1) : end - k * ny;
    const lastPlane = k === nz - 1 ? (counts[2] ?? 1) - 1 : k;
    for (const layer of layers[axis]) {
      if (axis === 2) {
        if (layer.owner !== k) continue;
        for (let j = from; j < to; j++) fillRun(variable, 2, layer, 0, line, -depth, j, 0);
        for (const { index, owner } of layers[1])
          if (owner >= from && owner < to) fillRun(variable, 2, layer, 0, line, -depth, index, 0);
        continue;
      }
      for (let plane = k; plane <= lastPlane; plane++) {
        if (axis === 0) fillRun(variable, 0, layer, 1, to - from, 0, from, plane);
        else if (layer.owner >= from && layer.owner < to)
          fillRun(variable, 1, layer, 0, line, -depth, 0, plane);
      }
    }
  }
}
