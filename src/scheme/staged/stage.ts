// One stage: predict with the carrying state, solve for the pressure, correct. docs/method.md has the equations.
import { type Variable, findCell, rotate } from '../../mesh/layout.js';
import type { Context } from '../../terms/context.js';
import type { Moment } from '../../terms/sides/kind.js';
import type { Planned } from '../../terms/term.js';
import type { History } from '../pressure/history.js';
import { type Trouble, untilTrouble } from '../scheme.js';
import type { Survey } from '../survey.js';
import type { Budgets } from './budgets.js';
import { type Changing, planChange } from './change.js';
import { findExcess, planClosure } from './closure.js';
import type { Stage } from './fields.js';
import { planFriction } from './friction.js';
import { correctMomentum, predictMomentum } from './momentum.js';
import { carryOn, followTheta } from './onward.js';
import { type StageSolver, type Step, planSolve } from './solve.js';
import { type Stiff, isStiff } from './stiff.js';
import type { StageTable } from './tables.js';
import {
  type Carrying,
  carry,
  correctFlux,
  correctMass,
  correctTracer,
  findRoom,
  mixUpwind,
} from './transport.js';
import { planVents } from './vents.js';
import { planWeights } from './weight.js';

/** What all stages of a scheme share, beside their variables. */
export interface Parts {
  table: StageTable;
  terms: Planned<object>[];
  /** By the name of the quantity. */
  stiffs: Map<string, Stiff>;
  /** Of the velocity's components, with a guess of the pressure. */
  friction?: { components: Stiff[]; guess: Variable };
  held: Changing['held'];
  first: { u: Variable[]; pi: Variable };
  budgets: Budgets;
  survey: Survey;
  warnings: Set<string>;
  /** Of the last step: the largest change of a velocity, and Σ |K| times the square of q's bend in time. */
  found: { change: number; bendSquared: number };
}

/** A stage's place in the step. */
export interface Slot {
  stage: Stage;
  history: History;
  index: number;
  moments: Partial<Record<Moment, number>> & Record<'carrier' | 'solved', number>;
}

/** Of a cell's Θ: what the solve's correction may take. Its mass is at most half as much again, and 2/3 keeps the bounds. */
const MOST_TAKEN = 4 / 9;

type Phase = (step: Step) => Trouble | undefined | void;

const nothing = (): void => {};

export function planStage(context: Context, parts: Parts, slot: Slot): (step: Step) => Trouble | undefined {
  const { layout, loops, boundaries, state } = context;
  const { table, terms, stiffs, first, held } = parts;
  const { stage, history, index, moments } = slot;
  const { known, scalars, scratch, predicted } = stage;
  const budgets = known && parts.budgets;
  const density = ({ measures }: Step): number => measures.mass / measures.volume;
  const moveTerms = (time: number): void => terms.forEach(({ moveTo }) => moveTo?.(time));

  const limiting = known && {
    swept: boundaries.faces('flux', 'cell', (axis) => ({ host: state.u[axis] })),
    ...{ leaving: state.rho, upstream: scratch[2], up: scratch[0], down: scratch[1] },
  };
  const carried = scalars.map((own): Carrying => ({ ...stage, own, limiting }));
  const carrying = carried.map((args) => loops.bind(carry, args));
  const transports = carried.map((args, index) => [
    ...(known ? [mixUpwind, findRoom] : []).map((kernel) => loops.bind(kernel, args)),
    carrying[index],
  ]);
  const moving = [...terms.flatMap(({ passes = [] }) => passes), loops.bind(predictMomentum, stage)];
  const [carryMass, ...carryTracers] = transports.map((passes, index) =>
    loops.chain(...passes, ...(index === 0 ? moving : [])),
  );
  const changes = scalars.map((own) => {
    if (!terms.some((term) => term.scalars?.includes(own.name))) return undefined;
    const change = planChange(context, {
      ...stage,
      own,
      stiff: stiffs.get(own.name),
      held: stiffs.has(own.name) ? held : undefined,
    });
    return { ...change, report: budgets?.terms(change.args, change.totals) ?? nothing };
  });
  const reports = carried.map(
    (args) => (args.own.old ? budgets?.tracer(args, false) : budgets?.mass(stage)) ?? nothing,
  );
  const friction =
    parts.friction && planFriction(context, stage, parts.friction.components, first.u, parts.friction.guess);
  const weigh = planWeights(context, stage, table.early[0].span);
  const vents =
    stage.outside &&
    planVents(
      context,
      stage,
      parts.friction?.components[0],
      known?.pi ?? (index === 0 ? state.pi : undefined),
    );
  const solver = planSolve(context, stage, history, index === 0);

  const change = (index: number, step: Step): Trouble | undefined =>
    changes[index] &&
    (changes[index].run(density(step), () => moveTerms(moments.solved)) ?? void changes[index].report());

  const setSides: Phase = () => {
    boundaries.moveTo(moments);
    moveTerms(moments.carrier);
    if (boundaries.varyInTime && stage.outside) loops.complete(Object.values(stage.outside).flat());
  };

  const predict: Phase = ({ measures }) => {
    carryMass.run();
    reports[0]();
    vents?.follow(measures, parts.warnings);
    if (carrying[0].totals!.amount > 0) return undefined;
    const cell = findCell(
      layout,
      (at) => -Math.min(predicted.rho.values()[at], scalars[0].predicted.values()[at]),
    );
    loops.team.barrier();
    return { what: 'the density lost its positivity', cell };
  };

  const rub: Phase = (step) =>
    isStiff(parts.friction?.components[0]) ? friction!.solve(density(step)) : undefined;

  const advanceTracers: Phase = (step) =>
    untilTrouble(
      [...carryTracers.keys()],
      (index) => (carryTracers[index].run(), reports[index + 1](), change(index + 1, step)),
    );

  const heat: Phase = (step) => change(0, step);

  const solvePressure: Phase = (step) => {
    const weight = weigh(step.measures);
    vents?.cross();
    return solver.solve(step, changes[0]?.totals, weight);
  };

  const guessAgain = (): void =>
    isStiff(parts.friction?.components[0]) ? friction!.guessAgain() : undefined;
  const correct = known
    ? planEnding(context, parts, carried, solver, guessAgain)
    : planOnward(context, parts, slot, solver, guessAgain);
  const phases = [setSides, predict, rub, advanceTracers, heat, solvePressure, correct];
  return (step) => untilTrouble(phases, (phase) => phase(step) ?? undefined);
}

