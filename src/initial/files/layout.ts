// Lays a file's arrays on the grid: it turns and flips them where the file leaves no doubt, and refuses otherwise.
import { type ArrayOrigin, checkArrayShape, type FieldArray } from '../../case/field-array.js';
import { AXIS_NAMES, type Axis, centres, faceAxis, type Grid, product, widths } from '../../grid/grid.js';
import { Batches, perBatch } from './batches.js';
import type { Conversions } from './conversions.js';
import type { Coordinates, FileAxis } from './coordinates.js';
import { type Dimension, dimensionsOf, RANKS } from './dimensions.js';
import { readValues, type StoredValues } from './stored-values.js';
import { type IndexRange, keywordOf, rearranged, stridesOf, textOf, type Variable } from './variable.js';

/** How far a coordinate may lie from the grid's, in cell widths: always, and at most if it has few digits. */
const TOLERANCE = { least: 1e-3, most: 0.25 };

export interface LaidArray extends FieldArray {
  /** Where it lies along x, y and z, if it may be on a grid of its own. */
  axes?: FileAxis[];
}

/** A dimension of one array, and the grid's axis that it lies along. */
interface Placed extends Dimension {
  axis: number;
  size: number;
  /** Among the variable's dimensions. */
  index: number;
}

/** A part of a variable, with the step from one of its values to the next along each dimension. */
interface Box extends StoredValues {
  box: IndexRange[];
  steps: number[];
}

