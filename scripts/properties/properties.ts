// What must hold for every case of the staged schemes.
import fc from 'fast-check';
import type { CaseDefinition } from '../../src/index.js';
import { atMost, distance, largest, least, sameBits, within, type Finding } from '../faults/findings.js';
import { finished, type Finished, type Outcome, type Stored } from '../faults/outcome.js';
import { STAGED } from '../faults/rows.js';
import { caseOf, cellsOf, CONVERGED, sidesOf, tracersOf } from './build-case.js';
import { recipes, type Recipe, type SideKind } from './recipe.js';
import { AXES, plainView, seenPlainly, type View } from './view.js';

/** Cases, and what their outcomes must show. */
export interface Experiment {
  cases: CaseDefinition[];
  judge(outcomes: Outcome[]): Finding[];
}

const { boolean, constantFrom: oneOf, tuple } = fc;

/** What some tens of steps, with solves that end at 1e-13, make of the last digit. */
const ROUND_OFF = 1e-11;

const ofFinished = (cases: CaseDefinition[], judge: (...runs: Finished[]) => Finding[]): Experiment => ({
  cases,
  judge: (outcomes) => judge(...outcomes.map(finished)),
});

/** The largest difference of any field. The fields are of order 1, but p2 acts through δt p2. */
function agreement(run: Stored, fields: Stored['last'], bound: number): Finding {
  const gaps = Object.entries(run.last).map(([name, values]) => {
    const size = Math.max(largest(values), name === 'p2' ? 1 / least(run.history.dt.slice(1)) : 1);
    return { name, gap: distance(values, fields[name]) / size };
  });
  const { name, gap } = gaps.reduce((worst, next) => (next.gap <= worst.gap ? worst : next));
  return atMost(`change of ${name}`, gap, bound);
}

const passiveTracer = recipes.map((recipe) => {
  const passive = { name: 'passive', diffusivity: 0, release: 0, factor: 3, offset: -1 };
  const cases = [caseOf(recipe), caseOf(recipe, { tracers: [passive, ...tracersOf(recipe)] })];
  return ofFinished(cases, (plain, traced) => [sameBits('the flow', plain, traced)]);
});

/** How to take a term out of a recipe, and how to put it into a case with the coefficient k. */
interface Term {
  without: (recipe: Recipe) => Partial<Recipe>;
  add: (to: CaseDefinition, k: number) => object;
}

const forced = ({ forcing }: CaseDefinition, name: string, rate: string): object => ({
  forcing: { ...forcing, [name]: rate },
});

const TERMS: Record<string, Term> = {
  viscosity: { without: () => ({ viscosity: 0 }), add: (_, k) => ({ viscosity: k }) },
  diffusivity: { without: () => ({ diffusivity: 0 }), add: (_, k) => ({ diffusivity: k }) },
  tracerDiffusivity: {
    without: () => ({ tracer: 0 }),
    add: ({ tracers }, k) => ({ tracers: { c: { ...tracers!.c, diffusivity: k } } }),
  },
  gravity: {
    without: () => ({ gravity: 0 }),
    add: ({ grid }, k) => ({ gravity: Object.keys(grid).map((_, axis) => (axis === 0 ? -k : 0)) }),
  },
  coriolis: {
    without: ({ axes }) => ({ coriolis: 0, axes: axes.length > 1 ? axes : [axes[0], axes[0]] }),
    add: (_, k) => ({ coriolis: k }),
  },
  drag: { without: () => ({ drag: 0 }), add: (to, k) => forced(to, 'u', `${k}*(beat*dyed - u)`) },
  heating: { without: () => ({ heating: 0 }), add: (to, k) => forced(to, 'theta', `${k}*beat*dyed`) },
  release: {
    without: ({ tracer }) => ({ release: 0, tracer: tracer ?? 0 }),
    add: (to, k) => forced(to, 'c', `${k}*(beat*warm - c)`),
  },
  wallFlux: {
    without: ({ axes: [first, ...others], diffusivity }) => ({
      axes: [{ ...first, periodic: false, sides: ['wall', 'wall'] }, ...others],
      walls: 'insulate',
      diffusivity: diffusivity || 0.003,
    }),
    add: ({ grid }, k) => ({
      grid: { ...grid, x: { ...grid.x, boundary: { type: 'wall', theta_flux: k } } },
    }),
  },
};

