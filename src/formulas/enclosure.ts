// The range of each term of a formula, over all places and a span of time.
import { CELL, type Expression } from '../case/formula/expression.js';
import type { Lattice } from '../case/formula/lattice.js';
import type { Operation } from '../case/formula/operations.js';
import {
  type Dependence,
  Timing,
  axisOf,
  dependencesOf,
  operandsOf,
  operationOf,
  spannedAxes,
} from './parts.js';
import { EVERYTHING, type Range, type Shape, shapeOf } from './ranges.js';

/** Times that differ by less than this share of their size are one. */
const HAIR = 1e-12;
/** The same near t = 0, where a formula's round-off is that of its other numbers, which are taken to be near 1. */
export const LEAST_HAIR = 16 * Number.EPSILON;

export const hairAt = (time: number): number => Math.max(HAIR * Math.abs(time), LEAST_HAIR);

export class Enclosure {
  /** By position, as of the last `cover`. */
  readonly ranges: Range[] = [];
  readonly shapes: Shape[] = [];
  readonly dependences: Dependence[];
  /** The positions of the terms that follow t. */
  readonly varying: number[];
  private readonly operations: Operation[] = [];

  /** It starts out covering all time. The local fields may lie anywhere in `fields`. */
  constructor(
    readonly terms: Expression,
    places: Lattice,
    fields = EVERYTHING,
  ) {
    this.dependences = dependencesOf(terms, spannedAxes(places));
    this.varying = [...terms.keys()].filter((position) => this.dependences[position].timing !== Timing.Never);
    terms.forEach((term, position) => {
      if (term.kind === 'call') {
        [this.shapes[position], this.operations[position]] = [shapeOf(term), operationOf(term)];
        this.ranges.push(this.rangeOf(position));
      } else if (term.kind === 'number') this.ranges.push([term.value, term.value]);
      else if (axisOf(term) < 0)
        this.ranges.push(term.name === 't' || term.name === CELL ? EVERYTHING : fields);
      else this.ranges.push([places[axisOf(term)]?.[0] ?? 0, places[axisOf(term)]?.at(-1) ?? 0]);
    });
  }

  /** `positions` may be just those of the varying terms that one of them needs. */
  cover(from: number, to: number, positions = this.varying): void {
    for (const position of positions)
      this.ranges[position] = this.terms[position].kind === 'call' ? this.rangeOf(position) : [from, to];
  }

  operandRanges(position: number): Range[] {
    return operandsOf(this.terms[position]).map((operand) => this.ranges[operand]);
  }

  private rangeOf(position: number): Range {
    const operands = this.operandRanges(position);
    if (operands.some((range) => range[0] < range[1])) return this.shapes[position].range(...operands);
    const value = this.operations[position](...operands.map((range) => range[0]));
    return [value, value];
  }
}

/**
 * A jump takes about 100 tries to find. Where terms cancel, as in t − t, ranges prove nothing however short the span. So
 * after this many the shortest span grows, and doubles with every `TRIES_TO_DOUBLE`.
 */
const [PATIENCE, TRIES_TO_DOUBLE] = [4000, 8];

/**
 * The first time after `from` that `isFound`, or Infinity. `isClear` may prove that a span holds none. The spans that it
 * tries do not depend on `until`, which only ends the search.
 */
export function firstTime(
  from: number,
  until: number,
  isClear: (from: number, to: number) => boolean,
  isFound: (time: number) => boolean,
): number {
  let [start, span, wasClear] = [from, Math.max(Math.abs(from), 1), true];
  for (let tries = 0; start < until; tries++) {
    const finest = Number.EPSILON * Math.max(Math.abs(start), LEAST_HAIR);
    const shortest = finest * 2 ** (Math.max(tries - PATIENCE, 0) / TRIES_TO_DOUBLE);
    let end = start + (span = Math.max(span, shortest));
    const isClearNow = isClear(start, end);
    if (isClearNow) [start, span] = [end, wasClear ? 2 * span : span];
    else if (span > shortest) span /= 2;
    else if (!isFound(end)) start = end;
    else {
      for (let middle; end - start > finest && (middle = (start + end) / 2) > start && middle < end;)
        [start, end] = isFound(middle) ? [start, middle] : [middle, end];
      return end;
    }
    wasClear = isClearNow;
  }
  return Infinity;
}
