// A figure at a journal's size. It is laid out in the usual units, in which text is FONT_SIZE high, and then scaled.
import { InputError } from '../../errors.js';
import { formatNumber } from '../../format.js';
import { FONT_SIZE, type Page, POINTS_PER_UNIT } from './svg.js';

/** Both in points. */
export interface PageRequest {
  width?: number;
  fontSize?: number;
}

/** What journals take for figures, between the size of a caption and that of the text. */
const DEFAULT_FONT_SIZE = 9;
const [LEAST_FONT_SIZE, MOST_FONT_SIZE] = [4, 72];
/** In heights of the text. A narrower figure has no room between its axes, and a wider one is mostly pixels. */
const [LEAST_EMS, MOST_EMS] = [16, 250];
/** Journals ask for this of figures with lines, but a poster needs no more pixels across than a page. */
const [PIXELS_PER_INCH, MOST_PIXELS] = [600, 6000];

export function checkPage({ width, fontSize = DEFAULT_FONT_SIZE }: PageRequest): void {
  if (fontSize < LEAST_FONT_SIZE || fontSize > MOST_FONT_SIZE)
    throw new InputError(
      `--font-size is in points, from ${LEAST_FONT_SIZE} to ${MOST_FONT_SIZE}, not ${fontSize}.`,
    );
  if (width === undefined || (width >= LEAST_EMS * fontSize && width <= MOST_EMS * fontSize)) return;
  const [given, least, most] = [width, LEAST_EMS * fontSize, MOST_EMS * fontSize].map((points) =>
    formatNumber((2.54 * points) / 72, 3),
  );
  throw new InputError(
    `With text of ${fontSize} pt, --width must be from ${least}cm to ${most}cm, not ${given}cm. Change it, or --font-size.`,
  );
}

/** Undefined for a figure of the usual size. `usualWidth` gives that in units. */
export function pageOf({ width, fontSize }: PageRequest, usualWidth: () => number): Page | undefined {
  if (width === undefined && fontSize === undefined) return undefined;
  const scale = (fontSize ?? DEFAULT_FONT_SIZE) / FONT_SIZE;
  return { scale, width: Math.max(LEAST_EMS * FONT_SIZE, (width ?? usualWidth() * POINTS_PER_UNIT) / scale) };
}

/** Pixels for each unit. */
export function printedPixelRatio({ width, scale }: Page): number {
  return Math.min((PIXELS_PER_INCH * scale) / 72, MOST_PIXELS / width);
}
