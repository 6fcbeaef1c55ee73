import {
  type ChartAxis,
  extent,
  limits,
  linearAxis,
  logAxis,
  type Measured,
  positives,
  type Range,
} from './axis.js';
import { type ColourScale, diverging, sequential } from './colours.js';
import { contourLevels, contourLines, drawContour } from './contours.js';
import type { Point } from './curves.js';
import {
  BOTTOM_AXIS_HEIGHT,
  bottomAxis,
  type Box,
  heading,
  type Heading,
  LINE_HEIGHT,
  MARGIN,
  outline,
  pointIn,
  sideAxis,
  sideAxisWidth,
  withNotes,
} from './frame.js';
import { barImage, cellsImage, span } from './map-image.js';
import { svgDocument, text } from './svg.js';
import { typesetNumber, wrap } from './text.js';

export interface Panel {
  /** What tells it from the others. */
  label: string;
  /** Along x and y: where the values lie, and the increasing edges of their cells. */
  axes: { points: Float64Array; edges: Float64Array }[];
  /** One value a cell, with x running fastest. */
  values: Float64Array;
}

/** One or more maps with the same axes and one colour bar. */
export interface ColourMap extends Heading {
  kind: 'map';
  x: Measured;
  y: Measured;
  colour: Measured;
  panels: Panel[];
  /** Panels in a row; by default as their shape suggests. */
  columns?: number;
  /** The limits of all maps that share this one's scale. */
  limits?: number[];
  range?: Range;
  log?: boolean;
  /** Puts 0 in the middle of the scale, even if the values have one sign. */
  centred?: boolean;
  /** A panel's width over its height; by default the domain's, up to `maxAspect`. */
  aspect?: number;
  maxAspect?: number;
  /** About how many contour lines, or their levels. */
  contours?: number | number[];
  /** Pixels of the cells' image for each unit; by default a PNG's. */
  pixelRatio?: number;
}

interface Colouring {
  axis: ChartAxis;
  scale: ColourScale;
  levels: number[];
  notes: string[];
  pixelRatio?: number;
}

/** Past this ratio the true shape would leave nothing to see. */
const MAX_ASPECT = 50;
/** From this ratio on, the colour bar lies below the map. */
const WIDE_ASPECT = 2.2;
const BAR = 16;
const GAP = 32;
/** Wider rows of panels would have tiny text on a page. */
const MAX_ROW_WIDTH = 620;
const LABEL_SIZE = 13;

/** Values of both signs get a diverging scale, with 0 in its middle. */
function colouring(map: ColourMap): Colouring {
  const { colour, range, log, contours, pixelRatio } = map;
  const data = map.limits ?? limits(map.panels.map((panel) => panel.values));
  const [min, max] = range ?? extent([data]);
  const shown = log && (min > 0 || !range) ? positives([range ?? data]) : [];
  const logarithmic = shown.length > 0;
  const largest = Math.max(-min, max);
  const centred =
    !logarithmic && (range ? min === -max : map.centred || Math.min(-min, max) > 0.05 * largest);
  const ends: Range = logarithmic ? extent([shown]) : centred ? [-largest, largest] : [min, max];
  const { levels = [], note = '' } = contours ? contourLevels(contours, ends, logarithmic) : {};
  return {
    axis: (logarithmic ? logAxis : linearAxis)(colour, ends, 6),
    scale: centred ? diverging : sequential,
    levels,
    pixelRatio,
    notes: [logarithmic && data.some((value) => value <= 0) ? 'values ≤ 0 are grey' : '', note],
  };
}

/** The size of a panel and their number in a row, with a note if the shape is not the true one. */
function shape(
  map: ColourMap,
  domain: Range[],
): { width: number; height: number; columns: number; wide: boolean; stretchNote: string } {
  const ratio = (domain[0][1] - domain[0][0]) / (domain[1][1] - domain[1][0]);
  const asked = map.aspect ?? Math.min(ratio, map.maxAspect ?? Infinity);
  const aspect = Math.min(MAX_ASPECT, Math.max(1 / MAX_ASPECT, asked));
  const wide = aspect >= WIDE_ASPECT;
  const count = map.panels.length;
  const columns = map.columns ?? (wide ? 1 : count <= 3 ? count : Math.ceil(Math.sqrt(count)));
  const alone = wide ? 840 : aspect <= 1 / WIDE_ASPECT ? 600 : aspect > 1.3 ? 560 : 420;
  const longSide = columns > 1 ? Math.min(alone, MAX_ROW_WIDTH / columns / Math.min(1, aspect)) : alone;
  const stretch = ratio / aspect;
  const [axis, factor] = stretch > 1 ? [map.y, stretch] : [map.x, 1 / stretch];
  return {
    width: Math.round(longSide * Math.min(1, aspect)),
    height: Math.round(longSide / Math.max(1, aspect)),
    columns,
    wide,
    stretchNote: factor > 1.01 ? `${axis.label} stretched ${typesetNumber(factor, 3)} times` : '',
  };
}

