import type { NormName } from '../study/results.js';
import type { Range } from './draw/axis.js';
import { type ColourMap, drawColourMap } from './draw/colour-map.js';
import { drawLineChart, type LineChart } from './draw/line-chart.js';

/** Coordinates by axis number, at which a field is cut. */
export type Slice = Map<number, number>;

/** What to draw, and how. With nothing chosen, the default set. */
export interface FigureRequest {
  fields?: string[];
  histories?: string[];
  /** With these, `fields` chooses among what they have taken. */
  probes?: string[];
  profiles?: string[];
  times?: (number | 'first' | 'last' | 'all')[];
  slice?: Slice;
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
  content(): Promise<Chart>;
}

/** A figure whose names are checked. Its frames are in the order of time, and share their scale. */
export interface PlannedFigure {
  name: string;
  frames: Frame[];
}

export interface DrawnFigure {
  frames: { svg: string; stamp?: string }[];
  /** Its caption. */
  description: string;
}

export function still(name: string, chart: Chart): PlannedFigure {
  return { name, frames: [{ suffix: '', content: async () => chart }] };
}

export function drawChart(chart: Chart, request: FigureRequest, pixelRatio?: number): string {
  const { title = chart.title, range, aspect, log, contours } = request;
  return chart.kind === 'map'
    ? drawColourMap({ ...chart, title, range, aspect, log, contours, pixelRatio })
    : drawLineChart({ ...chart, title, y: { ...chart.y, range, log: log || chart.y.log } });
}

function describe(chart: Chart, stamps: (string | undefined)[]): string {
  const { title, subtitle, x, y } = chart;
  const when = stamps.length > 1 ? `From ${stamps[0]} to ${stamps.at(-1)}, on one scale` : '';
  const map = chart.kind === 'map';
  const shown = map
    ? `${chart.colour.label} over ${x.label} and ${y.label}`
    : `${y.label} against ${x.label}`;
  const panels = map && chart.panels.length > 1 ? 'The panels share one colour scale' : '';
  return `${[`${title}: ${shown}${subtitle ? ` (${subtitle})` : ''}`, panels, when].filter(Boolean).join('. ')}.`;
}

export async function drawFigure(planned: PlannedFigure, request: FigureRequest): Promise<DrawnFigure> {
  const frames: DrawnFigure['frames'] = [];
  let chart!: Chart;
  for (const frame of planned.frames) {
    chart = await frame.content();
    frames.push({ svg: drawChart(chart, request), stamp: chart.stamp });
  }
  return {
    frames,
    description: describe(
      chart,
      frames.map(({ stamp }) => stamp),
    ),
  };
}
