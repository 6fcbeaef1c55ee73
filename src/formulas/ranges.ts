// Interval arithmetic: what each operation makes of ranges of its operands.
import { OPERATIONS, type Operation } from '../case/formula/operations.js';
import { type Call, operationOf } from './parts.js';

/** It leaves out where a term is undefined, and is NaN if that is everywhere. */
export type Range = readonly [least: number, most: number];

export interface Shape {
  range(...operands: Range[]): Range;
  /** For each operand, the largest |∂ result/∂ operand|, jumps aside. Absent if there is none. */
  slopes?(result: Range, ...operands: Range[]): number[];
  /** For each operand, where it must lie for the result to lie in this range. */
  sources?(result: Range, ...operands: Range[]): Range[];
}

export const EVERYTHING: Range = [-Infinity, Infinity];

export const largest = (a: Range): number => Math.max(-a[0], a[1]);
/** How near it comes to 0. */
export const smallest = (a: Range): number => Math.max(a[0], -a[1], 0);
export const common = (a: Range, b: Range): Range => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
export const isEmpty = (a: Range): boolean => !(a[0] <= a[1]);
export const around = (size: number): Range => [-size, size];
/** With 0 ∞ = 0. */
export const scaled = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

function hull(...values: number[]): Range {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return least <= most ? [least, most] : [NaN, NaN];
}

const sizes = (a: Range): Range => [smallest(a), largest(a)];
const plus = (a: Range, b: Range): Range => [a[0] + b[0], a[1] + b[1]];
const minus = (a: Range, b: Range): Range => [a[0] - b[1], a[1] - b[0]];
const times = (a: Range, b: Range): Range =>
  hull(scaled(a[0], b[0]), scaled(a[0], b[1]), scaled(a[1], b[0]), scaled(a[1], b[1]));

function over(a: Range, b: Range): Range {
  if (smallest(b) > 0) return hull(a[0] / b[0], a[0] / b[1], a[1] / b[0], a[1] / b[1]);
  return times(a, b[0] === 0 ? [1 / b[1], Infinity] : b[1] === 0 ? [-Infinity, 1 / b[0]] : EVERYTHING);
}

const truth = (isSure: boolean, isPossible: boolean): Range => [Number(isSure), Number(isPossible)];
export const less = (a: Range, b: Range): Range => truth(a[1] < b[0], a[0] < b[1]);
export const quotientFloor = (a: Range, b: Range): Range => hull(...over(a, b).map(Math.floor));

/** A function that is monotone on each side of 0 within its `domain`, as the size of its `slope` is too. */
function simple(value: Operation, slope?: (a: number) => number, domain = EVERYTHING): Shape {
  const rangeOf = (of: Operation, whole: Range): Range => {
    const a = common(whole, domain);
    if (isEmpty(a)) return [NaN, NaN];
    return a[0] < 0 && a[1] > 0 ? hull(of(a[0]), of(0), of(a[1])) : hull(of(a[0]), of(a[1]));
  };
  return { range: (a) => rangeOf(value, a), slopes: slope && ((_, a) => [largest(rangeOf(slope, a))]) };
}

/** Whether it holds `phase` plus a multiple of `period`. */
const holds = (a: Range, phase: number, period: number): boolean =>
  Math.ceil((a[0] - phase) / period) <= (a[1] - phase) / period;

/** A sine or a cosine, whose first crest is at `crest`. */
function wave(value: Operation, crest: number, a: Range): Range {
  const [first, last] = [value(a[0]), value(a[1])];
  return [
    holds(a, crest + Math.PI, 2 * Math.PI) ? -1 : Math.min(first, last),
    holds(a, crest, 2 * Math.PI) ? 1 : Math.max(first, last),
  ];
}
const sine = (a: Range): Range => wave(Math.sin, Math.PI / 2, a);
const cosine = (a: Range): Range => wave(Math.cos, 0, a);

function power(a: Range, b: Range): Range {
  const corners = (base: Range): Range => hull(...base.flatMap((x) => [x ** b[0], x ** b[1]]));
  if (b[0] !== b[1] || !Number.isInteger(b[0]))
    return a[1] < 0 ? EVERYTHING : corners([Math.max(a[0], 0), a[1]]);
  if (b[0] % 2 === 0) return corners(sizes(a));
  return b[0] < 0 && smallest(a) === 0 ? EVERYTHING : corners(a);
}

const POSITIVE: Range = [0, Infinity];
const ofSize = (result: Range): number[] => [largest(result)];
const logarithm = (value: Operation, factor: number): Shape => simple(value, (a) => factor / a, POSITIVE);
const circular = (a: number): number => 1 / Math.sqrt(1 - a * a);

/** A product of a term with itself, which is never negative. */
export const SQUARE: Shape = {
  range: (a) => times(sizes(a), sizes(a)),
  slopes: (_, a) => [2 * largest(a), 0],
  sources: (result) => [around(Math.sqrt(result[1])), EVERYTHING],
};

