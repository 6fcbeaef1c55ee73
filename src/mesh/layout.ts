// How arrays lie in the shared memory: in rows along x, with layers of ghosts beyond both ends of every axis. An axis of
// one periodic cell has the stride 0 and no loop, so the vectors of a single column run along it.
import type { Place, Stored } from '../compile/stencil.js';
import type { Shape } from '../compile/trace.js';
import { type Entries, rowOffset } from '../grid/flow.js';
import { product } from '../grid/grid.js';
import { type Partition, holds, partOf } from '../grid/partition.js';
import type { Address, Heap } from '../parallel/heap.js';
import type { Team } from '../parallel/team.js';
import { Ghosts, type Sides } from './ghosts.js';

/** The widest vector of any back end, in float32. A kernel may store up to its end. */
const WIDEST = 16;
/** Up to this length, a cache line less in each float64 row gains more than float32 rows lose by starting within one. */
const SHORT_ROW = 160;

const ARRAYS = { float64: Float64Array, float32: Float32Array, int32: Int32Array };
type Values = Float64Array | Float32Array | Int32Array;

export function bytesOf({ type }: Stored): number {
  return type === 'float64' ? 8 : 4;
}

/** A rank's planes, and its way to the others. */
export interface Slab extends Partition {
  team: Team;
}

/** A block of cells, over which a kernel loops. */
export interface Box extends Shape {
  /** Its first cell, if that is not the origin. */
  from?: Place;
  strides: readonly number[];
  /** The most threads that may share it. Default: all. */
  threads?: number;
  /** Without it, every rank loops over all of it. */
  slab?: Slab;
}

/** What kernels take for the x, y and z of a box's cells or strides. */
export function alongLoops({ axes }: Shape, values: readonly number[], missing: number): number[] {
  return [0, 1, 2].map((loop) => values[axes[loop]] ?? missing);
}

/** An array with an entry for each cell, or for each face along one axis. Called with a place, it gives that entry. */
export interface Variable extends Stored {
  readonly layout: Layout;
  /** What fills its ghosts. Without, they hold nothing of use. */
  readonly sides?: Sides;
  readonly ghosts?: Ghosts;
  /** All the entries that this rank has. That of the origin has the index `layout.origin`. */
  values(): Values;
  view?: Values;
  readonly host?: Variable;
}

export interface VariableKind {
  type?: Stored['type'];
  /** The axis on whose faces it lives. Cell i has the faces i and i + 1. */
  face?: number;
  sides?: Sides;
  /** How many layers of ghosts to fill. Default: all. */
  layers?: number;
  /** A variable whose memory it borrows while that holds nothing of use. */
  host?: Variable;
}

export class Layout implements Box {
  readonly rows: number;
  /** The rows of the kernels' loops, which need not lie along x. */
  readonly loopRows: number;
  readonly strides: number[];
  readonly axes: readonly number[];
  /** The entries of a kernel's row, with its ghosts and its padding. */
  readonly rowSize: number;
  /** Places are those of the whole grid, so in a later slab it is negative. */
  readonly origin: number;
  readonly size: number;
  readonly variables: Variable[] = [];

  constructor(
    readonly heap: Heap,
    readonly cells: readonly number[],
    readonly periodic: readonly boolean[],
    /** Of ghosts. The high end has one more, for the last face. */
    readonly layers: number,
    readonly threads?: number,
    /** Those of another layout, with which it shares kernels. */
    axes?: readonly number[],
    /** Its variables hold only these planes, and in the place of further ghosts those of the next ranks. */
    readonly slab?: Slab,
  ) {
    const lively = [...cells.keys()].filter((axis) => !this.isLone(axis));
    this.axes = axes ?? (lively.length > 0 ? lively : [0]);
    this.rows = product(cells.slice(1));
    const [inner, ...outer] = this.axes;
    this.loopRows = product(outer.map((axis) => cells[axis]));
    const stored = WIDEST * Math.ceil((cells[inner] + Number(!periodic[inner])) / WIDEST);
    const needed = Math.max(stored, cells[inner] + layers + 1) + layers;
    const unit = needed <= SHORT_ROW ? WIDEST / 2 : WIDEST;
    this.rowSize = unit * Math.ceil(needed / unit);
    this.strides = cells.map((_, axis) => Number(axis === inner));
    let [origin, size] = [WIDEST, this.rowSize];
    for (const axis of lively.filter((axis) => axis !== inner)) {
      this.strides[axis] = size;
      const [first, end] = partOf(axis === slab?.axis ? slab : undefined, cells[axis]);
      origin += (layers - first) * size;
      size *= end - first + 2 * layers + 1;
    }
    [this.origin, this.size] = [origin, size + WIDEST];
  }

  /** One periodic cell is its own neighbour. */
  isLone(axis: number): boolean {
    return this.periodic[axis] && this.cells[axis] === 1;
  }

  indexOf(at: Place): number {
    return at.reduce((index, along, axis) => index + along * this.strides[axis], this.origin);
  }

  /** The image of a place that a rank has beside one of its own, round a periodic axis that the ranks share. */
  nearest(at: Place, own: Place): Place {
    const axis = this.slab?.axis;
    if (axis === undefined || !this.periodic[axis]) return at;
    return at.with(axis, at[axis] - this.cells[axis] * Math.round((at[axis] - own[axis]) / this.cells[axis]));
  }

  /** The index of a row's first cell. */
  rowStart(row: number): number {
    return this.origin + rowOffset(this.cells, this.strides, row);
  }

