'use stencil';
// ρ g
import { hasGravity } from '../case/problem.js';
import { type Field, abs, kernel } from '../compile/stencil.js';
import { faceAxis } from '../grid/grid.js';
import type { Metrics } from '../mesh/metrics.js';
import { dualMean, gradient, lift, mostOver, sumOver } from '../mesh/operators.js';
import type { State } from './context.js';
import { type GasLaw, rhoTheta } from './gas.js';
import type { Term } from './term.js';

/** Explicit buoyancy needs δt N below this. */
const BUOYANCY_CFL = 0.5;
/** The round-off in a balance at rest becomes a speed that grows with δt, so N counts as at least √(this g/h). */
const LEAST_CONTRAST = 7.5e-5;

/** N²/g = |∂θ|/θ, along whichever axis: a front that stands upright falls as fast as one that lies flat swings. */
const layering = kernel(
  'layering',
  ({ mesh, gas, state }: { mesh: Metrics; gas: GasLaw; state: State }, at) => {
    const theta: Field = (at) => rhoTheta(gas, state.q(at)) / state.rho(at);
    const along = (axis: number): number =>
      abs(gradient(mesh, theta, axis, at)) / dualMean(mesh, theta, axis, at);
    return { most: { steepest: mostOver(at, along) } };
  },
);

export const gravity: Term<(number | undefined)[]> = {
  plan({ model, loops, mesh, gas, state, leastWidth }) {
    if (!hasGravity(model)) return undefined;
    const [surveying, g] = [loops.bind(layering, { mesh, gas, state }), Math.hypot(...model.gravity)];
    const frequency = (): number =>
      Math.sqrt(g * Math.max(surveying.run().steepest, LEAST_CONTRAST / leastWidth));
    return {
      data: model.gravity.map((g) => g || undefined),
      limits: () => ({ buoyancy: BUOYANCY_CFL / frequency() }),
    };
  },

  source(g, { mesh, field }, of, at) {
    const normal = faceAxis(of);
    if (normal < 0) return undefined;
    // The pressure on the open part of a face is that of the centres, with the weight of the gas between.
    const rise = sumOver(at, (axis) => (g[axis] === undefined ? 0 : lift(mesh, normal, axis, at, g[axis])));
    const leaning = Object.is(rise, 0) ? 0 : rise * gradient(mesh, field('rho'), normal, at);
    return (g[normal] === undefined ? 0 : g[normal] * dualMean(mesh, field('rho'), normal, at)) - leaning;
  },
};
