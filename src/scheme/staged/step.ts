// A step of a staged scheme: its stages in turn, and what it then knows about the next step.
import { hairAt } from '../../formulas/enclosure.js';
import { VELOCITY_NAMES, faceAxis } from '../../grid/grid.js';
import type { Pass } from '../../mesh/loops.js';
import type { Context } from '../../terms/context.js';
import { type Range, ramp } from '../../terms/faces.js';
import { planDiffusionLimit } from '../limits/diffusion.js';
import { type Scheme, untilTrouble } from '../scheme.js';
import { type Measures, fastestSound } from '../survey.js';
import { totalOf } from './budgets.js';
import { carryState } from './onward.js';
import { partsOf } from './parts.js';
import { planRanges } from './ranges.js';
import { planRecord } from './record.js';
import { planStage } from './stage.js';
import { planSteady } from './steady.js';
import { type StageTable, cflAt } from './tables.js';
import { planExchange } from './vents.js';

/** A shock gets this many steps in the time 1/|div u|. That sets in between these Mach numbers. */
const SHOCK = { steps: 7.5, from: 0.05, to: 0.1 };
/** A step is redone if the flow at its end sweeps this many times as far as any before it could. */
const MOST_SPEEDING = 2;
/** Up to this δt times its fastest decay, stiff friction asks for no pressure beyond the flow's own scale. */
const MILD_STIFFNESS = 10;
const TIGHTEST = 1e-9;
/** Sound is lost where it crosses more cells than this in a step. */
const UNRESOLVED = 4;

