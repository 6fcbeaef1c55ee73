'use stencil';
// The schemes of second order: a table of stages, and a rule for faces. docs/method.md gives the notation.
import { hasGravity } from '../case/problem.js';
import { type Stored, kernel } from '../compile/stencil.js';
import { each } from '../mesh/operators.js';
import type { Faces } from '../terms/faces.js';
import { measureRange } from './bounds.js';
import { EarlierState } from './earlier-state.js';
import { History } from './history.js';
import type { Context, Scheme } from './scheme.js';
import { carryOld } from './stage-kernels.js';
import { earlyStage, lastStage } from './stage.js';
import { compressibility, fastestSound, meanWind, planSurvey } from './survey.js';

export interface StageTable {
  /** The stages before the last: each one's τ over δt, and how far the next one's X goes along its change. */
  early: { name: string; span: number; reach: number }[];
  /** The last stage's implicit weight. The first stage's velocity and pressure have the rest. */
  a: number;
  order: Faces['order'];
  cfl: Scheme['cfl'];
}

const A = 1 - Math.SQRT1_2;

/** The weights of ARS(2,2,2). Its explicit part, the midpoint rule, is stable up to 0.87 with third-order faces. */
export const SECOND_ORDER: StageTable = {
  early: [{ name: 'first_q', span: A, reach: 1 / (2 * A) }],
  a: A,
  order: 'third',
  cfl: { usual: 0.45, stable: 0.87 },
};

/** Wicker and Skamarock's three stages, which are stable up to 1.4 with fifth-order faces, and L-stable weights. */
export const HIGH_RESOLUTION: StageTable = {
  early: [
    { name: 'first_q', span: 1 / 3, reach: 1 },
    { name: 'second_q', span: 1 / 2, reach: 1 },
  ],
  a: 1 / 4,
  order: 'fifth',
  cfl: { usual: 1.3, stable: 1.43 },
};

/** A line. The limiters make π too rough in time for a parabola. */
const HISTORY_DEPTH = 2;
/** Below this compressibility there are no shocks, and Θ is so nearly uniform that it needs no upwinding. */
const GENTLE = 0.05;
/** The largest share of the kinetic energy about the mean wind that `shedEnergy` takes in a step. */
const MOST_SHED = 0.05;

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

export function staged(context: Context, { early, a, order, cfl }: StageTable): Scheme {
  const { model, mesh, gas, state, loops, boundaries } = context;
  const earlier = new EarlierState(context, HISTORY_DEPTH);
  const histories = early.map(({ name }) => new History(context, name, HISTORY_DEPTH));
  const velocity = (): typeof state.u => boundaries.faces('normalVelocity', 'tangentialVelocity');
  const first = { u: velocity(), pi: boundaries.cells('pressure') };
  const shared = {
    mesh,
    gas,
    faces: { order, rough: 0 },
    gravity: model.gravity.map((g) => g || undefined),
    old: { rho: earlier.rho, q: earlier.q, u: earlier.u },
    carrier: {
      chi: boundaries.cells('carried'),
      q: boundaries.cells('carried'),
      u: boundaries.faces('normalVelocity', 'carriedVelocity'),
    },
    predicted: {
      rho: boundaries.cells(),
      u: state.u,
      flux: boundaries.faces('flux'),
      rhoTheta: boundaries.faces('flux'),
    },
    bounds: { least: 0, most: 0, goal: 0, part: 0 },
  };
  const { faces, old, carrier, bounds } = shared;
  const rules = [...early.map(() => 1), a].map((a) => ({ tau: 0, a, varying: 0 }));
  const survey = planSurvey(context, 'sweep');
  const stages = early.map(({ reach }, index) => {
    const [isFirst, stage] = [index === 0, { ...shared, rule: rules[index] }];
    const own = { stage, history: histories[index], pi: isFirst ? first.pi : state.pi, isFirst };
    return earlyStage(context, own, reach, isFirst ? first.u : undefined);
  });
  const last = { ...shared, rule: rules.at(-1)!, known: first };
  stages.push(
    lastStage(context, { stage: last, history: earlier.history, pi: state.pi, isFirst: false }, survey),
  );

  const carrying = loops.bind(carryOld, { gas, old, carrier });
  const range = loops.bind(measureRange, { mesh, ratio: carrier.chi });
  const ranging = loops.chain(
    loops.bind(carryOld, { gas, old: { rho: state.rho, q: state.q, u: state.u }, carrier }),
    range,
  );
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
      // In an atmosphere the pressure's range is its weight, and no sign of shocks.
      faces.rough = hasGravity(model) ? Number(measures.maxMach >= 4 * GENTLE) : varying;
      rules.forEach((rule, index) => Object.assign(rule, { tau: (early[index]?.span ?? 1) * dt, varying }));
      earlier.takeOver(time + dt);
      histories.forEach((history, index) => history.open(time + rules[index].tau));
      carrying.run();
      const step = { dt, measures, work, imbalance: 0 };
      for (const run of stages) {
        const trouble = run(step);
        if (trouble) return trouble;
      }
      return survey.measures();
    },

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
      if (scalars) return void Object.assign(bounds, { least: scalars.least_chi, most: scalars.most_chi });
      ranging.run();
      const { least, most } = range.totals;
      Object.assign(bounds, { least: Math.max(least, 0), most });
    },

    cfl,
    kept: Object.assign({}, earlier.history.kept, ...histories.map(({ kept }) => kept)),
    scalars: () =>
      Object.assign(
        { least_chi: bounds.least, most_chi: bounds.most },
        ...[earlier.history, ...histories].map((history) => history.scalars()),
      ),
    survey: survey.run,
  };
}
