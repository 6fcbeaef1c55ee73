import { basename } from 'node:path';
import { cellLatex, cellWidth, isMath, labelLatex, textWidth } from './latex-text.js';
import type { Cell, Column, Label, Table } from './table.js';
import { cellTexts, columnGroups, labelText, splitToFit, transpose } from './table.js';

/** What `article` has room for in \footnotesize at 10, 11 and 12 pt: ems across, and lines of rows down a page. */
const PAGE_WIDTH = 38.5;
const PAGE_LINES = 32;
const COLUMN_GAP = 0.7;
/** The keys leave this much of the width to the figures. */
const FIGURES_WIDTH = 13;
/** LaTeX can hold back only so many floats. */
const FLOATS_AT_ONCE = 12;

/** A column of text breaks its lines at `wrap` ems. */
type SetColumn = Column & { wrap?: number };

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function setCell(cell: Cell, text: string): string {
  return cell !== null && typeof cell === 'object' ? cell.latex : cellLatex(text);
}

function columnWidth(column: SetColumn): number {
  const natural = Math.max(textWidth(labelText(column.heading)), ...cellTexts(column).map(cellWidth));
  return column.wrap ?? natural;
}

function groupWidth(group: SetColumn[]): number {
  const heading = textWidth(labelText(group[0].group)) + COLUMN_GAP;
  return Math.max(heading, sum(group.map((column) => columnWidth(column) + COLUMN_GAP)));
}

/** Narrows the widest keys, such as formulas, until there is room for the figures. */
function wrapKeys(keys: Column[]): SetColumn[] {
  const sizes = keys.map((key) => ({
    natural: columnWidth(key),
    least: Math.max(2, ...cellTexts(key).filter(isMath).map(cellWidth)),
  }));
  const widthsAt = (cap: number): number[] =>
    sizes.map(({ natural, least }) => Math.min(natural, Math.max(least, cap)));
  let cap = PAGE_WIDTH;
  while (cap > 2 && sum(widthsAt(cap)) + keys.length * COLUMN_GAP > PAGE_WIDTH - FIGURES_WIDTH) cap -= 0.5;
  return widthsAt(cap).map((wrap, i) => (wrap < sizes[i].natural ? { ...keys[i], wrap } : keys[i]));
}

/** Takes out the columns that say the same in every row, and words them for the caption. */
function withoutConstants(table: Table): { table: Table; constants: string[] } {
  const isConstant = (column: Column): boolean =>
    column.cells.length > 1 && new Set(cellTexts(column)).size === 1;
  const isEmpty = (column: Column): boolean => column.cells.every((cell) => cell === null);
  // An error stays beside its order, and an order beside its error.
  const columns = columnGroups(table.columns).flatMap((group) => {
    const pairs = group.some(({ format }) => format === 'order') && !group.every(isConstant);
    return group.filter((column) => !isEmpty(column) && (pairs || !isConstant(column)));
  });
  const varying = table.keys.filter((key) => !isConstant(key));
  const keys = varying.length > 0 ? varying : table.keys;
  const constants = [...table.keys, ...table.columns]
    .filter((column) => ![...keys, ...columns].includes(column) && !isEmpty(column))
    .map((column) => {
      const heading = labelLatex(column.heading);
      const name = column.group ? `${labelLatex(column.group)} (${heading})` : heading;
      const [text] = cellTexts(column);
      return `${name}~=~${setCell(column.cells[0], /\.file$/i.test(column.key) ? basename(text) : text)}`;
    });
  return { table: { ...table, keys, columns }, constants };
}

/** As few parts as fit across the page, of about equal width. */
function parts(table: Table): SetColumn[][] {
  let best = splitToFit(table, groupWidth, PAGE_WIDTH);
  const groupCount = (split: Column[][]): number => sum(split.map((part) => columnGroups(part).length));
  for (let limit = PAGE_WIDTH - 2; best.length > 1 && limit > PAGE_WIDTH / 2; limit -= 2) {
    const narrower = splitToFit(table, groupWidth, limit);
    if (narrower.length > best.length || groupCount(narrower) > groupCount(best)) break;
    best = narrower;
  }
  return best;
}

