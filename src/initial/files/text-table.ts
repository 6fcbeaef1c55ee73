// The rows of a table of text: one with a header, or a sounding of WRF and CM1, which has none.
import type { TableRequest } from '../../case/build-tables.js';
import { parseNumber } from '../../case/numbers.js';
import { suggestion } from '../../case/suggest.js';
import type { Rows } from '../../case/table.js';
import { formatCount, printable } from '../../format.js';
import { AXIS_NAMES } from '../../grid/grid.js';
import type { Conversions } from './conversions.js';
import {
  aligned,
  type Cell,
  columnsNamed,
  findSheet,
  looksNumeric,
  type Row,
  rowsOf,
  type Sheet,
} from './text-columns.js';
import { isGap, numberReader } from './text-numbers.js';
import { isNoUnit, parseUnit } from './units.js';

/** The value's column and then those of the axes, each with an entry a row. A gap is NaN. */
interface Columns {
  axes: TableRequest['axes'];
  lines: number[];
  columns: { name: string; unit: string; values: number[] }[];
}

const SOUNDING = ['height', 'theta', 'qv', 'u', 'v'];
const SOUNDING_UNITS = ['m', 'K', 'g/kg', 'm/s', 'm/s'];

const quoted = (text: string): string => `"${printable(text).slice(0, 40)}"`;

function listLines(lines: number[]): string {
  return `line${lines.length > 1 ? 's' : ''} ${lines.slice(0, 8).join(', ')}${lines.length > 8 ? ', …' : ''}`;
}

function numbersIn(
  rows: Row[],
  columns: number[],
  { document, key, file }: TableRequest,
  separator: unknown,
): number[][] {
  const read = numberReader(
    rows.flatMap(({ cells }) => cells.map(({ text }) => text)),
    separator,
  );
  return columns.map((column) =>
    rows.map(({ cells, line }) => {
      const text = cells[column]?.text ?? '';
      const value = isGap(text) ? NaN : read(text);
      if (typeof value === 'number') return value;
      const trouble = value
        ? 'may have a decimal mark, or one for thousands. Write it without the latter, or with more decimals'
        : 'is not a number';
      throw document.error(key, `line ${line} of ${file} has ${quoted(text)}, which ${trouble}`);
    }),
  );
}

