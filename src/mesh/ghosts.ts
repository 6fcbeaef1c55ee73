// The only code that knows what lies beyond a side. Once a variable's ghosts are filled, a stencil needs no boundary.
import { Fill, Run, Way } from '../compile/filler.js';
import type { Address } from '../parallel/heap.js';
import type { Layout } from './layout.js';

/** Values that are prescribed on a side. The ghosts hold them, as if they were cells of no width. */
export interface Given {
  /** An entry for each place on the side and its ghosts, at `origin` + Σ place · `strides`, of which there are three. */
  values: Float64Array;
  origin: number;
  strides: readonly number[];
  /** Of the entry at the origin. If each thread has its own, they lie `threadBytes` apart. */
  address: Address;
  threadBytes?: number;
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

/** One layer of ghosts: `weight` times the layer `source`, and what the further keys add. */
interface Layer {
  index: number;
  source: number;
  weight: number;
  /** The cell whose row's thread fills it. */
  owner: number;
  /** 1 or −1: the way to the further entries that give a slope. Otherwise 0. */
  slope: number;
  given?: Given;
  slopeWithin?: Given;
}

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

/** Kernels run past the end of a row, but write no row beyond a side. */
function staysZero({ weight, given, index }: Layer): boolean {
  return weight === 0 && given === undefined && index !== 0;
}

/** Along a kernel's rows nothing is late, since one thread has the whole row. */
function isLate({ slope, index, weight }: Layer): boolean {
  return slope !== 0 || (index === 0 && weight !== 0);
}

function wayOf({ weight, slope, given, slopeWithin }: Layer): Way {
  if (slope !== 0) return slopeWithin ? Way.SlopeWithin : Way.Slope;
  return given ? Way.Given : weight === 0 ? Way.Zero : Way.Mirror;
}

/** The rows from `first` to `end - 1` along an axis bring about the ghosts from `index` on. */
type Span = { first: number; end: number; index: number };

/** A late ghost follows from at most this many rows or planes at its end. */
export const LATE_DEPTH = 4;
/** A vector of float64 that starts this many entries before a row is aligned. */
const ALIGNED_LEAD = 8;

/** Tables of runs, by their content. Many variables have the same, which then stays in the cache. */
const tables = new WeakMap<Layout, Map<string, Address>>();

/** What fills a variable's ghosts: runs for the filler, in parts that must follow each other. */
export class Ghosts {
  readonly layers: Layer[][];
  /** Along each axis, the number of entries that kernels set. */
  readonly counts: number[];
  /** Whether a ghost depends on several rows of a plane, so that planes must be written whole. */
  readonly needsPlanes: boolean;
  /** Whether a ghost along the outermost loop depends on several of its turns, and must wait for them all. */
  readonly late: boolean;
  /** Whether the face of a side is among those. */
  readonly lateFace: boolean;
  /** Where the early runs start, where the late ones do, and where they end. */
  private readonly edges: Address[];

  constructor(
    private readonly layout: Layout,
    sides: Sides,
    depth: number,
    private readonly bytes: number,
    face?: number,
    /** Whether another variable writes the same memory. */
    isShared = false,
  ) {
    this.counts = layout.cells.map(
      (cells, axis) => cells + Number(axis === face && sides[axis][1] === 'own'),
    );
    this.layers = layout.cells.map((cells, axis) => {
      // Round a periodic axis the next rank has the images, as it has any other planes.
      if (layout.strides[axis] === 0 || (layout.slab?.axis === axis && layout.periodic[axis])) return [];
      const onFaces = axis === face;
      const [low, high] = layout.periodic[axis] ? (['periodic', 'periodic'] as const) : sides[axis];
      const found = [];
      for (let index = -depth; index < Number(onFaces && low !== 'periodic' && low !== 'own'); index++)
        found.push(layerOf(index, cells, onFaces, low));
      for (let index = this.counts[axis]; index < cells + depth + Number(onFaces); index++)
        found.push(layerOf(index, cells, onFaces, high));
      return found;
    });
    const { axes } = layout;
    const [early, late]: number[][] = [[], []];
    axes.forEach((axis, loop) => {
      for (const layer of this.layers[axis]) {
        const waits = loop > 0 && loop === axes.length - 1 && isLate(layer);
        if (loop === 0 || isShared || !staysZero(layer)) this.addRuns(loop, layer, waits ? late : early);
      }
    });
    this.needsPlanes = axes.length === 3 && this.layers[axes[1]].some(isLate);
    this.late = late.length > 0;
    this.lateFace = this.late && axes.at(-1) === face;
    const start = this.tableOf([...early, ...late]);
    this.edges = [0, early.length, early.length + late.length].map((words) => start + 8 * words);
  }

