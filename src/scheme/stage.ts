// One stage of a staged scheme: predict with the carrying state, solve for the pressure, correct.
import { hasGravity } from '../case/problem.js';
import { type Variable, findCell } from '../mesh/layout.js';
import { rhoTheta } from '../terms/gas.js';
import { planClipping } from './bounds.js';
import type { History } from './history.js';
import { pressureSolver } from './pressure.js';
import type { Context, Trouble, Work } from './scheme.js';
import {
  type Stage,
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
  dt: number;
  /** Of the state at tⁿ. */
  measures: Measures;
  work: Work;
  /** The first stage measures it. */
  imbalance: number;
}

export type RunStage = (step: Step) => Trouble | undefined;

interface Own {
  stage: Stage & { predicted: { rho: Variable } };
  history: History;
  pi: Variable;
  isFirst: boolean;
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
  { stage, history, pi, isFirst }: Own,
): [RunStage, ReturnType<typeof pressureSolver>['settling']] {
  const { model, loops, state } = context;
  const { rule, old, predicted } = stage;
  const mass = loops.bind(predictMass, stage);
  const imbalance =
    isFirst && loops.bind(measureImbalance, { ...stage, oldPi: hasGravity(model) ? state.pi : undefined });
  const predicting = loops.chain(mass, loops.bind(predictMomentum, stage), imbalance);
  const pressure = pressureSolver(
    context,
    { history, oldQ: old.q, pi, rho: predicted.rho },
    stageResidual,
    stage,
  );

  const run: RunStage = (step) => {
    predicting.run();
    if (imbalance) step.imbalance = Math.sqrt(Math.min(...Object.values(imbalance.totals)));
    const accuracy = { imbalance: step.imbalance, acousticMargin: ACOUSTIC_MARGIN, inexactness: 0 };
    return (
      checkPositive(context, mass.totals.rho, predicted.rho) ??
      pressure.solve(rule.tau, rule.tau * rule.a ** 2, step.measures, accuracy, step.work)
    );
  };
  return [run, pressure.settling];
}

/** A stage that supplies the next one's X, at `reach` times its own change. `keep` takes its velocity. */
export function earlyStage(context: Context, own: Own, reach: number, keep?: Variable[]): RunStage {
  const { model, loops, state } = context;
  const { stage, history, pi } = own;
  const [solve, settling] = planSolve(context, own);
  const solved = { ...stage, q: history.solutions[0], pi };
  const onward = { ...solved, reach: reach === 1 ? undefined : reach, keep };
  const mass = loops.bind(correctMass, { ...solved, rho: state.rho });
  const inFull = loops.chain(settling, mass, loops.bind(carryOn, { ...onward, rho: state.rho }));
  const roughly = loops.chain(settling, loops.bind(carryOn, { ...onward, rho: stage.predicted.rho }));

  return (step) => {
    const trouble = solve(step);
    if (trouble) return trouble;
    // Where Θ hardly varies ρ* serves for ρ, unless buoyancy needs ρ to follow v to stay stable.
    if (!stage.rule.varying && !hasGravity(model)) return void roughly.run();
    inFull.run();
    return checkPositive(context, mass.totals.rho, state.rho);
  };
}

/** The stage that gives the new state, and surveys it. */
export function lastStage(context: Context, own: Own, survey: Survey): RunStage {
  const { model, gas, loops, state } = context;
  const { stage } = own;
  const { bounds } = stage;
  const [solve, settling] = planSolve(context, own);
  const wind = model.grid.map(() => 0);
  const mass = loops.bind(correctMass, { ...stage, q: state.q, pi: state.pi, rho: state.rho });
  const moving = loops.chain(settling, mass);
  const finishing = loops.chain(
    loops.bind(clipMass, { gas, bounds, q: state.q, rho: state.rho }),
    loops.bind(correctMomentum, { ...stage, ...state, wind }),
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
  };
}
