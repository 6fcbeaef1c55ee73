import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import type { Signals } from '../parallel/signals.js';
import type { Trouble } from '../scheme/scheme.js';
import { type Measures, fastestSound, totalEnergy } from '../scheme/survey.js';
import { DiagnosticLog } from './diagnostics.js';
import type { Engine } from './engine.js';
import { crossingTime, nextStride } from './landing.js';
import { collapse, explainFailure, troubleWith } from './trouble.js';
import { type Leg, type LegResult, type Opening, type Tally, ZERO_TALLY } from './types.js';

/** What the time loop remembers. All of it goes into checkpoints, under these names. */
export interface Clock extends Tally {
  /** The last step's limit, before it was split. */
  lastLimit: number;
  /** The length that it was solved for. */
  lastLength: number;
  longestStep: number;
  /** 1 once a fixed step has been warned about. */
  warnedOfStep: number;
  /** Of π, in the initial data. */
  initialRange: number;
}

export const START: Clock = {
  ...ZERO_TALLY,
  lastLimit: Infinity,
  lastLength: 0,
  longestStep: 0,
  warnedOfStep: 0,
  initialRange: 0,
};

export function tallyOf(clock: Clock): Tally {
  return Object.fromEntries(Object.entries(clock).filter(([key]) => key in ZERO_TALLY)) as unknown as Tally;
}

/** Bounds the diagnostics that a leg holds. */
const LONGEST_LEG = 4096;
/** A limit has collapsed below this share of the longest step so far, of the time, or of the goal. */
const COLLAPSE = { ofLongest: 1e-7, ofTime: 1e-14, ofGoal: 1e-20 };
/**
 * Of the time to the first record. Steps grow from there by a tenth each, and so resolve whatever diffusion or a source
 * has done by any record, however fast it acts.
 */
const FIRST_SHARE = 1 / 20;
/** Explicit sources are stable while δt times their stiffness is below about this. */
const STABLE_TURN = 1;
const MOST_REDOS = 16;
const ENERGY_ROUND_OFF = 1e-13;
/** The share of p2 that may be missing from a record without a warning. */
const MOST_MISSING = 0.05;

/** The time loop, which every thread runs in step with the others. */
export class Stepper {
  measures: Measures;
  /** Of the sources, as of the last `limit`. */
  private stiffness = 0;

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
    return { diagnostics: log.columns(), stableStep: this.limit(this.engine.model.time.dt) };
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
    return {
      diagnostics: log.columns(),
      steppingSeconds: (performance.now() - started) / 1000,
      warnings,
      failure,
    };
  }

  private limit(fixed?: number, until = Infinity): number {
    const { engine, measures, clock } = this;
    const { sources } = engine.scheme;
    this.stiffness = sources?.stiffness(clock.time, measures) ?? 0;
    if (fixed !== undefined) return Math.min(fixed, engine.model.time.maxDt ?? Infinity);
    const limit = engine.stepLimit(measures, clock.lastLimit);
    if (!sources) return limit;
    return sources.limit(
      clock.time,
      clock.steps > 0 ? limit : Math.min(limit, FIRST_SHARE * until),
      measures,
    );
  }

  /** Takes one step of a leg, or says why it could not. */
  private step(leg: Leg, log: DiagnosticLog, warnings: string[]): string | undefined {
    const { engine, clock, measures } = this;
    const { scheme } = engine;
    const { steady } = engine.model.time;
    const { until, beyond = until, dt: fixed = engine.model.time.dt } = leg;
    const work = { newtonIterations: 0, linearIterations: 0 };
    const shortest = Math.max(
      fixed === undefined ? COLLAPSE.ofLongest * clock.longestStep : 0,
      COLLAPSE.ofTime * clock.time,
      COLLAPSE.ofGoal * until,
    );
    for (let limit = this.limit(fixed, until), redone = 0; ; redone++) {
      const last = leg.dt ?? clock.lastLength;
      const { length, share, next } = nextStride(
        { time: clock.time, until, beyond, crossing: crossingTime(engine, measures) },
        limit,
        last,
        scheme.landing,
      );
      const excess =
        length * Math.max(measures.stepRate / scheme.cfl(measures).stable, this.stiffness / STABLE_TURN);
      const fail = (trouble: Trouble): string =>
        explainFailure(engine, trouble, clock.time, clock.steps + 1, excess);
      if (!(limit >= shortest)) return fail(collapse(engine, limit));
      if (excess > 1.001) this.warnOfStep(excess, warnings);

      const found = scheme.step(clock.time, length, measures, work);
      if ('what' in found && scheme.undo && redone < MOST_REDOS) {
        scheme.undo();
        limit = length / 2;
        continue;
      }
      const trouble = 'what' in found ? found : this.review(found, share, next);
      if (trouble) return fail(trouble);

      const longestStep = Math.max(clock.longestStep, length);
      Object.assign(clock, { time: next, lastLimit: limit, lastLength: length, longestStep });
      clock.steps++;
      if (steady && share === 1) clock.steady = Number(scheme.sources!.isSteady(next, length, steady));
      clock.newtonIterations += work.newtonIterations;
      clock.linearIterations += work.linearIterations;
      clock.redoneSteps += redone;
      log.add({ time: next, dt: share * length, measures: this.measures, ...work });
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
    let after = share < 1 || moves ? scheme.survey() : found;
    const trouble = troubleWith(engine, after);
    if (trouble) return trouble;
    const scale = before.kinetic + before.internal + Math.abs(before.potential);
    const roundOff = scheme.sources?.driving ? Infinity : ENERGY_ROUND_OFF * scale;
    const rise = totalEnergy(after) - totalEnergy(before);
    if (rise > roundOff && scheme.shedEnergy?.(rise, after)) {
      after = scheme.survey();
      clock.dampedSteps++;
    }
    if (totalEnergy(after) - totalEnergy(before) > roundOff) clock.energyRises++;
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
