// Values that a thread works out for itself along a side, one for each cell beside it.
import { indicesOf, placesOnSide } from '../../case/formula/lattice.js';
import type { Place } from '../../compile/stencil.js';
import { product } from '../../grid/grid.js';
import type { Given } from '../../mesh/ghosts.js';
import { exactWidths } from '../../mesh/metrics.js';
import { step } from '../../mesh/operators.js';
import type { Address } from '../../parallel/heap.js';
import { minmod } from '../faces.js';
import type { Site, Surroundings } from './kind.js';

export function cellsBeside({ axis, end }: Site, { model, layout }: Surroundings): Place[] {
  const places = placesOnSide(model.grid, axis, end);
  return Array.from({ length: product(places.map(({ length }) => length)) }, (_, point) =>
    indicesOf(places, point).with(axis, end * (layout.cells[axis] - 1)),
  );
}

export function givenAt({ values, origin, strides }: Given, cell: Place): number {
  return values[cell.reduce((entry, index, axis) => entry + index * strides[axis], origin)];
}

export class SideArray implements Given {
  readonly origin: number;
  readonly strides: number[];
  readonly address: Address;
  readonly threadBytes: number;
  private view?: Float64Array;
  /** Along the side, a ghost has the value of the nearest cell or of its periodic image. */
  private readonly sources: Int32Array;

  constructor(
    { axis }: Site,
    private readonly surroundings: Surroundings,
  ) {
    const { cells, periodic, layers, strides, heap } = surroundings.layout;
    const counts = cells.map((count, other) =>
      other === axis || !strides[other] ? 1 : count + 2 * layers + 1,
    );
    const padded = counts.map((count) => new Float64Array(count));
    this.strides = [0, 1, 2].map((other) => (counts[other] > 1 ? product(counts.slice(0, other)) : 0));
    this.origin = layers * this.strides.reduce((sum, stride) => sum + stride);
    this.threadBytes = 8 * product(counts);
    this.address = heap.allocate(surroundings.team.size * this.threadBytes) + 8 * this.origin;
    this.sources = Int32Array.from({ length: product(counts) }, (_, entry) =>
      indicesOf(padded, entry).reduceRight((point, ghost, other) => {
        const [index, count] = [ghost - layers, other === axis ? 1 : cells[other]];
        const inside = periodic[other]
          ? ((index % count) + count) % count
          : Math.min(Math.max(index, 0), count - 1);
        return point * count + inside;
      }, 0),
    );
  }

  get values(): Float64Array {
    const { layout, team } = this.surroundings;
    const start = this.address - 8 * this.origin + team.rank * this.threadBytes;
    return (this.view ??= new Float64Array(layout.heap.buffer, start, this.sources.length));
  }

  /** In the order of `cellsBeside`. */
  set(values: ArrayLike<number>): void {
    for (let entry = 0; entry < this.values.length; entry++) this.values[entry] = values[this.sources[entry]];
  }
}

/** The initial pressure on the side: that of the cell beside it, continued by its weight and by the slope beyond that. */
export function initialPressure({ axis, end }: Site, { model, outside }: Surroundings, cell: Place): number {
  const [{ pi, rho }, widths, inward] = [outside(), exactWidths(model.grid[axis]), 1 - 2 * end];
  const pull = inward * model.gravity[axis];
  const halfWeight = (at: Place): number => 0.5 * widths[at[axis]] * pull * rho(at);
  const unbalanced = (depth: number): number => {
    const [near, far] = [depth, depth + 1].map((by) =>
      step(cell, axis, inward * Math.min(by, widths.length - 1)),
    );
    const rise = pi(far) - pi(near) - halfWeight(near) - halfWeight(far);
    return rise / (widths[near[axis]] + widths[far[axis]]);
  };
  const slope = widths.length < 2 ? 0 : minmod(unbalanced(0), unbalanced(Number(widths.length > 2)));
  return pi(cell) - halfWeight(cell) - widths[cell[axis]] * slope;
}
