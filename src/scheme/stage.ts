// One stage of a staged scheme: predict with the carrying state, solve for the pressure, correct.
import { hasGravity } from '../case/problem.js';
import { type Variable, findCell } from '../mesh/layout.js';
import type { Moment } from '../terms/boundaries.js';
import { rhoTheta } from '../terms/gas.js';
import { planClipping } from './bounds.js';
import type { History } from './history.js';
import { type PressureSolver, pressureSolver } from './pressure.js';
import type { Context, Trouble, Work } from './scheme.js';
import {
  type Solved,
  carryOn,
  clipMass,
  correctMass,
  correctMomentum,
  measureImbalance,
  predictMass,
  predictMomentum,
  stageResidual,
} from './stage-kernels.js';
import { type Measures, type Survey, meanWind } from './survey.js';

/** What the stages of one step have in common. */
export interface Step {
  /** Of the state at tⁿ. */
  measures: Measures;
  work: Work;
  tolerance: number;
  /** The first stage measures it. */
  imbalance: number;
}

export type RunStage = (step: Step) => Trouble | undefined;

/** A stage's place in the step. */
export interface Slot {
  stage: Solved & { predicted: { rho: Variable } };
  history: History;
  isFirst: boolean;
  moments: Record<Moment, number>;
  /** How far along this stage's change the next one's X lies. The last stage has none. */
  reach?: number;
}

/** What a case's sources and sides do in a stage, in this order. */
export interface Sourcing {
  prepare(): Trouble | undefined;
  /** Between the predictor and the pressure solve. */
  predict(step: Step): Trouble | undefined;
  /** Of the source of Θ. */
  readonly sourceNorm: number;
  /** The share of what the pressure balances that is on the flow's own scale. */
  readonly flowShare: number;
  close(step: Step, solver: PressureSolver): void;
  /** Once the stage has set the next X, or the new state. */
  finish(): void;
}

const ACOUSTIC_MARGIN = 1e4;
/** A step that would need more clipping than this share of a cell's mass has gone wrong. */
const MOST_CLIPPING = 0.05;

function locate({ layout, loops }: Context, what: string, badness: (index: number) => number): Trouble {
  const cell = findCell(layout, badness);
  loops.team.barrier();
  return { what, cell };
}

function checkPositive(context: Context, least: number, rho: Variable): Trouble | undefined {
  return least >= 0
    ? undefined
    : locate(context, 'the density lost its positivity', (index) => -rho.values()[index]);
}

/** The part that all stages share. It leaves `settling` to be run. */
function planSolve(
  context: Context,
  { stage, history, isFirst }: Slot,
  sourcing?: Sourcing,
): [RunStage, PressureSolver['settling']] {
  const { model, loops, state } = context;
  const { rule, old, predicted, pi } = stage;
  const mass = loops.bind(predictMass, stage);
  // The weight of the air, and all the pressure of a steady flow, are balanced already.
  const oldPi = hasGravity(model) || model.time.steady ? state.pi : undefined;
  const imbalance = isFirst && loops.bind(measureImbalance, { ...stage, oldPi });
  const predicting = loops.chain(mass, loops.bind(predictMomentum, stage), !sourcing && imbalance);
  const pressure = pressureSolver(
    context,
    { history, oldQ: old.q, pi, rho: predicted.rho },
    stageResidual,
    stage,
  );

  const run: RunStage = (step) => {
    let trouble = sourcing?.prepare();
    if (trouble) return trouble;
    predicting.run();
    trouble = checkPositive(context, mass.totals.rho, predicted.rho) ?? sourcing?.predict(step);
    if (trouble) return trouble;
    if (imbalance)
      step.imbalance =
        (sourcing?.flowShare ?? 1) *
        Math.sqrt(Math.min(...Object.values(sourcing ? imbalance.run() : imbalance.totals)));
    const accuracy = {
      ...step,
      acousticMargin: ACOUSTIC_MARGIN,
      inexactness: 0,
      source: sourcing?.sourceNorm,
    };
    trouble = pressure.solve(rule.tau, rule.tau * rule.a ** 2, step.measures, accuracy, step.work);
    if (!trouble) sourcing?.close(step, pressure);
    return trouble;
  };
  return [run, pressure.settling];
}

/** A stage that supplies the next one's X. `keep` takes its velocity. */
export function earlyStage(context: Context, slot: Slot, sourcing?: Sourcing, keep?: Variable[]): RunStage {
  const { model, gas, loops, state, boundaries } = context;
  const { stage, moments, reach = 1 } = slot;
  const { rule, old, carrier } = stage;
  const [solve, settling] = planSolve(context, slot, sourcing);
  const onward = { ...stage, reach: reach === 1 ? undefined : reach, keep };
  const mass = loops.bind(correctMass, { ...stage, rho: state.rho });
  const inFull = loops.chain(settling, mass, loops.bind(carryOn, { ...onward, rho: state.rho }));
  const roughly = loops.chain(settling, loops.bind(carryOn, { ...onward, rho: stage.predicted.rho }));
  // Where Θ hardly varies ρ* serves for ρ, unless buoyancy, heat or an open side needs ρ to follow v.
  const followsV = hasGravity(model) || stage.heating || model.grid.some(({ open }) => open);

  return (step) => {
    const trouble = solve(step);
    if (trouble) return trouble;
    boundaries.moveTo({ carrier: moments.solved + (reach - 1) * rule.tau });
    carrier.reference = old.reference + reach * (gas.reference - old.reference);
    const isFull = rule.varying || followsV;
    (isFull ? inFull : roughly).run();
    sourcing?.finish();
    return isFull ? checkPositive(context, mass.totals.rho, state.rho) : undefined;
  };
}

/** The stage that gives the new state, and surveys it. */
export function lastStage(
  context: Context,
  slot: Slot,
  sourcing: Sourcing | undefined,
  survey: Survey,
): RunStage {
  const { model, gas, loops, state } = context;
  const { stage } = slot;
  const { bounds } = stage;
  const [solve, settling] = planSolve(context, slot, sourcing);
  const wind = model.grid.map(() => 0);
  const mass = loops.bind(correctMass, { ...stage, rho: state.rho });
  const moving = loops.chain(settling, mass);
  const finishing = loops.chain(
    loops.bind(clipMass, { gas, bounds, q: state.q, rho: state.rho }),
    loops.bind(correctMomentum, { ...stage, rho: state.rho, u: state.u, wind }),
    survey.pass,
  );

  function checkBounds(excess: number): Trouble | undefined {
    if (!(excess > MOST_CLIPPING)) return undefined;
    const chi = (index: number): number => state.rho.values()[index] / rhoTheta(gas, state.q.values()[index]);
    return locate(context, 'θ left its bounds', (index) =>
      Math.max(chi(index) / bounds.most, bounds.least / chi(index)),
    );
  }

  return (step) => {
    let trouble = solve(step);
    if (trouble) return trouble;
    moving.run();
    const totals = mass.totals as Required<typeof mass.totals>;
    trouble = checkPositive(context, totals.rho, state.rho) ?? checkBounds(totals.excess);
    if (trouble) return trouble;
    planClipping(bounds, totals);
    Object.assign(wind, meanWind(model.grid, step.measures));
    finishing.run();
    sourcing?.finish();
  };
}
