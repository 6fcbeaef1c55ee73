// Finds the times at which a term of t alone jumps, or has a kink.
import type { Expression } from '../case/formula/expression.js';
import type { Lattice } from '../case/formula/lattice.js';
import { Enclosure, LEAST_HAIR, firstTime, hairAt } from './enclosure.js';
import { type Call, Timing, isUniform, termsUnder } from './parts.js';
import { type Range, less, quotientFloor } from './ranges.js';

type Branch = (result: Range, ...operands: Range[]) => Range;

const itself: Branch = (result) => result;
const bySign: Branch = (_, a) => less(a, [0, 0]);
const byOrder: Branch = (_, a, b) => less(a, b);

/** For each operation that is smooth only in pieces, a whole number that tells which piece it is on. */
const BRANCHES: Record<string, Branch> = {
  ...Object.fromEntries(['<', '<=', '==', 'floor', 'ceil', 'round', 'sign'].map((name) => [name, itself])),
  mod: (_, a, b) => quotientFloor(a, b),
  abs: bySign,
  atan2: bySign,
  min: byOrder,
  max: byOrder,
};

/** A number of so many digits is what the user meant, if it lies within this share of a hair. */
const CLEAN = { digits: 10, share: 0.25 };

function cleaned(time: number): number {
  if (Math.abs(time) <= LEAST_HAIR) return 0;
  const clean = Number(time.toPrecision(CLEAN.digits));
  return Math.abs(clean - time) <= CLEAN.share * hairAt(time) ? clean : time;
}

export class Jumps {
  private readonly enclosure: Enclosure;
  private readonly uniform: number[];
  private readonly switches: number[];

  constructor(expression: Expression, places: Lattice) {
    const { varying, dependences } = (this.enclosure = new Enclosure(expression, places));
    this.uniform = varying.filter((position) => isUniform(dependences[position]));
    this.switches = this.uniform.filter((position) => (expression[position] as Call).name in BRANCHES);
  }

  /** The first in (time, horizon] that is more than a hair away, or Infinity. */
  next(time: number, horizon: number): number {
    if (this.switches.length === 0) return Infinity;
    const from = time + hairAt(time);
    // Cleaning may bring a jump from just beyond the horizon onto it.
    const until = horizon + 2 * hairAt(horizon);
    this.enclosure.cover(from, until, this.uniform);
    const doubtful = this.switches.filter((position) => {
      const [least, most] = this.branchOf(position);
      return least < most;
    });
    const first = doubtful.reduce(
      (found, position) => Math.min(found, this.switchOf(position, from, Math.min(found, until))),
      Infinity,
    );
    const jump = first < Infinity ? cleaned(first) : first;
    return jump <= horizon ? jump : Infinity;
  }

  private branchOf(position: number): Range {
    const { terms, ranges } = this.enclosure;
    const branch = BRANCHES[(terms[position] as Call).name];
    return branch(ranges[position], ...this.enclosure.operandRanges(position));
  }

  private switchOf(position: number, from: number, until: number): number {
    const { enclosure } = this;
    const varies = (each: number): boolean => enclosure.dependences[each].timing !== Timing.Never;
    const needed = termsUnder(enclosure.terms, position, varies).filter(varies);
    const branchOver = (start: number, end: number): Range => {
      enclosure.cover(start, end, needed);
      return this.branchOf(position);
    };
    const [own] = branchOver(from, from);
    // Where a term is undefined the kernel reports it, so that is no jump.
    const stays = (start: number, end: number): boolean =>
      branchOver(start, end).every((branch) => branch === own || Number.isNaN(branch));
    return firstTime(from, until, stays, (time) => !stays(time, time));
  }
}
