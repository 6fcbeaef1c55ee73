import { lab, lch, rgb } from 'd3-color';
import { interpolateViridis } from 'd3-scale-chromatic';

/** From a position between 0 and 1 to a CSS colour. */
export type ColourScale = (position: number) => string;

export const sequential: ColourScale = interpolateViridis;

/** Blue through white to red. Lightness falls linearly, and alike on both sides. */
export const diverging: ColourScale = (position) => {
  const distance = Math.abs(2 * position - 1);
  const chroma = 58 * Math.sin(2 * distance);
  return lch(
    97 - 69 * distance,
    chroma,
    position < 0.5 ? 250 + 30 * distance : 48 - 20 * distance,
  ).formatHex();
};

/** The lightness at which ink changes. It lies towards a scale's rarer end, so that most of a line has one ink. */
const INK_CHANGE = { diverging: 38, sequential: 68 };

/** Dark where a scale is light, and light where it is dark. */
export function inkOn(scale: ColourScale, position: number): string {
  const { l } = lab(scale(Math.min(1, Math.max(0, position || 0))));
  return l > INK_CHANGE[scale === diverging ? 'diverging' : 'sequential'] ? '#111' : '#eee';
}

/** Okabe and Ito's colours, which readers with a colour deficiency can tell apart, less the pale yellow. */
const DISTINCT = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

export function seriesColour(index: number, count: number): string {
  return count <= DISTINCT.length ? DISTINCT[index] : sequential((0.9 * index) / (count - 1));
}

/** `count` evenly spaced colours as [red, green, blue]. */
export function palette(scale: ColourScale, count: number): number[][] {
  return Array.from({ length: count }, (_, i) => {
    const { r, g, b } = rgb(scale(i / (count - 1)));
    return [r, g, b];
  });
}