const vanishingTerm = (k: number, bound: number): fc.Arbitrary<Experiment> =>
  tuple(recipes, oneOf(...Object.values(TERMS))).map(([recipe, { without, add }]) => {
    const plain = caseOf({ ...recipe, ...without(recipe) }, { converged: true });
    return ofFinished([plain, { ...plain, ...add(plain, k) }], (a, b) => [agreement(a, b.last, bound)]);
  });

const scaledTracer = tuple(recipes, oneOf(1, -1, 3, 1e-9, 1e9), oneOf(0, 1, -420))
  .filter(([, factor, shift]) => factor !== 1 || shift !== 0)
  .map(([drawn, factor, shift]) => {
    const recipe = { ...drawn, tracer: drawn.tracer ?? 0 };
    const offset = shift * factor;
    const tracers = [{ ...tracersOf(recipe)[0], factor, offset }];
    const cases = [caseOf(recipe, { converged: true }), caseOf(recipe, { tracers, converged: true })];
    return ofFinished(cases, (plain, { last }) => {
      const c = last.c.map((value) => (value - offset) / factor);
      // An offset takes digits from the tracer.
      return [agreement(plain, { ...last, c }, Math.min(1e-9, ROUND_OFF * (1 + Math.abs(shift))))];
    });
  });

function inView(recipe: Recipe, view: View): Experiment {
  const cases = [caseOf(recipe, { converged: true }), caseOf(recipe, { view, converged: true })];
  return ofFinished(cases, (plain, { last }) => [
    agreement(plain, seenPlainly(last, view, cellsOf(recipe)), ROUND_OFF),
  ]);
}

const mirror = tuple(recipes, fc.nat(2)).map(([recipe, axis]) => {
  const view = plainView(recipe.axes.length);
  view[axis % view.length].sign = -1;
  return inView(recipe, view);
});

