// A file's coordinates, as places along the axes of a case's grid.
import type { ArrayOrigin } from '../../case/field-array.js';
import { verticalAxis } from '../../case/fields.js';
import { formatNumber } from '../../format.js';
import { AXIS_NAMES, centres, type Grid } from '../../grid/grid.js';
import type { Conversions } from './conversions.js';
import { coordinatesAmong, type Dimension, isPressure, RANKS } from './dimensions.js';
import { readValues, type StoredValues } from './stored-values.js';
import { isOfKind, parseUnit } from './units.js';
import { textOf, type Variable } from './variable.js';

/** The places of an array's entries along one axis, and the edges of the cells around them. Both increase. */
export interface FileAxis {
  points: Float64Array;
  edges: Float64Array;
  /** The numbers in the file that these follow from. */
  stored: Float64Array[];
}

/** Ends that are closer than this share of a cell are the same. */
const SAME_END = 1e-3;

function surrounds(edges: Float64Array, points: Float64Array): boolean {
  return (
    edges.length === points.length + 1 && points.every((point, i) => edges[i] < point && point < edges[i + 1])
  );
}

/** The edges of the cells whose centres are the points, if the first is at `from`. */
function edgesFrom(from: number, points: Float64Array): Float64Array {
  const edges = new Float64Array(points.length + 1).fill(from);
  points.forEach((point, i) => (edges[i + 1] = 2 * point - edges[i]));
  return edges;
}

function edgesHalfway(points: Float64Array): Float64Array {
  const at = (i: number): number =>
    points[i] ?? (i < 0 ? 2 * points[0] - points[1] : 2 * points[i - 1] - points[i - 2]);
  return Float64Array.from({ length: points.length + 1 }, (_, i) => (at(i - 1) + at(i)) / 2);
}

export class Coordinates {
  readonly all: Dimension[];
  /** The axis that gravity lies along, or else the last. */
  readonly vertical: number;

  /** `origin` names the file, and `others` are its variables that are no fields. */
  constructor(
    private readonly others: Variable[],
    readonly grid: Grid,
    readonly gravity: number[],
    readonly origin: ArrayOrigin,
    private readonly conversions: Conversions,
  ) {
    this.all = coordinatesAmong(others);
    this.vertical = verticalAxis(gravity) ?? grid.length - 1;
  }

  originOf(name: string): ArrayOrigin {
    return { ...this.origin, name: `"${name}" in ${this.origin.name}` };
  }

  /** Those that could lie along an axis, going by their own names and attributes. */
  along(axis: number): Dimension[] {
    const last = this.grid.length - 1;
    return this.all.filter(({ direction }) => {
      if (!direction || direction === 'time') return false;
      return axis === (direction === 'vertical' ? this.vertical : Math.min(RANKS[direction], last));
    });
  }

  /** Whether a coordinate grows against the grid's axis. An axis points up, unless gravity points along it. */
  opposes({ direction, downward }: Dimension, axis: number): boolean {
    return direction === 'vertical' && downward !== this.gravity[axis] > 0;
  }

  /** A dimension's coordinate as positions along the grid's axis, increasing, and whether that took a flip. */
  positions(dimension: Dimension, axis: number): StoredValues & { flipped: boolean } {
    const { values, roundOff } = this.read(dimension, axis);
    const flipped = values[0] > values.at(-1)!;
    if (flipped) values.reverse();
    if (values.some((value, i) => !(value >= (values[i - 1] ?? -Infinity)))) {
      const { document, key, name } = this.originOf(dimension.coordinate!.name);
      throw document.error(key, `${name} has gaps, or neither increases nor decreases`);
    }
    return { values, roundOff, flipped };
  }

