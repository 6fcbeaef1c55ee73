// How long a step may be, for a formula's smooth dependence on t to be resolved. Each operation that has a scale of its
// own says how far its argument may move. Sums, products and roots have none, and are left to the error estimate.
import type { Lattice } from '../case/formula/lattice.js';
import type { KeyedFormula } from '../case/physics.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { Enclosure, firstTime, hairAt } from './enclosure.js';
import { Motion } from './motion.js';
import { type Call, Timing, isUniform } from './parts.js';
import { type Range, SQUARE, around, largest, smallest } from './ranges.js';

/** In a step, of an argument's own scale. A sine gets 30 steps, and so does a bell curve. */
const MOVE = (2 * Math.PI) / 30;
/** Steps across a pulse that has edges. */
const STEPS_ACROSS = 16;
/** What is narrower than this share of a cell, such as the 1e-12 in 1/(r + 1e-12), meets no place as it travels. */
const FINEST_GRAIN = 1 / 64;
/** Of its time: so near to a pole, the run is given up. */
const NEAR_POLE = 1e-6;
/** The ratio of the distances at which a formula is looked at near a pole. */
const CLOSER = 1024;
/** Any value does for a field that is not special to formulas. */
export const ANY_FIELD = 1.2345;

interface Rule {
  /** The term that must be felt for the rule to count. */
  position: number;
  /** The last step that was followed, over the longest that the rule allows. */
  excess(): number;
  /** Set for a quotient. */
  divisor?: number;
}

/** The rule of a smooth operation. Far from its feature an argument may move further, in proportion. */
function smoothRules(motion: Motion, position: number, { name, operands: [a, b] }: Call): Rule[] {
  const { ranges, moves, grains } = motion;
  if (['sin', 'cos'].includes(name)) return [{ position, excess: () => moves[a] / MOVE }];
  if (motion.dependences[name === '/' ? b : a].onState) return [];
  // Places that are further from the feature than twice the nearest ask for less than those do.
  const beside = (distance: number, window: Range): number =>
    motion.within(moves, a, window) / (MOVE * (1 + distance));
  if (['sinh', 'cosh'].includes(name)) return [{ position, excess: () => moves[a] / MOVE }];
  if (['exp', 'expm1'].includes(name)) {
    const peak = motion.peakOf(a);
    const excess = (): number => {
      const distance = Math.max(peak - ranges[a][1], 0);
      return beside(distance, [peak - 2 * distance - 1, Infinity]);
    };
    return [{ position, excess }];
  }
  if (['tanh', 'erf', 'sech', 'atan', 'asinh'].includes(name))
    return [{ position, excess: () => beside(smallest(ranges[a]), around(2 * smallest(ranges[a]) + 1)) }];
  if (name !== '/' || motion.dependences[b].timing !== Timing.Always) return [];
  const excess = (): number => {
    const distance = smallest(ranges[b]);
    if (distance === 0) return Infinity;
    const [move, grain] = [moves, grains].map((of) => motion.within(of, b, around(2 * distance)));
    return move / Math.max(MOVE * distance, FINEST_GRAIN * grain);
  };
  return [{ position, excess, divisor: b }];
}

/** A jump that travels, as in x < t, crosses a cell a step. */
function frontRules(motion: Motion, position: number, { name, operands }: Call): Rule[] {
  const own = motion.dependences[position];
  if (isUniform(own) || own.onState || !['<', '<=', 'floor', 'ceil', 'round', 'sign', 'mod'].includes(name))
    return [];
  const total = (of: Float64Array): number => operands.reduce((sum, operand) => sum + of[operand], 0);
  // A standing wave is flat for a moment, but its fronts are no faster for that.
  const usual = total(motion.grains) < Infinity ? total(motion.grains) : 0;
  return [{ position, excess: () => total(motion.moves) / Math.max(total(motion.grains), usual) }];
}

/** A bound on |a|, a² or hypot(a, b) cuts out a pulse, as in abs(x − t) < 0.1 and max(0, 1 − t²). */
function pulseRules(motion: Motion, { name, operands }: Call): Rule[] {
  if (!['<', '<=', 'min', 'max'].includes(name)) return [];
  const { terms, shapes, ranges, moves, grains, dependences } = motion;
  const rules: Rule[] = [];
  function visit(position: number, [, most]: Range): void {
    const fold = terms[position] as Call;
    const isSquare = shapes[position] === SQUARE;
    if (!(isSquare || ['abs', 'hypot'].includes(fold.name)) || dependences[position].onState) return;
    if (!(most > 0 && most < ranges[position][1])) return;
    const move = (2 * (isSquare ? Math.sqrt(most) : most)) / STEPS_ACROSS;
    const excessOf = (a: number): number => moves[a] / Math.max(move, FINEST_GRAIN * grains[a]);
    rules.push({
      position,
      excess: () => (ranges[position][0] < most ? Math.max(...fold.operands.map(excessOf)) : 0),
    });
  }
  operands.forEach((operand, k) => {
    const other = ranges[operands[1 - k]];
    if (dependences[operand].timing !== Timing.Always) return;
    motion.narrow(operand, [-Infinity, other[1]], visit);
    motion.narrow(operand, [other[0], Infinity], visit);
  });
  return rules;
}

