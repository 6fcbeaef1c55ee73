// Lays out the variables of a staged scheme, and gives each stage its view of them.
import type { Stored } from '../../compile/stencil.js';
import { KernelFormula } from '../../formulas/kernel-formula.js';
import { VELOCITY_NAMES } from '../../grid/grid.js';
import type { Variable } from '../../mesh/layout.js';
import type { Carrier } from '../../terms/carrier.js';
import type { Context } from '../../terms/context.js';
import type { Moment } from '../../terms/sides/kind.js';
import type { Planned } from '../../terms/term.js';
import { planTerms } from '../../terms/terms.js';
import { EarlierState } from '../earlier-state.js';
import { History } from '../pressure/history.js';
import { type Survey, planSurvey } from '../survey.js';
import { Budgets } from './budgets.js';
import type { Changing } from './change.js';
import type { Scalar, Stage } from './fields.js';
import type { Rubbing } from './friction.js';
import { type LevelFluxes, planLevelFluxes } from './level-fluxes.js';
import { type Stiff, stiffOf } from './stiff.js';
import type { StageTable } from './tables.js';

/** A line. The limiters make π too rough in time for a parabola. */
const HISTORY_DEPTH = 2;

/** A stage's place in the step. */
export interface Slot {
  stage: Stage;
  history: History;
  index: number;
  moments: Partial<Record<Moment, number>> & Record<'carrier' | 'solved', number>;
}

/** What all stages share. */
export interface Parts {
  table: StageTable;
  earlier: EarlierState;
  slots: Slot[];
  clock: { dt: number };
  terms: Planned<object>[];
  /** By the name of the quantity. */
  stiffs: Map<string, Stiff>;
  /** Of the velocity's components, with a guess of the pressure. */
  friction?: Rubbing;
  held: Changing['held'];
  first: { u: Variable[]; pi: Variable };
  /** ρ* for the tracers of a uniform gas. */
  sweptRho?: Variable;
  budgets: Budgets;
  fluxes?: LevelFluxes;
  survey: Survey;
  warnings: Set<string>;
  /** Of the last step: the largest change of a velocity, and Σ |K| q² of the sound that it lost, if it was too long for that. */
  found: { change: number; lostSquared: number };
}

export function partsOf(context: Context, table: StageTable): Parts {
  const { model, layout, mesh, gas, state, loops, boundaries } = context;
  const [{ early, a }, { outside }, { uniform }] = [table, boundaries, model];
  /** What a uniform gas keeps is a table, which no kernel writes. */
  const unless = (value: number | undefined, create: () => Variable): Stored =>
    uniform ? layout.table(mesh.length - 1, () => value!) : create();
  const carried = (key: string): Variable =>
    boundaries.cells('carried', { key, moment: 'carrier', inverse: key === 'theta' });
  const wide = (): Variable => boundaries.cells('cell', { layers: 2 });

  const earlier = new EarlierState(context, HISTORY_DEPTH);
  const histories = [...early.map(({ name }) => new History(context, name, HISTORY_DEPTH)), earlier.history];
  const names = (model.tracers ?? []).map(({ name }) => name);
  const carrier: Carrier = {
    reference: 0,
    q: unless(0, () => boundaries.cells('carriedPressure')),
    chi: unless(uniform && 1 / uniform.theta, () => carried('theta')),
    u: boundaries.velocity('normalVelocity', 'carried', 'carrier'),
    tracers: names.map(carried),
  };
  const [clock, scratch] = [{ dt: 0 }, [wide(), wide(), wide()]];
  const planned = planTerms({ ...context, carrier, names, clock, scratch, turn: table.turn });
  const terms = Object.values(planned);
  const diffusions = terms.flatMap(({ diffusions = {} }) => Object.entries(diffusions));
  const stiffs = new Map(
    diffusions.map(([name, diffusion]) => [name, stiffOf(context, name, diffusion, scratch)]),
  );
  const components = VELOCITY_NAMES.flatMap((name) => stiffs.get(name) ?? []);
  const scalars = ['theta', ...names].map((name, index): Scalar => ({
    name,
    old: earlier.tracers[index - 1],
    carried: carrier.tracers[index - 1] ?? carrier.chi,
    beyond: index > 0 ? (outside?.tracers ?? carrier.tracers)[index - 1] : (outside?.chi ?? carrier.chi),
    predicted: state.tracers[index - 1] ?? unless(uniform?.theta, wide),
    hasTerms: terms.some(({ scalars }) => scalars?.includes(name)),
    first: stiffs.has(name) ? boundaries.cells() : undefined,
    range: { least: 0, most: 0 },
  }));
  const first = { u: boundaries.velocity(), pi: boundaries.pressure('first') };
  const { limiter } = model.scheme;
  const common = {
    ...{ mesh, gas, outside, carrier, scalars, scratch },
    faces: { order: table.order, limiter: limiter && new KernelFormula(loops, layout, [], limiter).compiled },
    terms: Object.fromEntries(Object.entries(planned).map(([name, { data }]) => [name, data])),
    diffusions: Object.fromEntries(diffusions),
    exchange: outside && { through: mesh.map(() => [0, 0]), along: mesh.map(() => 0), waveSpeed: 0 },
    compressible: model.eps > 0,
    uniform: Boolean(uniform),
    old: { reference: 0, rho: unless(uniform?.rho, () => earlier.rho), q: earlier.q, u: earlier.u },
    predicted: {
      rho: unless(uniform?.rho, () => boundaries.cells()),
      flux: boundaries.faces('flux'),
      loss: unless(0, () => layout.variable()),
      inner: outside ? boundaries.velocity('innerNormalVelocity') : state.u,
      u: state.u,
      yielding: outside?.u && boundaries.faces('flux'),
    },
  };
  const slots = histories.map((history, index): Slot => {
    const isLast = index === early.length;
    const stage: Stage = {
      ...common,
      rule: {
        dt: 0,
        tau: 0,
        reach: early[index]?.reach ?? 1,
        a: isLast ? a : 1,
        growth: 0,
        overturn: table.overturn,
      },
      known: isLast
        ? { ...first, q: histories[0].solutions[0], weight: common.compressible ? scratch[1] : a }
        : undefined,
      q: history.solutions[0],
      pi: index === 0 ? first.pi : state.pi,
    };
    return { stage, history, index, moments: { carrier: 0, solved: 0 } };
  });
  return {
    ...{ table, earlier, slots, clock, terms, stiffs, first },
    friction: components.length > 0 ? { components, guess: boundaries.cells(), hasGuess: false } : undefined,
    held:
      stiffs.size > components.length
        ? { now: boundaries.cells('zero'), next: boundaries.cells('zero'), holds: 0 }
        : undefined,
    sweptRho: uniform && names.length > 0 ? boundaries.cells() : undefined,
    budgets: new Budgets(context),
    fluxes: planLevelFluxes(context),
    survey: planSurvey(context, 'sweep'),
    warnings: new Set(),
    found: { change: 0, lostSquared: 0 },
  };
}
