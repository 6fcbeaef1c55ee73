// Steps must resolve the formulas that vary in time. This looks at them on a few places, and needs no state.
import { fieldsOf } from '../case/formula/expression.js';
import { type Lattice, latticeEvaluator, placesOf, placesOnSide } from '../case/formula/lattice.js';
import { type KeyedFormula, variesInTime } from '../case/physics.js';
import type { Model } from '../case/problem.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';

const PLACES = 256;
const TIMES = 64;
/** Of the run: the longest step, and the shortest, with which a jump in time is crossed. */
export const [LONGEST, SHORTEST] = [1 / 50, 1e-5];
/** Of the run: the widest gap between the times at which a formula is looked at. A shorter pulse can be missed. */
const WIDEST_GAP = 1e-3;
/** Within a step a formula may leave its chord by this share of its range. A sine then gets about 30 steps. */
const MOST_BEND = 0.002;
/** Where in each part of a step a formula is looked at. No period divides these. */
const WITHIN = [0.382, 0.707];
/** Any value does for a field that is not special to formulas. */
const ANY_FIELD = 1.2345;

function thinned(lattice: Lattice): Lattice {
  const each = Math.round(PLACES ** (1 / Math.max(1, lattice.filter(({ length }) => length > 1).length)));
  return lattice.map((all) =>
    all.length <= each
      ? all
      : new Float64Array(each).map((_, i) => all[Math.floor(((i + 0.5) * all.length) / each)]),
  );
}

/** The largest of some differences. Those that are NaN, as where a field's stand-in does not suit, are left out. */
function largest(count: number, difference: (point: number) => number): number {
  let most = 0;
  for (let point = 0; point < count; point++)
    if (Math.abs(difference(point)) > most) most = Math.abs(difference(point));
  return most;
}

class Varying {
  private readonly evaluate: (t: number) => Float64Array;
  private range?: number;

  constructor(
    private readonly formula: KeyedFormula,
    places: Lattice,
    private readonly end: number,
  ) {
    const lattice = thinned(places);
    const standIn = new Float64Array(lattice[0].length).fill(ANY_FIELD);
    const fields = Object.fromEntries(fieldsOf(formula.expression).map((name) => [name, standIn]));
    this.evaluate = latticeEvaluator(formula.expression, lattice, fields);
  }

  /** How far it gets from its value at `time`, before the end. */
  changeAfter(time: number): number {
    const now = this.evaluate(time).slice();
    const changes = Array.from({ length: TIMES }, (_, k) => {
      const later = this.evaluate(time + (this.end - time) * (((k + 1) * Math.SQRT1_2) % 1));
      return largest(now.length, (point) => later[point] - now[point]);
    });
    return Math.max(...changes);
  }

  isSettled(time: number, share: number): boolean {
    return this.changeAfter(time) <= share * this.sizeAt(time);
  }

  isResolved(time: number, dt: number): boolean {
    const [from, to] = [time, time + dt].map((t) => this.evaluate(t).slice());
    const range = Math.max((this.range ??= this.changeAfter(0)), 1e-9 * this.sizeAt(time));
    const parts = Math.ceil((WITHIN[0] + 1 - WITHIN[1]) * (dt / (WIDEST_GAP * this.end)));
    const shares = Array.from({ length: parts }, (_, part) => WITHIN.map((share) => (part + share) / parts));
    return shares.flat().every((share) => {
      const values = this.evaluate(time + share * dt);
      const bend = largest(
        from.length,
        (point) => values[point] - from[point] - share * (to[point] - from[point]),
      );
      return bend <= MOST_BEND * range && bend < Infinity;
    });
  }

  /** Closes in on its largest value within a step. A jump's does not grow on the way, and a pole's does. */
  checkBounded(time: number, dt: number): void {
    const sizes: number[] = [];
    for (let [from, span] = [time, dt]; sizes.length < 24; span /= 2) {
      const found = [1, 2, 3].map((quarter) => this.sizeAt(from + (span * quarter) / 4));
      sizes.push(Math.max(...found));
      from += (span * found.indexOf(sizes.at(-1)!)) / 4;
    }
    if (!(sizes.at(-1)! > 10 * sizes[8] || sizes.includes(Infinity))) return;
    throw new InputError(
      `${this.formula.label} grows without bound near t = ${formatNumber(time + dt / 2, 4)}.`,
    );
  }

  private sizeAt(time: number): number {
    const values = this.evaluate(time);
    return largest(values.length, (point) => values[point]);
  }
}

export class TimeVariation {
  private readonly all: Varying[];
  private readonly end: number;

  constructor({ grid, physics, time }: Model) {
    const { forcing, sides } = physics!;
    const placed = [
      ...Object.values(forcing).map((formula) => [formula, placesOf(grid)] as const),
      ...sides.flatMap((both, axis) =>
        both.flatMap(({ values }, end) =>
          Object.values(values).map((formula) => [formula, placesOnSide(grid, axis, end)] as const),
        ),
      ),
    ];
    this.end = time.end;
    this.all = placed
      .filter(([formula]) => variesInTime(formula))
      .map((each) => new Varying(...each, time.end));
  }

  limit(time: number, limit: number): number {
    if (this.all.length === 0 || !(this.end > 0)) return limit;
    let dt = Math.min(limit, LONGEST * this.end);
    for (const varying of this.all) {
      while (!varying.isResolved(time, Math.min(dt, this.end - time))) {
        if (dt <= SHORTEST * this.end) {
          varying.checkBounded(time, dt);
          break;
        }
        dt *= 0.7;
      }
    }
    return dt;
  }

  /** Whether no formula will change by more than this share of its size. */
  isSettled(time: number, share: number): boolean {
    return this.all.every((varying) => varying.isSettled(time, share));
  }
}
