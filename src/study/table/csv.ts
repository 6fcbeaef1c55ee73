import type { Cell, Table } from './table.js';
import { labelText, transpose } from './table.js';

function field(cell: Cell): string {
  if (cell === null || typeof cell === 'number') return Number.isFinite(cell) ? String(cell) : '';
  const plain = labelText(cell);
  // A spreadsheet would compute text that starts like a formula; an apostrophe keeps it text.
  const text = /^\s*[=+\-@]/.test(plain) ? `'${plain}` : plain;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line of keys, then the rows with every digit. A value that does not exist is an empty field. */
export function tableCsv(table: Table): string {
  const columns = [...table.keys, ...table.columns].map(({ key, cells }) => [key, ...cells].map(field));
  return transpose(columns)
    .map((row) => `${row.join(',')}\n`)
    .join('');
}
