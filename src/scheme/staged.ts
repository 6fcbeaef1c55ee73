'use stencil';
// The schemes of second order: a table of stages, and a rule for faces. docs/method.md gives the notation.
import { hasSide } from '../case/physics.js';
import { hasGravity } from '../case/problem.js';
import { type Stored, kernel } from '../compile/stencil.js';
import { each } from '../mesh/operators.js';
import { type Faces, clamp } from '../terms/faces.js';
import type { DecayBounds } from './decay.js';
import { copy } from './diffusing.js';
import { EarlierState } from './earlier-state.js';
import { History } from './history.js';
import type { Cfl, Context, Scheme } from './scheme.js';
import { planRanges } from './ranges.js';
import { controlSources } from './source-control.js';
import { Sources } from './sources.js';
import { carryOld } from './stage-kernels.js';
import { type Slot, earlyStage, lastStage } from './stage.js';
import {
  type Measures,
  compressibility,
  fastestSound,
  meanWind,
  planSurvey,
  ringingWeight,
} from './survey.js';

export interface StageTable extends DecayBounds {
  /** The stages before the last: each one's τ over δt, and how far the next one's X goes along its change. */
  early: { name: string; span: number; reach: number }[];
  /** The last stage's implicit weight. The first stage's velocity and pressure have the rest. */
  a: number;
  order: Faces['order'];
  cfl: Cfl;
  /** Takes its place in a fast flow, where sound makes longer steps unstable. */
  fastCfl: Cfl;
  /** The most that δt may be, times the rate of a rotation or a forcing. */
  turn: number;
}

const A = 1 - Math.SQRT1_2;

/**
 * The weights of ARS(2,2,2). Its explicit part, the midpoint rule, is stable up to 0.87 with third-order faces. In a
 * fast wind, sound that a step barely resolves would grow by a fifth in each such step.
 */
export const SECOND_ORDER: StageTable = {
  early: [{ name: 'first_q', span: A, reach: 1 / (2 * A) }],
  a: A,
  order: 'third',
  cfl: { usual: 0.8, stable: 0.87 },
  fastCfl: { usual: 0.45, stable: 0.5 },
  turn: 0.15,
  decay: 0.8,
  ripple: 2,
};

/**
 * Wicker and Skamarock's three stages, and L-stable weights. At a ripple the limiter takes the upwind entry, with which
 * they are stable up to 1.256. In a fast wind such steps would let sound grow tenfold in some thousands of them.
 */
export const HIGH_RESOLUTION: StageTable = {
  early: [
    { name: 'first_q', span: 1 / 3, reach: 1 },
    { name: 'second_q', span: 1 / 2, reach: 1 },
  ],
  a: 1 / 4,
  order: 'fifth',
  cfl: { usual: 1.2, stable: 1.25 },
  fastCfl: { usual: 1, stable: 1 },
  turn: 0.25,
  decay: 1,
  ripple: 2.5,
};

/** The Mach numbers between which a flow becomes fast. */
const FAST = { from: 0.14, to: 0.19 };
/** A line. The limiters make π too rough in time for a parabola. */
const HISTORY_DEPTH = 2;
/** Below this compressibility there are no shocks, and Θ is so nearly uniform that it needs no upwinding. */
const GENTLE = 0.05;
/** The largest share of the kinetic energy about the mean wind that `shedEnergy` takes in a step. */
const MOST_SHED = 0.05;
/** A shock gets this many steps in the time 1/|div u|. */
const SHOCK_STEPS = 7.5;
const TIGHTEST = 1e-9;

const damp = kernel('damp', ({ u, wind, factor }: { u: Stored[]; wind: number[]; factor: number }, at) => ({
  set: each(u, (axis) => wind[axis] + factor * (u[axis](at) - wind[axis])),
}));

/** The line through the last two steps' means (1 − a) q¹ + a q, each of which is of second order at its middle. */
const extrapolateMeans = kernel(
  'record pressure',
  (
    {
      first,
      last,
      out,
      a,
      reach,
    }: { first: Stored[]; last: Stored[]; out: Stored; a: number; reach: number },
    at,
  ) => {
    const [latest, before] = [0, 1].map((age) => (1 - a) * first[age](at) + a * last[age](at));
    return { set: [[out, latest + reach * (latest - before)]] };
  },
);

