// A measurement beside its right value. NaN holds no bound.
import type { Stored } from './outcome.js';

export interface Finding {
  what: string;
  measured: string;
  right: string;
  holds: boolean;
}

type Values = Float64Array | number[];

export const most = (values: Values): number => [...values].reduce((a, b) => Math.max(a, b));
export const least = (values: Values): number => [...values].reduce((a, b) => Math.min(a, b));
export const largest = (values: Values): number => Math.max(most(values), -least(values));
export const distance = (a: Values, b: Values): number =>
  a.length === b.length ? largest(a.map((value, i) => value - b[i])) : Infinity;

const short = (value: number): string =>
  value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential(2) : String(Number(value.toPrecision(5)));

export function atMost(what: string, value: number, bound: number): Finding {
  return { what, measured: short(value), right: `at most ${short(bound)}`, holds: value <= bound };
}

/** Shows the value that is farthest from the right one. */
export function near(what: string, values: Values, right: number, share: number): Finding {
  const [low, high] = [least(values), most(values)];
  const worst = right - low > high - right ? low : high;
  const holds = Math.abs(worst - right) <= share * Math.abs(right);
  return { what, measured: short(worst), right: `${short(right)}, to ${short(100 * share)}%`, holds };
}

/** A bound on a field is kept if it is kept to this. */
export const SLACK = 1e-9;

export function within(name: string, records: Values[], low: number, high: number): Finding {
  const excess = most(records.flatMap((values) => [0, low - least(values), most(values) - high]));
  return atMost(`${name} beyond [${short(low)}, ${short(high)}]`, excess, SLACK);
}

export function says(what: string, text: string | undefined, words: RegExp): Finding {
  return { what, measured: text || 'none', right: `matches ${words}`, holds: words.test(text ?? '') };
}

const bytesOf = (values: Float64Array): Buffer =>
  Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** Whether `other` has the steps of `run`, and the bits of all its fields. */
export function sameBits(what: string, run: Stored, other: Stored): Finding {
  const equal = (a: Float64Array, b?: Float64Array): boolean => !!b && bytesOf(a).equals(bytesOf(b));
  const differing = Object.entries(run.records)
    .filter(([name, records]) => !records.every((values, i) => equal(values, other.records[name]?.[i])))
    .map(([name]) => `${name} by ${short(distance(run.last[name], other.last[name] ?? []))}`);
  if (run.history.dt && !equal(run.history.dt, other.history.dt)) differing.unshift('the steps');
  const right = 'the same bits';
  const holds = differing.length === 0;
  return { what, measured: holds ? right : `differs: ${differing.join(', ')}`, right, holds };
}

export const told = ({ what, measured, right }: Finding): string => `${what}: ${measured} (right: ${right})`;

export const violations = (findings: Finding[]): string[] => findings.filter(({ holds }) => !holds).map(told);
