// Chooses the longest step that all limits allow, and knows which of them binds it.
import { placesOf, placesOnSide } from '../case/formula/lattice.js';
import { hairAt } from '../formulas/enclosure.js';
import { TimeScan } from '../formulas/time-scan.js';
import { VELOCITY_NAMES, faceAxis } from '../grid/grid.js';
import { planFlowLimits } from '../scheme/limits/flow.js';
import type { Scheme } from '../scheme/scheme.js';
import type { Measures } from '../scheme/survey.js';
import type { Context } from '../terms/context.js';
import type { Limits } from '../terms/term.js';

export interface Limit {
  dt: number;
  /** As in the summary's `step_limits`. */
  name: string;
  /** Of the formula that asks for it, if one does. */
  label?: string;
}

export interface Choice extends Limit {
  /** What the next step's limit may grow from. Those that estimate an error look after themselves. */
  base: number;
  /** The terms' own limits, if the step is fixed and so may break them. */
  ignored: number;
}

/** Of a field's size. */
const FAINTEST = 1e-10;

/** Where the time loop stands. */
interface Standing {
  time: number;
  lastLimit: number;
  longestStep: number;
}

function tightest(limits: Limits, first: Limit): Limit {
  return Object.entries(limits).reduce(
    (least, [name, dt]) => (least.dt <= dt || Number.isNaN(least.dt) ? least : { dt, name }),
    first,
  );
}

export class StepLimits {
  readonly scan: TimeScan;
  /** By label. */
  private readonly formulas: Map<string, { key: string; isRate: boolean }>;
  private readonly ofFlow: ReturnType<typeof planFlowLimits>;

  constructor(
    private readonly context: Context,
    private readonly scheme: Scheme,
  ) {
    const { model, boundaries } = context;
    const { grid, physics, time } = model;
    const formulas = [
      ...Object.entries(physics?.forcing ?? {}).map(([key, formula]) => ({
        key,
        isRate: true,
        formula,
        places: placesOf(grid, faceAxis(key)),
      })),
      ...[
        ...[
          physics?.viscosity,
          physics?.conduction,
          ...(model.tracers ?? []).map((own) => own.diffusivity),
        ].map((own) => ['', own?.formula] as const),
        ...(physics?.geostrophic ?? []).map((formula, axis) => [VELOCITY_NAMES[axis], formula] as const),
        ...(physics?.bodies ?? []).flatMap(({ values }) => Object.entries(values)),
      ].flatMap(([key, formula]) => (formula ? { key, isRate: false, formula, places: placesOf(grid) } : [])),
      ...boundaries.sides.flatMap(({ axis, end, values }) =>
        Object.entries(values).map(([key, formula]) => ({
          key,
          isRate: false,
          formula,
          places: placesOnSide(grid, axis, end, faceAxis(key)),
        })),
      ),
    ];
    this.formulas = new Map(formulas.map(({ formula, key, isRate }) => [formula.label, { key, isRate }]));
    this.scan = new TimeScan(grid, formulas, time.dt !== undefined, time.start);
    this.ofFlow = planFlowLimits(context, scheme);
  }

  /** For the way to `until`. Bad formulas throw an InputError. */
  choose(
    measures: Measures,
    { time, lastLimit, longestStep: longest }: Standing,
    until: number,
    fixed?: number,
  ): Choice {
    const ofTerms = (dt: number): Limits =>
      this.scheme.limits?.({ time, until, dt, longest }, measures) ?? {};
    this.focus(measures, time, until);
    if (fixed !== undefined) {
      const limit = tightest(
        { max_dt: this.context.model.time.maxDt ?? Infinity },
        { dt: fixed, name: 'dt' },
      );
      return { ...limit, base: limit.dt, ignored: Math.min(...Object.values(ofTerms(Infinity))) };
    }
    const flow = tightest(this.ofFlow(measures, lastLimit), { dt: Infinity, name: 'output' });
    const reach = Math.min(flow.dt, until - time);
    const { dt, label } = reach > 0 ? this.scan.limit(time, reach, until) : { dt: reach, label: undefined };
    const limit = tightest(ofTerms(dt), label ? { dt, name: 'formulas', label } : flow);
    return { ...limit, base: flow.dt, ignored: Infinity };
  }

  /** A formula whose change cannot show in its field must not move the steps either. */
  private focus(measures: Measures, time: number, until: number): void {
    const sizes = this.scheme.sizes?.(measures) ?? {};
    this.scan.focus(time, until, Math.max(0, ...Object.values(sizes)), (label) => {
      const { key, isRate } = this.formulas.get(label)!;
      return (FAINTEST * (sizes[key] ?? 0)) / (isRate ? until - time : 1);
    });
  }

  /** The first time at which a formula jumps, up to `horizon`. One within round-off of `until` is that. */
  nextJump(time: number, until: number, horizon: number): number {
    const jump = this.scan.nextJump(time, horizon);
    return Math.abs(jump - until) <= hairAt(until) ? until : jump;
  }
}
