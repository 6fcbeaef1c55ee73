// Finds named columns in a table of text, however it is laid out.
import { parse } from 'csv-parse/sync';
import { parseNumber, plainSigns } from '../../case/numbers.js';

export interface Cell {
  text: string;
  /** Where it stands in a line of aligned columns. */
  span?: [from: number, to: number];
}

export interface Row {
  /** From 1. */
  line: number;
  cells: Cell[];
  isComment: boolean;
}

export interface Heading {
  name: string;
  unit: string;
}

/** How columns are told apart: by a character, or by runs of at least so many spaces. */
export type Separator = string | 1 | 2;

export interface Sheet {
  separator: Separator;
  headings: Heading[];
  header: Row;
  /** Of the wanted columns. */
  columns: number[];
}

const SEPARATORS: Separator[] = ['\t', ';', ',', '|', 2, 1];
const COMMENT = /^[\s"]*(#+|%+(?![\s,;]*$)|!+|\/\/+)/;
/** The header is looked for in so many lines, and judged by so many rows after it. */
const SEARCHED = { lines: 2000, rows: 100 };
/** A word, with any quoted or bracketed spaces in it and a unit after it. For 2, words that are one space apart. */
const WORDS = {
  1: /"[^"]*"|\([^()]*\)|\[[^[\]]*\]|(?=\S)(?:[^\s([]+| ?\([^()]*\)| ?\[[^[\]]*\]|\S)+/g,
  2: /\S+(?: \S+)*/g,
};

export function looksNumeric({ text }: Cell): boolean {
  return /^[+-]?[\d.,' ]*\d[.,]?([ed][+-]?\d+)?$/i.test(plainSigns(text)) || parseNumber(text) !== undefined;
}

function expandTabs(line: string): string {
  return line.includes('\t')
    ? line.split('\t').reduce((left, right) => left + ' '.repeat(8 - (left.length % 8)) + right)
    : line;
}

function unquoted(text: string): string {
  return text
    .trim()
    .replace(/^"(.*)"$/, '$1')
    .trim();
}

function wordsOf(line: string, spaces: 1 | 2): Cell[] {
  const words = [...expandTabs(line).matchAll(WORDS[spaces])];
  return words.map(({ 0: word, index }) => ({ text: unquoted(word), span: [index, index + word.length] }));
}

/** The rows that hold anything. A comment may be the header, so it is split too. */
export function rowsOf(lines: string[], separator: Separator): Row[] {
  const comments = lines.map((line) => COMMENT.test(line));
  const bare = lines.map((line, index) =>
    comments[index]
      ? line.replace(COMMENT, (marker) => marker.replace(/[^\t]/g, ' ')).replaceAll('"', ' ')
      : line.replace(/\s#\s[^"]*$/, ''),
  );
  const rows: Row[] = [];
  const add = (cells: Cell[], line: number): void =>
    void (cells.some(({ text }) => text) && rows.push({ line, cells, isComment: comments[line - 1] }));
  if (typeof separator === 'number') bare.forEach((line, index) => add(wordsOf(line, separator), index + 1));
  else {
    const options = {
      delimiter: separator,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
    };
    for (let index = 0; index < bare.length; index++) {
      // A quoted cell may go on in the next few lines.
      const isOpen = (text: string): boolean => text.split('"').length % 2 === 0;
      const last = [0, 1, 2, 3].find((more) => !isOpen(bare.slice(index, index + more + 1).join())) ?? -1;
      const text = bare.slice(index, index + Math.max(0, last) + 1).join(' ');
      let cells = text.split(separator);
      try {
        if (last >= 0 && text.includes('"')) [cells] = parse(text, options);
      } catch {
        // A stray quote, as in a title. The plain split stands.
      }
      add(
        cells.map((cell) => ({
          text: unquoted(cell),
        })),
        index + 1,
      );
      index += Math.max(0, last);
    }
  }
  return rows;
}

function headingOf({ text }: Cell): Heading {
  const [, name, unit] =
    /^(.+?)[\s_]*[([](.*)[)\]]$/.exec(text) ?? /^(.+?)(?: \/ |, | in )(.+)$/.exec(text) ?? [];
  return { name: name ?? text, unit: unit?.trim() ?? '' };
}

/** The columns that have this name: exactly, or else but for letter case and separators. */
export function columnsNamed(wanted: string, { cells }: Row): number[] {
  const loose = (name: string): string =>
    name
      .normalize()
      .toLowerCase()
      .replace(/[\s_-]+/g, '');
  const matching = (spell: (name: string) => string): number[] =>
    cells.flatMap((cell, column) =>
      [cell.text, headingOf(cell).name].map(spell).includes(spell(wanted)) ? column : [],
    );
  return [matching((name) => name), matching(loose)].find((found) => found.length > 0) ?? [];
}

/**
 * The header is the row that names the wanted columns and, split in the same way, has the most rows of numbers in them.
 * If no row names them all, the same choice without names gives the `headings` that a message can list.
 */
export function findSheet(lines: string[], wanted: string[]): Sheet | undefined {
  let best: { sheet: Sheet; score: number } | undefined;
  for (const separator of SEPARATORS) {
    const rows = rowsOf(lines.slice(0, SEARCHED.lines), separator);
    let candidates = 0;
    for (const [index, header] of rows.entries()) {
      if (header.cells.filter(looksNumeric).length > header.cells.length / 2 || header.cells.length < 2)
        continue;
      const columns = wanted.length > 0 ? wanted.map((name) => columnsNamed(name, header)[0]) : [0, 1];
      if (columns.includes(undefined!) || ++candidates > SEARCHED.rows) continue;
      const below = rows
        .slice(index + 1)
        .filter(({ isComment }) => !isComment)
        .slice(0, SEARCHED.rows);
      const fits = ({ cells }: Row): boolean =>
        columns.every((column) => cells[column] && looksNumeric(cells[column]));
      const isWhole = (row: Row): boolean => fits(row) && row.cells.length === header.cells.length;
      // Words above the numbers count against it, so a title that has the names loses to the header. A row of units
      // has none of them, and does not compete.
      const distance =
        wanted.length > 0 ? Math.max(0, below.findIndex(fits)) + Number(header.isComment) / 2 : 0;
      const score = below.filter(fits).length + below.filter(isWhole).length - distance / SEARCHED.rows;
      if (!best || score > best.score)
        best = { sheet: { separator, header, columns, headings: header.cells.map(headingOf) }, score };
    }
  }
  return best?.sheet;
}

/** Puts the words of a row with blanks under the columns that they overlap. Undefined if that is not certain. */
export function aligned({ cells }: Row, spans: [number, number][], mayJoin: boolean): Cell[] | undefined {
  const placed = spans.map(() => ({ text: '' }));
  for (const { text, span } of cells) {
    const overlaps = spans.map(([from, to]) => Math.min(to, span![1]) - Math.max(from, span![0]));
    const column = overlaps.indexOf(Math.max(...overlaps));
    const isCertain = overlaps.filter((overlap) => overlap > 0).length === 1 && !placed[column].text;
    if (!isCertain && !mayJoin) return undefined;
    placed[column].text = `${placed[column].text} ${text}`.trim();
  }
  return placed;
}
