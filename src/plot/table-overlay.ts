// A text table as markers on every chart whose two axes it has columns for.
import { parse, resolve } from 'node:path';
import type { TableRequest } from '../case/build-tables.js';
import { CaseDocument } from '../case/document.js';
import { formatNumber, printable } from '../format.js';
import { Conversions } from '../initial/files/conversions.js';
import { findSheet } from '../initial/files/text-columns.js';
import { textRows } from '../initial/files/text-table.js';
import { readLines } from '../initial/table-file.js';
import type { Measured } from './draw/axis.js';
import type { LineChart, Series } from './draw/line-chart.js';
import type { Overlay } from './overlays.js';

const FLAG = '--overlay';

/** The names that a column may have, best first, each with the way from its numbers to the axis's. */
function namesFor({ key, label, aliases }: Measured): [string, (value: number) => number][] {
  const own = [...new Set([key ?? label, label])];
  return [...own.map((name): [string, typeof Number] => [name, Number]), ...Object.entries(aliases ?? {})];
}

/** Throws an InputError for a file that cannot be read. */
export function tableOverlay(file: string): Overlay {
  const document = new CaseDocument();
  const lines = readLines({ document, key: FLAG, path: resolve(file) });

  function columns(along: string, value: string, { x }: LineChart): ArrayLike<number>[] {
    // The axis's name tells the reader which unit the column may have.
    const name = x.key === 'time' ? 't' : x.key === 'distance' ? 'x' : x.key;
    const request = { document, key: FLAG, file, value, axes: [{ name, column: along }] } as TableRequest;
    const conversions = new Conversions(document, FLAG, file);
    const { axes, values } = textRows(lines, request, conversions);
    conversions.report();
    return [axes[0].coordinates, values];
  }

  function fit(chart: LineChart): Series | string {
    const [across, up] = [chart.x, chart.y].map(namesFor);
    const pairs = up.flatMap((value) => across.map((along) => [along, value]));
    const pair = pairs.find(([[along], [value]]) => along !== value && findSheet(lines, [value, along]));
    if (!pair) {
      const names = findSheet(lines, [])?.headings.map(({ name }) => printable(name).slice(0, 30));
      const found = names ? `it has ${names.slice(0, 30).join(', ')}` : 'no row names its columns';
      return `it needs the columns "${across[0][0]}" and "${up[0][0]}", but ${found}`;
    }
    const [x, y] = columns(pair[0][0], pair[1][0], chart).map((column, i) => Array.from(column, pair[i][1]));
    const [from, to] = chart.x.range ?? [-Infinity, Infinity];
    // A table has an end such as 2π to a few digits.
    const slack = 1e-4 * (to - from);
    const rows = [...x.keys()].filter((row) => x[row] >= from - slack && x[row] <= to + slack);
    if (rows.length === 0)
      return `none of its points has ${across[0][0]} from ${formatNumber(from)} to ${formatNumber(to)}`;
    const within = (row: number): number => Math.min(to, Math.max(from, x[row]));
    return { label: parse(file).name, role: 'table', x: rows.map(within), y: rows.map((row) => y[row]) };
  }

  // The frames of a figure have the same axes.
  const known = new Map<string, Series | string>();
  function fitted(chart: LineChart): Series | string {
    const key = JSON.stringify([chart.x, chart.y]);
    if (!known.has(key)) known.set(key, fit(chart));
    return known.get(key)!;
  }
  return {
    name: file,
    seriesFor: (chart) => [fitted(chart)].filter((found) => typeof found !== 'string'),
    misfit: (chart) => [fitted(chart)].find((found) => typeof found === 'string'),
    remarks: () => [...document.warnings, ...document.notes],
  };
}
