import { scaleLinear } from 'd3-scale';
import { superscript, typesetNumber, typesetUnit } from './text.js';

export type Range = readonly [min: number, max: number];

/** What an axis or a colour bar measures. */
export interface Measured {
  label: string;
  /** In CF's spelling. */
  unit?: string;
  /** The name of its column in CSV; by default the label. */
  key?: string;
  /** Other names that a table's column may have for it, each with the way from that column to this quantity. */
  aliases?: Record<string, (value: number) => number>;
}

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

/** The least, the least positive and the greatest value, which fix any scale, linear or logarithmic. */
export function limits(arrays: ArrayLike<number>[]): number[] {
  let leastPositive = Infinity;
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++)
      if (values[i] > 0) leastPositive = Math.min(leastPositive, values[i]);
  }
  return [...extent(arrays), leastPositive].filter(Number.isFinite);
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

/** What the ticks show, such as "(ρθ − 1) / 10⁻⁹" or "θ − 300 K (10⁻³ K)". */
function axisLabel({ label, unit }: Measured, offset = 0, exponent = 0): string {
  const [printed, power] = [typesetUnit(unit), `10${superscript(exponent)}`];
  const shift = `${offset > 0 ? '−' : '+'} ${typesetNumber(Math.abs(offset), 15)} ${printed}`.trimEnd();
  const shifted = offset === 0 ? label : `${label} ${shift}`;
  if (exponent === 0) return printed ? `${shifted} (${printed})` : shifted;
  if (printed) return `${shifted} (${unit === 'm' && exponent === 3 ? 'km' : `${power} ${printed}`})`;
  return `${/ [−+] /.test(shifted) ? `(${shifted})` : shifted} / ${power}`;
}

/** The power of ten that ticks count in, for values of about 10 to the `magnitude`. */
function tickExponent({ unit }: Measured, magnitude: number): number {
  if (unit === 'm' && magnitude >= 3 && magnitude <= 7) return 3;
  return magnitude < -2 || magnitude > 4 ? magnitude : 0;
}

/** An axis over exactly `range`, widened at both ends by the share `margin`, with about `tickCount` ticks. */
export function linearAxis(measured: Measured, range: Range, tickCount: number, margin = 0): ChartAxis {
  // Below this a difference is denormal, and no power of ten can scale it.
  if (range[1] - range[0] < 1e-300) {
    const ticks = [{ position: 0.5, text: typesetNumber(range[0], 8) }];
    return { label: axisLabel(measured), position: () => 0.5, ticks };
  }
  const offset = Number(commonOffset(range).toPrecision(15));
  const magnitude = Math.floor(Math.log10(Math.max(...range.map((end) => Math.abs(end - offset)))));
  const exponent = tickExponent(measured, magnitude);
  const factor = 10 ** exponent;
  const [low, high] = range.map((end) => (end - offset) / factor);
  const scale = scaleLinear([low - margin * (high - low), high + margin * (high - low)], [0, 1]);
  let count = Math.max(1, Math.round(tickCount));
  while (scale.ticks(count).length < 2) count++;
  const format = scale.tickFormat(count, 'f');
  return {
    label: axisLabel(measured, offset, exponent),
    position: (value) => scale((value - offset) / factor),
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
  /** Ticks at those of these values that are on the axis, in place of the powers of ten. */
  tickValues?: number[];
}

const ZERO_POSITION = 0.04;
/** Where the logarithmic part begins on an axis that also holds 0. */
export const BREAK_POSITION = 0.12;

/** A logarithmic axis over a positive `range`, with a margin, and at least half a decade long. */
export function logAxis(
  measured: Measured,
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
    options.tickValues
      ?.filter((value) => position(value) >= 0 && position(value) <= 1)
      .map((value) => ({ value, text: typesetNumber(value, 4) })) ??
    logTicks(first - margin, last + margin, tickCount);
  if (options.withZero) ticks.unshift({ value: 0, text: '0' });
  return {
    label: axisLabel(measured),
    position,
    ticks: ticks.map(({ value, text }) => ({ position: position(value), text })),
  };
}
