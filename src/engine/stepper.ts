import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import type { Signals } from '../parallel/signals.js';
import type { Scalars, Trouble } from '../scheme/scheme.js';
import { type Measures, fastestSound, stirringEnergy, totalEnergy } from '../scheme/survey.js';
import { DiagnosticLog } from './diagnostics.js';
import type { Engine } from './engine.js';
import { crossingTime, nextStride } from './landing.js';
import type { Limit } from './limits.js';
import { collapse, explainFailure, troubleWith } from './trouble.js';
import { type Leg, type LegResult, type Opening, type Tally, ZERO_TALLY } from './types.js';

/** What the time loop remembers. All of it goes into checkpoints, under these names. */
export interface Clock extends Omit<Tally, 'stepLimits'> {
  /** The last step's limit, before it was split. */
  lastLimit: number;
  /** The length that it was solved for. */
  lastLength: number;
  longestStep: number;
  /** 1 once a fixed step has been warned about. */
  warnedOfStep: number;
  /** Of π, in the initial data. */
  initialRange: number;
  /** The largest kinetic energy about the centre of mass so far. */
  mostStirring: number;
  /** The steps that each limit has bound. */
  [count: `${typeof BOUND}${string}`]: number;
}

const BOUND = 'steps_by_';

export const START: Clock = {
  ...(ZERO_TALLY as Omit<Tally, 'stepLimits'>),
  lastLimit: Infinity,
  lastLength: 0,
  longestStep: 0,
  warnedOfStep: 0,
  initialRange: 0,
  mostStirring: 0,
};

/** From a checkpoint's numbers. */
export function clockOf(scalars: Scalars): Clock {
  return {
    ...START,
    ...Object.fromEntries(Object.entries(scalars).filter(([key]) => key in START || key.startsWith(BOUND))),
  };
}

export function tallyOf(clock: Clock): Tally {
  const entries = Object.entries(clock);
  const counts = entries.flatMap(([key, count]) =>
    key.startsWith(BOUND) ? [[key.slice(BOUND.length), count]] : [],
  );
  return {
    ...ZERO_TALLY,
    ...Object.fromEntries(entries.filter(([key]) => key in ZERO_TALLY)),
    stepLimits: Object.fromEntries(counts),
  };
}

/** Bounds the diagnostics that a leg holds. */
const LONGEST_LEG = 4096;
/** A limit has collapsed below this share of the longest step so far, of the time, or of the goal. */
const COLLAPSE = { ofLongest: 1e-7, ofTime: 1e-14, ofGoal: 1e-20 };
/** A term's limit keeps it accurate. It stays stable at steps this many times as long. */
const STABLE_MARGIN = 5;
const MOST_REDOS = 24;
/** Of the energy of all motion so far: what may be lost as sound without a warning. */
const MOST_LOST_SOUND = 0.2;
/** Of the energy: less motion than this is the round-off in a balance at rest. */
const AT_REST = 1e-20;
const ENERGY_ROUND_OFF = 1e-13;
/** The share of p2 that may be missing from a record without a warning. */
const MOST_MISSING = 0.05;

/** The time loop, which every thread runs in step with the others. */
export class Stepper {
  measures: Measures;

  constructor(
    private readonly engine: Engine,
    private readonly signals: Signals,
    readonly clock: Clock,
  ) {
    this.measures = engine.scheme.survey();
  }

  /** Describes the state before the first step. */
  open(): Omit<Opening, 'warnings'> {
    this.clock.initialRange = this.measures.maxPi - this.measures.minPi;
    const log = new DiagnosticLog(this.engine);
    log.add({
      time: this.clock.time,
      dt: 0,
      measures: this.measures,
      newtonIterations: 0,
      linearIterations: 0,
    });
    const { limits, model } = this.engine;
    this.clock.mostStirring = stirringEnergy(this.measures);
    const { dt } = limits.choose(this.measures, this.clock, model.time.end, model.time.dt);
    return { diagnostics: log.columns(), stableStep: dt };
  }

