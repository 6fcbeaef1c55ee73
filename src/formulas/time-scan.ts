// What the formulas that vary in time ask of the steps. It keeps no state, and knows nothing of the run's end.
import { type Expression, fieldsOf } from '../case/formula/expression.js';
import { type Lattice, latticeEvaluator } from '../case/formula/lattice.js';
import { type KeyedFormula, variesInTime } from '../case/physics.js';
import { InputError } from '../errors.js';
import { type Grid, cellsPerAxis } from '../grid/grid.js';
import { Enclosure, hairAt } from './enclosure.js';
import { Jumps } from './jumps.js';
import { STEPWISE, placedOn } from './parts.js';
import { ANY_FIELD, Resolution } from './resolution.js';

/** A step is long enough once it is within this share of the longest that is allowed. */
const PRECISION = 1 / 32;
/** A step that takes in a distant pulse has a vast excess, which says little of where the pulse is. */
const MOST_SHRINKING = 1024;
/** What steps of so many hairs do not resolve has no scale, as x²/t at t = 0. It is left with this share of the step. */
const UNRESOLVED = { hairs: 16, share: 1e-6 };
/** Within a step a formula may leave its chord by this share of its change between the start and the next record. */
const MOST_BEND = 0.002;
/** Of the way to the next record: a step that meets a root, or leaves a formula's domain, is no shorter. */
const LEAST_STEP = 1e-5;
/** A formula whose own scale asks for this many steps to the next record needs no more for its bend. */
const ENOUGH_STEPS = 16;
const ROUND_OFF = 1e-14;
const SHORTENING = 0.7;
/** `isSettled` looks at so many places and times. */
const [PLACES, TIMES] = [256, 64];

/** About the longest step up to `dt` whose excess is at most 1. `tooMuch` is that of `dt`. */
function longestStep(
  excessOf: (step: number) => number,
  dt: number,
  tooMuch: number,
  shortest: number,
): number {
  let [good, bad] = [0, dt];
  while (bad - good > PRECISION * bad) {
    if (bad <= shortest) return Math.min(Math.max(UNRESOLVED.share * dt, shortest), dt);
    const step =
      good > 0 ? Math.sqrt(good * bad) : bad * Math.max((1 - PRECISION / 2) / tooMuch, 1 / MOST_SHRINKING);
    const excess = excessOf(step);
    if (excess > 1) [bad, tooMuch] = [step, excess];
    else if (excess > 1 - PRECISION) return step;
    else good = step;
  }
  return good;
}

/** Whether some `noise` has a seed that changes all the time, so that no step could resolve it. */
function hasRestlessNoise(expression: Expression): boolean {
  const flows: boolean[] = [];
  return expression.some((term) => {
    if (term.kind !== 'call') return void flows.push(term.kind === 'variable' && term.name === 't');
    const isFed = term.operands.slice(Number(term.name === 'if')).some((operand) => flows[operand]);
    flows.push(isFed && !STEPWISE.has(term.name));
    return isFed && term.name === 'noise';
  });
}

function thinned(lattice: Lattice): Lattice {
  const each = Math.round(PLACES ** (1 / Math.max(1, lattice.filter(({ length }) => length > 1).length)));
  return lattice.map((all) =>
    all.length <= each
      ? all
      : new Float64Array(each).map((_, i) => all[Math.floor(((i + 0.5) * all.length) / each)]),
  );
}

function samplerOf(expression: Expression, places: Lattice): (time: number) => Float64Array {
  const lattice = thinned(places);
  const standIn = new Float64Array(lattice[0].length).fill(ANY_FIELD);
  const fields = Object.fromEntries(fieldsOf(expression).map((name) => [name, standIn]));
  let evaluate: ReturnType<typeof latticeEvaluator> | undefined;
  return (time) => (evaluate ??= latticeEvaluator(expression, lattice, fields))(time);
}

interface Scanned {
  label: string;
  jumps: Jumps;
  resolution: Resolution;
  sample(time: number): Float64Array;
  /** The most that it changes between two times, if no field is larger than `size`. */
  swing(from: number, to: number, size: number): number;
}

export class TimeScan {
  private readonly all: Scanned[];
  /** Those that matter on the way to the next record. */
  private felt: Scanned[];

  constructor(
    grid: Grid,
    formulas: { formula: KeyedFormula; places: Lattice }[],
    isStepFixed: boolean,
    private readonly start = 0,
  ) {
    this.all = formulas
      .filter(({ formula }) => variesInTime(formula))
      .map(({ formula, places }) => {
        const [label, expression] = [formula.label, placedOn(formula.expression, places)];
        if (!isStepFixed && hasRestlessNoise(expression))
          throw new InputError(
            `${label} has noise that is new at every instant, which no step can resolve. Hold it for a while, as in noise(floor(t/0.1)), or fix time.dt.`,
          );
        return {
          label,
          jumps: new Jumps(expression, places),
          resolution: new Resolution({ label, expression }, places, cellsPerAxis(grid)),
          sample: samplerOf(expression, places),
          swing(from, to, size) {
            const enclosure = new Enclosure(expression, places, [-size, size]);
            enclosure.cover(from, to);
            const [least, most] = enclosure.ranges.at(-1)!;
            return most - least;
          },
        };
      });
    this.felt = this.all;
  }

