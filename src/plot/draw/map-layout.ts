// Where a map's panels and colour bars go.
import { type ChartAxis, extent, linearAxis, type Range } from './axis.js';
import type { ColourMap } from './colour-map.js';
import {
  type Block,
  BOTTOM_AXIS_HEIGHT,
  type Box,
  heading,
  LINE_HEIGHT,
  MARGIN,
  sideAxisWidth,
  withNotes,
} from './frame.js';
import { span } from './map-image.js';
import { typesetNumber, wrap } from './text.js';

export interface MapLayout {
  width: number;
  height: number;
  head: Block;
  domain: Range[];
  xAxis: ChartAxis;
  yAxis: ChartAxis;
  columns: number;
  boxes: Box[];
  /** The lines over each panel. */
  labels: string[][];
  /** One for all panels, or one for each. */
  bars: Box[];
}

/** Past this ratio the true shape would leave nothing to see. */
const MAX_ASPECT = 50;
/** From this ratio on, the colour bar lies below the map. */
const WIDE_ASPECT = 2.2;
const BAR = 16;
const GAP = 32;
/** Wider rows of panels would have tiny text on a page. */
const MAX_ROW_WIDTH = 620;
/** On a page of a given width, fewer panels share a row before they get narrower than this. */
const LEAST_PANEL_WIDTH = 80;
/** A panel's height over that width. A taller one would not fit on the sheet. */
const TALLEST_ON_PAGE = 1.3;

/** A panel's width over its height, with a note if that is not the true one. */
function shape(map: ColourMap, domain: Range[]): { aspect: number; stretchNote: string } {
  const ratio = (domain[0][1] - domain[0][0]) / (domain[1][1] - domain[1][0]);
  const asked = map.aspect ?? Math.min(ratio, map.maxAspect ?? Infinity);
  const aspect = Math.min(MAX_ASPECT, Math.max(1 / MAX_ASPECT, asked));
  const stretch = ratio / aspect;
  const [axis, factor] = stretch > 1 ? [map.y, stretch] : [map.x, 1 / stretch];
  const stretchNote = factor > 1.01 ? `${axis.label} stretched ${typesetNumber(factor, 3)} times` : '';
  return { aspect, stretchNote };
}

function usualPanelWidth(aspect: number, columns: number): number {
  const alone = aspect >= WIDE_ASPECT ? 840 : aspect <= 1 / WIDE_ASPECT ? 600 : aspect > 1.3 ? 560 : 420;
  return Math.min(alone * Math.min(1, aspect), columns > 1 ? MAX_ROW_WIDTH / columns : Infinity);
}

/** `scales` are the axes of the colour bars, and `notes` go into the subtitle. */
export function layOutMap(map: ColourMap, scales: ChartAxis[], notes: string[]): MapLayout {
  const { panels, page } = map;
  const domain = [0, 1].map((axis) => extent(panels.map(({ axes }) => span(axes[axis].edges))));
  const { aspect, stretchNote } = shape(map, domain);
  const [count, wide, own] = [panels.length, aspect >= WIDE_ASPECT, scales.length > 1];
  const barGap = page || own ? 12 : 22;
  const beside = wide ? 0 : barGap + BAR + Math.max(...scales.map(sideAxisWidth));
  const between = own && !wide ? beside + GAP / 2 : page ? 0.75 * GAP : GAP;
  const right = MARGIN + (wide ? (page ? 8 : 30) : beside);

  let columns = map.columns ?? (wide ? 1 : count <= 3 ? count : Math.ceil(Math.sqrt(count)));
  let [width, yAxis, left] = [usualPanelWidth(aspect, columns), scales[0], 0];
  // The ticks follow from a panel's size, and on a page the size follows from the room that they take.
  for (let pass = 0; pass < (page ? 2 : 1); pass++) {
    yAxis = linearAxis(map.y, domain[1], Math.round(width / aspect) / 70);
    left = MARGIN + sideAxisWidth(yAxis);
    if (!page) break;
    const share = (): number => (page.width - left - right + between) / columns - between;
    while (columns > 1 && share() < LEAST_PANEL_WIDTH * Math.min(1, aspect)) columns--;
    width = Math.max(BAR, Math.min(share(), TALLEST_ON_PAGE * page.width * aspect));
  }
  const height = Math.round(width / aspect);
  width = Math.round(width);
  const rowWidth = columns * (width + between) - between;
  const figureWidth = page?.width ?? Math.max(380, left + rowWidth + right);
  const head = heading(withNotes(map, stretchNote, ...notes), left, figureWidth);
  if (page) left += Math.max(0, Math.floor((figureWidth - left - rowWidth - right) / 2));

  const labels = panels.map(({ label }, i) =>
    count > 1 ? wrap(`(${String.fromCharCode(97 + i)}) ${label}`, width + between - GAP / 4, 4) : [],
  );
  const labelHeight = LINE_HEIGHT * Math.max(...labels.map((lines) => lines.length));
  const top = head.height + 4 + labelHeight + (map.arrows ? LINE_HEIGHT : 0);
  const lyingBar = 8 + BAR + BOTTOM_AXIS_HEIGHT;
  // Above a row that is not full, some panels have their x axis.
  const underRow = count % columns === 0 ? 14 : BOTTOM_AXIS_HEIGHT;
  const rowPitch = height + labelHeight + underRow + (own && wide ? lyingBar : 0);
  const boxes = panels.map((_, i) => ({
    left: left + (i % columns) * (width + between),
    top: top + Math.floor(i / columns) * rowPitch,
    width,
    height,
  }));
  const bottom = boxes.at(-1)!.top + height;

  const barOf = (box: Box): Box => {
    const length = wide ? Math.max(box.width / 2, Math.min(box.width, 300)) : Math.min(box.height, 600);
    const under = box.top + box.height === bottom ? BOTTOM_AXIS_HEIGHT : underRow;
    const [x, y] = wide
      ? [(box.width - length) / 2, box.height + under + 8]
      : [box.width + barGap, (box.height - length) / 2];
    return { left: box.left + x, top: box.top + y, width: wide ? length : BAR, height: wide ? BAR : length };
  };
  return {
    width: figureWidth,
    height: bottom + BOTTOM_AXIS_HEIGHT + (wide ? lyingBar : 0) + MARGIN,
    xAxis: linearAxis(map.x, domain[0], width / 90),
    bars: (own ? boxes : [{ left, top, width: rowWidth, height: bottom - top }]).map(barOf),
    ...{ head, domain, yAxis, columns, boxes, labels },
  };
}
