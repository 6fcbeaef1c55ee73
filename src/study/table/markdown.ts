import { printable } from '../../format.js';
import type { Table } from './table.js';
import { cellTexts, labelText, transpose } from './table.js';

function escape(text: string): string {
  return printable(text).replace(/[\\`*_[\]<>|&$~#!]/g, '\\$&');
}

export function tableMarkdown(table: Table): string {
  const columns = [...table.keys, ...table.columns].map((column) => {
    const heading = `${labelText(column.group)} ${labelText(column.heading)}`.trim();
    const texts = [heading, ...cellTexts(column)].map(escape);
    const width = Math.max(3, ...texts.map((text) => text.length));
    return texts.map((text) => text.padStart(width)).toSpliced(1, 0, ':'.padStart(width, '-'));
  });
  const rows = transpose(columns).map((row) => `| ${row.join(' | ')} |`);
  const blocks = [`**${escape(labelText(table.title))}**`, rows.join('\n'), ...table.notes.map(escape)];
  return `${blocks.join('\n\n')}\n`;
}
