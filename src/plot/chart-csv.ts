import { tableCsv } from '../study/table/csv.js';
import type { Cell } from '../study/table/table.js';
import type { Measured } from './draw/axis.js';
import type { Chart } from './figure.js';

/** The columns of one curve, or of one row of a panel's cells. */
function* blocksOf(chart: Chart): Generator<{ label: string; numbers: ArrayLike<number>[] }> {
  if (chart.kind === 'lines') {
    for (const { label, x, y } of chart.series) yield { label, numbers: [x, y] };
    return;
  }
  for (const { label, axes, values } of chart.panels) {
    const [x, y] = axes.map(({ points }) => points);
    for (const [row, height] of y.entries())
      yield {
        label,
        numbers: [x, x.map(() => height), values.subarray(row * x.length, (row + 1) * x.length)],
      };
  }
}

/** A chart's numbers with every digit, one point a line. Of several curves or panels, a last column names each. */
export function* chartCsv(chart: Chart): Generator<string> {
  const map = chart.kind === 'map';
  const measured: Measured[] = map ? [chart.x, chart.y, chart.colour] : [chart.x, chart.y];
  const several = (map ? chart.panels : chart.series).length > 1;
  const keys = [
    ...measured.map(({ key, label }) => key ?? label),
    ...(several ? [map ? 'panel' : 'curve'] : []),
  ];
  const csv = (cells: Cell[][]): string => {
    const columns = keys.map((key, i) => ({ key, heading: key, format: 'plain' as const, cells: cells[i] }));
    return tableCsv({ title: '', keys: [], columns, sectionStarts: [], notes: [] });
  };
  const header = csv(keys.map(() => []));
  yield header;
  for (const { label, numbers } of blocksOf(chart)) {
    const cells = numbers.map((column) => Array.from(column));
    yield csv([...cells, cells[0].map(() => label)]).slice(header.length);
  }
}
