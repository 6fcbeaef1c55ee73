// The planes of its two neighbours that a rank keeps beside its slab. They are fetched when a kernel is about to read
// them, unless nothing has written the array since the last time.
import type { Stored } from '../compile/stencil.js';
import { type Partition, partOf } from '../grid/partition.js';
import type { Address } from '../parallel/heap.js';
import { type Mpi, Tag } from '../parallel/mpi.js';
import { type Variable, bytesOf } from './layout.js';

/** Planes below a slab, and above it. */
export type Depths = readonly number[];

/** Only the first thread of a rank has one, and all ranks make the same calls. */
export class Halos {
  /** By the array's address, since variables trade and borrow memory. */
  private readonly fresh = new Map<Address, Depths>();

  constructor(private readonly mpi: Mpi) {}

  spoil({ address }: Stored): void {
    this.fresh.delete(address);
  }

  /** `flush` brings what this asks for. */
  request(variable: Variable, reach: Depths): void {
    const { address, layout } = variable;
    if (!layout.slab) return;
    // What a stencil reads beyond the ghosts counts only beside a side, and lies within that rank's slab.
    const wanted = [Math.min(reach[0], layout.layers), Math.min(reach[1], layout.layers + 1)];
    const [below, above] = this.fresh.get(address) ?? [0, 0];
    if (wanted[0] <= below && wanted[1] <= above) return;
    const { axis, edges, own } = layout.slab;
    this.fresh.set(address, [Math.max(below, wanted[0]), Math.max(above, wanted[1])]);

    const [count, first, end] = [edges.length - 1, edges[own], edges[own + 1]];
    const [lower, upper] = [own - 1, own + 1].map((rank) =>
      layout.periodic[axis] ? (rank + count) % count : rank >= 0 && rank < count ? rank : undefined,
    );
    const move = (
      how: 'send' | 'receive',
      peer: number | undefined,
      tag: Tag,
      from: number,
      to: number,
    ): void => {
      if (peer !== undefined && from < to) this.mpi[how](peer, tag, ...planesOf(variable, axis, from, to));
    };
    move('receive', lower, Tag.Up, first - wanted[0], first - below);
    move('receive', upper, Tag.Down, end + above, end + wanted[1]);
    move('send', upper, Tag.Up, end - wanted[0], end - below);
    move('send', lower, Tag.Down, first + above, first + wanted[1]);
  }

  flush(): void {
    this.mpi.flush();
  }

  /** Completes an array that every rank holds whole, after each has written its own planes. The last has one face more. */
  collect(variable: Variable, partition: Partition): void {
    const { axis, edges, own } = partition;
    const planes = edges.at(-1)!;
    const [address, bytes] = planesOf(variable, axis, 0, planes + 1);
    const [first, end] = partOf(partition, planes).map((plane) => (plane * bytes) / (planes + 1));
    this.mpi.pool(address, bytes, first, own === edges.length - 2 ? bytes : end);
  }
}

/** With their ghosts, planes follow each other without a gap. */
function planesOf(variable: Variable, axis: number, first: number, end: number): [Address, bytes: number] {
  const { axes, layers, strides } = variable.layout;
  const lead = axes.slice(0, -1).reduce((entries, inner) => entries + layers * strides[inner], 0);
  const bytes = bytesOf(variable);
  return [variable.address + bytes * (first * strides[axis] - lead), bytes * (end - first) * strides[axis]];
}
