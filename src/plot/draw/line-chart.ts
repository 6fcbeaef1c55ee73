import {
  BREAK_POSITION,
  type ChartAxis,
  extent,
  linearAxis,
  logAxis,
  type Measured,
  positives,
  type Range,
} from './axis.js';
import { curve, EXACT_PEN, legend, type Pen, penFor, type Point, tablePen } from './curves.js';
import {
  BOTTOM_AXIS_HEIGHT,
  bottomAxis,
  type Box,
  clipped,
  heading,
  type Heading,
  LINE_HEIGHT,
  MARGIN,
  outline,
  pointIn,
  sideAxis,
  sideAxisWidth,
  smallOn,
  withNotes,
} from './frame.js';
import { element, INK, rounded, svgDocument, text } from './svg.js';
import { typesetNumber } from './text.js';

export interface Series {
  /** Its name in the legend; empty for none. */
  label: string;
  /** In order. */
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** What the runs' curves are compared with. It comes after them. */
  role?: 'exact' | 'table';
}

export interface LineChart extends Heading {
  kind: 'lines';
  /** On a logarithmic x axis, 0 has a place of its own, unless only what is `positive` is drawn. */
  x: Measured & { log?: boolean; tickValues?: number[]; range?: Range; positive?: boolean };
  /**
   * A logarithmic y axis leaves out zeros and says so, and ends at the share `depth` of the greatest value. With nothing
   * positive to show, it turns linear.
   */
  y: Measured & { log?: boolean; range?: Range; fromZero?: boolean; depth?: number };
  series: Series[];
  /** The limits of all frames, which the y axis holds too. */
  limits?: number[];
  /** Draws x upward and y across, as for a profile over height. */
  upright?: boolean;
  markers?: boolean;
  /** Reference lines y ∝ xˢ, on logarithmic axes. */
  slopes?: number[];
}

/** The width of the figure, and the height of its plot. */
const SIZE = [640, 330];
const UPRIGHT_SIZE = [480, 420];
/** The room for each tick's text along x and y, as on a chart of the usual size. */
const TICK_ROOM = [100, 55];

interface Guide {
  slope: number;
  x: Range;
  y: Range;
}

/**
 * Reference lines that start together below the data's high end, and fall from there.
 * They span half of the data's x range, and no more than most of its y range.
 */
function referenceLines({ series, slopes = [] }: LineChart): Guide[] {
  const points = series.flatMap(({ x, y }) => Array.from(x, (value, i): Point => [value, y[i]]));
  const shown = points.filter(([x, y]) => x > 0 && y > 0);
  const [xMin, xMax] = extent([shown.map(([x]) => x)]);
  const [yMin, yMax] = extent([shown.map(([, y]) => y)]);
  if (xMin === xMax) return [];
  const drop = Math.max(1.5, (yMax / yMin) ** 0.08);
  return slopes.map((slope) => {
    const start = slope > 0 ? xMax : xMin;
    const top = Math.min(...shown.filter(([x]) => x === start).map(([, y]) => y)) / drop;
    const ratio = Math.min(Math.sqrt(xMax / xMin), Math.max(10, (yMax / yMin) ** 0.7) ** Math.abs(1 / slope));
    const end = slope > 0 ? start / ratio : start * ratio;
    return { slope, x: [start, end], y: [top, top * (end / start) ** slope] };
  });
}

/** The x axis, over the points that have a place on the y axis. */
function argumentAxis({ x, series, markers }: LineChart, yAxis: ChartAxis, ticks: number): ChartAxis {
  const values = series.map((one) =>
    Array.from(one.x).filter((_, i) => Number.isFinite(yAxis.position(one.y[i]))),
  );
  const shown = x.log ? positives(values) : [];
  if (shown.length === 0) return linearAxis(x, x.range ?? extent(values), ticks, markers ? 0.05 : 0);
  return logAxis(x, extent([shown]), ticks + 2, {
    withZero: extent(values)[0] === 0,
    tickValues: x.tickValues,
  });
}

function gridLines(xAxis: ChartAxis, yAxis: ChartAxis, { left, top, width, height }: Box): string {
  const major = (axis: ChartAxis): number[] =>
    axis.ticks.filter((tick) => tick.text).map((tick) => tick.position);
  const lines = [
    ...major(xAxis).map((position) => `M${rounded(left + position * width)} ${top}v${height}`),
    ...major(yAxis).map((position) => `M${left} ${rounded(top + (1 - position) * height)}h${width}`),
  ];
  return element('path', { d: lines.join(''), stroke: '#e8e8e8' });
}

/** The two strokes that cut an axis between 0 and its logarithmic part. */
function axisBreak({ left, top, width, height }: Box): string {
  const start = `M${rounded(left + (BREAK_POSITION - 0.03) * width)} ${top + height + 6}`;
  const gap = element('path', { d: `${start}l5-12h5l-5 12z`, fill: 'white' });
  return gap + element('path', { d: `${start}l5-12m5 0l-5 12`, stroke: INK });
}