  /** Leaves out the formulas that change by less than `faint` gives for their label, if no field is larger than `size`. */
  focus(from: number, to: number, size: number, faint: (label: string) => number): void {
    this.felt = this.all.filter(
      ({ label, swing }) => !(faint(label) > 0 && swing(from, to, size) <= faint(label)),
    );
  }

  /** The first time in (time, horizon] at which a term of t alone jumps or has a kink, or Infinity. */
  nextJump(time: number, horizon: number): number {
    let first = Infinity;
    for (const { jumps } of this.felt) first = Math.min(first, jumps.next(time, horizon));
    return first;
  }

  /** Shortens a step until it resolves all formulas, and names the one that bound it. A pole throws an InputError. */
  limit(time: number, dt: number, until = time + dt): { dt: number; label?: string } {
    let found: { dt: number; label?: string } = { dt };
    for (const scanned of this.felt) {
      const own = this.straightened(scanned, time, this.stepOf(scanned, time, found.dt), until);
      if (own < found.dt) found = { dt: own, label: scanned.label };
    }
    return found;
  }

  /** Whether no formula will change by more than this share of its size before `end`. */
  isSettled(time: number, end: number, share: number): boolean {
    return this.all.every((scanned) => {
      const now = scanned.sample(time).slice();
      // NaN, as where a field's stand-in does not suit, is left out.
      const size = now.reduce((most, value) => (Math.abs(value) > most ? Math.abs(value) : most), 0);
      const staysAt = (later: number): boolean =>
        !scanned.sample(later).some((value, point) => Math.abs(value - now[point]) > share * size);
      // Times that no period divides, and the first of those that steps would visit, which miss no pulse.
      for (let k = 1, from = time; k <= TIMES; k++) {
        if (!staysAt(time + (end - time) * ((k * Math.SQRT1_2) % 1))) return false;
        if (!(from < end)) continue;
        const step = this.stepOf(scanned, from, Math.min(scanned.jumps.next(from, end), end) - from);
        if (!staysAt(from + step / 2)) return false;
        from += step;
      }
      return true;
    });
  }

  /** Sums, products and roots have no scale of their own, so their bend is measured on a few places. */
  private straightened(scanned: Scanned, time: number, dt: number, until: number): number {
    const [{ sample, jumps }, from, way] = [scanned, time + hairAt(time), until - time];
    const now = sample(from).slice();
    const changeAt = (later: number): Float64Array => sample(later).map((value, point) => value - now[point]);
    const largest = (values: Float64Array): number =>
      values.reduce((most, value) => (Math.abs(value) > most ? Math.abs(value) : most), 0);
    /** It looks back too, or the tail of a pulse would be resolved for as long as it is not 0. */
    const changesBy = (least: number, step: number): boolean => {
      for (const span of [way, Math.min(this.start - time, 0)])
        for (let reach = span; Math.abs(reach) >= step; reach *= SHORTENING)
          if (largest(changeAt(time + reach)) >= least) return true;
      return false;
    };
    for (let step = Math.min(dt, jumps.next(time, time + dt) - time), isWhole = true; ; isWhole = false) {
      const [half, whole] = [0.5, 1].map((share) => changeAt(time + share * step - hairAt(time + step)));
      const isDefined = whole.every((change, point) => !Number.isNaN(change) || Number.isNaN(now[point]));
      const bend = largest(half.map((change, point) => change - whole[point] / 2));
      const needed = (bend - ROUND_OFF * largest(now)) / MOST_BEND;
      const isStraight = isDefined && (needed <= largest(whole) || changesBy(needed, step));
      if (isStraight || step < LEAST_STEP * way) return isWhole ? dt : step;
      if (isWhole && isDefined && this.stepOf(scanned, time, way) <= way / ENOUGH_STEPS) return dt;
      step *= SHORTENING;
    }
  }

  private stepOf({ resolution, jumps }: Scanned, time: number, dt: number): number {
    const excessOf = resolution.judge(time, dt);
    let excess = excessOf(dt);
    if (excess <= 1) return dt;
    // What lies beyond a jump must not make the steps creep up to it.
    const toJump = jumps.next(time, time + dt) - time;
    if (toJump < dt && (excess = excessOf(toJump)) <= 1) return toJump;
    return longestStep(excessOf, Math.min(dt, toJump), excess, UNRESOLVED.hairs * hairAt(time));
  }
}
