// Lays a file's arrays on the grid: it turns and flips them where the file leaves no doubt, and refuses otherwise.
import type { Dataset } from 'h5wasm/node';
import { type ArrayOrigin, checkArrayShape, type FieldArray } from '../case/field-array.js';
import { AXIS_NAMES, type Axis, centres, faceAxis, type Grid, product, widths } from '../grid/grid.js';
import { coordinatesAmong, type Dimension, dimensionsOf, nameOf } from './dimensions.js';
import { readValues, type StoredValues, textAttribute } from './stored-values.js';

/** How far a coordinate may lie from the grid's, in cell widths: always, and at most if it has few digits. */
const TOLERANCE = { least: 1e-3, most: 0.25 };
const RANKS = { x: 0, y: 1, z: 2, vertical: 2 };

/** A dimension of one array, and the grid's axis that it lies along. */
interface Placed extends Dimension {
  axis: number;
  size: number;
  /** In the values as they were read. */
  stride: number;
}

/** Whether points lie where the grid has its own, up to a common `shift`. Gives the first that does not, or -1. */
function firstMisfit(
  { values, roundOff = 0 }: StoredValues,
  axis: Axis,
  own: Float64Array,
  shift = 0,
): number {
  const cells = widths(axis);
  return values.findIndex((value, i) => {
    const width = Math.min(cells[i] ?? Infinity, cells[i - 1] ?? Infinity);
    const tolerance = TOLERANCE.least * width + roundOff * Math.abs(value);
    return !(Math.abs(value + shift - own[i]) <= Math.min(tolerance, TOLERANCE.most * width));
  });
}

/** Copies values so that x runs fastest. Each axis has a stride, which is negative if it is flipped. */
function rearranged(values: Float64Array, sizes: number[], strides: number[]): Float64Array {
  const [nx, ny = 1, nz = 1] = sizes;
  const [sx, sy = 0, sz = 0] = strides;
  const first = strides.reduce((sum, stride, axis) => sum + Math.max(0, -stride) * (sizes[axis] - 1), 0);
  const result = new Float64Array(values.length);
  for (let k = 0, next = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) result[next++] = values[first + i * sx + j * sy + k * sz];
    }
  }
  return result;
}

/** Reads the fields of one file. */
export class Layout {
  private readonly coordinates: Dimension[];
  /** The axis that gravity lies along, or else the last. */
  private readonly vertical: number;
  private readonly axisOfName = new Map<string, number>();

  /** `origin` names the file, and `others` are its datasets that are no fields. */
  constructor(
    others: Dataset[],
    private readonly grid: Grid,
    private readonly gravity: number[],
    private readonly origin: ArrayOrigin,
  ) {
    this.coordinates = coordinatesAmong(others);
    const pulled = gravity.flatMap((component, axis) => (component === 0 ? [] : [axis]));
    this.vertical = pulled.length === 1 ? pulled[0] : grid.length - 1;
  }

  read(dataset: Dataset, field: string): FieldArray {
    const origin = this.originOf(field);
    const stored = dataset.shape ?? [];
    const dimensions = dimensionsOf(dataset, this.coordinates);
    const kept = this.spatial(dimensions, stored);
    if (kept.length !== this.grid.length) checkArrayShape(stored, this.grid, field, origin);
    const axes = this.axesOf(
      kept.map((index) => dimensions[index]),
      origin,
    );
    const placed = this.grid.map((_, axis): Placed => {
      const position = axes.indexOf(axis);
      const [index, ...faster] = kept.slice(position);
      const [size, stride] = [stored[index], product(faster.map((index) => stored[index]))];
      return { ...this.withCoordinate(dimensions[index], axis, size, field), axis, size, stride };
    });
    const sizes = placed.map(({ size }) => size);
    const shape = sizes.toReversed();
    checkArrayShape(shape, this.grid, field, origin);

    const ranges = stored.map((size, index): [number, number] => [kept.includes(index) ? 0 : size - 1, size]);
    const { values, roundOff, gap } = readValues(dataset, origin, ranges);
    const flips = placed.map((dimension) => this.orient(dimension, field));
    const turned = `${axes}` !== `${axes.toSorted().reverse()}`;
    if (turned) {
      const [was, is] = [kept.map((index) => dimensions[index]), placed.toReversed()].map((order) =>
        order.map(({ name }) => name || '?').join(', '),
      );
      this.warn(`${this.origin.name} has arrays in the order (${was}). They are turned to (${is})`);
    }
    const strides = placed.map(({ stride }, axis) => (flips[axis] ? -stride : stride));
    const laid = turned || flips.includes(true) ? rearranged(values, sizes, strides) : values;
    const normal = placed[faceAxis(field)];
    const sign = normal && values.some(Boolean) ? this.signOf(dataset, normal, origin) : 1;
    const entry = (flat: number): number[] =>
      ranges.map(([from, to], index) => {
        const stride = product(ranges.slice(index + 1).map(([from, to]) => to - from));
        return from + (Math.floor(flat / stride) % (to - from));
      });
    return {
      values: sign < 0 ? laid.map((value) => 0 - value) : laid,
      shape,
      roundOff,
      gap: gap && `${nameOf(dataset)}[${entry(gap.index).join(', ')}] is ${gap.cause}`,
    };
  }

