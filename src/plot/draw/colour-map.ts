import type { ChartAxis, Measured, Range } from './axis.js';
import { drawBodies, type Solid, underBodies } from './bodies.js';
import { blankWords, type Colouring, colouring } from './colouring.js';
import { inkOn } from './colours.js';
import { contourLines, drawContour } from './contours.js';
import type { Point } from './curves.js';
import {
  type Arrow,
  arrowKey,
  arrowsOf,
  type Canvas,
  drawArrows,
  drawStreamlines,
  type PlaneFlow,
  streamlinesOf,
  type Viewport,
} from './flow.js';
import {
  bottomAxis,
  type Box,
  clipped,
  type Heading,
  LINE_HEIGHT,
  outline,
  pointIn,
  sideAxis,
} from './frame.js';
import { barImage, cellsImage, span } from './map-image.js';
import { layOutMap, type MapLayout } from './map-layout.js';
import { svgDocument, text } from './svg.js';
import { wrap } from './text.js';

export interface Panel {
  /** What tells it from the others. */
  label: string;
  /** Along x and y: where the values lie, and the increasing edges of their cells. */
  axes: { points: Float64Array; edges: Float64Array }[];
  /** One value a cell, with x running fastest. */
  values: Float64Array;
  flow?: PlaneFlow;
  solid?: Solid;
}

/** One or more maps with the same axes. */
export interface ColourMap extends Heading {
  kind: 'map';
  x: Measured;
  y: Measured;
  colour: Measured;
  panels: Panel[];
  /** Panels in a row; by default as their shape suggests. */
  columns?: number;
  /** The limits of all maps that share this one's scale, and their greatest speed. */
  limits?: number[];
  fastest?: number;
  /** Gives each panel a colour bar of its own. */
  ownScale?: boolean;
  range?: Range;
  log?: boolean;
  /** Puts 0 in the middle of the scale, even if the values have one sign. */
  centred?: boolean;
  /** A panel's width over its height; by default the domain's, up to `maxAspect`. */
  aspect?: number;
  maxAspect?: number;
  /** About how many contour lines, or their levels. */
  contours?: number | number[];
  /** How the panels' flows are drawn. */
  arrows?: boolean;
  streamlines?: boolean;
  speedUnit?: string;
  /** Pixels of the cells' image for each unit; by default a PNG's. */
  pixelRatio?: number;
}

function placeIn({ xAxis, yAxis }: MapLayout, box: Box): (point: Point) => Point {
  return ([x, y]) => pointIn(box, xAxis.position(x), yAxis.position(y));
}

/** The part of its box that a panel fills, which is less than all if others have a larger domain. */
function viewportOf({ axes }: Panel, place: (point: Point) => Point): Viewport {
  const domain = axes.map(({ edges }) => span(edges));
  const [[x0, x1], [y0, y1]] = domain;
  const [[left, top], [right, bottom]] = [place([x0, y1]), place([x1, y0])];
  return { domain, box: { left, top, width: right - left, height: bottom - top } };
}

/** What lies over a panel's cells. */
interface Marks {
  blank: string;
  view: Viewport;
  arrows: Arrow[];
  streamlines: Point[][];
}

interface Prepared {
  layout: MapLayout;
  colourings: Colouring[];
  marks: Marks[];
}

/** All that is worked out before any ink is used. */
export function prepareMap(map: ColourMap): Prepared {
  const { panels, ownScale } = map;
  const colourings = (ownScale ? panels.map((panel) => [panel]) : [panels]).map((some) =>
    colouring(map, some),
  );
  const blanks = panels.map((panel, i) =>
    blankWords(panel, colourings[i] ?? colourings[0], panels.length > 1),
  );
  const hidden = blanks.some((words) => words.startsWith('varies'));
  const notes = [
    ...new Set(colourings.flatMap((one) => one.notes)),
    hidden && !map.range ? '--own-scale shows the faint panels' : '',
  ];
  const layout = layOutMap(
    map,
    colourings.map(({ axis }) => axis),
    notes,
  );
  const marks = panels.map(({ flow }, i) => {
    const view = viewportOf(panels[i], placeIn(layout, layout.boxes[i]));
    const arrows = flow && map.arrows ? arrowsOf(flow, view) : [];
    const streamlines = flow && map.streamlines ? streamlinesOf(flow, view) : [];
    return { blank: blanks[i], view, arrows, streamlines };
  });
  return { layout, colourings, marks };
}