const SHAPES: Record<string, Shape> = {
  '+': { range: plus, slopes: () => [1, 1], sources: (result, a, b) => [minus(result, b), minus(result, a)] },
  '-': { range: minus, slopes: () => [1, 1], sources: (result, a, b) => [plus(result, b), minus(a, result)] },
  '*': {
    range: times,
    slopes: (_, a, b) => [largest(b), largest(a)],
    sources: (result, a, b) =>
      [b, a].map((other) => (smallest(other) > 0 ? over(result, other) : EVERYTHING)),
  },
  '/': {
    range: over,
    slopes: (result, _, b) => [1 / smallest(b), largest(result) / smallest(b)],
    sources: (result, _, b) => [times(result, b), EVERYTHING],
  },
  '<': { range: less },
  '<=': { range: (a, b) => truth(a[1] <= b[0], a[0] <= b[1]) },
  '==': { range: (a, b) => truth(false, !isEmpty(common(a, b))) },
  and: { range: (a, b) => truth(smallest(a) > 0 && smallest(b) > 0, largest(a) > 0 && largest(b) > 0) },
  or: { range: (a, b) => truth(smallest(a) > 0 || smallest(b) > 0, largest(a) > 0 || largest(b) > 0) },
  if: {
    range: (test, a, b) => (smallest(test) > 0 ? a : largest(test) === 0 ? b : hull(...a, ...b)),
    slopes: (_, test) => [0, Number(largest(test) > 0), Number(smallest(test) === 0)],
  },
  min: {
    range: (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1])],
    slopes: (_, a, b) => [Number(a[0] < b[1]), Number(b[0] < a[1])],
  },
  max: {
    range: (a, b) => [Math.max(a[0], b[0]), Math.max(a[1], b[1])],
    slopes: (_, a, b) => [Number(a[1] > b[0]), Number(b[1] > a[0])],
  },
  mod: {
    range(a, b) {
      const whole = quotientFloor(a, b);
      return whole[0] === whole[1] ? minus(a, times(b, whole)) : hull(0, ...b);
    },
    slopes: (_, a, b) => [1, largest(quotientFloor(a, b))],
  },
  pow: {
    range: power,
    slopes: (result, a, b) => [
      largest(times(b, power(a, minus(b, [1, 1])))),
      scaled(largest(result), largest(SHAPES.log.range(a))),
    ],
  },
  hypot: {
    range: (a, b) => [OPERATIONS.hypot(smallest(a), smallest(b)), OPERATIONS.hypot(largest(a), largest(b))],
    slopes: () => [1, 1],
    sources: (result) => [around(result[1]), around(result[1])],
  },
  atan2: {
    range: (y, x) =>
      smallest(y) === 0 && x[0] <= 0
        ? around(Math.PI)
        : hull(...y.flatMap((each) => [Math.atan2(each, x[0]), Math.atan2(each, x[1])])),
    slopes: (_, y, x) => Array(2).fill(1 / Math.hypot(smallest(y), smallest(x))),
  },
  sin: { range: sine, slopes: (_, a) => [largest(cosine(a))] },
  cos: { range: cosine, slopes: (_, a) => [largest(sine(a))] },
  tan: {
    range: (a) => (holds(a, Math.PI / 2, Math.PI) ? EVERYTHING : hull(...a.map(Math.tan))),
    slopes: (result) => [1 + largest(result) ** 2],
  },
  abs: { range: sizes, slopes: () => [1], sources: (result) => [around(result[1])] },
  sqrt: {
    ...simple(Math.sqrt, (a) => 0.5 / Math.sqrt(a), POSITIVE),
    sources: (result) => [times(result, result)],
  },
  exp: { ...simple(Math.exp), slopes: ofSize, sources: (result) => [hull(...result.map(Math.log))] },
  cosh: { ...simple(Math.cosh), slopes: ofSize },
  sech: { ...simple(OPERATIONS.sech), slopes: ofSize },
  expm1: simple(Math.expm1, Math.exp),
  sinh: simple(Math.sinh, Math.cosh),
  tanh: simple(Math.tanh, (a) => Math.cosh(a) ** -2),
  erf: simple(OPERATIONS.erf, (a) => (2 / Math.sqrt(Math.PI)) * Math.exp(-a * a)),
  cbrt: simple(Math.cbrt, (a) => Math.cbrt(a) ** -2 / 3),
  log: logarithm(Math.log, 1),
  log2: logarithm(Math.log2, Math.LOG2E),
  log10: logarithm(Math.log10, Math.LOG10E),
  log1p: simple(Math.log1p, (a) => 1 / (1 + a), [-1, Infinity]),
  asin: simple(Math.asin, circular, around(1)),
  acos: simple(Math.acos, circular, around(1)),
  atan: simple(Math.atan, (a) => 1 / (1 + a * a)),
  asinh: simple(Math.asinh, (a) => 1 / Math.sqrt(a * a + 1)),
  acosh: simple(Math.acosh, (a) => 1 / Math.sqrt(a * a - 1), [1, Infinity]),
  atanh: simple(Math.atanh, (a) => 1 / (1 - a * a), around(1)),
  floor: simple(Math.floor),
  ceil: simple(Math.ceil),
  round: simple(OPERATIONS.round),
  sign: simple(Math.sign),
  noise: { range: () => around(1) },
};

const extremes = new WeakMap<Float64Array, Range>();

/** A table is a `locate` along each axis, which rises with its operand, and slices, which follow t only in jumps. */
function tableShape(term: Call & { data?: { values: Float64Array } }): Shape {
  const { values } = term.data!;
  if (term.operands.length === 1) {
    const locate = operationOf(term);
    return {
      range: (a) => [locate(a[0]), locate(a[1])],
      // It is straight between two points, and steps land on those.
      slopes: (result, a) => [a[0] < a[1] ? (result[1] - result[0]) / (a[1] - a[0]) : 0],
    };
  }
  if (!extremes.has(values))
    extremes.set(values, [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))]);
  return { range: () => extremes.get(values)! };
}

export function shapeOf(term: Call): Shape {
  if (term.name === '*' && term.operands[0] === term.operands[1]) return SQUARE;
  return SHAPES[term.name] ?? tableShape(term);
}