  /** The dimensions that remain once the surplus is dropped: time, and then those of one entry. */
  private spatial(dimensions: Dimension[], stored: number[]): number[] {
    const all = [...stored.keys()];
    const times = all.filter((index) => dimensions[index].direction === 'time' && stored[index] > 0);
    const singles = all.filter((index) => stored[index] === 1 && !times.includes(index));
    const dropped = [...times, ...singles].slice(0, Math.max(0, stored.length - this.grid.length));
    return all.filter((index) => !dropped.includes(index));
  }

  /** The grid's axis for each dimension. Those that tell no direction keep their order, with x last. */
  private axesOf(dimensions: Dimension[], origin: ArrayOrigin): number[] {
    const count = dimensions.length;
    if (count === 1) return [0];
    const order = dimensions.map(({ name }) => name || '?').join(', ');
    const refuse = (cause: string): never => {
      throw origin.document.error(
        origin.key,
        `${origin.name} has the dimensions (${order}), ${cause}. ` +
          'Name them x, y and z, or give their coordinates the attribute axis',
      );
    };
    const ranks = dimensions.map(({ direction }) =>
      direction === 'time' ? refuse('of which one is time') : direction && RANKS[direction],
    );
    const known = ranks.filter((rank) => rank !== undefined);
    if (new Set(known).size < known.length) refuse('of which two have the same direction');

    // A slice may lack a direction, so the horizontal ones fill the axes that the vertical leaves.
    const upright = dimensions.findIndex(({ direction }) => direction === 'vertical');
    const level = [...this.grid.keys()].filter((axis) => upright < 0 || axis !== this.vertical);
    const axes = ranks.map((rank, index) => {
      if (index === upright) return this.vertical;
      if (rank === undefined) return undefined;
      const place = known.length === count ? known.filter((other) => other < rank).length : rank;
      return level[Math.min(place, level.length - 1)];
    });
    const free = [...this.grid.keys()].filter((axis) => !axes.includes(axis));
    const moved = axes.some((axis, index) => axis !== undefined && axis !== count - 1 - index);
    // Beside an unknown direction in 2D, y may be the first axis or the second.
    if (moved && (free.length > 1 || (free.length === 1 && count === 2 && known[0] === RANKS.y)))
      refuse('whose order is not certain');

    const result = axes.map((axis) => axis ?? free.pop()!);
    const names = dimensions.map(({ name }) => name);
    names.forEach((name, index) => {
      if (!name || names.indexOf(name) !== names.lastIndexOf(name)) return;
      if ((this.axisOfName.get(name) ?? result[index]) !== result[index])
        refuse(`but another array has ${name} in another place`);
      this.axisOfName.set(name, result[index]);
    });
    return result;
  }

  /** The coordinates in the file that could lie along an axis, going by their own names and attributes. */
  private coordinatesAlong(axis: number): Dimension[] {
    const last = this.grid.length - 1;
    return this.coordinates.filter(({ direction }) => {
      if (!direction || direction === 'time') return false;
      return axis === (direction === 'vertical' ? this.vertical : Math.min(RANKS[direction], last));
    });
  }

  /** Plain HDF5 attaches no coordinates, so there one of the right length beside the array counts. */
  private withCoordinate(dimension: Dimension, axis: number, size: number, field: string): Dimension {
    if (dimension.coordinate) return dimension;
    const onFaces = faceAxis(field) === axis;
    const usual = AXIS_NAMES[axis] + (onFaces ? '_face' : '');
    const fitting = this.coordinatesAlong(axis).filter(
      ({ name, coordinate }) =>
        coordinate!.shape![0] === size &&
        (size === this.grid[axis].edges.length || /_face$/i.test(name) === onFaces),
    );
    const byName = fitting.find(({ name }) => name.toLowerCase() === usual);
    return byName ?? (dimension.name ? undefined : fitting[0]) ?? dimension;
  }

