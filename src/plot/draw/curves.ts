import { seriesColour } from './colours.js';
import { type Block, type Box, LINE_HEIGHT, smallOn } from './frame.js';
import { element, type Page, PIXEL_RATIO, rounded, text } from './svg.js';
import { textWidth, wrap } from './text.js';

export type Point = [x: number, y: number];

export interface Pen {
  colour: string;
  dash?: string;
  /** 0 leaves only the markers. */
  width?: number;
  /** A closed path around the current point. */
  marker?: string;
}

const DASHES = [undefined, '7 4', '2 3', '9 3 2 3'];
const MARKERS = [
  'm-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z',
  'm-4.5-4.5h9v9h-9z',
  'm0-6l5.5 9.5h-11z',
  'm0-6l6 6-6 6-6-6z',
  'm0 6l5.5-9.5h-11z',
];
const MAX_LEGEND_ENTRIES = 15;

/** Curves differ in dash or marker as well as colour, so that they show in grey and where they coincide. */
export function penFor(index: number, count: number, withMarkers: boolean): Pen {
  return {
    colour: seriesColour(index, count),
    dash: count <= MAX_LEGEND_ENTRIES ? DASHES[index % DASHES.length] : undefined,
    marker: withMarkers ? MARKERS[index % MARKERS.length] : undefined,
  };
}

export const EXACT_PEN: Pen = { colour: 'black', width: 0.9 };

/** A table's points are not joined. */
export function tablePen(index: number): Pen {
  return { colour: 'black', width: 0, marker: MARKERS[index % MARKERS.length] };
}

/** Keeps the first, lowest, highest and last point of each pixel column, which draw the same line. */
function thinned(points: Point[]): Point[] {
  const kept: Point[] = [];
  const column = (i: number): number => Math.floor(points[i][0] * PIXEL_RATIO);
  for (let first = 0, last = 0; first < points.length; first = ++last) {
    let [low, high] = [first, first];
    while (last + 1 < points.length && column(last + 1) === column(first)) {
      last++;
      if (points[last][1] < points[low][1]) low = last;
      if (points[last][1] > points[high][1]) high = last;
    }
    for (const i of new Set([first, Math.min(low, high), Math.max(low, high), last])) kept.push(points[i]);
  }
  return kept;
}

/** The stretches between points that have no place on the axes. */
export function unbrokenRuns(points: Point[]): Point[][] {
  const runs: Point[][] = [[]];
  for (const point of points) {
    if (Number.isFinite(point[0] + point[1])) runs[runs.length - 1].push(point);
    else runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}

function pair([x, y]: Point): string {
  return `${rounded(x)} ${rounded(y)}`;
}

function markers(points: Point[], colour: string, marker: string): string {
  const d = points.map((point) => `M${pair(point)}${marker}`).join('');
  return d && element('path', { d, fill: 'none', stroke: colour, 'stroke-width': 1.5 });
}

export function line(runs: Point[][], { colour, dash, width = 1.8 }: Pen): string {
  const d = runs.map((run) => `M${thinned(run).map(pair).join('L')}`).join('');
  const stroke = {
    stroke: colour,
    'stroke-width': width,
    'stroke-dasharray': dash,
    'stroke-linejoin': 'round',
  };
  return d && width > 0 ? element('path', { d, fill: 'none', ...stroke }) : '';
}

export function curve(points: Point[], pen: Pen): string {
  const runs = unbrokenRuns(points);
  // A lone point makes no line, so it always gets a marker.
  const marked = pen.marker ? runs : runs.filter((run) => run.length === 1);
  return line(runs, pen) + markers(marked.flat(), pen.colour, pen.marker ?? MARKERS[0]);
}

/**
 * Rows of entries above the plot, where they hide no data. Of very many curves it names an even sample.
 * Those with a role come last, and are all named.
 */
export function legend(
  entries: { label: string; pen: Pen; role?: string }[],
  { left, top, width }: Omit<Box, 'height'>,
  page?: Page,
): Block {
  const count = entries.filter(({ role }) => !role).length;
  const stride = Math.ceil(count / MAX_LEGEND_ENTRIES);
  const shown = entries.filter(({ label }, i) => label && (i % stride === 0 || i >= count - 1));
  const [sample, gap, spacing] = [30, 6, 16];
  const names = shown.map(({ label }) => wrap(label, width - sample - gap, 1).join(''));
  const widths = names.map((name) => sample + gap + textWidth(name));
  // Entries that need several rows stand in columns.
  const oneRow = widths.reduce((total, one) => total + one + spacing, -spacing) <= width;
  let [x, row, markup] = [0, 0, ''];
  for (const [i, { pen }] of shown.entries()) {
    const [name, entryWidth] = [names[i], oneRow ? widths[i] : Math.max(...widths)];
    if (x > 0 && x + entryWidth > width) [x, row] = [0, row + 1];
    const at = (along: number): Point => [left + x + along, top + (row + 0.4) * LINE_HEIGHT];
    markup += line([[at(0), at(sample)]], pen) + text(...at(sample + gap), name);
    if (pen.marker) markup += markers([at(sample / 2)], pen.colour, pen.marker);
    x += entryWidth + spacing;
  }
  if (stride > 1)
    markup += text(
      left,
      top + (++row + 0.4) * LINE_HEIGHT,
      `and ${entries.length - shown.length} more in between`,
      smallOn(page),
    );
  return { markup, height: shown.length > 0 ? (row + 1) * LINE_HEIGHT + 4 : 0 };
}