/** The rows of each page: about as many on each, and broken between sections where one starts near. */
function pages(keys: SetColumn[], { sectionStarts }: Table, rowCount: number): number[][] {
  const wrapped = keys
    .filter(({ wrap }) => wrap)
    .map((key) => {
      // Ragged lines are not full.
      const lines = (text: string): number =>
        cellWidth(text) <= key.wrap! ? 1 : Math.ceil((1.5 * cellWidth(text)) / key.wrap!);
      return { heading: lines(labelText(key.heading)), cells: cellTexts(key).map(lines) };
    });
  const heights = Array.from(
    { length: rowCount },
    (_, row) =>
      Math.max(1, ...wrapped.map(({ cells }) => cells[row])) + (sectionStarts.includes(row) ? 0.5 : 0),
  );
  const room = PAGE_LINES - Math.max(0, ...wrapped.map(({ heading }) => heading - 1));
  const result: number[][] = [];
  for (let first = 0; first < rowCount;) {
    const left = sum(heights.slice(first));
    const share = Math.min(room, Math.ceil(left / Math.ceil(left / room)) + 2);
    let end = first + 1;
    while (end < rowCount && sum(heights.slice(first, end + 1)) <= share) end++;
    if (end < rowCount)
      end = sectionStarts.findLast((start) => start <= end && 2 * start > first + end) ?? end;
    result.push(Array.from({ length: end - first }, (_, i) => first + i));
    first = end;
  }
  return result;
}

const row = (cells: string[]): string => `${cells.join(' & ')} \\\\`;

function fitted(label: Label, { wrap }: SetColumn, latex: string): string {
  if (!wrap || isMath(labelText(label))) return latex;
  return `\\parbox[t]{${wrap.toFixed(1)}em}{\\raggedleft ${labelLatex(label, Math.floor(wrap))}\\strut}`;
}

function groupHeadings(columns: Column[]): string[] {
  if (!columns.some((column) => column.group)) return [];
  const groups = columnGroups(columns);
  const headings = groups.map(({ 0: { group }, length }) =>
    group ? `\\multicolumn{${length}}{c}{${labelLatex(group)}}` : '',
  );
  const rules = groups
    .filter(([column]) => column.group)
    .map((group) => [columns.indexOf(group[0]), group.length])
    .map(([before, length]) => `\\cmidrule(lr){${before + 1}-${before + length}}`);
  return [row(headings), rules.join(' ')];
}

function tabular(columns: SetColumn[], rows: number[], sectionStarts: number[]): string[] {
  const cells = columns.map((column) =>
    cellTexts({ ...column, cells: rows.map((index) => column.cells[index]) }).map((text, i) =>
      fitted(text, column, setCell(column.cells[rows[i]], text)),
    ),
  );
  const lines = [
    '\\toprule',
    ...groupHeadings(columns),
    row(columns.map((column) => fitted(column.heading, column, labelLatex(column.heading)))),
    '\\midrule',
    ...transpose(cells).flatMap((line, i) => [
      ...(i > 0 && sectionStarts.includes(rows[i]) ? ['\\midrule'] : []),
      row(line),
    ]),
    '\\bottomrule',
  ];
  // Room that is left over goes between the columns. An em has at least 8 pt.
  const spare = PAGE_WIDTH - sum(columnGroups(columns).map(groupWidth));
  const padding = Math.min(6, 3 + Math.max(0, Math.floor((8 * spare) / columns.length) / 2));
  return [
    `\\smallskip\\footnotesize\\setlength{\\tabcolsep}{${padding}pt}`,
    `\\begin{tabular}{@{}${'r'.repeat(columns.length)}@{}}`,
    ...lines.map((line) => `  ${line}`),
    '\\end{tabular}',
  ];
}

/** Floats that need only \usepackage{booktabs}. A table too wide or too long goes on in further floats, under one number. */
export function tableLatex(whole: Table): string {
  const { table, constants } = withoutConstants(whole);
  const keys = wrapKeys(table.keys);
  const title = labelLatex(table.title);
  const sentences = [
    constants.length > 0 ? `${title}, with ${constants.join(', ')}.` : `${title}.`,
    ...table.notes.map((note) => labelLatex(note)),
  ];
  const head = [
    `\\caption{${sentences.join(' ')}}`,
    ...(table.id ? [`\\label{tab:${table.id.replace(/[^A-Za-z\d]+/g, '-')}}`] : []),
  ];
  const continued = ['\\addtocounter{table}{-1}', `\\caption{${title} (continued).}`];
  const rowsByPage = pages(keys, table, keys[0].cells.length);
  const bodies = parts({ ...table, keys }).flatMap((part) =>
    rowsByPage.map((rows) => tabular(part, rows, table.sectionStarts)),
  );
  const floats = bodies.map((body, index) => {
    const lines = ['\\centering', ...(index ? continued : head), ...body];
    const flush = (index + 1) % FLOATS_AT_ONCE === 0 ? '\\clearpage\n' : '';
    return `\\begin{table}[htbp]\n${lines.map((line) => `  ${line}\n`).join('')}\\end{table}\n${flush}`;
  });
  return floats.join('\n');
}