  advance(leg: Leg): LegResult {
    const { clock, signals, engine } = this;
    const { until, maxSteps = Infinity } = leg;
    const started = performance.now();
    const log = new DiagnosticLog(engine);
    const warnings: string[] = [];
    const lastStep = clock.steps + Math.min(maxSteps, LONGEST_LEG);
    let failure: string | undefined;
    engine.loops.team.startWork();
    while (clock.time < until && clock.steps < lastStep && !clock.steady) {
      try {
        failure = this.step(leg, log, warnings);
      } catch (error) {
        // A formula has gone bad, as every thread finds at the same point.
        if (!(error instanceof InputError)) throw error;
        failure = `At t = ${formatNumber(clock.time)}, in step ${clock.steps + 1}: ${error.message}`;
      }
      if (failure || engine.loops.team.confer(signals.pauseWanted)) break;
    }
    if (clock.time === until) this.warnOfEarlyRecord(warnings);
    if (clock.time === until) this.warnOfLostSound(warnings);
    warnings.push(...(engine.scheme.warnings ?? []));
    engine.scheme.warnings?.clear();
    const isAtRecord = clock.time === until || clock.steady === 1;
    return {
      diagnostics: { ...log.columns(), ...engine.averages?.take(clock.time, isAtRecord) },
      steppingSeconds: (performance.now() - started) / 1000,
      warnings,
      failure,
    };
  }

  /** Takes one step of a leg, or says why it could not. */
  private step(leg: Leg, log: DiagnosticLog, warnings: string[]): string | undefined {
    const { engine, clock, measures } = this;
    const { scheme, limits, model } = engine;
    const { time } = clock;
    const { until, beyond = until, dt: fixed = model.time.dt } = leg;
    const work = { newtonIterations: 0, linearIterations: 0 };
    const shortest = Math.max(
      fixed === undefined ? COLLAPSE.ofLongest * clock.longestStep : 0,
      COLLAPSE.ofTime * Math.abs(time),
      COLLAPSE.ofGoal * (until - time),
    );
    const choice = limits.choose(measures, clock, until, fixed);
    const last = leg.dt ?? clock.lastLength;
    // A step that keeps only its share reaches beyond the landing, and must not meet a jump there either.
    const jump = leg.dt
      ? Infinity
      : limits.nextJump(time, until, until + Math.min(choice.dt, Math.max(last, beyond - time)));
    const way = { time, until: Math.min(jump, until), beyond, crossing: crossingTime(engine, measures) };
    let [limit, base]: [Limit, number] = [choice, choice.base];
    for (let redone = 0, cause: Trouble | undefined; ; redone++) {
      const { length, share, next } = nextStride(
        way,
        limit.dt,
        last,
        jump < Infinity ? undefined : scheme.landing,
      );
      const excess =
        length *
        Math.max(measures.stepRate / scheme.cfl(measures).stable, 1 / (STABLE_MARGIN * choice.ignored));
      const fail = (trouble: Trouble): string =>
        explainFailure(engine, trouble, time, clock.steps + 1, excess);
      if (!(limit.dt >= shortest)) return fail(cause ?? collapse(engine, limit));
      if (excess > 1.001) this.warnOfStep(excess, warnings);

      const found = scheme.step(time, length, measures, work, fixed !== undefined);
      if ('what' in found && scheme.undo && redone < MOST_REDOS) {
        scheme.undo();
        [cause, limit] = [found, { dt: found.dt ?? length / 2, name: found.limit ?? 'redone' }];
        if (found.dt === undefined) base = limit.dt;
        continue;
      }
      const trouble = 'what' in found ? found : this.review(found, share, next);
      if (trouble) return fail(trouble);

      const name =
        limit.dt <= (1 + 1e-9) * (way.until - time) || fixed
          ? limit.name
          : jump < until
            ? 'formulas'
            : 'output';
      clock[`${BOUND}${name}`] = (clock[`${BOUND}${name}`] ?? 0) + 1;
      Object.assign(clock, {
        time: next,
        lastLimit: base,
        lastLength: length,
        longestStep: Math.max(clock.longestStep, length),
      });
      clock.steps++;
      if (scheme.isSteady && share === 1)
        clock.steady = Number(
          scheme.isSteady() && limits.scan.isSettled(next, model.time.end, model.time.steady!),
        );
      clock.newtonIterations += work.newtonIterations;
      clock.linearIterations += work.linearIterations;
      clock.redoneSteps += redone;
      log.add({ time: next, dt: share * length, measures: this.measures, ...work });
      engine.averages?.add(time, next, this.measures);
      return undefined;
    }
  }

