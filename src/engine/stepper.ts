import { formatNumber } from '../format.js';
import type { Address } from '../parallel/heap.js';
import type { Signals } from '../parallel/signals.js';
import type { Context, Scheme, Trouble } from '../scheme/scheme.js';
import { type Measures, surveyScheme, totalEnergy } from '../scheme/survey.js';
import { splitEvenly, stepLimit } from '../scheme/time-step.js';
import { DiagnosticLog, NO_WORK } from './diagnostics.js';
import { collapse, explainFailure, troubleWith } from './trouble.js';
import { type Leg, type LegResult, type Opening, type Tally, ZERO_TALLY } from './types.js';

/** What the time loop remembers. All of it goes into checkpoints, under these names. */
export interface Clock extends Tally {
  /** The last step's limit, before it was split. */
  lastLimit: number;
  longestStep: number;
  /** 1 once a fixed step has been warned about. */
  warnedOfStep: number;
}

export const START: Clock = { ...ZERO_TALLY, lastLimit: Infinity, longestStep: 0, warnedOfStep: 0 };

export function tallyOf(clock: Clock): Tally {
  return Object.fromEntries(Object.entries(clock).filter(([key]) => key in ZERO_TALLY)) as unknown as Tally;
}

/** Bounds the diagnostics that a leg holds. */
const LONGEST_LEG = 4096;
/** A limit has collapsed below this share of the longest step so far, of the time, or of the goal. */
const COLLAPSE = { ofLongest: 1e-7, ofTime: 1e-14, ofGoal: 1e-20 };
const MOST_REDOS = 16;
const ENERGY_ROUND_OFF = 1e-13;

/** The time loop, which every thread runs in step with the others. */
export class Stepper {
  private measures: Measures;

  constructor(
    private readonly context: Context,
    readonly scheme: Scheme,
    private readonly signals: Signals,
    private readonly potential: Address | undefined,
    readonly clock: Clock,
  ) {
    this.measures = surveyScheme(context, scheme, potential);
  }

  /** Describes the state before the first step. */
  open(): Omit<Opening, 'warnings'> {
    const log = new DiagnosticLog(this.context);
    log.add(this.clock.time, 0, this.measures, NO_WORK);
    return { diagnostics: log.columns(this.measures), stableStep: this.limit(this.context.model.time.dt) };
  }

  advance({ until, maxSteps = Infinity, dt = this.context.model.time.dt }: Leg): LegResult {
    const { clock, signals } = this;
    const started = performance.now();
    const log = new DiagnosticLog(this.context);
    const warnings: string[] = [];
    const lastStep = clock.steps + Math.min(maxSteps, LONGEST_LEG);
    let failure: string | undefined;
    while (clock.time < until && clock.steps < lastStep) {
      failure = this.step(until, dt, log, warnings);

      if (failure || this.context.team.agree(signals.pauseWanted)) break;
    }
    return {
      diagnostics: log.columns(this.measures),
      steppingSeconds: (performance.now() - started) / 1000,
      warnings,
      failure,
    };
  }

  private limit(fixed?: number): number {
    const { context, scheme, measures, clock } = this;
    return fixed === undefined
      ? stepLimit(context, scheme, measures, clock.lastLimit)
      : Math.min(fixed, context.model.time.maxDt ?? Infinity);
  }

  /** Takes one step toward `until`, or says why it could not. */
  private step(
    until: number,
    fixed: number | undefined,
    log: DiagnosticLog,
    warnings: string[],
  ): string | undefined {
    const { context, scheme, clock, measures } = this;
    const work = { ...NO_WORK };
    const shortest = Math.max(
      fixed === undefined ? COLLAPSE.ofLongest * clock.longestStep : 0,
      COLLAPSE.ofTime * clock.time,
      COLLAPSE.ofGoal * until,
    );
    for (let limit = this.limit(fixed), redone = 0; ; redone++) {
      const { dt, next } = splitEvenly(clock.time, until, limit);
      const excess = (dt * scheme.stepRate(measures)) / scheme.cfl.stable;
      const fail = (trouble: Trouble): string =>
        explainFailure(context, trouble, clock.time, clock.steps + 1, excess);
      if (!(limit >= shortest)) return fail(collapse(context, scheme.state, limit));
      if (excess > 1.001) this.warnOfStep(excess, warnings);

      const outcome = scheme.step(clock.time, dt, measures);
      work.newtonIterations += outcome.newtonIterations;
      work.linearIterations += outcome.linearIterations;
      if (outcome.trouble && scheme.canRedo && redone < MOST_REDOS) {
        limit = dt / 2;
        continue;
      }
      const trouble = outcome.trouble ?? this.review();
      if (trouble) return fail(trouble);

      Object.assign(clock, { time: next, lastLimit: limit, longestStep: Math.max(clock.longestStep, dt) });
      clock.steps++;
      clock.newtonIterations += work.newtonIterations;
      clock.linearIterations += work.linearIterations;
      clock.redoneSteps += redone;
      log.add(next, dt, this.measures, work);
      return undefined;
    }
  }

  /** Surveys the state after a step, and holds its energy against the one before. */
  private review(): Trouble | undefined {
    const { context, scheme, clock, measures: before } = this;
    let after = surveyScheme(context, scheme, this.potential);
    const trouble = troubleWith(context, scheme.state, after);
    if (trouble) return trouble;
    const roundOff = ENERGY_ROUND_OFF * (before.kinetic + before.internal + Math.abs(before.potential));
    const rise = totalEnergy(after) - totalEnergy(before);
    if (rise > roundOff && scheme.shedEnergy?.(rise, after)) {
      after = surveyScheme(context, scheme, this.potential);
      clock.dampedSteps++;
    }
    if (totalEnergy(after) - totalEnergy(before) > roundOff) clock.energyRises++;
    this.measures = after;
  }

  private warnOfStep(excess: number, warnings: string[]): void {
    if (this.clock.warnedOfStep) return;
    this.clock.warnedOfStep = 1;
    const key = this.context.model.time.dt === undefined ? 'time.cfl' : 'The fixed time.dt';
    warnings.push(
      `${key} breaks the stability condition at t = ${formatNumber(this.clock.time)}: the step is ${formatNumber(excess, 3)} ` +
        'times the limit, so the results may be wrong.',
    );
  }
}
