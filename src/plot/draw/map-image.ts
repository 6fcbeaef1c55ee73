import { encode } from 'fast-png';
import type { Range } from './axis.js';
import { type ColourScale, palette } from './colours.js';
import type { Box } from './frame.js';
import { element, PIXEL_RATIO } from './svg.js';

const LEVELS = 255;
const OFF_SCALE_COLOUR = [128, 128, 128];

export function span(edges: Float64Array): Range {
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

function sameCells(a: [number, number], b?: [number, number]): boolean {
  return a[0] === b?.[0] && a[1] === b[1];
}

/**
 * A picture over `box` of cells with these edges and positions on the colour scale. Each cell is a patch of
 * one colour at its true place, and cells that share a pixel are averaged.
 */
export function cellsImage(
  [xEdges, yEdges]: Float64Array[],
  positions: Float64Array,
  box: Box,
  scale: ColourScale,
  pixelRatio = PIXEL_RATIO,
): string {
  const [width, height] = [box.width, box.height].map((side) => Math.max(1, Math.round(side * pixelRatio)));
  const [columns, rows] = [cellsOfPixels(xEdges, width), cellsOfPixels(yEdges, height).reverse()];
  const pitch = xEdges.length - 1;
  const data = new Uint8Array(width * height);
  for (const [row, up] of rows.entries()) {
    if (sameCells(up, rows[row - 1])) {
      data.copyWithin(row * width, (row - 1) * width, row * width);
      continue;
    }
    for (const [column, across] of columns.entries()) {
      let sum = 0;
      for (let j = up[0]; j < up[1]; j++)
        for (let i = across[0]; i < across[1]; i++) sum += positions[j * pitch + i];
      const position = sum / ((up[1] - up[0]) * (across[1] - across[0]));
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
  return element('image', { ...place, preserveAspectRatio: 'none', 'xlink:href': href });
}

/** The whole scale along the longer side of `box`, or only its middle colour. */
export function barImage(box: Box, scale: ColourScale, constant: boolean, pixelRatio?: number): string {
  const steps = Float64Array.from({ length: LEVELS + 1 }, (_, i) => i);
  const positions = steps.slice(0, -1).map((i) => (constant ? 0.5 : i / (LEVELS - 1)));
  const edges = [steps, Float64Array.of(0, 1)];
  return cellsImage(box.width > box.height ? edges : edges.reverse(), positions, box, scale, pixelRatio);
}