export function staged(context: Context, table: StageTable): Scheme {
  const [{ model, mesh, gas, state, loops, boundaries }, { early, a }] = [context, table];
  const parts = partsOf(context, table);
  const { earlier, slots, clock, terms, stiffs, friction, budgets, survey, found } = parts;
  const [stages, histories, last] = [
    slots.map((slot) => planStage(context, parts, slot)),
    slots.map(({ history }) => history),
    slots.at(-1)!.stage,
  ];
  const [{ old, carrier, scalars, outside, uniform, scratch }, components] = [
    last,
    friction?.components ?? [],
  ];
  const [carryNew, carryOld] = [state, earlier].map(({ rho, q, u, tracers }) =>
    loops.bind(carryState, { gas, from: { rho, q, u, tracers }, carrier, uniform }),
  );
  const totals = state.tracers.map((c) => loops.bind(totalOf, { mesh, rho: state.rho, c }));
  const exchanging = outside && planExchange(context, last);
  const ranges = planRanges(context, scalars);
  const diffusion = planDiffusionLimit(context, last, [...stiffs.values()], early[0].span, table.decay);
  /** dΘ̄/dt in the last step, whether that left a guess of the pressure, and what it found out for the next. */
  const memory = {
    growth: 0,
    has_guess: 0,
    friction: 0,
    acceleration: Infinity,
    diffusion_limit: Infinity,
    lost_sound: 0,
  };
  const eddy = terms.find(({ eddyViscosity }) => eddyViscosity)?.eddyViscosity;
  const forming = terms.some(({ check, eddyViscosity }) => check ?? eddyViscosity)
    ? terms.flatMap(({ passes = [], isIdle }) => (isIdle ? [] : passes))
    : [];
  let isChecked = false;
  /** The time to the next record. */
  let ahead = 0;
  let before = { ...memory, ...ranges.scalars() };

  const rangesIn =
    ({ maxSpeed }: Measures) =>
    (name: string): Range =>
      faceAxis(name) < 0
        ? scalars.find((own) => own.name === name)!.range
        : { least: -maxSpeed, most: maxSpeed };

  /** Gives the terms' own fields for the state at `time`. */
  function formTerms(time: number): void {
    boundaries.moveTo({ carrier: time, solved: time, weighted: time });
    terms.forEach(({ moveTo }) => moveTo?.(time));
    carrier.reference = gas.reference;
    carryNew.run();
    for (const pass of forming) (pass as Pass).run();
  }

  function schedule(time: number, dt: number): void {
    // A formula that jumps at either end of the step has the value from within it.
    const hair = Math.min(hairAt(Math.abs(time) + dt), dt / 8);
    let carried = time + hair;
    clock.dt = dt;
    slots.forEach(({ stage: { rule }, history, moments }, index) => {
      const { span, reach } = early[index] ?? { span: 1 };
      Object.assign(rule, { dt, tau: span * dt });
      const solved = time + rule.tau;
      Object.assign(
        moments,
        reach
          ? { carrier: carried, solved, weighted: solved }
          : { carrier: carried, solved: solved - hair, weighted: carried },
      );
      if (index === 0) moments.first = solved;
      if (reach) history.open(solved);
      carried = solved + (reach - 1) * rule.tau;
    });
  }

  /** Whoever shortens the step wants its error to fall. The solver's must fall faster, or it would hide the order. */
  function toleranceFor({ sweepRate }: Measures): number {
    const [{ tolerance }, { dt = Infinity, maxDt = Infinity, cfl = Infinity }] = [model.scheme, model.time];
    const swept = Math.min(dt, maxDt) < Infinity ? Math.min(dt, maxDt) * sweepRate : Infinity;
    return Math.min(tolerance, Math.max(tolerance * (Math.min(swept, cfl) / table.cfl.usual) ** 3, TIGHTEST));
  }

  return {
    step(time, dt, measures, work, isFixed) {
      before = { ...memory, ...ranges.scalars() };
      earlier.takeOver(time + dt);
      schedule(time, dt);
      boundaries.moveTo(slots[0].moments);
      old.reference = gas.reference;
      carryOld.run();
      budgets.clear();
      parts.fluxes?.clear();
      exchanging?.(measures);
      diffusion.open(dt, rangesIn(measures));
      if (friction) friction.hasGuess = memory.has_guess > 0;
      // A step that fails leaves no guess.
      before.has_guess = 0;
      const rubbing = (): number => components[0]?.fastest ?? 0;
      const flowShare = (): number => Math.min(1, MILD_STIFFNESS / (dt * rubbing()));
      const step = { measures, work, tolerance: toleranceFor(measures), flowShare };
      const trouble = untilTrouble(slots, ({ stage: { rule, known }, index, moments }) => {
        // As ε → 0 an early stage's velocity answers to S/Θ̄, and both must be those of its end.
        if (!known) carrier.reference = old.reference + rule.tau * memory.growth;
        boundaries.moveTo(moments);
        ranges.widen();
        return stages[index](step);
      });
      if (trouble) return trouble;

      const after = survey.measures();
      if (dt * after.sweepRate > MOST_SPEEDING * Math.max(table.cfl.stable, dt * measures.sweepRate))
        return { what: 'the flow sped up too much within a step', limit: 'acceleration' };
      const { limit, fails } = isFixed
        ? { limit: Infinity, fails: false }
        : diffusion.close(dt, ahead, rangesIn(after));
      if (fails) return { what: 'diffusion changes the flow too fast', limit: 'diffusion', dt: limit };
      const isLost = model.eps > 0 && dt * fastestSound(gas, measures) > UNRESOLVED * context.leastWidth;
      Object.assign(memory, {
        growth: last.rule.growth,
        has_guess: Number(friction?.hasGuess ?? 0),
        friction: rubbing(),
        acceleration: found.change / dt,
        diffusion_limit: limit,
      });
      if (isLost) memory.lost_sound += 0.5 * gas.stiffness * gas.strain * found.lostSquared;
      return after;
    },

    // Friction that is faster still spreads the shock over cells.
    shockRate({ maxDivergence, maxMach }) {
      const rate = SHOCK.steps * maxDivergence * ramp(maxMach, SHOCK);
      return rate && rate ** 2 / (rate + memory.friction);
    },
    acceleration: () => memory.acceleration,

    limits(outlook, measures) {
      if (!isChecked && forming.length > 0) {
        formTerms(outlook.time);
        terms.forEach(({ check }) => check?.());
      }
      isChecked = true;
      ahead = outlook.until - outlook.time;
      terms.forEach(({ moveTo }) => moveTo?.(outlook.time + hairAt(outlook.time)));
      const own = { diffusion: outlook.dt < Infinity ? memory.diffusion_limit : Infinity };
      return Object.assign(
        own,
        ...terms.map(({ limits }) => limits?.({ ...outlook, range: rangesIn(measures) })),
      );
    },

    sizes: (measures) => ({
      rho: measures.mass / measures.volume,
      ...Object.fromEntries(VELOCITY_NAMES.map((name) => [name, measures.maxSpeed])),
      ...Object.fromEntries(scalars.map(({ name, range }) => [name, Math.max(-range.least, range.most)])),
    }),

    undo() {
      [earlier, ...histories.slice(0, -1)].forEach((part) => part.undo());
      for (const key of Object.keys(memory) as (keyof typeof memory)[]) memory[key] = before[key];
      ranges.begin(before);
    },

    landing: {
      // The solves leave about their tolerance of a step's divergence, and the initial data may hold more.
      falsePressure: (ratio, steps) => (steps > 1 ? 0 : 0.01 / ratio),
      shorten: (share) => [earlier, ...histories.slice(0, -1)].forEach((part) => part.shorten(share)),
    },

    begin(scalars) {
      for (const history of histories) history.begin(scalars);
      for (const key of Object.keys(memory) as (keyof typeof memory)[])
        memory[key] = scalars?.[key] ?? memory[key];
      carryNew.run();
      ranges.begin(scalars);
    },

    cfl: ({ maxMach }) => cflAt(table, maxMach),
    kept: Object.assign(
      {},
      friction && { pressure_guess: friction.guess },
      ...histories.map(({ kept }) => kept),
    ),
    scalars: () => Object.assign(ranges.scalars(), memory, ...histories.map((history) => history.scalars())),
    survey: survey.run,
    recordedQ: planRecord(context, histories[0], earlier.history, a, scratch[2]),
    isSteady: model.time.steady === undefined ? undefined : planSteady(context, last, model.time.steady),
    budgets: () => ({
      ...budgets.rates,
      ...Object.fromEntries(
        totals.map((pass, index) => [`${scalars[index + 1].name}_total`, pass.run().total]),
      ),
    }),
    eddyViscosity: eddy && { values: eddy, form: formTerms },
    levelFluxes: parts.fluxes && (() => parts.fluxes!.profiles()),
    lostSound: () => memory.lost_sound,
    warnings: parts.warnings,
    drives: terms.some(({ drives }) => drives),
  };
}