  /** Copies this rank's cells, or their low faces, of the float64 variable at `address` into an array without gaps. */
  pack(address: Address, into?: Float64Array, [first, end] = partOf(this.slab, this.rows)): Float64Array {
    const [length] = this.cells;
    const values = viewOf(this.heap, 'float64', address - 8 * this.origin, this.size);
    const count = (end - first) * length;
    const packed = into?.length === count ? into : new Float64Array(count);
    for (let row = first; row < end; row++)
      packed.set(values.subarray(this.rowStart(row), this.rowStart(row) + length), (row - first) * length);
    return packed;
  }

  /** Takes this rank's rows from an array of the whole grid. */
  unpack(packed: Entries, address: Address): void {
    const [[length], [first, end]] = [this.cells, partOf(this.slab, this.rows)];
    const values = viewOf(this.heap, 'float64', address - 8 * this.origin, this.size);
    for (let row = first, cell = first * length; row < end; row++, cell += length)
      values.set(packed.subarray(cell, cell + length), this.rowStart(row));
  }

  /** A value for each of `cells`, which the rank that holds it works out. All threads call it together. */
  atCells(cells: readonly Place[], valueOf: (cell: Place, index: number) => number): Float64Array {
    const { slab } = this;
    const values = new Float64Array(cells.length);
    for (let index = 0; index < cells.length; index++)
      if (!slab || holds(slab, cells[index])) values[index] = valueOf(cells[index], index);
    return slab ? slab.team.pool(values) : values;
  }

  /** The cells beside one end of an axis. */
  beside(axis: number, end: number): Box {
    const from = this.cells.map((count, other) => (other === axis ? end * (count - 1) : 0));
    const cells = this.cells.with(axis, 1);
    const { slab: whole } = this;
    const edges = (all: readonly number[]): number[] => all.map((plane) => Number(plane > from[axis]));
    const slab = whole?.axis === axis ? { ...whole, edges: edges(whole.edges) } : whole;
    return { cells, from, axes: this.axes, strides: this.strides, slab };
  }

  variable({ type = 'float64', face, sides, layers = this.layers, host }: VariableKind = {}): Variable {
    const { heap, size, strides } = this;
    const before = this.origin * ARRAYS[type].BYTES_PER_ELEMENT;
    const variable: Variable = Object.assign((at: Place) => variable.values()[this.indexOf(at)], {
      type,
      address: host ? 0 : heap.allocate(size * ARRAYS[type].BYTES_PER_ELEMENT) + before,
      closing: face !== undefined && sides?.[face][1] === 'own' ? face : undefined,
      strides,
      layout: this,
      sides,
      ghosts: sides && new Ghosts(this, sides, layers, ARRAYS[type].BYTES_PER_ELEMENT, face, Boolean(host)),
      view: undefined,
      host,
      values: host?.values ?? (() => (variable.view ??= viewOf(heap, type, variable.address - before, size))),
    });
    if (host) return Object.defineProperty(variable, 'address', { get: () => host.address });
    this.variables.push(variable);
    return variable;
  }

  /** A table along an axis. `entry` is asked for a few indices beyond both ends too. */
  table(along: number, entry: (index: number) => number, type: Stored['type'] = 'float64'): Stored {
    const { heap } = this;
    const margin = 2 * WIDEST;
    const [length, bytes] = [this.cells[along] + 2 * margin, ARRAYS[type].BYTES_PER_ELEMENT];
    const start = heap.allocate(length * bytes);
    heap.onceWritable(() => {
      const values = viewOf(heap, type, start, length);
      for (let index = 0; index < length; index++) values[index] = entry(index - margin);
    });
    const read = (at: Place): number => viewOf(heap, type, start, length)[margin + at[along]];
    const strides = this.cells.map((_, axis) => Number(axis === along));
    return Object.assign(read, { type, along, strides, address: start + margin * bytes });
  }
}

function viewOf({ buffer }: Heap, type: Stored['type'], address: number, length: number): Values {
  return new (ARRAYS[type] as Float64ArrayConstructor)(buffer, address, length);
}

/** Gives each variable the entries of the next, and the last those of the first. Nothing is copied. */
export function rotate(...variables: Variable[]): void {
  const { address, view } = variables[0];
  variables.forEach((variable, index) => {
    const next = variables[index + 1] ?? { address, view };
    [variable.address, variable.view] = [next.address, next.view];
  });
}

/**
 * The cell, counted without gaps, whose entries at `index` have the largest `badness`. NaN is worst of all. All threads
 * call it together.
 */
export function findCell(layout: Layout, badness: (index: number) => number): number {
  const { slab, cells, rows } = layout;
  let [found, worst] = [0, -Infinity];
  function consider(cell: number, value: number): void {
    if (!(value <= worst) && !Number.isNaN(worst)) [found, worst] = [cell, value];
  }
  const [first, end] = partOf(slab, rows);
  for (let row = first; row < end; row++)
    for (let i = 0, start = layout.rowStart(row); i < cells[0]; i++)
      consider(row * cells[0] + i, badness(start + i));
  if (!slab) return found;
  const all = new Float64Array(2 * (slab.edges.length - 1));
  all.set([found, worst], 2 * slab.own);
  slab.team.pool(all);
  [found, worst] = [0, -Infinity];
  for (let at = 0; at < all.length; at += 2) consider(all[at], all[at + 1]);
  return found;
}
