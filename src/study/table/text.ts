import { printable, wrap } from '../../format.js';
import type { Column, Table } from './table.js';
import { cellTexts, columnGroups, labelText, splitToFit, transpose } from './table.js';

const PAGE_WIDTH = 80;
const GAP = '  ';

/** A group of columns as lines of one width: its heading, the columns' headings, then the rows. */
function groupLines(group: Column[]): string[] {
  const columns = group.map((column) => {
    const texts = [labelText(column.heading), ...cellTexts(column)].map(printable);
    const width = Math.max(...texts.map((text) => text.length));
    return texts.map((text) => text.padStart(width));
  });
  const rows = transpose(columns).map((row) => row.join(' '));
  const heading = printable(labelText(group[0].group));
  const width = Math.max(heading.length, rows[0].length);
  const centred = heading.padStart((width + heading.length) / 2).padEnd(width);
  return [centred, ...rows.map((row) => row.padStart(width))];
}

function partText(columns: Column[], sectionStarts: number[]): string {
  const lines = transpose(columnGroups(columns).map(groupLines)).map((line) => line.join(GAP).trimEnd());
  const [groupHeadings, headings, ...rows] = lines;
  const body = rows.map((row, index) => (sectionStarts.includes(index) ? `\n${row}` : row));
  return [groupHeadings, headings, '-'.repeat(headings.length), ...body].filter(Boolean).join('\n');
}

const paragraph = (text: string): string => wrap(printable(text), PAGE_WIDTH).join('\n');

export function tableText(table: Table): string {
  const widthOf = (group: Column[]): number => groupLines(group)[0].length + GAP.length;
  const parts = splitToFit(table, widthOf, PAGE_WIDTH + GAP.length);
  const blocks = [
    paragraph(labelText(table.title)),
    ...parts.map((part) => partText(part, table.sectionStarts)),
    table.notes.map(paragraph).join('\n'),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
