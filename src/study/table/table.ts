import { formatNumber } from '../../format.js';

/** Words of ours that LaTeX sets as mathematics, or plain text, which every format escapes. */
export type Label = string | { text: string; latex: string };

/** null is a value that does not exist, and prints as a dash. */
export type Cell = Label | number | null;

export interface Column {
  /** The column's name in CSV. */
  key: string;
  heading: Label;
  /** A heading shared with the neighbours that have the same one. */
  group?: Label;
  /** How numbers print for readers: 0.001, 1.000e-3, 0.97 or 0.999871. CSV keeps every digit. */
  format: 'plain' | 'scientific' | 'order' | 'fraction';
  cells: Cell[];
}

export interface Table {
  title: Label;
  /** What a paper refers to it by. */
  id?: string;
  /** The columns that say what a row is. A table too wide for the page repeats them in each part. */
  keys: Column[];
  columns: Column[];
  /** The rows that a rule is drawn above. */
  sectionStarts: number[];
  notes: string[];
}

export function labelText(label: Label = ''): string {
  return typeof label === 'string' ? label : label.text;
}

function cellText(cell: Cell, format: Column['format']): string {
  if (cell !== null && typeof cell !== 'number') return labelText(cell);
  if (cell === null || !Number.isFinite(cell)) return '-';
  if (format === 'plain') return Number.isSafeInteger(cell) ? String(cell) : formatNumber(cell);
  const tiny = format === 'fraction' && cell < 1e-3;
  if (format === 'scientific' || tiny) return cell === 0 ? '0' : cell.toExponential(3);
  return cell.toFixed(format === 'order' ? 2 : 6).replace(/^-(?=[0.]+$)/, '');
}

/** A column's cells as readers see them, not yet escaped. */
export function cellTexts({ cells, format }: Column): string[] {
  return cells.map((cell) => cellText(cell, format));
}

/** Splits columns into runs of neighbours under one group heading. A column without one stands alone. */
export function columnGroups(columns: Column[]): Column[][] {
  const groups: Column[][] = [];
  for (const column of columns) {
    const last = groups.at(-1);
    if (last && column.group && labelText(last[0].group) === labelText(column.group)) last.push(column);
    else groups.push([column]);
  }
  return groups;
}

/** Deals groups of columns, whole if they can be, into parts that fit in `limit`, each led by the key columns. */
export function splitToFit(table: Table, widthOf: (group: Column[]) => number, limit: number): Column[][] {
  const keysWidth = table.keys.reduce((sum, key) => sum + widthOf([key]), 0);
  const parts = [[...table.keys]];
  let used = keysWidth;
  const groups = columnGroups(table.columns).flatMap((group) =>
    group.length > 2 && keysWidth + widthOf(group) > limit ? group.map((column) => [column]) : [group],
  );
  for (const group of groups) {
    if (used > keysWidth && used + widthOf(group) > limit) {
      parts.push([...table.keys]);
      used = keysWidth;
    }
    parts[parts.length - 1].push(...group);
    used += widthOf(group);
  }
  // A last part of one column, such as the steps, takes a group along for company.
  const [before, last] = parts.slice(-2).map((part) => columnGroups(part.slice(table.keys.length)));
  if (last?.flat().length === 1 && before.length > 1 && used + widthOf(before.at(-1)!) <= limit)
    parts.at(-1)!.splice(-1, 0, ...parts.at(-2)!.splice(-before.at(-1)!.length));
  return parts;
}

/** Turns columns of values into rows. */
export function transpose<T>(columns: T[][]): T[][] {
  return columns[0].map((_, row) => columns.map((column) => column[row]));
}
