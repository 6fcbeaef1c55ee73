// The rows of a table that is a variable of a NetCDF or HDF5 file.
import type { TableRequest } from '../../case/build-tables.js';
import { suggestion } from '../../case/suggest.js';
import {
  MOST_TABLE_VALUES,
  type Rows,
  rowsOfLattice,
  type TableAxis,
  tooManyValues,
} from '../../case/table.js';
import { formatCount } from '../../format.js';
import { AXIS_NAMES, product } from '../../grid/grid.js';
import type { Conversions } from './conversions.js';
import { coordinatesAmong, type Dimension, dimensionsOf, type Direction, isPressure } from './dimensions.js';
import { readValues } from './stored-values.js';
import { type DataFile, findVariable, stridesOf, textOf, type Variable } from './variable.js';

/** A dimension, and the axis of the table that it is. */
interface Placed extends Dimension {
  axis?: TableAxis;
  /** Whether the case says so. Then its coordinate is taken as it is. */
  isNamed?: boolean;
}

function variableNamed(
  { variables }: DataFile,
  name: string,
  key: string,
  { document, file }: TableRequest,
): Variable {
  const variable = findVariable(variables, name);
  if (variable) return variable;
  const advice = suggestion(name, variables.map(({ name }) => name).slice(0, 60));
  throw document.error(key, `${file} has no variable "${name.slice(0, 40)}". ${advice}`);
}

const SLOWEST_FIRST: Direction[] = ['time', 'vertical', 'z', 'y', 'x'];

/** Plain HDF5 attaches no coordinates. There those beside the variable count, if their lengths are its shape. */
function dimensionsIn({ variables }: DataFile, variable: Variable, mayGuess: boolean): Dimension[] {
  const coordinates = coordinatesAmong(variables.filter((one) => one !== variable));
  const beside = SLOWEST_FIRST.flatMap((wanted) =>
    coordinates.filter(({ direction }) => direction === wanted),
  );
  const fits = `${beside.map(({ coordinate }) => coordinate!.shape)}` === `${variable.shape}`;
  return mayGuess && fits && !variable.dimensions.some(Boolean)
    ? beside
    : dimensionsOf(variable, coordinates);
}

/** The dimensions of a variable, from the slowest. One with a single entry is no axis, unless the case names it. */
function place(data: DataFile, variable: Variable, request: TableRequest): Placed[] {
  const { document, key, file, frame } = request;
  const { shape } = variable;
  const placed: Placed[] = dimensionsIn(data, variable, request.axes.length === 0);
  for (const { name: axis, column } of request.axes) {
    const coordinate = variableNamed(data, column, `${key}.${axis}`, request);
    const along = coordinate.dimensions[0] || coordinate.name;
    const fitting = placed.filter(
      (one, i) => `${coordinate.shape}` === `${shape[i]}` && !one.axis && [along, ''].includes(one.name),
    );
    if (fitting.length === 0)
      throw document.error(
        `${key}.${axis}`,
        `"${coordinate.name}" in ${file} lies along no dimension of "${variable.name}"`,
      );
    // Where plain HDF5 leaves a choice, x is the last.
    Object.assign(fitting.at(-1)!, { axis, coordinate, isNamed: true });
  }
  const open = placed.filter(({ axis }, i) => !axis && shape[i] !== 1);
  const hasY = open.some(({ direction }) => direction === 'y');
  for (const dimension of open) {
    const { name, direction, coordinate } = dimension;
    const subject = `"${variable.name}" in ${file} has the dimension ${name || placed.indexOf(dimension)}`;
    if (!direction || !coordinate) {
      const lack = coordinate ? 'whose direction is not known' : 'without a coordinate';
      throw document.error(
        key,
        `${subject}, ${lack}. Name its variable, as in "x: ${coordinate?.name ?? 'NAME'}"`,
      );
    }
    if (isPressure(coordinate))
      throw document.error(key, `${subject}, which counts levels of pressure. A table needs heights`);
    const isUpright = direction === 'vertical' || (direction === 'z' && frame.dimensions < 3 && !hasY);
    const axis =
      direction === 'time' ? 't' : isUpright ? AXIS_NAMES[frame.vertical] : (direction as TableAxis);
    if (placed.some((other) => other.axis === axis))
      throw document.error(
        key,
        `${subject}, and another that lies along ${axis} too on a ${frame.dimensions}D grid`,
      );
    dimension.axis = axis;
  }
  return placed;
}

export function arrayRows(data: DataFile, request: TableRequest, conversions: Conversions): Rows {
  const { document, key, file, frame } = request;
  const variable = variableNamed(data, request.value, `${key}.value`, request);
  const { name, shape } = variable;
  const subject = `"${name}" in ${file}`;
  if (product(shape) > MOST_TABLE_VALUES)
    throw document.error(key, `${subject} has ${tooManyValues(product(shape))}`);
  function read(one: Variable, role?: TableAxis): Float64Array {
    const { values } = readValues(one, { document, key, name: `"${one.name}" in ${file}` });
    conversions.apply(values, one.name, textOf(one, 'units'), role);
    return values;
  }

  const axes = place(data, variable, request).flatMap(
    ({ axis, coordinate, direction, downward, isNamed }) => {
      if (!axis) return [];
      const points = read(coordinate!, axis);
      if (isNamed || direction !== 'vertical' || downward === frame.down) return { name: axis, points };
      document.note(
        key,
        `"${coordinate!.name}" in ${file} runs against the grid, so ${axis} is its negative`,
      );
      return { name: axis, points: points.map((point) => 0 - point) };
    },
  );
  if (axes.length === 0)
    throw document.error(key, `${subject} is a single number. That belongs in parameters`);
  const all = rowsOfLattice(axes.reverse(), read(variable));
  const columns = [all.values, ...all.axes.map(({ coordinates }) => coordinates)];
  const kept = Array.from(all.values, (_, row) => row).filter((row) =>
    columns.every((column) => Number.isFinite(column[row])),
  );
  const strides = stridesOf(shape);
  const entry = (row: number): string =>
    `${name}[${shape.map((size, i) => Math.floor(row / strides[i]) % size).join(', ')}]`;
  const gaps = all.values.length - kept.length;
  if (kept.length === 0) throw document.error(key, `${subject} has no values`);
  if (gaps > 0) {
    const first = entry(
      Math.min(...[kept.findIndex((row, i) => row !== i), kept.length].filter((row) => row >= 0)),
    );
    const found = `${formatCount(gaps, 'gap')} in ${file}, from ${first} on`;
    if (axes.length > 1)
      throw document.error(
        key,
        `there ${gaps > 1 ? 'are' : 'is'} ${found}. Along several axes a table needs every value`,
      );
    document.note(key, `skipped ${found}`);
  }
  const pick = (column: ArrayLike<number>): Float64Array => Float64Array.from(kept, (row) => column[row]);
  return {
    axes: all.axes.map(({ name, coordinates }) => ({ name, coordinates: pick(coordinates) })),
    values: pick(all.values),
    describe: (first, second) => `${entry(kept[first])} and ${entry(kept[second])} in ${file}`,
  };
}
