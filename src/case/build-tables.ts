// The section `tables`. Whatever a table came from, the resolved case has its numbers, as if they were typed there.
import { formatNumber } from '../format.js';
import { AXIS_NAMES, product } from '../grid/grid.js';
import { type CaseDocument, childKey, type Tree } from './document.js';
import { VARIABLES } from './formula/expression.js';
import { lacksAxis } from './lacking.js';
import type { Model } from './problem.js';
import type { TableSpec } from './schema.js';
import { MISSING } from './schema-parts.js';
import type { Formula, Scope } from './scope.js';
import {
  MOST_TABLE_VALUES,
  rowsOfLattice,
  type Table,
  type TableAxis,
  tableOfRows,
  tooManyValues,
} from './table.js';

/** A table's file, and what to take from it. */
export interface TableRequest {
  document: CaseDocument;
  key: string;
  /** As the case gives it. */
  file: string;
  value: string;
  /** The columns or coordinates that the case names. */
  axes: { name: TableAxis; column: string }[];
  /** Of the grid: how many axes it has, and which is the vertical. `down` is set if that points along gravity. */
  frame: { dimensions: number; vertical: number; down: boolean };
  /** Says all this in a line. */
  source: string;
}

export interface BuiltTable extends Table {
  /** Of one that was read from a file. */
  source?: string;
  outside?: TableSpec['outside'];
  /** The date from which its time counts. */
  since?: string;
}

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

export function tableRequest(
  document: CaseDocument,
  key: string,
  spec: TableSpec,
  frame: TableRequest['frame'],
): TableRequest {
  const [value, ...columns] = (['value', ...VARIABLES] as const).map((name) => {
    if (isList(spec[name]))
      throw document.error(childKey(key, name), 'beside file, this is the name of a column or a variable');
    return spec[name]?.toString().trim();
  });
  if (!value) throw document.error(`${key}.value`, MISSING);
  const axes = VARIABLES.flatMap((name, axis) => (columns[axis] ? { name, column: columns[axis] } : []));
  const source = [
    spec.file,
    `value = ${value}`,
    ...axes.map(({ name, column }) => `${name} = ${column}`),
  ].join(', ');
  return { document, key, file: spec.file!, value, axes, frame, source };
}

/** A table whose numbers stand in the case. */
export function listedTable(scope: Scope, key: string, spec: TableSpec): BuiltTable {
  const { document } = scope;
  function numbers(name: TableAxis | 'value', shape: number[] = []): number[] {
    const found: number[] = [];
    function collect(list: unknown, at: string, [count, ...inner]: number[]): void {
      if (!isList(list)) throw document.error(at, 'must be a list of numbers, unless the table has a file');
      if (list.length > MOST_TABLE_VALUES) throw document.error(at, `it has ${tooManyValues(list.length)}`);
      const isNested = inner.length > 0 && isList(list[0]);
      const wanted =
        count === undefined ? Math.max(1, list.length) : isNested ? count : count * product(inner);
      if (list.length !== wanted) throw document.error(at, `needs ${wanted} entries, but has ${list.length}`);
      for (let i = 0; i < list.length; i++) {
        const entry = list[i];
        if (isNested) collect(entry, childKey(at, i), inner);
        else if (Number.isFinite(entry)) found.push(entry as number);
        else if (typeof entry === 'string' || typeof entry === 'number')
          found.push(scope.number(childKey(at, i), entry as Formula));
        else throw document.error(childKey(at, i), 'must be a number');
      }
    }
    collect(spec[name], childKey(key, name), shape);
    return found;
  }
  const axes = VARIABLES.flatMap((name) => (spec[name] === undefined ? [] : { name, points: numbers(name) }));
  if (axes.length === 0)
    throw document.error(key, 'needs a file, or lists such as { t: [0, 60], value: [290, 291] }');
  const shape = axes.map(({ points }) => points.length).reverse();
  if (product(shape) > MOST_TABLE_VALUES)
    throw document.error(key, `it needs ${tooManyValues(product(shape))}`);
  const describe = (first: number, second: number): string => `value[${first}] and value[${second}]`;
  const rows = { ...rowsOfLattice(axes, numbers('value', shape)), describe };
  return { ...tableOfRows(rows, (cause) => document.error(key, cause)), source: spec.source };
}

export function resolvedTable({ source, axes, values, outside }: BuiltTable): Tree {
  const points = Object.fromEntries(axes.map(({ name, points }) => [name, Array.from(points)]));
  return { source, ...points, value: Array.from(values), outside };
}

/** Refuses a grid or a run that reaches beyond a table, unless that holds its end values. */
export function checkReach(
  document: CaseDocument,
  key: string,
  table: BuiltTable,
  { grid, time }: Model,
): void {
  for (const { name, points } of table.axes) {
    const edges = name === 't' ? [time.start ?? 0, time.end] : grid[AXIS_NAMES.indexOf(name)]?.edges;
    if (!edges) throw document.error(key, `it lies along ${name}, but ${lacksAxis(grid.length, name)}`);
    const [[first, last], [from, to]] = [points, edges].map((line) => [line[0], line.at(-1)!]);
    // Coordinates are often kept in single precision.
    const slack = 2e-7 * (to - from);
    if (table.outside || (from >= first - slack && to <= last + slack)) continue;
    const range = (...ends: number[]): string => ends.map((end) => formatNumber(end, 12)).join(' to ');
    // A skipped row or a unit may be the cause, and notes are not shown beside an error.
    const said = document.notes.filter((note) => note.startsWith(`${document.label(key)}: `));
    const clock = name === 't' && table.since ? ` seconds since ${table.since}` : '';
    throw document.error(
      key,
      `the table covers ${name} = ${range(first, last)}${clock}, but the ${name === 't' ? 'run' : 'grid'} reaches from ${range(from, to)}. ` +
        'To keep its end values beyond it, add "outside: hold"' +
        said.map((note) => `.\n${note.slice(0, -1)}`).join(''),
    );
  }
}