function drawPanel(
  { axes, values }: Panel,
  place: (point: Point) => Point,
  { axis, scale, levels, pixelRatio }: Colouring,
): string {
  const [[x0, x1], [y0, y1]] = axes.map(({ edges }) => span(edges));
  const [[left, top], [right, bottom]] = [place([x0, y1]), place([x1, y0])];
  const box = { left, top, width: right - left, height: bottom - top };
  const positions = values.map((value) => (Number.isFinite(value) ? axis.position(value) : NaN));
  const lines = levels.map((level) => {
    const found = contourLines(axes[0].points, axes[1].points, values, level);
    return drawContour(
      found.map((points) => points.map(place)),
      level,
      scale(axis.position(level)),
    );
  });
  return (
    cellsImage(
      axes.map(({ edges }) => edges),
      positions,
      box,
      scale,
      pixelRatio,
    ) + lines.join('')
  );
}

/** The bar with its axis, and a mark at each contour's level. */
function drawBar(bar: Box, { axis, scale, levels, pixelRatio }: Colouring): string {
  const lying = bar.width > bar.height;
  const marks = levels.map((level) => {
    const at = axis.position(level);
    const ends = [0, 1].map((end) => (lying ? pointIn(bar, at, end) : pointIn(bar, end, at)));
    return drawContour([ends], level, scale(at));
  });
  const ticks = lying ? bottomAxis(axis, bar) : sideAxis(axis, bar, 'right');
  return barImage(bar, scale, axis.ticks.length === 1, pixelRatio) + marks.join('') + outline(bar) + ticks;
}

/** An axis of an inner panel, which leaves the words to the outer ones. */
function unlabelled(axis: ChartAxis): ChartAxis {
  return { ...axis, label: '', ticks: axis.ticks.map((tick) => ({ ...tick, text: '' })) };
}

export function drawColourMap(map: ColourMap): string {
  const { panels } = map;
  const domain = [0, 1].map((axis) => extent(panels.map(({ axes }) => span(axes[axis].edges))));
  const { width, height, columns, wide, stretchNote } = shape(map, domain);
  const colours = colouring(map);
  const xAxis = linearAxis(map.x, domain[0], width / 90);
  const yAxis = linearAxis(map.y, domain[1], height / 70);
  const labels = panels.map(({ label }, i) =>
    panels.length > 1
      ? wrap(`(${String.fromCharCode(97 + i)}) ${label}`, width + GAP / 2, 3, LABEL_SIZE)
      : [],
  );
  const labelHeight = LINE_HEIGHT * Math.max(...labels.map((lines) => lines.length));

  const left = MARGIN + sideAxisWidth(yAxis);
  const rowWidth = columns * (width + GAP) - GAP;
  const right = wide ? 30 : 22 + BAR + sideAxisWidth(colours.axis);
  const figureWidth = Math.max(380, left + rowWidth + right + MARGIN);
  const head = heading(withNotes(map, stretchNote, ...colours.notes), left, figureWidth);
  // Above a row that is not full, some panels have their x axis.
  const rowGap = panels.length % columns === 0 ? 14 : BOTTOM_AXIS_HEIGHT;
  const boxes = panels.map((_, i) => ({
    left: left + (i % columns) * (width + GAP),
    top: head.height + 4 + labelHeight + Math.floor(i / columns) * (height + labelHeight + rowGap),
    width,
    height,
  }));
  const drawn = boxes.flatMap((box, i) => [
    ...labels[i].map((line, row, { length }) =>
      text(box.left, box.top - (length - row - 0.4) * LINE_HEIGHT, line, { size: LABEL_SIZE }),
    ),
    drawPanel(panels[i], ([x, y]) => pointIn(box, xAxis.position(x), yAxis.position(y)), colours),
    outline(box),
    bottomAxis(i + columns < panels.length ? unlabelled(xAxis) : xAxis, box),
    sideAxis(i % columns > 0 ? unlabelled(yAxis) : yAxis, box, 'left'),
  ]);

  const [top, bottom] = [boxes[0].top, boxes.at(-1)!.top + height];
  const below = bottom + BOTTOM_AXIS_HEIGHT;
  const length = Math.min(bottom - top, 600);
  const bar = wide
    ? { left: left + rowWidth / 4, top: below + 8, width: rowWidth / 2, height: BAR }
    : { left: left + rowWidth + 22, top: (top + bottom - length) / 2, width: BAR, height: length };
  const figureHeight = (wide ? bar.top + BAR + BOTTOM_AXIS_HEIGHT : below) + MARGIN;
  const content = [head.markup, ...drawn, drawBar(bar, colours)].join('');
  return svgDocument(figureWidth, figureHeight, map.title || map.colour.label, content);
}
