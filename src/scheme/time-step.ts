'use stencil';
// How long a step may be. No limit but `acoustic_cfl` and Rusanov's own shrinks with ε.
import { hasGravity } from '../case/problem.js';
import { type Field, abs, kernel, max } from '../compile/stencil.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import { dualMean, gradient, step } from '../mesh/operators.js';
import { type GasLaw, rhoTheta, soundSpeed } from '../terms/gas.js';
import type { Context, Scheme, State } from './scheme.js';
import { type Measures, acousticSpeed } from './survey.js';

/** The share of a cell across which pressure or gravity may accelerate the fluid in one step. */
const ACCELERATION_CFL = 1 / 3;
/** Explicit gravity needs δt N below this. */
const BUOYANCY_CFL = 0.5;
/** Of gravity. The round-off in a balance at rest becomes a speed that grows with δt, so δt needs a bound even there. */
const LEAST_IMBALANCE = 1e-4;
const GROWTH = 1.1;

const rates = kernel(
  'rates',
  (
    {
      mesh,
      gas,
      state,
      gravity,
      sound,
    }: { mesh: Metrics; gas: GasLaw; state: State; gravity?: number[]; sound: boolean },
    at,
  ) => {
    const { rho, q, pi, u } = state;
    const theta: Field = (at) => rhoTheta(gas, q(at)) / rho(at);
    const largest = (rate: (axis: number) => number): number =>
      mesh.map((_, axis) => rate(axis)).reduce((a, b) => max(a, b));
    /** |∂π − ρσ g|/ρσ, on the faces that are no sides */
    const acceleration = (axis: number): number =>
      abs(gradient(mesh, pi, axis, at) / dualMean(mesh, rho, axis, at) - (gravity?.[axis] ?? 0)) *
      (mesh[axis].inner?.(at) ?? 1);
    /** N² = |g·∂θ|/θ */
    const buoyancy = (axis: number): number =>
      abs(gravity![axis] * gradient(mesh, theta, axis, at)) / dualMean(mesh, theta, axis, at);
    /** (|u| + c)/width */
    const acoustic = (axis: number): number =>
      (max(abs(u[axis](at)), abs(u[axis](step(at, axis, 1)))) + soundSpeed(gas, rho(at), pi(at))) *
      valueOf(mesh[axis].perWidth, at);
    return {
      most: {
        acceleration: largest(acceleration),
        buoyancy: gravity ? largest(buoyancy) : 0,
        acoustic: sound ? largest(acoustic) : 0,
      },
    };
  },
);

/** The step in which an acceleration moves fluid from rest across its share of a cell. */
export function pushedStep({ leastWidth }: Context, acceleration: number): number {
  return Math.sqrt((ACCELERATION_CFL * leastWidth) / acceleration);
}

/** The longest step that the case's rule allows for a state, given the limit of the step before. */
export type StepLimit = (measures: Measures, lastLimit: number) => number;

export function planStepLimit(context: Context, scheme: Scheme): StepLimit {
  const { model, mesh, gas, state, loops } = context;
  const { maxDt = Infinity, acousticCfl } = model.time;
  const gravity = hasGravity(model) ? model.gravity : undefined;
  const measuring = loops.bind(rates, { mesh, gas, state, gravity, sound: acousticCfl !== undefined });
  const reach = ACCELERATION_CFL * context.leastWidth;
  const boundsSound = acousticCfl !== undefined && model.eps > 0;

  return (measures, lastLimit) => {
    const cfl = model.time.cfl ?? scheme.cfl(measures).usual;
    const limit = Math.min(
      cfl / (measures.stepRate + cfl * (scheme.shockRate?.(measures) ?? 0)),
      maxDt,
      GROWTH * lastLimit,
    );
    // δt ≤ max(√(C h/a), C h/s): sound, if it is fast enough, relieves a pressure jump before it moves the fluid far.
    const relieved = gravity ? 0 : reach / acousticSpeed(gas, measures);
    if (!(relieved < limit) && !boundsSound) return limit;
    const { acceleration, buoyancy, acoustic } = measuring.run();
    // Once a viscous flow has started, much of its pressure only balances friction.
    const unbalanced = model.physics?.viscosity && lastLimit < Infinity ? 0 : acceleration;
    const pushed = pushedStep(context, Math.max(unbalanced, LEAST_IMBALANCE * Math.hypot(...model.gravity)));
    const resolved = boundsSound ? acousticCfl / acoustic : Infinity;
    return Math.min(limit, Math.max(pushed, relieved), BUOYANCY_CFL / Math.sqrt(buoyancy), resolved);
  };
}
