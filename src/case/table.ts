// A table: values on a lattice of points in x, y, z and t, and linear between them.
import { formatCount, formatNumber } from '../format.js';
import { product } from '../grid/grid.js';
import { type TermTable, VARIABLES } from './formula/expression.js';
import { digestOfValues } from './resolved.js';

export type TableAxis = (typeof VARIABLES)[number];

export interface Table {
  /** In the order x, y, z, t. Their points increase. */
  axes: { name: TableAxis; points: Float64Array }[];
  /** With the first axis fastest. */
  values: Float64Array;
}

/** Of all tables of a case together. Each checkpoint holds them, as text. */
export const MOST_TABLE_VALUES = 1_000_000;

export function tooManyValues(count: number): string {
  return `${formatCount(count, 'value')}, and the tables of a case may hold ${formatCount(MOST_TABLE_VALUES, 'value')} in all`;
}

/** Values, each with its own coordinate along every axis, in any order. */
export interface Rows {
  axes: { name: TableAxis; coordinates: ArrayLike<number> }[];
  values: ArrayLike<number>;
  /** How messages name two rows, such as "lines 3 and 7 of sounding.csv". */
  describe(first: number, second: number): string;
}

/** The rows of values that lie on a lattice, whose first axis runs fastest and whose points may have any order. */
export function rowsOfLattice(
  axes: { name: TableAxis; points: ArrayLike<number> }[],
  values: ArrayLike<number>,
): Omit<Rows, 'describe'> {
  return {
    axes: axes.map(({ name, points }, axis) => {
      const stride = product(axes.slice(0, axis).map(({ points }) => points.length));
      const coordinates = new Float64Array(values.length);
      return {
        name,
        coordinates: coordinates.map((_, row) => points[Math.floor(row / stride) % points.length]),
      };
    }),
    values,
  };
}

/** Sorts rows into a table. They must fill a lattice, and may repeat a place only with the same value. */
export function tableOfRows(
  { axes: given, values, describe }: Rows,
  refuse: (cause: string) => Error,
): Table {
  const sorted = given.toSorted((a, b) => VARIABLES.indexOf(a.name) - VARIABLES.indexOf(b.name));
  const axes = sorted.map(({ name, coordinates }) => ({
    name,
    points: Float64Array.from(new Set(Array.from(coordinates))).sort(),
  }));
  const counts = axes.map(({ points }) => points.length);
  const strides = counts.map((_, axis) => product(counts.slice(0, axis)));
  const place = (entry: number): string =>
    axes
      .map(
        ({ name, points }, axis) =>
          `${name} = ${formatNumber(points[Math.floor(entry / strides[axis]) % counts[axis]], 12)}`,
      )
      .join(', ');
  const indices = axes.map(({ points }) => new Map(Array.from(points, (point, index) => [point, index])));
  const needs = `Along ${axes.map(({ name }) => name).join(' and ')}, a table needs a value at every point of their lattice`;
  if (product(counts) > 2 * values.length) throw refuse(`its points are scattered. ${needs}`);

  const rowAt = new Int32Array(product(counts)).fill(-1);
  for (let row = 0; row < values.length; row++) {
    const entry = sorted.reduce(
      (sum, { coordinates }, axis) => sum + strides[axis] * indices[axis].get(coordinates[row])!,
      0,
    );
    const other = rowAt[entry];
    if (other >= 0 && values[other] !== values[row]) {
      const both = [other, row].map((one) => formatNumber(values[one], 12)).join(' and ');
      throw refuse(`${describe(other, row)} give two values at ${place(entry)}: ${both}`);
    }
    rowAt[entry] = row;
  }
  if (rowAt.includes(-1)) throw refuse(`it has no value at ${place(rowAt.indexOf(-1))}. ${needs}`);
  return { axes, values: Float64Array.from(rowAt, (row) => values[row] + 0) };
}

/**
 * Adds a table's terms, and returns the position of its result. In time it blends two slices that depend on t only
 * through a floor, so a slice need be sampled only once, and steps can land where the floor changes.
 */
export function tableTerm(terms: TermTable, { axes, values }: Table): number {
  const pointsAlong = VARIABLES.map((name) => axes.find((axis) => axis.name === name)?.points);
  const [x, y, z, t] = pointsAlong.map((points, axis) =>
    points
      ? terms.lookUp(
          'locate',
          { id: digestOfValues(points), values: points },
          terms.variable(VARIABLES[axis]),
        )
      : terms.number(0),
  );
  const counts = pointsAlong.map((points) => points?.length ?? 1);
  const data = { id: digestOfValues(Float64Array.from(counts), values), values, counts };
  const slice = (record: number): number => terms.lookUp('slice', data, record, x, y, z);
  if (!pointsAlong[3]) return slice(t);
  const [one, record] = [terms.number(1), terms.call('floor', t)];
  const weight = terms.call('-', t, record);
  return terms.call(
    '+',
    terms.call('*', terms.call('-', one, weight), slice(record)),
    terms.call('*', weight, slice(terms.call('+', record, one))),
  );
}
