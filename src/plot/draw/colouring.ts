// From a map's values to its colours.
import { type ChartAxis, extent, limits, linearAxis, logAxis, positives, type Range } from './axis.js';
import type { ColourMap, Panel } from './colour-map.js';
import { type ColourScale, diverging, sequential } from './colours.js';
import { contourLevels } from './contours.js';
import { typesetNumber } from './text.js';

export interface Colouring {
  axis: ChartAxis;
  scale: ColourScale;
  levels: number[];
  notes: string[];
  pixelRatio?: number;
}

/** A panel that spans less of its colour scale than this seems to have one colour. */
const VISIBLE_SHARE = 0.05;

/** Values of both signs get a diverging scale, with 0 in its middle. */
export function colouring(map: ColourMap, panels: Panel[]): Colouring {
  const { colour, range, log, contours, pixelRatio } = map;
  const data = map.limits ?? limits(panels.map((panel) => panel.values));
  const [min, max] = range ?? extent([data]);
  const shown = log && (min > 0 || !range) ? positives([range ?? data]) : [];
  const logarithmic = shown.length > 0;
  const largest = Math.max(-min, max);
  const centred =
    !logarithmic && (range ? min === -max : map.centred || Math.min(-min, max) > 0.05 * largest);
  const ends: Range = logarithmic ? extent([shown]) : centred ? [-largest, largest] : [min, max];
  const { levels = [], note = '' } = contours ? contourLevels(contours, ends, logarithmic) : {};
  const alone = panels.length === map.panels.length;
  return {
    axis: (logarithmic ? logAxis : linearAxis)(colour, ends, alone ? 6 : 4),
    scale: centred ? diverging : sequential,
    levels,
    pixelRatio,
    notes: [logarithmic && data.some((value) => value <= 0) ? 'values ≤ 0 are grey' : '', alone ? note : ''],
  };
}

/** What a panel of one colour holds; nothing for a panel that shows something. */
export function blankWords({ values }: Panel, { axis }: Colouring, amongOthers: boolean): string {
  if (!values.some(Number.isFinite)) return 'no finite values';
  if (!amongOthers) return '';
  const [min, max] = extent([values]);
  if (min === max) return `uniform at ${typesetNumber(min, 4)}`;
  const [low, high] = [min, max].map((value) => Math.min(1, Math.max(0, axis.position(value))));
  if (Number.isNaN(high)) return 'no positive values';
  if (!(high - low < VISIBLE_SHARE)) return '';
  return low === 1 || (high === 0 && axis.position(max) < 0)
    ? 'beyond the scale'
    : `varies by only ${typesetNumber(max - min, 2)}`;
}
