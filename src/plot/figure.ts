import type { Moment } from './options.js';
import type { NormName } from '../study/results.js';
import type { Range } from './draw/axis.js';
import { type ColourMap, drawColourMap } from './draw/colour-map.js';
import { drawLineChart, type LineChart } from './draw/line-chart.js';
import { pageOf, type PageRequest, printedPixelRatio } from './draw/page.js';
import { svgSize } from './draw/svg.js';

/** Coordinates by axis number, at which a field is cut. */
export type Slice = Map<number, number>;

/** What to draw, and how. With nothing chosen, the default set. */
export interface FigureRequest extends PageRequest {
  fields?: string[];
  histories?: string[];
  /** With these, `fields` chooses among what they have taken. */
  probes?: string[];
  profiles?: string[];
  spectra?: string[];
  times?: Moment[];
  slice?: Slice;
  /** The two ends of a profile. */
  line?: number[][];
  /** Bounds by axis number. */
  window?: Map<number, Range>;
  /** Lays the exact solution over the curves. */
  exact?: boolean;
  /** The first of two runs less the second. */
  difference?: boolean;
  norms?: NormName[];
  /** The horizontal axis of a study's charts. */
  against?: string;
  title?: string;
  range?: Range;
  aspect?: number;
  log?: boolean;
  contours?: number | number[];
  arrows?: boolean;
  streamlines?: boolean;
  /** No two panels or frames share a scale. */
  ownScale?: boolean;
  bare?: boolean;
  /** Puts a map's times side by side, and not in frames. */
  panels?: boolean;
  /** Gives every field a frame for each time, as an animation or a slider needs. */
  animated?: boolean;
}

export type Chart = LineChart | ColourMap;

/** A figure at one time. Its data are read only when it is drawn. */
export interface Frame {
  /** What its file's name adds to the figure's. */
  suffix: string;
  time?: number;
  content(): Chart;
}

/** A figure whose names are checked. Its frames are in the order of time, and share their scale. */
export interface PlannedFigure {
  name: string;
  frames: Frame[];
  warnings?: string[];
}

export interface DrawnFigure {
  frames: { svg: string; stamp?: string }[];
  /** Its caption. */
  description: string;
}

export function still(name: string, chart: Chart): PlannedFigure {
  return { name, frames: [{ suffix: '', content: () => chart }] };
}

/** `pixelRatio` is that of a map's cells, unless the chart has a page. */
export function drawChart(chart: Chart, pixelRatio?: number): string {
  if (chart.kind === 'lines') return drawLineChart(chart);
  return drawColourMap({ ...chart, pixelRatio: chart.page ? printedPixelRatio(chart.page) : pixelRatio });
}

/** The chart as the request would have it drawn. */
export function styled(chart: Chart, request: FigureRequest): Chart {
  const { title = chart.title, range, aspect, log, contours, arrows, streamlines, ownScale, bare } = request;
  // Only an animation needs the time on a bare figure: a file has it in its name.
  const heading = { title, bare, stamp: bare && !request.animated ? undefined : chart.stamp };
  const usual: Chart =
    chart.kind === 'map'
      ? { ...chart, ...heading, range, aspect, log, contours, arrows, streamlines, ownScale }
      : { ...chart, ...heading, y: { ...chart.y, range, log: log || chart.y.log } };
  return { ...usual, page: pageOf(request, () => svgSize(drawChart(usual))[0]) };
}

function describe(chart: Chart, stamps: (string | undefined)[], { ownScale }: FigureRequest): string {
  const { title, subtitle, x, y } = chart;
  const when =
    stamps.length > 1 ? `From ${stamps[0]} to ${stamps.at(-1)}${ownScale ? '' : ', on one scale'}` : '';
  const map = chart.kind === 'map';
  const shown = map
    ? `${chart.colour.label} over ${x.label} and ${y.label}`
    : `${y.label} against ${x.label}`;
  const panels = map && chart.panels.length > 1 && !ownScale ? 'The panels share one colour scale' : '';
  return `${[`${title}: ${shown}${subtitle ? ` (${subtitle})` : ''}`, panels, when].filter(Boolean).join('. ')}.`;
}

export function drawFigure(planned: PlannedFigure, request: FigureRequest): DrawnFigure {
  const frames: DrawnFigure['frames'] = [];
  let chart!: Chart;
  for (const frame of planned.frames) {
    chart = frame.content();
    frames.push({ svg: drawChart(styled(chart, { ...request, animated: true })), stamp: chart.stamp });
  }
  return {
    frames,
    description: describe(
      chart,
      frames.map(({ stamp }) => stamp),
      request,
    ),
  };
}
