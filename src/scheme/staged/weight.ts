'use stencil';
// Each cell's implicit weight in the last stage. The ringing behind a shock comes from the time step, so the weight
// rises to 1 where a front passes within it: where the gas is compressed at another rate in X than in the first stage.
//
//     a = a₀ + (1 − a₀) min(1, (A ⟨d¹ − d_X⟩ / ⟨∇u⟩)²),    with ⟨ ⟩ the largest size among a cell and its neighbours
import { type Stored, abs, kernel, max, min } from '../../compile/stencil.js';
import { around, divergence, square } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { steepness } from '../../terms/shocks.js';
import { type Stage, rhoThetaOf } from './fields.js';

/** A, for the two velocities one whole step apart. With more, smooth sound loses its order in time. */
const SENSITIVITY = 0.75;
/** A step that compresses the gas by less than this has no front, but noise. */
const FAINTEST = 1e-7;

type Sensing = Stage & { unsteady: Stored; steep: Stored; weight: Stored; firstSpan: number };

/** What does not change Θ, such as the solver's residual or the expansion of heated gas at small ε, is no front. */
const sense = kernel('sense fronts', (stage: Sensing, at) => {
  const { mesh, gas, rule, old, carrier, known, unsteady, steep, firstSpan } = stage;
  const d = divergence(mesh, carrier.u, at);
  const compression =
    (gas.epsSquared * abs(known!.q(at) - old.q(at))) / (rhoThetaOf(gas, old)(at) * firstSpan * rule.dt);
  return {
    set: [
      [
        unsteady,
        min(abs(divergence(mesh, known!.u, at) - d), 2 * compression) * (SENSITIVITY / (0.5 - firstSpan)),
      ],
      [steep, max(steepness(mesh, carrier.u, at), abs(d)) + FAINTEST / rule.dt],
    ],
  };
});

const weigh = kernel('weigh', ({ rule, unsteady, steep, weight }: Sensing, at) => {
  const a = rule.a + (1 - rule.a) * min(square(around(unsteady, max, at) / around(steep, max, at)), 1);
  return { set: [[weight, a]], most: { a } };
});

/** Gives what sets the weights, and returns the largest. `firstSpan` is the first stage's τ over δt. */
export function planWeights({ loops }: Context, stage: Stage, firstSpan: number): () => number {
  const [unsteady, weight, steep] = stage.scratch;
  if (stage.known?.weight !== weight) return () => stage.rule.a;
  const args = { ...stage, unsteady, steep, weight, firstSpan };
  const weighing = loops.bind(weigh, args);
  const both = loops.chain(loops.bind(sense, args), weighing);
  return () => (both.run(), weighing.totals.a);
}
