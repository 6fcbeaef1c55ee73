import { scaleLinear } from 'd3-scale';
import { superscript, typesetNumber } from './text.js';

export type Range = readonly [min: number, max: number];

/** A scale with its ticks. Positions run from 0 at the low end to 1 at the high end. */
export interface ChartAxis {
  label: string;
  position(value: number): number;
  /** A minor tick has no text. */
  ticks: { position: number; text: string }[];
}

/** The range of the finite values; [0, 0] if there are none. */
export function extent(arrays: ArrayLike<number>[]): Range {
  let [min, max] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i])) continue;
      min = Math.min(min, values[i]);
      max = Math.max(max, values[i]);
    }
  }
  return min <= max ? [min, max] : [0, 0];
}

/** The values that a logarithmic axis can show. */
export function positives(arrays: ArrayLike<number>[]): number[] {
  return arrays.flatMap((values) => Array.from(values).filter((value) => value > 0 && value < Infinity));
}

/** The shortest decimal near a range whose ticks would otherwise differ only in their late digits. */
function commonOffset([min, max]: Range): number {
  const middle = min / 2 + max / 2;
  if (max - min > 1e-3 * Math.abs(middle)) return 0;
  for (let digits = 1; digits < 17; digits++) {
    const offset = Number(middle.toPrecision(digits));
    if (Math.abs(offset - middle) <= 20 * (max - min)) return offset;
  }
  return middle;
}

/** What the ticks show, such as "(ρθ − 1) / 10⁻⁹". */
function rescaledLabel(label: string, offset: number, exponent: number): string {
  const sign = offset > 0 ? '−' : '+';
  const shifted = offset === 0 ? label : `${label} ${sign} ${typesetNumber(Math.abs(offset), 15)}`;
  if (exponent === 0) return shifted;
  return `${/ [−+] /.test(shifted) ? `(${shifted})` : shifted} / 10${superscript(exponent)}`;
}

/** An axis over exactly `range`, widened at both ends by the share `margin`, with about `tickCount` ticks. */
export function linearAxis(label: string, range: Range, tickCount: number, margin = 0): ChartAxis {
  // Below this a difference is denormal, and no power of ten can scale it.
  if (range[1] - range[0] < 1e-300) {
    return { label, position: () => 0.5, ticks: [{ position: 0.5, text: typesetNumber(range[0], 8) }] };
  }
  const offset = Number(commonOffset(range).toPrecision(15));
  const magnitude = Math.floor(Math.log10(Math.max(...range.map((end) => Math.abs(end - offset)))));
  const exponent = magnitude < -2 || magnitude > 4 ? magnitude : 0;
  const unit = 10 ** exponent;
  const [low, high] = range.map((end) => (end - offset) / unit);
  const scale = scaleLinear([low - margin * (high - low), high + margin * (high - low)], [0, 1]);
  let count = Math.max(1, Math.round(tickCount));
  while (scale.ticks(count).length < 2) count++;
  const format = scale.tickFormat(count, 'f');
  return {
    label: rescaledLabel(label, offset, exponent),
    position: (value) => scale((value - offset) / unit),
    ticks: scale.ticks(count).map((tick) => ({ position: scale(tick), text: format(tick) })),
  };
}

/** Values of a logarithmic axis between two powers of ten, with the texts of those that get one. */
function logTicks(low: number, high: number, tickCount: number): { value: number; text: string }[] {
  const decades = high - low;
  const stride = Math.ceil(decades / tickCount);
  const named = decades < 0.8 ? [1, 2, 3, 4, 6, 8] : decades < 2 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power++) {
    for (let digit = 1; digit <= (decades > 9 ? 1 : 9); digit++) {
      const value = Number(`${digit}e${power}`);
      if (Math.log10(value) < low || Math.log10(value) > high) continue;
      const plain = low > -3 && high < 4 && decades < 2;
      const name = plain ? String(value) : `${digit > 1 ? `${digit}×` : ''}10${superscript(power)}`;
      ticks.push({ value, text: named.includes(digit) && power % stride === 0 ? name : '' });
    }
  }
  return ticks;
}

interface LogAxisOptions {
  /** Gives 0 a place of its own, before the low end. */
  withZero?: boolean;
  /** Ticks at these values, in place of the powers of ten. */
  tickValues?: number[];
}

const ZERO_POSITION = 0.04;
/** Where the logarithmic part begins on an axis that also holds 0. */
export const BREAK_POSITION = 0.12;

/** A logarithmic axis over a positive `range`, with a margin, and at least half a decade long. */
export function logAxis(
  label: string,
  range: Range,
  tickCount: number,
  options: LogAxisOptions = {},
): ChartAxis {
  const [first, last] = range.map(Math.log10);
  const margin = Math.max(0.06 * (last - first), (0.5 - (last - first)) / 2);
  const scale = scaleLinear([first - margin, last + margin], [options.withZero ? BREAK_POSITION : 0, 1]);
  const position = (value: number): number =>
    value > 0 ? scale(Math.log10(value)) : value === 0 && options.withZero ? ZERO_POSITION : NaN;
  const ticks =
    options.tickValues?.map((value) => ({ value, text: typesetNumber(value, 4) })) ??
    logTicks(first - margin, last + margin, tickCount);
  if (options.withZero) ticks.unshift({ value: 0, text: '0' });
  return { label, position, ticks: ticks.map(({ value, text }) => ({ position: position(value), text })) };
}
