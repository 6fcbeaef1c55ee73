// How arrays lie in the shared memory: in rows along x, with layers of ghosts beyond both ends of every axis. An axis of
// one periodic cell has the stride 0 and no loop, so the vectors of a single column run along it.
import type { Place, Stored } from '../compile/stencil.js';
import type { Shape } from '../compile/trace.js';
import { rowOffset } from '../grid/flow.js';
import { product } from '../grid/grid.js';
import type { Address, Heap } from '../parallel/heap.js';
import { Ghosts, type Sides } from './ghosts.js';

/** The widest vector of any back end, in float32. A kernel may store up to its end. */
const WIDEST = 16;
/** Up to this length, a cache line less in each float64 row gains more than float32 rows lose by starting within one. */
const SHORT_ROW = 160;

const ARRAYS = { float64: Float64Array, float32: Float32Array, int32: Int32Array };
type Values = Float64Array | Float32Array | Int32Array;

/** A block of cells, over which a kernel loops. */
export interface Box extends Shape {
  /** Its first cell, if that is not the origin. */
  from?: Place;
  strides: readonly number[];
  /** The most threads that may share it. Default: all. */
  threads?: number;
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
  /** All its entries. That of the origin has the index `layout.origin`. */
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
  readonly strides: number[];
  readonly axes: readonly number[];
  /** The entries of a kernel's row, with its ghosts and its padding. */
  readonly rowSize: number;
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
  ) {
    const lively = [...cells.keys()].filter((axis) => !this.isLone(axis));
    this.axes = axes ?? (lively.length > 0 ? lively : [0]);
    this.rows = product(cells.slice(1));
    const [inner] = this.axes;
    const stored = WIDEST * Math.ceil((cells[inner] + Number(!periodic[inner])) / WIDEST);
    const needed = Math.max(stored, cells[inner] + layers + 1) + layers;
    const unit = needed <= SHORT_ROW ? WIDEST / 2 : WIDEST;
    this.rowSize = unit * Math.ceil(needed / unit);
    this.strides = cells.map((_, axis) => Number(axis === inner));
    let [origin, size] = [WIDEST, this.rowSize];
    for (const axis of lively.filter((axis) => axis !== inner)) {
      this.strides[axis] = size;
      origin += layers * size;
      size *= cells[axis] + 2 * layers + 1;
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

  /** The index of a row's first cell. */
  rowStart(row: number): number {
    return this.origin + rowOffset(this.cells, this.strides, row);
  }

  /** Copies the cells, or their low faces, of the float64 variable at `address` into an array without gaps. */
  pack(address: Address, into?: Float64Array): Float64Array {
    const [length] = this.cells;
    const values = viewOf(this.heap, 'float64', address - 8 * this.origin, this.size);
    const packed = into?.length === this.rows * length ? into : new Float64Array(this.rows * length);
    for (let row = 0; row < this.rows; row++)
      packed.set(values.subarray(this.rowStart(row), this.rowStart(row) + length), row * length);
    return packed;
  }

  unpack(packed: Float64Array, address: Address): void {
    const [length] = this.cells;
    const values = viewOf(this.heap, 'float64', address - 8 * this.origin, this.size);
    for (let row = 0; row < this.rows; row++)
      values.set(packed.subarray(row * length, (row + 1) * length), this.rowStart(row));
  }

  /** The cells beside one end of an axis. */
  beside(axis: number, end: number): Box {
    const from = this.cells.map((count, other) => (other === axis ? end * (count - 1) : 0));
    const cells = this.cells.with(axis, 1);
    return { cells, from, axes: this.axes, strides: this.strides };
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

/** The cell, counted without gaps, whose entries at `index` have the largest `badness`. NaN is worst of all. */
export function findCell(layout: Layout, badness: (index: number) => number): number {
  let [found, worst] = [0, -Infinity];
  for (let row = 0, cell = 0; row < layout.rows; row++) {
    for (let index = layout.rowStart(row), end = index + layout.cells[0]; index < end; index++, cell++) {
      const value = badness(index);
      if (Number.isNaN(value)) return cell;
      if (value > worst) [found, worst] = [cell, value];
    }
  }
  return found;
}
