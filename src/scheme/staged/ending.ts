// The last stage's correction, which gives the new state and surveys it.
import { copy } from '../../mesh/copy.js';
import { type Variable, rotate } from '../../mesh/layout.js';
import type { Chained } from '../../mesh/loops.js';
import type { Context } from '../../terms/context.js';
import { type Trouble, untilTrouble } from '../scheme.js';
import { findExcess, planClosure } from './closure.js';
import { correctMomentum } from './momentum.js';
import type { Parts } from './parts.js';
import { planLeak, planRedistribution } from './redistribute.js';
import { type Carrying } from './transport.js';
import { correctFlux, correctMass, correctTracer } from './correction.js';

/** Of a cell's Θ: what the solve's correction may take. Its mass is at most half as much again, and 2/3 keeps the bounds. */
const MOST_TAKEN = 4 / 9;

export function planEnding(
  context: Context,
  parts: Parts,
  mass: Carrying,
  tracers: Carrying[],
  settling: Chained,
): () => Trouble | undefined {
  const [{ model, loops, state, boundaries }, { table, budgets, fluxes, survey, found }] = [context, parts];
  const { uniform, scratch, predicted } = mass;
  const excess = loops.bind(findExcess, { ...mass, firstSpan: table.early[0].span });
  const momentum = loops.bind(correctMomentum, {
    ...mass,
    rho: uniform ? predicted.rho : state.rho,
    u: state.u,
  });
  const sharing = model.cut && !uniform ? planRedistribution(context, mass, state.rho, state.rho) : undefined;
  const density = uniform
    ? loops.bind(copy, { from: [predicted.rho], to: [state.rho] })
    : (sharing?.pass ?? loops.bind(correctMass, { ...mass, rho: state.rho }));
  // A uniform gas has the mass fluxes of its Θ, and only tracers and budgets need those closed.
  const isClosed = !uniform || tracers.length > 0 || boundaries.isVented;
  const [close, massFlux] = isClosed
    ? [(model.cut ? planLeak : planClosure)(context, mass), loops.bind(correctFlux, mass)]
    : [];
  const [reportRhoTheta, reportMass, reportForces] = [
    budgets.rhoTheta(mass),
    budgets.mass(mass, true),
    budgets.forces(mass),
  ];
  const [tallyRhoTheta, tallyCorrection] = [fluxes?.rhoTheta(mass), fluxes?.corrected(mass)];
  const finding = loops.chain(settling, excess);
  const correcting = loops.chain(
    !uniform && massFlux,
    density,
    momentum,
    budgets.dissipation(mass),
    survey.pass,
  );
  const corrections = tracers.map((args) => {
    const [report, own] = [budgets.tracer(args, true), args.own.predicted as Variable];
    const sharing = model.cut && planRedistribution(context, args, state.rho, own);
    const pass = sharing?.pass ?? loops.bind(correctTracer, { ...args, rho: state.rho, out: scratch[0] });
    const tally = fluxes?.tracer(args, true);
    return (): Trouble | undefined => {
      report();
      tally?.();
      sharing?.prepare();
      const { size } = pass.run();
      if (!sharing) rotate(own, scratch[0]);
      return size < Infinity ? undefined : { what: `the tracer ${args.own.name} is no longer finite` };
    };
  });
  function correctFlow(): void {
    correcting.run();
    tallyCorrection?.();
  }

  return () => {
    finding.run();
    if (!(excess.totals.taken <= MOST_TAKEN))
      return { what: 'the pressure moved the gas too far within a step' };
    if (uniform) correctFlow();
    close?.();
    reportRhoTheta();
    tallyRhoTheta?.();
    sharing?.prepare();
    if (uniform) massFlux?.run();
    else correctFlow();
    Object.assign(found, {
      change: momentum.totals.change,
      lostSquared: Math.min(excess.totals.bend, Math.max(excess.totals.fall, 0)),
    });
    reportMass();
    reportForces();
    return untilTrouble(corrections, (correct) => correct());
  };
}