  /** Whether a coordinate grows against the grid's axis. An axis points up, unless gravity points along it. */
  private opposes({ direction, downward }: Dimension, axis: number): boolean {
    return direction === 'vertical' && downward !== this.gravity[axis] > 0;
  }

  /** A dimension's coordinate as positions along the grid's axis, increasing, and whether that took a flip. */
  private positions(dimension: Dimension, axis: number): StoredValues & { flipped: boolean } {
    const origin = this.originOf(nameOf(dimension.coordinate!));
    const { values: stored, roundOff } = readValues(dimension.coordinate!, origin);
    const values = this.opposes(dimension, axis) ? stored.map((value) => -value) : stored;
    const flipped = values[0] > values.at(-1)!;
    if (flipped) values.reverse();
    if (values.some((value, i) => !(value >= (values[i - 1] ?? -Infinity))))
      throw origin.document.error(origin.key, `${origin.name} has gaps, or neither increases nor decreases`);
    return { values, roundOff, flipped };
  }

  /** Whether an array must be flipped along a dimension. Nothing is interpolated, so a misfit is worth a word. */
  private orient(dimension: Placed, field: string): boolean {
    const { axis, coordinate } = dimension;
    if (!coordinate) return this.orientBlindly(dimension, field);
    const { name } = this.originOf(nameOf(coordinate));
    const positions = this.positions(dimension, axis);
    const opposed = this.opposes(dimension, axis);
    if (positions.flipped) {
      const how = opposed ? `runs against the grid's ${AXIS_NAMES[axis]}` : 'decreases';
      this.warn(`${name} ${how}, so the arrays are flipped along it`);
    }
    const line = this.grid[axis];
    const onFaces = faceAxis(field) === axis;
    const own = onFaces ? line.edges : centres(line);
    // A depth may be counted from the top of the grid.
    const misfit = firstMisfit(positions, line, own);
    if (misfit < 0 || (opposed && firstMisfit(positions, line, own, line.edges.at(-1)) < 0))
      return positions.flipped;
    const found = (opposed ? -1 : 1) * positions.values[misfit];
    const trouble =
      onFaces && firstMisfit(positions, line, centres(line)) < 0
        ? `${this.originOf(field).name} lies at the cells' centres along ${AXIS_NAMES[axis]}, but is taken for their low faces, half a cell away`
        : `${name} has ${found} where the grid has ${own[misfit]}`;
    this.warn(`${trouble}. The values are used as they are, not interpolated`);
    return positions.flipped;
  }

  /** Without a coordinate an array is taken as it lies, unless the file gives cause for doubt. */
  private orientBlindly(dimension: Placed, field: string): false {
    const { axis, name, size } = dimension;
    const reversed = this.coordinatesAlong(axis).find(
      (other) => Math.abs(other.coordinate!.shape![0] - size) <= 1 && this.positions(other, axis).flipped,
    );
    if (size === 1 || !(reversed || dimension.downward)) return false;
    const origin = this.originOf(field);
    const doubt = reversed
      ? `"${nameOf(reversed.coordinate!)}" runs backwards`
      : `${name} may count downwards`;
    throw origin.document.error(
      origin.key,
      `${origin.name} has no coordinate along ${AXIS_NAMES[axis]}, and ${doubt}, so its order is not certain. ` +
        `Give it one, such as ${name || AXIS_NAMES[axis] + (faceAxis(field) === axis ? '_face' : '')}`,
    );
  }

  /** −1 for a vertical velocity that counts against the grid's axis. */
  private signOf(dataset: Dataset, normal: Placed, origin: ArrayOrigin): number {
    if (normal.direction !== 'vertical' && normal.axis !== this.vertical) return 1;
    const sense = /^(up|down)/.exec(
      textAttribute(dataset, 'positive') || textAttribute(dataset, 'standard_name'),
    )?.[0];
    if (!sense && this.opposes(normal, normal.axis)) {
      throw origin.document.error(
        origin.key,
        `${origin.name} may count upwards or downwards, since ${normal.name} runs against the grid. ` +
          'Give it the attribute positive, "up" or "down"',
      );
    }
    if (!sense || (sense === 'down') === this.gravity[normal.axis] > 0) return 1;
    this.warn(`${origin.name} counts ${sense}wards, against the grid, so its sign is changed`);
    return -1;
  }

  private originOf(name: string): ArrayOrigin {
    return { ...this.origin, name: `"${name}" in ${this.origin.name}` };
  }

  private warn(message: string): void {
    this.origin.document.warn(this.origin.key, message);
  }
}