  /** Writes an entry of the filler's list, for the variable at `address`. */
  enlist(address: Address, late: boolean, list: Float64Array, at: number): void {
    const part = Number(late);
    list[at + Fill.Array] = address - this.bytes * this.layout.origin;
    list[at + Fill.Runs] = this.edges[part];
    list[at + Fill.RunsBytes] = this.edges[part + 1] - this.edges[part];
  }

  /** All that a layer along the loop `own` covers along another: that loop's ghosts too, if they are filled before. */
  private spans(loop: number, own: number, { owner }: Layer): Span[] {
    const axis = this.layout.axes[loop];
    if (axis === undefined) return [{ first: 0, end: 1, index: 0 }];
    const single = (first: number, index: number): Span => ({ first, end: first + 1, index });
    if (loop === own) return [single(owner, 0)];
    const cells = this.layout.cells[axis];
    return [
      { first: 0, end: cells, index: 0 },
      ...(this.counts[axis] > cells ? [single(cells - 1, cells)] : []),
      ...(loop < own ? this.layers[axis].map(({ owner, index }) => single(owner, index)) : []),
    ];
  }

  private addRuns(loop: number, layer: Layer, words: number[]): void {
    const { axes, cells, layers, origin, rowSize, strides } = this.layout;
    const { index, source, slope, weight } = layer;
    const given = layer.given ?? layer.slopeWithin;
    const lead = rowSize - ALIGNED_LEAD > cells[axes[0]] + layers ? ALIGNED_LEAD : layers;
    const step = (of: readonly number[], loop: number): number => of[axes[loop]] ?? 0;
    for (const y of this.spans(1, loop, layer)) {
      for (const z of this.spans(2, loop, layer)) {
        const offset = (of: readonly number[]): number =>
          (loop > 0 ? -lead : 0) + y.index * step(of, 1) + z.index * step(of, 2);
        const run = Array<number>(Run.Words).fill(0);
        run.splice(Run.FirstZ, 4, z.first, z.end, y.first, y.end);
        run[Run.Bytes] = this.bytes;
        run[Run.Length] = loop > 0 ? rowSize : 1;
        run[Run.Way] = wayOf(layer);
        [index, source, source + slope, source + 2 * slope].forEach((along, k) => {
          run[Run.To + k] = this.bytes * (origin + offset(strides) + along * step(strides, loop));
        });
        run[Run.Factor] = slope === 0 ? weight : Math.abs(index - source);
        if (given) {
          run[Run.Given] = given.address + 8 * offset(given.strides);
          run[Run.GivenY] = 8 * step(given.strides, 1);
          run[Run.GivenZ] = 8 * step(given.strides, 2);
          run[Run.GivenThread] = given.threadBytes ?? 0;
        }
        words.push(...run);
      }
    }
  }

  private tableOf(words: number[]): Address {
    const { layout } = this;
    const { heap } = layout;
    const known = tables.get(layout) ?? tables.set(layout, new Map()).get(layout)!;
    const key = words.join();
    if (!known.has(key)) {
      const address = heap.allocate(8 * words.length);
      heap.onceWritable(() => new Float64Array(heap.buffer, address, words.length).set(words));
      known.set(key, address);
    }
    return known.get(key)!;
  }
}
