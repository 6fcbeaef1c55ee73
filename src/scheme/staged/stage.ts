// One stage: predict with the carrying state, solve for the pressure, correct. docs/method.md has the equations.
import type { Chain } from '../../mesh/chain.js';
import { type Variable, findCell } from '../../mesh/layout.js';
import type { Chained } from '../../mesh/loops.js';
import type { Context } from '../../terms/context.js';
import { type Trouble, untilTrouble } from '../scheme.js';
import { type Heat, planChange } from './change.js';
import { planEnding } from './ending.js';
import { planFriction } from './friction.js';
import { predictMomentum } from './momentum.js';
import { planOnward } from './onward.js';
import type { Parts, Slot } from './parts.js';
import { type Step, planSolve } from './solve.js';
import { planDecay } from './stiff.js';
import { type Carrying, carry, findRoom, mixUpwind, sweepMass } from './transport.js';
import { planVents } from './vents.js';
import { planWeights } from './weight.js';

type Phase = (step: Step) => Trouble | undefined | void;

const densityOf = ({ measures }: Step): number => measures.mass / measures.volume;

export function planStage(context: Context, parts: Parts, slot: Slot): (step: Step) => Trouble | undefined {
  const [{ loops, boundaries, state }, { stage, history, index, moments }] = [context, slot];
  const { known, uniform, scalars, scratch, predicted, outside } = stage;
  const components = parts.friction?.components;
  const limiting = known && {
    swept: boundaries.faces('flux', 'cell', (axis) => ({ host: state.u[axis] })),
    ...{ leaving: state.rho, upstream: scratch[2], up: scratch[0], down: scratch[1] },
  };
  // Tracers need the density that the wind leaves, even where that is uniform but for the solver's residual.
  const swept = { ...predicted, rho: parts.sweptRho ?? predicted.rho };
  const [mass, ...tracers] = scalars.map((own): Carrying => ({
    ...stage,
    own,
    limiting,
    ...(own.old && { predicted: swept }),
  }));
  const friction =
    parts.friction && planFriction(context, stage, parts.friction, parts.first.u, parts.fluxes);
  const vents =
    outside && planVents(context, stage, components?.[0], known?.pi ?? (index === 0 ? state.pi : undefined));
  const weigh = planWeights(context, stage, parts.table.early[0].span);
  const solver = planSolve(context, stage, history, index === 0);
  const moveTerms = (time: number): void => parts.terms.forEach(({ moveTo }) => moveTo?.(time));
  const [heat, ...changes] = [mass, ...tracers].map((args) =>
    planTerms(context, parts, args, () => moveTerms(moments.solved)),
  );

  const setSides: Phase = () => {
    boundaries.moveTo(moments);
    moveTerms(moments.carrier);
    if (boundaries.varyInTime && outside) loops.complete(Object.values(outside).flat());
  };
  const predict = planPredictor(context, parts, mass, index === 0, uniform ? tracers[0] : undefined);
  const followSides: Phase = ({ measures }) => vents?.follow(measures, parts.warnings);
  const rub: Phase = (step) => friction?.solve(densityOf(step));
  const advanceTracers = tracers.flatMap((args, index): Phase[] => {
    const [chain, report] = [
      loops.chain(...transport(context, args).passes),
      known && parts.budgets.tracer(args, false),
    ];
    const tally = known && parts.fluxes?.tracer(args, false);
    return [() => (chain.run(), report?.(), tally?.()), changes[index].run];
  });
  const solvePressure: Phase = (step) => {
    const weight = weigh(step.measures);
    vents?.cross();
    return solver.solve(step, heat.totals, weight);
  };
  const correct = known
    ? planEnding(context, parts, mass, tracers, solver.settling)
    : planOnward(context, parts, slot, solver.settling);
  const guessAgain: Phase = () => friction?.guessAgain();

  const phases = [
    setSides,
    predict,
    followSides,
    rub,
    ...advanceTracers,
    heat.run,
    solvePressure,
    correct,
    guessAgain,
  ];
  return (step) => untilTrouble(phases, (phase) => phase(step) ?? undefined);
}

function transport({ loops }: Context, args: Carrying): { passes: Chained[]; least(): number } {
  const limiting = (args.known ? [mixUpwind, findRoom] : []).map((kernel) => loops.bind(kernel, args));
  const carrying = loops.bind(carry, args);
  return { passes: [...limiting, carrying], least: () => carrying.totals!.amount };
}

/** ρ* and u*, in one chain with the passes of the terms. A uniform gas needs ρ* only for its `tracer`s. */
function planPredictor(
  context: Context,
  { terms, budgets, fluxes, stiffs }: Parts,
  mass: Carrying,
  isFirst: boolean,
  tracer?: Carrying,
): Phase {
  const [{ layout, loops }, { known, uniform, predicted, own }] = [context, mass];
  const carrying = uniform ? undefined : transport(context, mass);
  const first = carrying?.passes ?? [tracer && loops.bind(sweepMass, tracer)];
  const [momentum, report] = [loops.bind(predictMomentum, mass), known && budgets.mass(mass, false)];
  const decay = planDecay(context, mass, [...stiffs.values()], isFirst);
  const tally = known && fluxes?.predicted(mass);
  const chains = new Map<number, Chain>();
  return ({ measures }) => {
    const idle = terms.reduce(
      (bits, { isIdle }, index) => bits | (Number(isIdle?.(measures) ?? false) << index),
      0,
    );
    if (!chains.has(idle))
      chains.set(
        idle,
        loops.chain(
          ...first,
          ...terms.flatMap(({ passes = [] }, index) => (idle & (1 << index) ? [] : passes)),
          momentum,
          ...decay.passes,
        ),
      );
    chains.get(idle)!.run();
    terms.forEach(({ check }) => check?.());
    decay.take();
    report?.();
    tally?.();
    if (!carrying || carrying.least() > 0) return undefined;
    const [rho, theta] = [predicted.rho, own.predicted].map((field) => (field as Variable).values());
    const cell = findCell(layout, (at) => -Math.min(rho[at], theta[at]));
    loops.team.barrier();
    return { what: 'the density lost its positivity', cell };
  };
}

/** What the terms do to θ or a tracer, if any acts on it. */
function planTerms(
  context: Context,
  { stiffs, held, budgets, fluxes }: Parts,
  args: Carrying,
  moveToEnd: () => void,
): { run: Phase; totals?: Heat } {
  const { name, hasTerms } = args.own;
  if (!hasTerms) return { run: (): undefined => undefined };
  const changing = { ...args, stiff: stiffs.get(name), held: stiffs.has(name) ? held : undefined };
  const onWalls = args.known ? [budgets.walls.fluxes(args), fluxes?.exchanged(args)] : [];
  const change = planChange(context, changing, () => onWalls.forEach((add) => add?.()));
  const reports = args.known ? [budgets.terms(change.args, change.totals), fluxes?.terms(change.args)] : [];
  return {
    totals: change.totals,
    run: (step: Step) => change.run(densityOf(step), moveToEnd) ?? reports.forEach((add) => add?.()),
  };
}
