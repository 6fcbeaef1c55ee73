// Bodies on a map. They are traced from their formulas, at the page's resolution and not the grid's.
import { contours } from 'd3-contour';
import { extendInto } from '../../grid/extend.js';
import type { Viewport } from './flow.js';
import { element, INK, rounded } from './svg.js';

/** The bodies in a plane or along a line. */
export interface Solid {
  /** At each point of a lattice, with the first axis running fastest: a number that is positive inside. */
  levels(lattice: Float64Array[]): Float64Array;
  holds(point: readonly number[]): boolean;
}

/** No colour scale has it, and it is not the grey of a value that a scale cannot show. */
const STONE = '#bdb5a6';

type Cells = { edges: Float64Array }[];

/** How many of each cell's four corners lie in a body. */
export function cornersInside(solid: Solid, axes: Cells): Uint8Array {
  const levels = solid.levels(axes.map(({ edges }) => edges));
  const [width, height] = axes.map(({ edges }) => edges.length - 1);
  return new Uint8Array(width * height).map((_, cell) => {
    const first = cell + Math.floor(cell / width);
    return [0, 1, width + 1, width + 2].reduce((count, by) => count + Number(levels[first + by] > 0), 0);
  });
}

/** A map's values, continued a little way under the bodies, so that colours and contours reach their outlines. */
export function underBodies(
  solid: Solid,
  axes: Cells,
  values: Float64Array,
  { box }: Viewport,
): Float64Array {
  const counts = axes.map(({ edges }) => edges.length - 1);
  const layers = 2 + Math.ceil(2 * Math.max(counts[0] / box.width, counts[1] / box.height));
  const corners = cornersInside(solid, axes);
  return extendInto(values.slice(), counts, { layers }).map((value, cell) =>
    corners[cell] > 0 ? value : values[cell],
  );
}

/** The frames of an animation share their outlines. */
const traced = new WeakMap<Solid, { key: string; markup: string }>();

export function drawBodies(solid: Solid, view: Viewport): string {
  const key = JSON.stringify(view);
  if (traced.get(solid)?.key === key) return traced.get(solid)!.markup;
  const { box, domain } = view;
  const steps = [box.width, box.height].map(Math.ceil);
  const lattice = domain.map(([from, to], axis) =>
    Float64Array.from({ length: steps[axis] + 1 }, (_, i) => from + ((to - from) * i) / steps[axis]),
  );
  const { coordinates } = contours()
    .size([steps[0] + 1, steps[1] + 1])
    .contour(solid.levels(lattice) as unknown as number[], Number.MIN_VALUE);
  // The library puts value i at i + 1/2.
  const place = ([i, j]: number[]): string =>
    `${rounded(box.left + ((i - 0.5) * box.width) / steps[0])} ${rounded(box.top + (1 - (j - 0.5) / steps[1]) * box.height)}`;
  const d = coordinates.flatMap((rings) => rings.map((ring) => `M${ring.map(place).join('L')}Z`)).join('');
  const style = {
    fill: STONE,
    'fill-rule': 'evenodd',
    stroke: INK,
    'stroke-width': 0.8,
    'stroke-linejoin': 'round',
  };
  const markup = d && element('path', { class: 'bodies', d, ...style });
  traced.set(solid, { key, markup });
  return markup;
}
