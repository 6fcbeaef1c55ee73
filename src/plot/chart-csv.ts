import { tableCsv } from '../study/table/csv.js';
import type { Cell } from '../study/table/table.js';
import { AXIS_NAMES, VELOCITY_NAMES } from '../grid/grid.js';
import type { Measured } from './draw/axis.js';
import { type ColourMap, prepareMap } from './draw/colour-map.js';
import type { Chart } from './figure.js';

/** Some lines of a file, and the curve or panel that they belong to. */
interface Block {
  label: string;
  numbers: ArrayLike<number>[];
}

function* csv(keys: string[], blocks: Iterable<Block>): Generator<string> {
  const lines = (cells: Cell[][]): string => {
    const columns = keys.map((key, i) => ({ key, heading: key, format: 'plain' as const, cells: cells[i] }));
    return tableCsv({ title: '', keys: [], columns, sectionStarts: [], notes: [] });
  };
  const header = lines(keys.map(() => []));
  yield header;
  for (const { label, numbers } of blocks) {
    const cells = numbers.map((column) => Array.from(column));
    yield lines([...cells, cells[0].map(() => label)]).slice(header.length);
  }
}

function* rowsOfCells({ panels }: ColourMap): Generator<Block> {
  for (const { label, axes, values } of panels) {
    const [x, y] = axes.map(({ points }) => points);
    for (const [row, height] of y.entries())
      yield {
        label,
        numbers: [x, x.map(() => height), values.subarray(row * x.length, (row + 1) * x.length)],
      };
  }
}

const keyOf = ({ key, label }: Measured): string => key ?? label;
const coordinates = (points: number[][]): number[][] =>
  [0, 1].map((axis) => points.map((point) => point[axis]));

/**
 * A chart's numbers with every digit, one point a line, by what each file adds to the chart's name. Of several curves or
 * panels, a last column names each.
 */
export function chartCsvs(chart: Chart): Record<string, Generator<string>> {
  const place = [chart.x, chart.y].map(keyOf);
  if (chart.kind === 'lines') {
    const blocks = chart.series.map(({ label, x, y }) => ({ label, numbers: [x, y] }));
    return { '': csv([...place, ...(blocks.length > 1 ? ['curve'] : [])], blocks) };
  }
  const { panels, arrows, streamlines } = chart;
  const file = (keys: string[], blocks: Iterable<Block>): Generator<string> =>
    csv([...place, ...keys, ...(panels.length > 1 ? ['panel'] : [])], blocks);
  const marks = arrows || streamlines ? prepareMap(chart).marks : [];
  const ofArrows = marks.map(({ arrows }, i) => ({
    label: panels[i].label,
    numbers: [arrows.map(({ at }) => at), arrows.map(({ velocity }) => velocity)].flatMap(coordinates),
  }));
  const ofLines = marks.flatMap(({ streamlines }, i) =>
    streamlines.map((points, line) => ({
      label: panels[i].label,
      numbers: [...coordinates(points), points.map(() => line + 1)],
    })),
  );
  const components = place.map((name) => VELOCITY_NAMES[AXIS_NAMES.findIndex((axis) => axis === name)]);
  return {
    '': file([keyOf(chart.colour)], rowsOfCells(chart)),
    ...(arrows && { '-arrows': file(components, ofArrows) }),
    ...(streamlines && { '-streamlines': file(['line'], ofLines) }),
  };
}