export function staged(context: Context, table: StageTable): Scheme {
  const { early, a, order, cfl, fastCfl, turn } = table;
  const { model, mesh, gas, state, loops, boundaries } = context;
  const earlier = new EarlierState(context, HISTORY_DEPTH);
  const histories = early.map(({ name }) => new History(context, name, HISTORY_DEPTH));
  const first = { u: boundaries.velocity(), pi: boundaries.pressure() };
  const common = {
    mesh,
    gas,
    faces: { order, rough: 0 },
    gravity: model.gravity.map((g) => g || undefined),
    old: { rho: earlier.rho, q: earlier.q, u: earlier.u, reference: 0 },
    carrier: {
      chi: boundaries.chi(),
      q: boundaries.cells('carriedPressure'),
      u: boundaries.velocity('normalVelocity', 'carried', 'carrier'),
      reference: 0,
    },
    predicted: {
      rho: boundaries.cells(),
      u: hasSide(model.physics, 'outflow')
        ? boundaries.velocity('predictedNormalVelocity', 'cell', 'solved', earlier.u)
        : state.u,
      flux: boundaries.faces('flux'),
      rhoTheta: boundaries.faces('flux'),
    },
    bounds: { least: 0, most: 0, goal: 0, part: 0 },
  };
  const { faces, old, carrier, bounds } = common;
  const sources = model.physics && new Sources(context, common, earlier, first.u, table);
  const ranges = planRanges(context, carrier.chi, bounds, sources?.tracers);
  const slots = [...histories, earlier.history].map((history, index): Slot => {
    const isLast = index === early.length;
    const stage = {
      ...common,
      forces: sources?.forces ?? {},
      heating: sources?.heating,
      rule: { dt: 0, damping: 0, tau: 0, a: isLast ? a : 1, varying: 0 },
      known: isLast ? first : undefined,
      q: history.solutions[0],
      pi: index === 0 ? first.pi : state.pi,
    };
    const moments = { carrier: 0, solved: 0, weighted: 0 };
    return { stage, history, isFirst: index === 0, moments, reach: early[index]?.reach };
  });
  const survey = planSurvey(context, 'sweep');
  const stages = slots.map((slot) =>
    slot.stage.known
      ? lastStage(context, slot, sources?.plan(slot), survey)
      : earlyStage(context, slot, sources?.plan(slot), slot.isFirst ? first.u : undefined),
  );

  /** X = the state, or the one before it. */
  const [carryState, carryEarlier] = [state, earlier].map(({ rho, q, u, tracers }) => {
    const from = { rho, q, u, reference: 0 };
    const to = [...(sources?.tracers.values() ?? [])].map(({ carried }) => carried);
    const carrying = loops.chain(
      loops.bind(carryOld, { gas, old: from, carrier }),
      to.length > 0 && loops.bind(copy, { from: tracers, to }),
    );
    return (): void => {
      from.reference = carrier.reference = gas.reference;
      carrying.run();
    };
  });

  function schedule(time: number, dt: number, flow: { varying: number; damping: number }): void {
    let carried = time;
    slots.forEach(({ stage: { rule }, history, moments, reach }, index) => {
      Object.assign(rule, { dt, tau: (early[index]?.span ?? 1) * dt, ...flow });
      const solved = time + rule.tau;
      Object.assign(moments, { carrier: carried, solved, weighted: reach ? solved : carried });
      if (!reach) return;
      history.open(solved);
      carried = solved + (reach - 1) * rule.tau;
    });
  }

  /** In an atmosphere the pressure's range is its weight, and no sign of shocks. */
  function mayHoldShocks(measures: Measures): boolean {
    return hasGravity(model) ? measures.maxMach >= 4 * GENTLE : compressibility(gas, measures) >= GENTLE;
  }

  /** Whoever shortens the step wants its error to fall. The solver's must fall faster, or it would hide the order. */
  function toleranceFor(dt: number, { sweepRate }: Measures): number {
    const { tolerance } = model.scheme;
    if ((model.time.dt ?? model.time.maxDt ?? model.time.cfl) === undefined) return tolerance;
    return Math.min(tolerance, Math.max(tolerance * ((dt * sweepRate) / cfl.usual) ** 3, TIGHTEST));
  }

  const wind = model.grid.map(() => 0);
  const damping = loops.bind(damp, { u: state.u, wind, factor: 1 });
  const means = {
    first: histories[0].solutions,
    last: earlier.history.solutions,
    out: carrier.q,
    a,
    reach: 0,
  };
  const recording = loops.bind(extrapolateMeans, means);

  return {
    step(time, dt, measures, work) {
      const varying = Number(compressibility(gas, measures) >= GENTLE);
      faces.rough = Number(mayHoldShocks(measures));
      earlier.takeOver(time + dt);
      schedule(time, dt, { varying, damping: ringingWeight(model.grid, measures) });
      old.reference = gas.reference;
      boundaries.moveTo({ carrier: time, solved: time + dt, weighted: time + dt / 2 });
      ranges.widen();
      carryEarlier();
      sources?.open(dt, measures.sweepRate);
      const step = { measures, work, tolerance: toleranceFor(dt, measures), imbalance: 0 };
      for (const run of stages) {
        const trouble = run(step);
        if (trouble) return trouble;
      }
      const found = survey.measures();
      // No limit foresees how fast a source sets fluid in motion.
      const isSudden = sources && dt * found.sweepRate > 2 * Math.max(cfl.stable, dt * measures.sweepRate);
      return isSudden ? { what: 'the flow sped up too much within a step' } : found;
    },

    // Friction that was stiff in the last step spreads any shock over cells.
    shockRate: (measures) =>
      mayHoldShocks(measures) && !sources?.memory.has_guess ? SHOCK_STEPS * measures.maxDivergence : 0,

    undo: () => [earlier, ...histories].forEach((part) => part.undo()),

    landing: {
      // The solves leave about their tolerance of a step's divergence, and the initial data may hold more.
      falsePressure: (ratio, steps) => (steps > 1 ? 0 : 0.01 / ratio),
      shorten: (share) => [earlier, ...histories].forEach((part) => part.shorten(share)),
    },

    /**
     * Where smooth sound waves are hardly damped, a step's O(δt³) error can raise the energy. Slowing the motion about
     * the mean wind takes that back, and keeps the order, the momentum and a vanishing divergence. A larger rise
     * is a sign of trouble, and is left to be seen.
     */
    shedEnergy(rise, measures) {
      Object.assign(wind, meanWind(model.grid, measures));
      const stirring = measures.kinetic - (measures.mass * Math.hypot(...wind) ** 2) / 2;
      if (hasGravity(model) || !(rise <= MOST_SHED * stirring)) return false;
      damping.run({ factor: Math.sqrt(1 - rise / stirring) });
      return true;
    },

    /** Where a step does not resolve sound, the last stage's own pressure is only of first order. */
    recordedQ(time, measures) {
      const [ends, firsts] = [earlier.history.known, histories[0].known];
      if (ends.length < 2 || firsts.length < 2 || compressibility(gas, measures) >= GENTLE) return undefined;
      const [latest, before] = [0, 1].map((age) => (1 - a) * firsts[age] + a * ends[age]);
      if (!((time - latest) * fastestSound(gas, measures) > context.leastWidth && latest > before))
        return undefined;
      recording.run({ reach: (time - latest) / (latest - before) });
      return carrier.q;
    },

    begin(scalars) {
      for (const history of [earlier.history, ...histories]) history.begin(scalars);
      sources?.begin(scalars);
      if (!scalars) carryState();
      ranges.begin(scalars);
    },

    cfl({ maxMach }) {
      const share = clamp((maxMach - FAST.from) / (FAST.to - FAST.from), 0, 1);
      const blend = (key: keyof Cfl): number => cfl[key] + share * (fastCfl[key] - cfl[key]);
      return { usual: blend('usual'), stable: blend('stable') };
    },

    kept: Object.assign(
      boundaries.held ? { held_pi: boundaries.held.pi, held_rho: boundaries.held.rho } : {},
      sources?.pressure && { pressure_guess: sources.pressure.guess },
      ...slots.map(({ history }) => history.kept),
    ),
    scalars: () =>
      Object.assign(ranges.scalars(), sources?.memory, ...slots.map(({ history }) => history.scalars())),
    sources: sources && controlSources(context, sources, earlier, { carryState, turn, cfl: cfl.usual }),
    survey: survey.run,
  };
}