function drawContours({ axes, values }: Panel, place: (point: Point) => Point, colours: Colouring): string {
  const lines = colours.levels.map((level) => {
    const found = contourLines(axes[0].points, axes[1].points, values, level);
    return drawContour(
      found.map((points) => points.map(place)),
      level,
      inkOn(colours.scale, colours.axis.position(level)),
    );
  });
  return lines.join('');
}

function drawWords(words: string, { left, top, width, height }: Box, colour: string): string {
  const lines = wrap(words, width - 4, Math.max(1, Math.floor(height / LINE_HEIGHT)));
  const style = { anchor: 'middle', colour } as const;
  const y = (row: number): number => top + height / 2 + (row - (lines.length - 1) / 2) * LINE_HEIGHT;
  return lines.map((line, row) => text(left + width / 2, y(row), line, style)).join('');
}

/** The bar with its axis, and a mark at each contour's level. */
function drawBar(bar: Box, { axis, scale, levels, pixelRatio }: Colouring): string {
  const lying = bar.width > bar.height;
  const marks = levels.map((level) => {
    const at = axis.position(level);
    const ends = [0, 1].map((end) => (lying ? pointIn(bar, at, end) : pointIn(bar, end, at)));
    return drawContour([ends], level, inkOn(scale, at));
  });
  const ticks = lying ? bottomAxis(axis, bar) : sideAxis(axis, bar, 'right');
  return barImage(bar, scale, axis.ticks.length === 1, pixelRatio) + marks.join('') + outline(bar) + ticks;
}

/** An axis of an inner panel, which leaves the words to the outer ones. */
function unlabelled(axis: ChartAxis): ChartAxis {
  return { ...axis, label: '', ticks: axis.ticks.map((tick) => ({ ...tick, text: '' })) };
}

function drawPanel(
  panel: Panel,
  marks: Marks,
  place: Canvas['place'],
  colours: Colouring,
  fastest: number,
): string {
  const { blank, view, arrows, streamlines } = marks;
  const { solid, axes } = panel;
  const values = solid ? underBodies(solid, axes, panel.values, view) : panel.values;
  const positions = values.map((value) => (Number.isFinite(value) ? colours.axis.position(value) : NaN));
  const edges = axes.map((axis) => axis.edges);
  function ink(point: Point): string {
    const [i, j] = edges.map((all, axis) => Math.max(0, all.findIndex((edge) => edge >= point[axis]) - 1));
    return inkOn(colours.scale, positions[i + j * (edges[0].length - 1)]);
  }
  const lines =
    drawContours({ ...panel, values }, place, colours) +
    drawStreamlines(streamlines, { place, ink }) +
    drawArrows(arrows, fastest, view, { place, ink }) +
    (solid ? drawBodies(solid, view) : '');
  return (
    cellsImage(edges, positions, view.box, colours.scale, colours.pixelRatio) +
    clipped(view.box, lines) +
    drawWords(blank, view.box, ink([edges[0][0], edges[1][0]]))
  );
}

export function drawColourMap(map: ColourMap): string {
  const { panels } = map;
  const { layout, colourings, marks } = prepareMap(map);
  const { boxes, labels, columns, xAxis, yAxis, head } = layout;
  const fastest = map.fastest ?? Math.max(...panels.map(({ flow }) => flow?.fastest ?? 0));
  const drawn = boxes.flatMap((box, i) => [
    ...labels[i].map((line, row, { length }) =>
      text(box.left, box.top - (length - row - 0.4) * LINE_HEIGHT, line),
    ),
    drawPanel(panels[i], marks[i], placeIn(layout, box), colourings[i] ?? colourings[0], fastest),
    outline(box),
    bottomAxis(i + columns < panels.length ? unlabelled(xAxis) : xAxis, box),
    sideAxis(i % columns > 0 ? unlabelled(yAxis) : yAxis, box, 'left'),
  ]);
  const last = boxes[Math.min(columns, boxes.length) - 1];
  const key = map.arrows ? arrowKey(fastest, map.speedUnit, last.left + last.width, head.height) : '';
  const bars = layout.bars.map((bar, i) => drawBar(bar, colourings[i]));
  const content = [head.markup, key, ...drawn, ...bars].join('');
  return svgDocument(layout.width, layout.height, map.title || map.colour.label, content, map.page);
}
