import { encode } from 'fast-png';
import { type ChartAxis, extent, linearAxis, logAxis, positives, type Range } from './axis.js';
import { type ColourScale, diverging, palette, sequential } from './colours.js';
import {
  BOTTOM_AXIS_HEIGHT,
  bottomAxis,
  type Box,
  heading,
  type Heading,
  MARGIN,
  outline,
  sideAxis,
  sideAxisWidth,
  withNotes,
} from './frame.js';
import { element, PIXEL_RATIO, svgDocument } from './svg.js';
import { typesetNumber } from './text.js';

interface MapAxis {
  label: string;
  /** The edges of the cells, increasing. */
  edges: Float64Array;
}

export interface ColourMap extends Heading {
  kind: 'map';
  x: MapAxis;
  y: MapAxis;
  /** One value a cell, with x running fastest. */
  values: Float64Array;
  label: string;
  range?: Range;
  log?: boolean;
  /** The map's width over its height; by default the domain's. */
  aspect?: number;
}

/** Past this ratio the true shape would leave nothing to see. */
const MAX_ASPECT = 50;
/** From this ratio on, the colour bar lies below the map. */
const WIDE_ASPECT = 2.2;
const BAR = 16;
const LEVELS = 255;
const OFF_SCALE_COLOUR = [128, 128, 128];

function span(edges: Float64Array): Range {
  return [edges[0], edges[edges.length - 1]];
}

/** For each pixel, the first cell and the one past the last that overlap its middle half. */
function cellsOfPixels(edges: Float64Array, pixels: number): [number, number][] {
  const [from, to] = span(edges);
  let cell = 0;
  const cellAt = (pixel: number): number => {
    while (cell < edges.length - 2 && edges[cell + 1] <= from + (pixel / pixels) * (to - from)) cell++;
    return cell;
  };
  return Array.from({ length: pixels }, (_, pixel) => [cellAt(pixel + 0.25), cellAt(pixel + 0.75) + 1]);
}

/** A picture over `box`, from the position on the colour scale of each pixel, counted from the lower left. */
function image(box: Box, scale: ColourScale, positionAt: (column: number, row: number) => number): string {
  const [width, height] = [box.width * PIXEL_RATIO, box.height * PIXEL_RATIO];
  const data = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const position = positionAt(column, height - 1 - row);
      const level = Math.round(Math.min(1, Math.max(0, position)) * (LEVELS - 1));
      data[row * width + column] = Number.isFinite(position) ? level : LEVELS;
    }
  }
  const png = encode({
    width,
    height,
    data,
    channels: 1,
    palette: [...palette(scale, LEVELS), OFF_SCALE_COLOUR],
  });
  const href = `data:image/png;base64,${Buffer.from(png).toString('base64')}`;
  const place = { x: box.left, y: box.top, width: box.width, height: box.height };
  return element('image', { ...place, preserveAspectRatio: 'none', 'xlink:href': href }) + outline(box);
}

/** Each cell is a patch of one colour at its true place. Cells that share a pixel are averaged. */
function cellsImage(
  { x, y, values }: ColourMap,
  box: Box,
  scale: ColourScale,
  colourAxis: ChartAxis,
): string {
  const columns = cellsOfPixels(x.edges, box.width * PIXEL_RATIO);
  const rows = cellsOfPixels(y.edges, box.height * PIXEL_RATIO);
  const positions = values.map((value) => (Number.isFinite(value) ? colourAxis.position(value) : NaN));
  const pitch = x.edges.length - 1;
  return image(box, scale, (column, row) => {
    const [across, up] = [columns[column], rows[row]];
    let sum = 0;
    for (let j = up[0]; j < up[1]; j++)
      for (let i = across[0]; i < across[1]; i++) sum += positions[j * pitch + i];
    return sum / ((up[1] - up[0]) * (across[1] - across[0]));
  });
}

function colouring({ values, label, range, log }: ColourMap): {
  axis: ChartAxis;
  scale: ColourScale;
  note: string;
} {
  const [min, max] = range ?? extent([values]);
  const shown = log ? positives([range ?? values]) : [];
  if (shown.length > 0 && (min > 0 || !range)) {
    const note = values.some((value) => value <= 0) ? 'values ≤ 0 are grey' : '';
    return { axis: logAxis(label, extent([shown]), 6), scale: sequential, note };
  }
  const largest = Math.max(-min, max);
  const centred = range ? min === -max : Math.min(-min, max) > 0.05 * largest;
  const axis = linearAxis(label, centred ? [-largest, largest] : [min, max], 6);
  return { axis, scale: centred ? diverging : sequential, note: '' };
}

/** The map's size, with a note if its shape is not the true one. */
function shape(map: ColourMap): { width: number; height: number; wide: boolean; stretchNote: string } {
  const [width, height] = [map.x, map.y].map(({ edges }) => span(edges)[1] - span(edges)[0]);
  const aspect = Math.min(MAX_ASPECT, Math.max(1 / MAX_ASPECT, map.aspect ?? width / height));
  const wide = aspect >= WIDE_ASPECT;
  const longSide = wide ? 840 : aspect <= 1 / WIDE_ASPECT ? 600 : aspect > 1.3 ? 560 : 420;
  const stretch = width / height / aspect;
  const [axis, factor] = stretch > 1 ? [map.y, stretch] : [map.x, 1 / stretch];
  return {
    width: Math.round(longSide * Math.min(1, aspect)),
    height: Math.round(longSide / Math.max(1, aspect)),
    wide,
    stretchNote: factor > 1.01 ? `${axis.label} stretched ${typesetNumber(factor, 3)} times` : '',
  };
}

export function drawColourMap(map: ColourMap): string {
  const { width, height, wide, stretchNote } = shape(map);
  const { axis: colourAxis, scale, note } = colouring(map);
  const xAxis = linearAxis(map.x.label, span(map.x.edges), width / 90);
  const yAxis = linearAxis(map.y.label, span(map.y.edges), height / 70);

  const left = MARGIN + sideAxisWidth(yAxis);
  const right = wide ? 30 : 22 + BAR + sideAxisWidth(colourAxis);
  const figureWidth = Math.max(380, left + width + right + MARGIN);
  const head = heading(withNotes(map, stretchNote, note), left, figureWidth);
  const box = { left, top: head.height + 4, width, height };
  const below = box.top + height + BOTTOM_AXIS_HEIGHT;
  const bar = wide
    ? { left: left + width / 4, top: below + 8, width: width / 2, height: BAR }
    : { ...box, left: left + width + 22, width: BAR };
  const constant = colourAxis.ticks.length === 1;
  const barPosition = (column: number, row: number): number =>
    constant ? 0.5 : (wide ? (column + 0.5) / bar.width : (row + 0.5) / bar.height) / PIXEL_RATIO;

  const content = [
    head.markup,
    cellsImage(map, box, scale, colourAxis),
    bottomAxis(xAxis, box),
    sideAxis(yAxis, box, 'left'),
    image(bar, scale, barPosition),
    wide ? bottomAxis(colourAxis, bar) : sideAxis(colourAxis, bar, 'right'),
  ];
  const figureHeight = (wide ? bar.top + BAR + BOTTOM_AXIS_HEIGHT : below) + MARGIN;
  return svgDocument(figureWidth, figureHeight, map.title || map.label, content.join(''));
}
