import { Rate } from '../../workers/kernels/slots.js';
import { hasGravity } from '../case/problem.js';
import type { Context, Scheme } from './scheme.js';
import type { Measures } from './survey.js';

/** The share of a cell across which pressure or gravity may accelerate the fluid in one step. */
const ACCELERATION_CFL = 1 / 3;
/** Explicit gravity needs δt N below this. */
const BUOYANCY_CFL = 0.5;
/** Of gravity. The round-off in a balance at rest becomes a speed that grows with δt, so δt needs a bound even there. */
const LEAST_IMBALANCE = 1e-4;
const GROWTH = 1.1;

/** The longest step that the case's rule allows. No limit but `acoustic_cfl` and Rusanov's own shrinks with ε. */
export function stepLimit(context: Context, scheme: Scheme, measures: Measures, lastLimit: number): number {
  const { team, kernels, model, mesh } = context;
  const { cfl = scheme.cfl.usual, maxDt = Infinity, acousticCfl } = model.time;
  const { rho, q, pi, velocity } = scheme.state;
  const largest = (rate: Rate): number => {
    team.enter('time step');
    team.openSums();
    kernels.largestRate(team.firstRow, team.endRow, 0, rate, rho, q, pi, velocity);
    team.barrier();
    return team.max();
  };

  let limit = Math.min(cfl / scheme.stepRate(measures), maxDt, GROWTH * lastLimit);
  if (acousticCfl !== undefined && model.eps > 0) {
    limit = Math.min(limit, acousticCfl / largest(Rate.Acoustic));
  }

  // δt ≤ max(√(C h/a), C h/s): sound, if it is fast enough, relieves a pressure jump before it moves the fluid far.
  const reach = ACCELERATION_CFL * mesh.leastWidth;
  const relieved = hasGravity(model)
    ? 0
    : reach / ((model.eps * (measures.maxPi - measures.minPi)) / measures.minImpedance);
  if (relieved < limit) {
    const found = largest(Rate.Acceleration);
    const acceleration = Math.max(found, LEAST_IMBALANCE * Math.hypot(...model.gravity));
    limit = Math.min(limit, Math.max(Math.sqrt(reach / acceleration), relieved));
  }
  if (hasGravity(model)) {
    limit = Math.min(limit, BUOYANCY_CFL / Math.sqrt(largest(Rate.Buoyancy)));
  }
  return limit;
}

/**
 * The first of the equal steps, none longer than `limit`, that lead from `time` to `until`, and the time after it.
 * π scales as div u/δt, so one sliver of a step would put a false pressure spike into the record.
 */
export function splitEvenly(time: number, until: number, limit: number): { dt: number; next: number } {
  const ratio = (until - time) / limit;
  const nearest = Math.round(ratio);
  const divides = nearest >= 1 && Math.abs(ratio - nearest) <= Math.min(1e-9 * nearest, 1e-3);
  const steps = divides ? nearest : Math.max(1, Math.ceil(ratio));
  const dt = divides ? limit : (until - time) / steps;
  // Counted back from the goal, the time gathers no round-off. From too far, it would lose the step's own digits.
  return { dt, next: steps < 1e9 ? until - (steps - 1) * dt : time + dt };
}