/** An early stage supplies the next one's X. */
function planOnward(
  context: Context,
  { table, first }: Parts,
  { stage, index, moments }: Slot,
  { settling }: StageSolver,
  then: () => void,
): Phase {
  const [{ gas, loops, boundaries }, { rule, old, carrier, scalars, scratch }] = [context, stage];
  const { reach } = table.early[index];
  const args = { ...stage, theta: table.follows ? scratch[2] : scalars[0].predicted };
  const onward = loops.bind(carryOn, {
    ...args,
    reach: reach === 1 ? undefined : reach,
    keep: index === 0 ? first.u : undefined,
  });
  const chain = loops.chain(settling, table.follows && loops.bind(followTheta, args), onward);
  return () => {
    boundaries.moveTo({ carrier: moments.solved + (reach - 1) * rule.tau });
    chain.run();
    carrier.reference = old.reference + reach * (gas.reference - old.reference);
    then();
  };
}

/** The last stage gives the new state, and surveys it. */
function planEnding(
  context: Context,
  parts: Parts,
  [mass, ...tracers]: Carrying[],
  { settling }: StageSolver,
  then: () => void,
): Phase {
  const [{ loops, state }, { table, budgets, survey, found }] = [context, parts];
  const excess = loops.bind(findExcess, { ...mass, firstSpan: table.early[0].span });
  const [finding, close] = [loops.chain(settling, excess), planClosure(context, mass)];
  const momentum = loops.bind(correctMomentum, { ...mass, rho: state.rho, u: state.u });
  const correcting = loops.chain(
    loops.bind(correctFlux, mass),
    loops.bind(correctMass, { ...mass, rho: state.rho }),
    momentum,
    survey.pass,
  );
  const [reportRhoTheta, reportMass, reportForces] = [
    budgets.rhoTheta(mass),
    budgets.mass(mass),
    budgets.forces(mass),
  ];
  const [out] = mass.scratch;
  const corrections = tracers.map((args) => {
    const [pass, report] = [
      loops.bind(correctTracer, { ...args, rho: state.rho, out }),
      budgets.tracer(args, true),
    ];
    return (): Trouble | undefined => {
      report();
      const { size } = pass.run();
      rotate(args.own.predicted, out);
      return size < Infinity ? undefined : { what: `the tracer ${args.own.name} is no longer finite` };
    };
  });
  return () => {
    finding.run();
    if (!(excess.totals.taken <= MOST_TAKEN))
      return { what: 'the pressure moved the gas too far within a step' };
    close();
    reportRhoTheta();
    correcting.run();
    Object.assign(found, { change: momentum.totals.change, bendSquared: excess.totals.bendSquared });
    reportMass();
    reportForces();
    then();
    return untilTrouble(corrections, (correct) => correct());
  };
}