  /** Keeps the step's share, and holds the new state's energy against the one before. */
  private review(found: Measures, share: number, time: number): Trouble | undefined {
    const { engine, clock, measures: before } = this;
    const { scheme } = engine;
    if (share < 1) scheme.landing!.shorten(share);
    // The sides must hold what a resumed run would find there.
    const moves = engine.boundaries.varyInTime;
    if (moves) engine.complete(time);
    const after = share < 1 || moves ? scheme.survey() : found;
    const trouble = troubleWith(engine, after);
    if (trouble) return trouble;
    const scale = before.kinetic + before.internal + Math.abs(before.potential);
    const isDriven = scheme.drives || engine.boundaries.drives;
    if (!isDriven && totalEnergy(after) - totalEnergy(before) > ENERGY_ROUND_OFF * scale) clock.energyRises++;
    clock.mostStirring = Math.max(clock.mostStirring, stirringEnergy(after));
    this.measures = after;
  }

  private warnOfStep(excess: number, warnings: string[]): void {
    if (this.clock.warnedOfStep) return;
    this.clock.warnedOfStep = 1;
    const key = this.engine.model.time.dt === undefined ? 'time.cfl' : 'The fixed time.dt';
    warnings.push(
      `${key} breaks the stability condition at t = ${formatNumber(this.clock.time)}: the step is ${formatNumber(excess, 3)} ` +
        'times the limit, so the results may be wrong.',
    );
  }

  private warnOfLostSound(warnings: string[]): void {
    const { scheme, model } = this.engine;
    const lost = scheme.lostSound?.() ?? 0;
    const roundOff = AT_REST * (this.measures.internal + Math.abs(this.measures.potential));
    const motion = lost + this.clock.mostStirring + roundOff;
    if (model.time.acousticCfl !== undefined || !(lost > MOST_LOST_SOUND * motion)) return;
    warnings.push(
      'Much of the motion was sound that the steps are too long to follow, and they have damped it. ' +
        'If that sound matters, set time.acoustic_cfl, to 0.5 for instance.',
    );
  }

  /**
   * The pressure starts as if after steps of no length, whatever the initial data say. Steps that resolve sound keep
   * some of the initial pressure, so there it is warned of only if it has sagged.
   */
  private warnOfEarlyRecord(warnings: string[]): void {
    const { engine, clock, measures } = this;
    const missing = clock.steps > 0 && engine.scheme.landing?.falsePressure(Infinity, clock.steps);
    const resolvesSound = clock.lastLength * fastestSound(engine.gas, measures) < engine.leastWidth;
    const isKept =
      resolvesSound && measures.maxPi - measures.minPi >= (1 - MOST_MISSING) * clock.initialRange;
    if (!missing || missing <= MOST_MISSING || isKept || measures.maxDivergence === 0) return;
    warnings.push(
      `The record at t = ${formatNumber(clock.time)} comes after step ${clock.steps} of ${engine.model.scheme.name}, whose p2 has not ` +
        `built up: it may lack ${formatNumber(100 * missing, 2)}% of its value. Take shorter steps with time.max_dt, or another scheme.`,
    );
  }
}