export class Resolution {
  private readonly motion: Motion;
  private readonly rules: Rule[];
  private readonly quotients: Rule[];

  /** `cells` has their number along each axis. */
  constructor(
    private readonly formula: KeyedFormula,
    private readonly places: Lattice,
    cells: number[],
  ) {
    const motion = (this.motion = new Motion(formula.expression, places, cells));
    motion.follow(-Infinity, Infinity);
    this.rules = motion.varying.flatMap((position) => {
      const term = motion.terms[position];
      if (term.kind !== 'call' || motion.dependences[position].timing !== Timing.Always) return [];
      return [
        ...smoothRules(motion, position, term),
        ...frontRules(motion, position, term),
        ...pulseRules(motion, term),
      ];
    });
    this.quotients = this.rules.filter(({ divisor }) => divisor !== undefined);
  }

  /**
   * Gives the excess of steps from `time` up to `dt` long: over 1 for one that is too long, and about in proportion.
   * Throws if `time` is at a pole.
   */
  judge(time: number, dt: number): (step: number) => number {
    if (this.rules.length === 0) return () => 0;
    const { motion } = this;
    const spared = this.harmlessZeros(time, dt);
    const rules = spared.length > 0 ? this.rules.filter((rule) => !spared.includes(rule)) : this.rules;
    return (step) => {
      const from = time + hairAt(time);
      const to = Math.max(time + step - hairAt(time + step), from);
      motion.follow(from, to);
      let most = 0;
      for (const rule of rules) {
        const excess = motion.isFelt[rule.position] ? rule.excess() : 0;
        // Only a pole is infinitely fast. Otherwise a range is unbounded, as a field's is, and so tells nothing.
        if (excess > most && (excess < Infinity || rule.divisor !== undefined)) most = excess;
      }
      return most;
    };
  }

  /** The quotients whose divisors pass 0 in the step while the formula stays bounded, as sin(t)/t does. */
  private harmlessZeros(time: number, dt: number): Rule[] {
    if (this.quotients.length === 0) return [];
    const { motion } = this;
    const near = NEAR_POLE * (Math.abs(time) || dt);
    const end = time + Math.max(dt, near);
    const hasZero = (divisor: number): boolean => !(smallest(motion.ranges[divisor]) > 0);
    motion.cover(time, end);
    return this.quotients
      .filter(({ divisor }) => hasZero(divisor!))
      .filter(({ position, divisor }) => {
        // A pole that travels lies between the places, and the kernel reports it if it meets one.
        if (!isUniform(motion.dependences[divisor!])) return true;
        const isClear = (from: number, to: number): boolean => (motion.cover(from, to), !hasZero(divisor!));
        const zero = firstTime(time, end, isClear, () => true);
        if (zero > end) return false;
        const isAhead = zero > time + hairAt(time);
        const offset = (isAhead ? -1 : 1) * Math.max(isAhead ? zero - time : dt, CLOSER * near);
        if (!this.runsAway(position, zero, offset, near)) return true;
        if (zero > time + Math.max(near, NEAR_POLE * dt)) return false;
        const at = Math.abs(zero) < hairAt(0) ? 0 : zero;
        throw new InputError(`${this.formula.label} grows without bound near t = ${formatNumber(at, 4)}.`);
      });
  }

  /**
   * Whether a quotient, and the formula with it, runs away as t nears `zero`. They are looked at from `offset` beside it,
   * from `near`, and from nearer still. That is far enough out for a quotient of two zeros to keep some digits.
   */
  private runsAway(position: number, zero: number, offset: number, near: number): boolean {
    const probe = new Enclosure(this.motion.terms, this.places, [ANY_FIELD, ANY_FIELD]);
    const [outer, middle, inner] = [Math.abs(offset), near, near / CLOSER].map((distance) => {
      const time = zero + Math.sign(offset) * distance;
      probe.cover(time, time);
      return { size: largest(probe.ranges[position]), whole: probe.ranges.at(-1)! };
    });
    const change = (a: Range, b: Range): number => Math.max(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]));
    return (
      inner.size > 2 * Math.max(outer.size, middle.size) &&
      change(middle.whole, inner.whole) > 2 * change(outer.whole, middle.whole)
    );
  }
}
