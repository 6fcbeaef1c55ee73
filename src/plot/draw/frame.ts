import type { ChartAxis } from './axis.js';
import { element, FONT_SIZE, INK, type Page, rounded, text, type TextStyle } from './svg.js';
import { textWidth, wrap } from './text.js';

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Markup that takes up a known height. */
export interface Block {
  markup: string;
  height: number;
}

export interface Heading {
  title: string;
  /** Smaller, below the title: the case, ε, the grid and the time. */
  subtitle?: string;
  /** The time of a frame. It has a line of its own, so that all frames are laid out alike. */
  stamp?: string;
  /** Leaves out the title and the subtitle. */
  bare?: boolean;
  /** On a page, all text has one size. */
  page?: Page;
}

export const MARGIN = 12;
export const LINE_HEIGHT = 19;
const TICK = 5;
const TITLE_SIZE = 16;
/** The room that ticks, their texts and the label take below a box. */
export const BOTTOM_AXIS_HEIGHT = 48;

/** For words of lesser weight. */
export function smallOn(page?: Page): TextStyle {
  return { size: page ? undefined : 12, colour: '#555' };
}

/** Adds to the subtitle what a reader must know about how the figure is drawn. */
export function withNotes(head: Heading, ...notes: string[]): Heading {
  return { ...head, subtitle: [head.subtitle, ...notes].filter(Boolean).join('; ') };
}

/** The title and subtitle at the top of a figure `width` wide, starting at `left`. */
export function heading(head: Heading, left: number, width: number): Block {
  const { title, subtitle = '', stamp = '', bare, page } = head;
  const linesOf = (words: string, most: number, style: TextStyle): { line: string; style: TextStyle }[] =>
    wrap(words, width - left - MARGIN, most, style.size).map((line) => ({ line, style }));
  const lines = [
    ...(bare ? [] : linesOf(title, 2, page ? {} : { size: TITLE_SIZE })),
    ...(bare ? [] : linesOf(subtitle, 4, smallOn(page))),
    ...linesOf(stamp, 1, {}),
  ];
  return {
    markup: lines
      .map(({ line, style }, i) => text(left, MARGIN + (i + 0.4) * LINE_HEIGHT, line, style))
      .join(''),
    height: MARGIN + lines.length * LINE_HEIGHT + (lines.length > 0 ? 6 : 0),
  };
}

function widestTick(axis: ChartAxis): number {
  return Math.max(0, ...axis.ticks.map((tick) => textWidth(tick.text)));
}

/** The room that ticks, their texts and the label take beside a box. */
export function sideAxisWidth(axis: ChartAxis): number {
  return Math.ceil(TICK + 4 + widestTick(axis) + 8 + LINE_HEIGHT);
}

/** The point at positions from 0 to 1 across and up a box. */
export function pointIn({ left, top, width, height }: Box, across: number, up: number): [number, number] {
  return [left + across * width, top + (1 - up) * height];
}

export function outline({ left, top, width, height }: Box): string {
  return element('rect', { x: left, y: top, width, height, fill: 'none', stroke: INK });
}

/** Cuts off what leaves the box. */
export function clipped({ left, top, width, height }: Box, content: string): string {
  const id = `clip-${Math.round(left)}-${Math.round(top)}`;
  const clip = element('clipPath', { id }, element('rect', { x: left, y: top, width, height }));
  return content && clip + element('g', { 'clip-path': `url(#${id})` }, content);
}

/** The ticks in order, without the texts that would run into the one before. */
function spacedTicks(axis: ChartAxis, length: number, sizeOf: (text: string) => number): ChartAxis['ticks'] {
  let taken = -Infinity;
  return axis.ticks.map(({ position, text }) => {
    const half = sizeOf(text) / 2;
    if (!text || position * length - half < taken) return { position, text: '' };
    taken = position * length + half;
    return { position, text };
  });
}

/** Shrinks a label that is longer than the room for it. */
function labelSize(label: string, room: number): number {
  return Math.min(FONT_SIZE, (FONT_SIZE * room) / textWidth(label));
}

export function bottomAxis(axis: ChartAxis, { left, top, width, height }: Box): string {
  const y = top + height;
  const ticks = spacedTicks(axis, width, (name) => textWidth(name) + 6).map((tick) => {
    const x = left + tick.position * width;
    const mark = element('path', { d: `M${rounded(x)} ${y}v${tick.text ? TICK : TICK / 2}`, stroke: INK });
    return mark + text(x, y + TICK + 11, tick.text, { anchor: 'middle' });
  });
  const size = labelSize(axis.label, width + 60);
  return ticks.join('') + text(left + width / 2, y + 38, axis.label, { anchor: 'middle', size });
}

export function sideAxis(axis: ChartAxis, { left, top, width, height }: Box, side: 'left' | 'right'): string {
  const [x, outward] = side === 'left' ? [left, -1] : [left + width, 1];
  const anchor = side === 'left' ? 'end' : 'start';
  const ticks = spacedTicks(axis, height, () => FONT_SIZE).map((tick) => {
    const y = top + (1 - tick.position) * height;
    const d = `M${x} ${rounded(y)}h${outward * (tick.text ? TICK : TICK / 2)}`;
    return element('path', { d, stroke: INK }) + text(x + outward * (TICK + 4), y, tick.text, { anchor });
  });
  const labelX = x + outward * (sideAxisWidth(axis) - LINE_HEIGHT / 2);
  const size = labelSize(axis.label, height + 80);
  // A lone symbol reads badly on its side: ω would pass for 3.
  const rotated = textWidth(axis.label) > LINE_HEIGHT;
  return ticks.join('') + text(labelX, top + height / 2, axis.label, { anchor: 'middle', rotated, size });
}