/** What must be known of all of a variable before a part of it can be used. */
function survey(
  planes: number,
  batch: number,
  read: (from: number, to: number) => Box,
): { roundOff?: number; gap?: string; isZero: boolean; last: Box } {
  let found: ReturnType<typeof survey> | undefined;
  for (let from = 0; from < planes; from += batch) {
    const last = read(from, Math.min(from + batch, planes));
    const { values, roundOff, gap, box, steps } = last;
    const entry =
      gap && box.map(([from, to], index) => from + (Math.floor(gap.index / steps[index]) % (to - from)));
    found = {
      roundOff: roundOff && Math.min(roundOff, found?.roundOff ?? Infinity),
      gap: found?.gap ?? (gap && `[${entry!.join(', ')}] is ${gap.cause}`),
      isZero: (found?.isZero ?? true) && !values.some(Boolean),
      last,
    };
  }
  return found!;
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

/** Reads the fields of one file. */
export class Layout {
  private readonly axisOfName = new Map<string, number>();
  private readonly grid: Grid;
  private readonly origin: ArrayOrigin;

  /** If it `regrids`, an array may have any size, and is given with its places. `inBatches`, it is read as it is used. */
  constructor(
    private readonly coordinates: Coordinates,
    private readonly conversions: Conversions,
    private readonly regrids: boolean,
    readonly inBatches = false,
  ) {
    [this.grid, this.origin] = [coordinates.grid, coordinates.origin];
  }

  /** Reads a variable that lies where `field` does. Unless it `isField` itself, its unit and sign are a formula's affair. */
  read(variable: Variable, field: string, isField = true): LaidArray {
    const origin = this.coordinates.originOf(variable.name.toLowerCase() === field ? field : variable.name);
    const stored = variable.shape;
    const dimensions = dimensionsOf(variable, this.coordinates.all);
    const kept = this.spatial(dimensions, stored);
    if (kept.length !== this.grid.length) checkArrayShape(stored, this.grid, field, origin);
    const axes = this.axesOf(
      kept.map((index) => dimensions[index]),
      origin,
    );
    const placed = this.grid.map((_, axis): Placed => {
      const index = kept[axes.indexOf(axis)];
      const size = stored[index];
      return { ...this.withCoordinate(dimensions[index], axis, size, field), axis, size, index };
    });
    const sizes = placed.map(({ size }) => size);
    const shape = sizes.toReversed();
    if (!this.regrids || sizes.includes(0))
      checkArrayShape(
        shape,
        this.grid,
        field,
        origin,
        '. To take a file on another grid, set initial.regrid to true',
      );

    const ranges = stored.map((size, index): IndexRange => [kept.includes(index) ? 0 : size - 1, size]);
    // Planes lie across the last axis that has several.
    const outer = Math.max(
      0,
      sizes.findLastIndex((size) => size > 1),
    );
    const [planes, inPlane] = [sizes[outer], product(sizes.slice(0, outer))];
    const batch = this.inBatches ? perBatch(inPlane) : planes;
    const readPlanes = (from: number, to: number): Box => {
      const box = ranges.with(placed[outer].index, [from, to]);
      const read = readValues(variable, origin, box);
      this.conversions.apply(
        read.values,
        variable.name,
        textOf(variable, 'units'),
        isField ? field : undefined,
      );
      return { ...read, box, steps: stridesOf(box.map(([from, to]) => to - from)) };
    };
    const { roundOff, gap, isZero, last } = survey(planes, batch, readPlanes);
    const flips = placed.map((dimension) => this.orient(dimension, field));
    const turned = `${axes}` !== `${axes.toSorted().reverse()}`;
    if (turned) {
      const [was, is] = [kept.map((index) => dimensions[index]), placed.toReversed()].map((order) =>
        order.map(({ name }) => name || '?').join(', '),
      );
      this.warn(`${this.origin.name} has arrays in the order (${was}). They are turned to (${is})`);
    }
    const normal = placed[faceAxis(field)];
    const sign = isField && normal && !isZero ? this.signOf(variable, normal, origin) : 1;
    function lay({ values, steps }: Box): Float64Array {
      const strides = placed.map(({ index }, axis) => (flips[axis] ? -steps[index] : steps[index]));
      const own = sizes.with(outer, values.length / inPlane);
      const laid = turned || flips.includes(true) ? rearranged(values, own, strides) : values;
      return sign < 0 ? laid.map((value) => 0 - value) : laid;
    }
    function layBatch(first: number, end: number): Float64Array {
      const [from, to] = [first / inPlane, end / inPlane];
      return lay(flips[outer] ? readPlanes(planes - to, planes - from) : readPlanes(from, to));
    }
    return {
      values: this.inBatches ? new Batches(planes * inPlane, batch * inPlane, layBatch) : lay(last),
      shape,
      roundOff,
      gap: gap && `${variable.name}${gap}`,
      axes: this.regrids
        ? placed.map((dimension, axis) =>
            this.coordinates.fileAxis(dimension, axis, sizes[axis], faceAxis(field) === axis, origin),
          )
        : undefined,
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
    const level = [...this.grid.keys()].filter((axis) => upright < 0 || axis !== this.coordinates.vertical);
    const axes = ranks.map((rank, index) => {
      if (index === upright) return this.coordinates.vertical;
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

  /** Plain HDF5 attaches no coordinates, so there one of the right length beside the array counts. */
  private withCoordinate(dimension: Dimension, axis: number, size: number, field: string): Dimension {
    if (dimension.coordinate) return dimension;
    const onFaces = faceAxis(field) === axis;
    const usual = AXIS_NAMES[axis] + (onFaces ? '_face' : '');
    const fitting = this.coordinates
      .along(axis)
      .filter(
        ({ name, coordinate }) =>
          coordinate!.shape[0] === size &&
          (this.regrids || size === this.grid[axis].edges.length || /_face$/i.test(name) === onFaces),
      );
    const byName = fitting.find(({ name }) => name.toLowerCase() === usual);
    return byName ?? (dimension.name ? undefined : fitting[0]) ?? dimension;
  }

  /** Whether an array must be flipped along a dimension. Unless it is regridded, a misfit is worth a word. */
  private orient(dimension: Placed, field: string): boolean {
    const { axis, coordinate } = dimension;
    if (!coordinate) return this.orientBlindly(dimension, field);
    const { name } = this.coordinates.originOf(coordinate.name);
    const positions = this.coordinates.positions(dimension, axis);
    const opposed = this.coordinates.opposes(dimension, axis);
    if (positions.flipped) {
      const how = opposed ? `runs against the grid's ${AXIS_NAMES[axis]}` : 'decreases';
      this.warn(`${name} ${how}, so the arrays are flipped along it`);
    }
    if (this.regrids) return positions.flipped;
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
        ? `${this.coordinates.originOf(field).name} lies at the cells' centres along ${AXIS_NAMES[axis]}, but is taken for their low faces, half a cell away`
        : `${name} has ${found} where the grid has ${own[misfit]}`;
    this.warn(`${trouble}. The values are used as they are, not interpolated, unless initial.regrid is true`);
    return positions.flipped;
  }

  /** Without a coordinate an array is taken as it lies, unless the file gives cause for doubt. */
  private orientBlindly(dimension: Placed, field: string): false {
    const { axis, name, size } = dimension;
    const reversed = this.coordinates
      .along(axis)
      .find(
        (other) =>
          Math.abs(other.coordinate!.shape[0] - size) <= 1 && this.coordinates.positions(other, axis).flipped,
      );
    if (size === 1 || !(reversed || dimension.downward)) return false;
    const origin = this.coordinates.originOf(field);
    const doubt = reversed ? `"${reversed.coordinate!.name}" runs backwards` : `${name} may count downwards`;
    throw origin.document.error(
      origin.key,
      `${origin.name} has no coordinate along ${AXIS_NAMES[axis]}, and ${doubt}, so its order is not certain. ` +
        `Give it one, such as ${name || AXIS_NAMES[axis] + (faceAxis(field) === axis ? '_face' : '')}`,
    );
  }

  /** −1 for a vertical velocity that counts against the grid's axis. */
  private signOf(variable: Variable, normal: Placed, origin: ArrayOrigin): number {
    if (normal.direction !== 'vertical' && normal.axis !== this.coordinates.vertical) return 1;
    const sense = /^(up|down)/.exec(
      keywordOf(variable, 'positive') || keywordOf(variable, 'standard_name'),
    )?.[0];
    if (!sense && this.coordinates.opposes(normal, normal.axis)) {
      throw origin.document.error(
        origin.key,
        `${origin.name} may count upwards or downwards, since ${normal.name} runs against the grid. ` +
          'Give it the attribute positive, "up" or "down"',
      );
    }
    if (!sense || (sense === 'down') === this.coordinates.gravity[normal.axis] > 0) return 1;
    this.warn(`${origin.name} counts ${sense}wards, against the grid, so its sign is changed`);
    return -1;
  }

  private warn(message: string): void {
    this.origin.document.warn(this.origin.key, message);
  }
}
