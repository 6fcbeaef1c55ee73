// The pressure along a side that balances the body forces there, as gravity and rotation do in a steady wind.
import type { Place } from '../../compile/stencil.js';
import { type Grid, domainVolume } from '../../grid/grid.js';
import type { Variable } from '../../mesh/layout.js';
import { exactWidths } from '../../mesh/metrics.js';

/** The cells beside a side, along one of its axes. */
interface Lines {
  axis: number;
  /** Of each line, in the list of cells. */
  starts: number[];
  stride: number;
  widths: Float64Array;
  length: number;
  periodic: boolean;
}

/** Takes each line's mean out of `values`. */
function lessMeans({ starts, stride, widths, length }: Lines, values: Float64Array): Float64Array {
  for (const start of starts) {
    let sum = 0;
    for (let i = 0; i < widths.length; i++) sum += widths[i] * values[start + i * stride];
    for (let i = 0; i < widths.length; i++) values[start + i * stride] -= sum / length;
  }
  return values;
}

export class SidePressure {
  private readonly lines: Lines[] = [];
  private entries?: number[];

  constructor(
    grid: Grid,
    normal: number,
    private readonly cells: Place[],
  ) {
    let stride = 1;
    grid.forEach((line, axis) => {
      if (axis === normal) return;
      const starts = [...cells.keys()].filter((point) => cells[point][axis] === 0);
      const widths = exactWidths(line);
      this.lines.push({
        axis,
        starts,
        stride,
        widths,
        length: domainVolume([line]),
        periodic: line.periodic,
      });
      stride *= widths.length;
    });
  }

  /** The mean over the side. */
  mean(values: ArrayLike<number>): number {
    const share = (cell: Place): number =>
      this.lines.reduce((all, { axis, widths, length }) => (all * widths[cell[axis]]) / length, 1);
    return this.cells.reduce((sum, cell, point) => sum + share(cell) * values[point], 0);
  }

  /**
   * Its mean is 0. What varies along both axes of a side follows from either force if they have a potential. Otherwise
   * least squares would give the largest eddy's to the two in the inverse ratio of their axes' squared lengths.
   */
  balancing(forces: (Variable | undefined)[]): Float64Array {
    const { lines } = this;
    const pressure = new Float64Array(this.cells.length);
    lines.forEach((own, index) => {
      const [along, other] = [this.integral(own, forces[own.axis]!), lines[1 - index]];
      const mixed = other && lessMeans(other, along.slice());
      const share = other && own.length ** 2 / (own.length ** 2 + other.length ** 2);
      for (let point = 0; point < pressure.length; point++)
        pressure[point] += along[point] - (other ? share * mixed[point] : 0);
    });
    return pressure;
  }

  /** No pressure can balance the mean force along a periodic axis. */
  private integral(lines: Lines, force: Variable): Float64Array {
    const { starts, stride, widths, length, periodic } = lines;
    const entries = (this.entries ??= this.cells.map((cell) => force.layout.indexOf(cell)));
    const [stored, sums] = [force.values(), new Float64Array(entries.length)];
    const values = force.layout.atCells(this.cells, (_, point) => stored[entries[point]]);
    const distances = widths.map((width, i) => (width + widths.at(i - 1)!) / 2);
    for (const start of starts) {
      let mean = 0;
      for (let i = 0; periodic && i < widths.length; i++)
        mean += (distances[i] * values[start + i * stride]) / length;
      for (let i = 1, point = start + stride; i < widths.length; i++, point += stride)
        sums[point] = sums[point - stride] + distances[i] * (values[point] - mean);
    }
    return lessMeans(lines, sums);
  }
}