const swap = tuple(
  recipes.filter(({ axes }) => axes.length > 1),
  oneOf([1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [2, 0, 1]),
).map(([recipe, order]) =>
  inView(
    recipe,
    (recipe.axes.length === 2 ? [1, 0] : order).map((along) => ({ along, sign: 1 })),
  ),
);

const farShock = fc
  .record({
    name: oneOf(...STAGED),
    boundary: oneOf<SideKind | 'periodic'>('periodic', 'wall', 'outflow', 'open'),
    ratio: oneOf(3, 10, 100),
    size: oneOf(1e-4, 1e-2, 0.1),
    wind: oneOf(0, 0.3),
    viscosity: oneOf(0, 1e-3),
    stretched: boolean(),
  })
  .map(({ name, boundary, ratio, size, wind, viscosity, stretched }) => {
    const tube = (pressure: number): CaseDefinition =>
      ({
        eps: 1,
        scheme: { name, tolerance: CONVERGED },
        grid: {
          x: { from: 0, to: 4, cells: 200, boundary, ...(stretched && { stretch: 's + 0.2*s*(1 - s)' }) },
        },
        ...(viscosity > 0 && { viscosity }),
        define: { wave: `${size}*exp(-50*(x - 3)^2)` },
        tracers: { c: { initial: `wave/${size}` } },
        initial: { theta: '1 + wave', p2: `wave + ${pressure - 1}*(0.8 < x < 1.2)`, u: `${wind} + wave` },
        time: { end: 0.06, dt: 0.001 },
      }) as CaseDefinition;
    return ofFinished([tube(1), tube(ratio)], (calm, shocked) => {
      const aroundWave = ({ last: { rho, theta, u, c } }: Stored): Stored['last'] =>
        Object.fromEntries(
          Object.entries({ rho, theta, u, c }).map(([key, all]) => [key, all.slice(125, 170)]),
        );
      return [agreement({ ...calm, last: aroundWave(calm) }, aroundWave(shocked), ROUND_OFF)];
    });
  });

const noNewExtreme = recipes.map((drawn) => {
  const walls = drawn.walls === 'heat' ? 'hold' : drawn.walls;
  const recipe = { ...drawn, fronts: true, heating: 0, release: 0, walls, tracer: drawn.tracer ?? 0 };
  return ofFinished([caseOf(recipe)], ({ records, history }) => [
    within('θ', [...records.theta, history.min_theta], 1, 1 + recipe.contrast),
    within('c', records.c, 0, 1),
  ]);
});

/** The largest share of a total that a step's fluxes and source do not account for. */
function imbalance({ history }: Stored, total: string, prefix: string): Finding {
  const isRate = (name: string): boolean => name.startsWith(`${prefix}_flux_`) || name === `${prefix}_source`;
  const rates = Object.keys(history).filter(isRate);
  const gaps = history.dt.slice(1).map((dt, before) => {
    const gain = dt * rates.reduce((sum, name) => sum + history[name][before + 1], 0);
    return history[total][before + 1] - history[total][before] - gain;
  });
  const size = Math.max(largest(history[total]), largest(history.mass));
  return atMost(`imbalance of ${total}`, largest(gaps) / size, 1e-12);
}

const budgets = recipes.map((recipe) =>
  ofFinished([caseOf(recipe)], (run) => {
    const unforced = recipe.drag === 0 && recipe.coriolis === 0;
    const sides = recipe.axes.map((_, axis) => sidesOf(recipe, axis));
    const slips = sides.flat().every((kind) => kind === 'wall');
    const free = AXES.filter((_, axis) => unforced && slips && sides[axis]?.length === 0);
    return [
      imbalance(run, 'mass', 'mass'),
      imbalance(run, 'rho_theta_total', 'rho_theta'),
      ...tracersOf(recipe).map(({ name }) => imbalance(run, `${name}_total`, name)),
      ...free.map((axis) => imbalance(run, `momentum_${axis}`, `momentum_${axis}`)),
    ];
  }),
);

/** Ways to drive a run beyond float64, some of them only in its last step. */
const OVERLOADS: ((to: CaseDefinition) => object)[] = [
  (to) => forced(to, 'c', 'sqrt(0.399 - t)'),
  (to) => forced(to, 'c', '1e308*(1 + beat)'),
  (to) => forced(to, 'c', 'log(c - 0.5)'),
  (to) => forced(to, 'u', 'if(t > 0.39, 1e200, 0)'),
  (to) => forced(to, 'theta', 'if(t > 0.39, 1e308, 0)'),
  ({ tracers }) => ({ tracers: { c: { ...tracers!.c, initial: '1e200*dyed' } } }),
  ({ tracers }) => ({ tracers: { c: { ...tracers!.c, initial: '1.7e308*(2*dyed - 1)' } } }),
  (to) => ({ ...forced(to, 'c', '1e30*c*c'), time: { ...to.time, dt: 0.02 } }),
  () => ({ time: { end: 40, dt: 1 }, output: {} }),
];

const finiteIfDone = tuple(recipes, oneOf(...OVERLOADS)).map(([recipe, overload]): Experiment => {
  const plain = caseOf({ ...recipe, tracer: recipe.tracer ?? 0 });
  return {
    cases: [{ ...plain, ...overload(plain) }],
    judge([{ summary, records, history }]) {
      if (summary?.status !== 'done') return [];
      const arrays = [
        ...Object.entries(records),
        ...Object.entries(history).map(([name, all]) => [name, [all]] as const),
      ];
      return arrays.map(([name, all]) => {
        const count = all.flatMap((values) => [...values]).filter((value) => !Number.isFinite(value)).length;
        return atMost(`values of ${name} that are not finite`, count, 0);
      });
    },
  };
});

export const PROPERTIES: Record<string, { claim: string; experiments: fc.Arbitrary<Experiment> }> = {
  passive: { claim: 'a passive tracer changes no bit of the flow', experiments: passiveTracer },
  zero: { claim: 'a term of 0 changes nothing beyond round-off', experiments: vanishingTerm(0, ROUND_OFF) },
  tiny: { claim: 'a term of 1e-12 changes nothing beyond 1e-9', experiments: vanishingTerm(1e-12, 1e-9) },
  scaled: { claim: 'an offset or a factor on a tracer carries through', experiments: scaledTracer },
  mirror: { claim: 'a mirror carries through', experiments: mirror },
  swap: { claim: 'a swap of axes carries through', experiments: swap },
  far: { claim: 'a shock does not change a wave that it has not reached', experiments: farShock },
  bounds: { claim: 'θ and tracers make no new extreme at a front', experiments: noNewExtreme },
  budgets: { claim: 'budgets close', experiments: budgets },
  finite: { claim: 'nothing that is not finite is called done', experiments: finiteIfDone },
};