/** The axis of the values, with the reference lines that it makes room for, and a note on what it cannot show. */
function valueAxis(
  chart: LineChart,
  ticks: number,
  height: number,
): { axis: ChartAxis; guides: Guide[]; note: string } {
  const { log, range, fromZero, depth = 0 } = chart.y;
  const values = [...chart.series.map((one) => one.y), chart.limits ?? []];
  const shown = log ? positives(values) : [];
  if (shown.length === 0 || (range && range[0] <= 0)) {
    const data = extent(fromZero ? [[0], ...values] : values);
    return { axis: linearAxis(chart.y, range ?? data, ticks, range ? 0 : 0.05), guides: [], note: '' };
  }
  const guides = referenceLines(chart);
  const [low, high] = extent([shown, ...guides.map((guide) => guide.y)]);
  // A reference line's name stands below it, for which a low chart's margin has no room.
  const lowered = low * (low / high) ** (guides.length > 0 ? Math.max(0, LINE_HEIGHT / height - 0.04) : 0);
  const axis = logAxis(chart.y, range ?? [Math.max(lowered, depth * high), high], ticks + 2);
  const [min] = extent(values);
  return { axis, guides, note: min > 0 ? '' : `${min < 0 ? 'values ≤ 0' : 'zeros'} are not shown` };
}

/** Whether any of a curve lies between the ends of its values' axis. */
function isInView(values: ArrayLike<number>, axis: ChartAxis): boolean {
  const positions = Array.from(values, axis.position).filter(Number.isFinite);
  return positions.some((position) => position >= 0) && positions.some((position) => position <= 1);
}

/** The curves with their pens. All exact solutions look alike, so the legend names them once. */
function withPens({ series, markers }: LineChart): (Series & { pen: Pen })[] {
  const ofRole = (role?: Series['role']): Series[] => series.filter((one) => one.role === role);
  return [
    ...ofRole().map((one, i, all) => ({ ...one, pen: penFor(i, all.length, !!markers) })),
    ...ofRole('exact').map((one, i) => ({ ...one, label: i === 0 ? 'exact' : '', pen: EXACT_PEN })),
    ...ofRole('table').map((one, i) => ({ ...one, pen: tablePen(i) })),
  ];
}

function positivePart(series: Series): Series {
  const kept = (values: ArrayLike<number>): number[] => Array.from(values).filter((_, i) => series.x[i] > 0);
  return { ...series, x: kept(series.x), y: kept(series.y) };
}

export function drawLineChart(whole: LineChart): string {
  const chart = whole.x.positive ? { ...whole, series: whole.series.map(positivePart) } : whole;
  const { page } = chart;
  const usual = chart.upright ? UPRIGHT_SIZE : SIZE;
  const figureWidth = page?.width ?? usual[0];
  const plotHeight = Math.round((usual[1] * figureWidth) / usual[0]);
  const ticks = [figureWidth, plotHeight].map((side, i) => Math.min(6, Math.max(4, side / TICK_ROOM[i])));
  const [xTicks, yTicks] = chart.upright ? ticks.reverse() : ticks;
  const { axis: yAxis, guides, note } = valueAxis(chart, yTicks, plotHeight);
  const entries = withPens(chart).filter(({ y }) => isInView(y, yAxis));
  const xAxis = argumentAxis(chart, yAxis, xTicks);
  const [across, up] = chart.upright ? [yAxis, xAxis] : [xAxis, yAxis];
  const left = MARGIN + sideAxisWidth(up);
  const width = figureWidth - left - 2 * MARGIN;
  const head = heading(withNotes(chart, note), left, figureWidth);
  const key = legend(entries, { left, top: head.height, width }, page);
  const box = { left, top: head.height + key.height, width, height: plotHeight };
  const place = (x: number, y: number): Point =>
    pointIn(box, across.position(chart.upright ? y : x), up.position(chart.upright ? x : y));

  const broken = !!chart.x.log && xAxis.ticks[0].text === '0' && xAxis.ticks.length > 1;
  const isOnAxis = (position: number): boolean => position >= 0 && position <= 1;
  // Not clipped, so that a marker on the frame is whole.
  const tables = entries
    .filter(({ role }) => role === 'table')
    .map(({ x, y, pen }) => {
      const inside = [...Array(x.length).keys()].filter((i) =>
        [xAxis.position(x[i]), yAxis.position(y[i])].every(isOnAxis),
      );
      return curve(
        inside.map((i) => place(x[i], y[i])),
        pen,
      );
    });
  const curves = entries
    .filter(({ role }) => role !== 'table')
    .map(({ x, y, pen }) => {
      const points = Array.from(x, (value, i) => place(value, y[i]));
      return broken && x[0] === 0
        ? curve(points.slice(0, 1), pen) + curve(points.slice(1), pen)
        : curve(points, pen);
    });
  const guideLines = guides.map(({ slope, x, y }) => {
    const [start, end] = [place(x[0], y[0]), place(x[1], y[1])];
    const name = text(end[0] + (slope > 0 ? 14 : 0), end[1] + 9, `slope ${typesetNumber(slope)}`, {
      ...smallOn(page),
      anchor: 'middle',
    });
    return curve([start, end], { colour: '#888', dash: '4 3' }) + name;
  });

  const content = [
    head.markup,
    key.markup,
    gridLines(across, up, box),
    clipped(box, [...guideLines, ...curves].join('')),
    ...tables,
    outline(box),
    broken ? axisBreak(box) : '',
    bottomAxis(across, box),
    sideAxis(up, box, 'left'),
  ];
  const height = box.top + box.height + BOTTOM_AXIS_HEIGHT + MARGIN;
  return svgDocument(figureWidth, height, chart.title || chart.y.label, content.join(''), page);
}