  /** Where the `size` entries of an array lie, for regridding. They must cover the grid, whose ends they then share. */
  fileAxis(dimension: Dimension, axis: number, size: number, onFaces: boolean, array: ArrayOrigin): FileAxis {
    const { document, key } = array;
    const [line, letter] = [this.grid[axis], AXIS_NAMES[axis]];
    const [from, to] = [line.edges[0], line.edges.at(-1)!];
    if (size === 1)
      return { points: Float64Array.of((from + to) / 2), edges: Float64Array.of(from, to), stored: [] };
    if (!dimension.coordinate) {
      const points = onFaces ? line.edges.slice(0, size) : centres(line);
      if (points.length === size && size >= line.edges.length - 1)
        return { points, edges: line.edges, stored: [] };
      throw document.error(
        key,
        `${array.name} has no coordinate along ${letter}, which initial.regrid needs`,
      );
    }
    const { name } = this.originOf(dimension.coordinate.name);
    if (isPressure(dimension.coordinate))
      throw document.error(key, `${name} counts levels of pressure, but initial.regrid needs heights`);
    const { values: points, roundOff = 0 } = this.positions(dimension, axis);
    if (points.some((point, i) => point === points[i - 1]))
      throw document.error(key, `${name} has a place twice`);

    const given = onFaces
      ? undefined
      : this.storedEdges(dimension, axis).find((edges) => surrounds(edges, points));
    const tolerance = (width: number): number => SAME_END * width + 2 * roundOff * Math.max(-from, to);
    const halfway = edgesHalfway(points);
    const isEven = points.every(
      (point, i) =>
        Math.abs(halfway[i + 1] - point - (points[0] - halfway[0])) <= tolerance(points[1] - points[0]),
    );
    const centred = edgesFrom(from, points);
    const fills =
      !isEven &&
      surrounds(centred, points) &&
      Math.abs(centred[size] - to) <= tolerance(to - centred[size - 1]);
    const edges = given?.slice() ?? (fills ? centred : halfway);
    // Where the end cells are a guess, so is the end.
    const doubt = onFaces || !(given || fills || isEven) ? 0.5 : 0;
    const slack = [edges[1] - edges[0], edges[size] - edges[size - 1]].map(
      (width) => tolerance(width) + doubt * width,
    );
    // A depth may be counted from the top of the grid.
    const isDepth = this.opposes(dimension, axis) && Math.abs(edges[size]) <= slack[1] && to > slack[1];
    const [placed, around] = [points, edges].map((places) =>
      places.map((place) => place + (isDepth ? to : 0)),
    );
    if (around[0] - from > slack[0] || to - around[size] > slack[1]) {
      const range = (...ends: number[]): string => ends.map((end) => formatNumber(end, 8)).join(' to ');
      const covered = onFaces ? range(placed[0], placed[size - 1]) : range(around[0], around[size]);
      throw document.error(
        key,
        `${array.name} covers ${letter} = ${covered}, but the grid reaches from ${range(from, to)}`,
      );
    }
    if (from - around[0] <= slack[0]) around[0] = from;
    if (around[size] - to <= slack[1]) around[size] = to;
    return { points: placed, edges: around, stored: given ? [points, given] : [points] };
  }

  /** From the coordinate's `bounds`, and from the others along the axis. */
  private storedEdges(dimension: Dimension, axis: number): Float64Array[] {
    const { coordinate } = dimension;
    const bounds = this.others.find(({ name }) => name === textOf(coordinate, 'bounds'));
    const faces = this.along(axis).filter((other) => other.coordinate!.shape[0] === coordinate!.shape[0] + 1);
    const pairs = bounds && this.read(dimension, axis, bounds).values.sort();
    return [
      ...(pairs ? [pairs.filter((_, i) => i === 0 || i % 2 === 1)] : []),
      ...faces.map((other) => this.read(other, axis).values.sort()),
    ];
  }

  /** Only lengths are converted: levels of another kind just tell an order. */
  private read(dimension: Dimension, axis: number, variable = dimension.coordinate!): StoredValues {
    const { values, roundOff } = readValues(variable, this.originOf(variable.name));
    const written = textOf(dimension.coordinate, 'units');
    const unit = parseUnit(written);
    if (!unit || isOfKind(unit, 'm'))
      this.conversions.apply(values, dimension.coordinate!.name, written, 'x');
    return { values: this.opposes(dimension, axis) ? values.map((value) => 0 - value) : values, roundOff };
  }
}
