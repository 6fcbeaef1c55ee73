// A table with the values of one key side by side, as papers have them.
import { formatNumber } from '../../format.js';
import { cellLatex, phrase } from './latex-text.js';
import { type Cell, cellTexts, type Column, type Label, type Table } from './table.js';

/** Columns that stand together under each of the key's values, such as an error and its order. */
export interface Block {
  label: Label;
  columns: Column[];
}

interface Spread {
  /** The keys that remain, with a cell for each row. */
  keys: Column[];
  /** The rows that start a section. */
  starts: number[];
  /** The key's values, each with the former row that stands under it in each row. */
  values: { cell: Cell; rows: (number | undefined)[] }[];
}

function picked(column: Column, rows: (number | undefined)[]): Column {
  return { ...column, cells: rows.map((row) => (row === undefined ? null : column.cells[row])) };
}

function spread({ keys, sectionStarts }: Table, key: Column): Spread {
  const values = [...new Set(key.cells)];
  // Another key that only follows this one, as the cells follow a varied grid, would leave a diagonal.
  const follows = ({ cells }: Column): boolean =>
    new Set(cells).size > 1 && cells.every((cell, row) => cell === cells[key.cells.indexOf(key.cells[row])]);
  const others = keys.filter((other) => other !== key && !follows(other));
  const names = key.cells.map((_, row) => JSON.stringify(others.map(({ cells }) => cells[row])));
  const firsts = [...new Set(names)].map((name) => names.indexOf(name));
  const rowOf = new Map(names.map((name, row) => [name + values.indexOf(key.cells[row]), row]));
  const starts = [...firsts.keys()].filter((i) => sectionStarts.includes(firsts[i]));
  return {
    keys: others.map((other) => picked(other, firsts)),
    starts: starts.length < firsts.length - 1 ? starts : [],
    values: values.map((cell, i) => ({ cell, rows: firsts.map((first) => rowOf.get(names[first] + i)) })),
  };
}

const keyNamed = ({ keys }: Table, name: string): Column => keys.find(({ key }) => key === name)!;

/** For CSV: each column once for each value, under a name such as `u_l1[eps=0.1]`. */
export function widened(table: Table, name: string): Table {
  const { keys, values } = spread(table, keyNamed(table, name));
  const columns = values.flatMap(({ cell, rows }) =>
    table.columns.map((column) => ({
      ...picked(column, rows),
      key: `${column.key}[${name}=${typeof cell === 'number' ? formatNumber(cell, 17) : cell}]`,
    })),
  );
  return { ...table, keys, columns };
}

/**
 * For readers: a section for each block, whose columns stand under each value. `topic` heads the blocks' labels. The
 * table's own columns follow each block's, or stand once at the end if they are the same for every value.
 */
export function sideBySide(table: Table, name: string, topic: string, blocks: Block[]): Table {
  const key = keyNamed(table, name);
  const { keys, starts, values } = spread(table, key);
  const height = values[0].rows.length;
  const repeated = (column: Column): Column => ({ ...column, cells: blocks.flatMap(() => column.cells) });
  const own = table.columns.map((column) => values.map(({ rows }) => repeated(picked(column, rows))));
  const isCommon = (each: Column[]): boolean =>
    each.every(({ cells }) => String(cells) === String(each[0].cells));
  const widest =
    blocks.reduce((a, b) => (b.columns.length > a.columns.length ? b : a), blocks[0])?.columns ?? [];
  const columns = values.flatMap(({ cell, rows }, value) => {
    const [text] = cellTexts({ ...key, cells: [cell] });
    const group =
      typeof cell === 'number' || name === 'cells'
        ? phrase(key.heading, ' = ', { text, latex: cellLatex(text) })
        : text;
    // Blocks differ in how their numbers print.
    const stacked = widest.map((column, i) => ({
      ...column,
      cells: blocks
        .flatMap(({ columns }) => (columns[i] ? cellTexts(picked(columns[i], rows)) : rows.map(() => '')))
        .map((text) => (text === '-' ? null : text)),
    }));
    const beside = own.filter((each) => !isCommon(each)).map((each) => each[value]);
    return [...stacked, ...beside].map((column) => ({ ...column, group }));
  });
  const labels = blocks.flatMap(({ label }) => Array<Label>(height).fill(label));
  const sections = blocks
    .flatMap((_, block) => [0, ...starts].map((start) => block * height + start))
    .slice(1);
  return {
    ...table,
    keys: [{ key: topic, heading: topic, format: 'plain', cells: labels }, ...keys.map(repeated)],
    columns: [...columns, ...own.filter(isCommon).map(([column]) => column)],
    sectionStarts: height > 1 ? sections : [],
  };
}