/** Its first row has the pressure, θ and qv on the ground, and the others have the height, θ, qv, u and v. */
function soundingColumns(lines: string[], request: TableRequest): Columns | undefined {
  const { document, key, file, value, axes, frame } = request;
  const isNumbers = ({ cells }: Row): boolean =>
    cells.every((cell) => looksNumeric(cell) || isGap(cell.text));
  const rows = rowsOf(
    lines.map((line) => line.replace(/,(?=\s|$)/g, ' ').replace(/\s[!#].*/, '')),
    1,
  ).filter(({ isComment }) => !isComment);
  const [ground, ...levels] = rows.slice(rows.findIndex(isNumbers));
  if (ground?.cells.length !== 3 || !isNumbers(ground) || levels[0]?.cells.length !== 5) return undefined;
  const odd = levels.find(({ cells }) => cells.length !== 5);
  if (odd)
    throw document.error(key, `line ${odd.line} of ${file} needs five numbers: ${SOUNDING.join(', ')}`);
  const column = SOUNDING.indexOf(value.toLowerCase());
  if (column < 1)
    throw document.error(
      `${key}.value`,
      `${file} is a sounding without ${quoted(value)}. ${suggestion(value, SOUNDING.slice(1))}`,
    );
  if (axes.length > 1 || (axes[0] && !/^(height|z)$/i.test(axes[0].column)))
    throw document.error(key, `${file} is a sounding, whose only axis is its height. Leave the axis out`);

  const all = [ground, ...levels];
  const [heights, values] = numbersIn(all, [0, column], request, 1);
  // The ground has no wind of its own, so it gets the lowest level's. A level on the ground wins over the first row.
  const usable = [...levels.keys()].map((i) => i + 1).filter((i) => !Number.isNaN(heights[i] + values[i]));
  const lowest = usable.reduce((best, i) => (heights[i] < heights[best] ? i : best), usable[0]);
  heights[0] = Math.min(0, heights[lowest] ?? 0);
  if (column > 2 || heights[lowest] <= 0) values[0] = values[lowest] ?? NaN;
  return {
    axes: [axes[0] ?? { name: AXIS_NAMES[frame.vertical], column: 'height' }],
    lines: all.map(({ line }) => line),
    columns: [
      { name: SOUNDING[column], unit: SOUNDING_UNITS[column], values },
      {
        name: 'height',
        unit: 'm',
        values: frame.down && !axes[0] ? heights.map((height) => 0 - height) : heights,
      },
    ],
  };
}

function whyNoHeader(lines: string[], wanted: string[], { file, axes, frame }: TableRequest): string {
  const sheet = findSheet(lines, []);
  if (!sheet) return `${file} has no row that names its columns, such as "${wanted.toReversed().join(', ')}"`;
  const names = sheet.headings
    .map(({ name }) => printable(name).slice(0, 30))
    .filter(Boolean)
    .slice(0, 30);
  const absent = wanted.find((name) => columnsNamed(name, sheet.header).length === 0);
  if (absent === undefined && axes.length === 0)
    return `name the column along which it lies, as in "${AXIS_NAMES[frame.vertical]}: height". ${file} has ${names.join(', ')}`;
  return `${file} has no column ${quoted(absent ?? wanted[0])}. Its line ${sheet.header.line} has ${names.join(', ')}`;
}

/** The rows below the header, with one cell a column, and the units that a row of their own gives. */
function bodyOf(
  lines: string[],
  { separator, header, columns }: Sheet,
  request: TableRequest,
): { rows: Row[]; units: string[] } {
  const { document, key, file } = request;
  const width = header.cells.length;
  const isRule = ({ cells }: Row): boolean => cells.every(({ text }) => /^[-=_+:*\s]*$/.test(text));
  const below = rowsOf(lines, separator).filter((row) => row.line > header.line && !isRule(row));
  const hasNumbers = ({ cells }: Row): boolean =>
    cells.some((cell) => looksNumeric(cell) && cell.text !== '1');
  const isData = (row: Row): boolean =>
    !row.isComment &&
    (columns.some((column) => row.cells[column] && looksNumeric(row.cells[column])) || hasNumbers(row));
  const spans = header.cells.map(({ span = [0, 0] }): [number, number] => [...span]);
  for (const { cells } of below.filter((row) => row.cells.length === width && isData(row)))
    cells.forEach(
      ({ span = [0, 0] }, i) => (spans[i] = [Math.min(spans[i][0], span[0]), Math.max(spans[i][1], span[1])]),
    );
  const inColumns = (row: Row, mayJoin = false): Cell[] | undefined =>
    typeof separator === 'number' && row.cells.length !== width ? aligned(row, spans, mayJoin) : row.cells;

  // In a row of units, 1 is one too.
  const unitsOf = (row: Row): string[] =>
    inColumns(row, true)!.map(({ text }) => text.replace(/^[([](.*)[)\]]$/, '$1'));
  const isUnit = (text: string): boolean =>
    !isNoUnit(text) && parseNumber(text) === undefined && Boolean(parseUnit(text));
  const first = below.findIndex((row) => !row.isComment && hasNumbers(row));
  const above = below.slice(0, first < 0 ? undefined : first);
  const unitRow =
    above.find((row) => !hasNumbers(row) && columns.some((column) => isUnit(unitsOf(row)[column] ?? ''))) ??
    above.find((row) => !row.isComment && !isData(row) && row.cells.length === width && row.cells[1].text);

  const rest = below.filter((row) => row !== unitRow && !row.isComment);
  const isProse = (row: Row): boolean => !isData(row) && !row.cells.every(({ text }) => isGap(text));
  const prose = rest.filter(isProse).map(({ line }) => line);
  if (prose.length > 0) document.note(key, `skipped the text on ${listLines(prose)} of ${file}`);
  const rows = rest
    .filter((row) => !isProse(row))
    .map((row) => {
      const cells = inColumns(row);
      if (cells && !cells.slice(width).some(({ text }) => text)) return { ...row, cells };
      const advice =
        separator === ','
          ? 'Decimal commas need semicolons or tabs between the columns'
          : 'Mark a gap with NaN';
      throw document.error(
        key,
        `line ${row.line} of ${file} has ${row.cells.length} entries under a header of ${width}. ${advice}`,
      );
    });
  return { rows, units: unitRow ? unitsOf(unitRow) : [] };
}

function namedColumns(lines: string[], request: TableRequest): Columns {
  const { document, key, file, value, axes } = request;
  const wanted = [value, ...axes.map(({ column }) => column)];
  const sheet = axes.length > 0 ? findSheet(lines, wanted) : undefined;
  if (!sheet) {
    const sounding = soundingColumns(lines, request);
    if (sounding) return sounding;
    throw document.error(key, whyNoHeader(lines, wanted, request));
  }
  const twice = wanted.find((name) => columnsNamed(name, sheet.header).length > 1);
  if (twice)
    throw document.error(key, `line ${sheet.header.line} of ${file} has two columns ${quoted(twice)}`);
  const { rows, units } = bodyOf(lines, sheet, request);
  const numbers = numbersIn(rows, sheet.columns, request, sheet.separator);
  return {
    axes,
    lines: rows.map(({ line }) => line),
    columns: sheet.columns.map((column, i) => {
      const { name, unit } = sheet.headings[column];
      return { name, unit: unit || (units[column] ?? ''), values: numbers[i] };
    }),
  };
}

export function textRows(lines: string[], request: TableRequest, conversions: Conversions): Rows {
  const { document, key, file } = request;
  const { axes, lines: numbers, columns } = namedColumns(lines, request);
  const isWhole = numbers.map((_, row) => columns.every(({ values }) => !Number.isNaN(values[row])));
  const [kept, gaps] = [true, false].map((whole) => numbers.filter((_, row) => isWhole[row] === whole));
  if (kept.length === 0)
    throw document.error(
      key,
      `${file} has no row with numbers for ${columns.map(({ name }) => name).join(' and ')}`,
    );
  if (gaps.length > 0)
    document.note(
      key,
      `skipped ${formatCount(gaps.length, 'row')} with a gap, on ${listLines(gaps)} of ${file}`,
    );
  const [values, ...coordinates] = columns.map(({ name, unit, values }, i) => {
    const inSi = Float64Array.from(values.filter((_, row) => isWhole[row]));
    conversions.apply(inSi, name, unit, axes[i - 1]?.name);
    return inSi;
  });
  return {
    axes: axes.map(({ name }, i) => ({ name, coordinates: coordinates[i] })),
    values,
    describe: (first, second) => `lines ${kept[first]} and ${kept[second]} of ${file}`,
  };
}
