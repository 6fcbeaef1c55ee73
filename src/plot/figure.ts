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
  times?: (number | 'first' | 'last' | 'all')[];
  slice?: Slice;
  norms?: NormName[];
  /** The horizontal axis of a study's charts. */
  against?: string;
  title?: string;
  range?: Range;
  aspect?: number;
  log?: boolean;
}

/** A figure whose names are checked, and whose data are read only when it is drawn. */
export interface PlannedFigure {
  /** The file's name, without an extension. */
  name: string;
  content(): Promise<LineChart | ColourMap>;
}

export interface DrawnFigure {
  svg: string;
  /** What it shows, for readers who cannot see it. */
  description: string;
}

export async function drawFigure(planned: PlannedFigure, request: FigureRequest): Promise<DrawnFigure> {
  const content = await planned.content();
  const { title = content.title, range, aspect, log } = request;
  const svg =
    content.kind === 'map'
      ? drawColourMap({ ...content, title, range, aspect, log })
      : drawLineChart({ ...content, title, y: { ...content.y, range, log: log || content.y.log } });
  return { svg, description: [content.title, content.subtitle].filter(Boolean).join(': ') };
}
