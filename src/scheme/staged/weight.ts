'use stencil';
// Each cell's implicit weight in the last stage. The ringing behind a shock comes from the time step, so the weight
// rises to 1 where a front passes within it: where d = div u differs between X and the first stage.
//
//     a = a₀ + (1 − a₀) min(1, (A ⟨δt ∂d/∂t⟩ / ⟨∇u⟩)²),    with ⟨ ⟩ the largest size among a cell and its neighbours
import { type Field, type Stored, abs, kernel, max, min } from '../../compile/stencil.js';
import { around, divergence, mostOver, slope, square, step } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { soundSpeed } from '../../terms/gas.js';
import { steepness } from '../../terms/shocks.js';
import { type Stage, rhoThetaOf } from './fields.js';

/** A. With more, smooth sound is damped, and with 0.4 a weak shock overshoots by 5%. */
const SENSITIVITY = 0.6;
/** A step that compresses the gas by less than this has no front, but noise. */
const FAINTEST = 1e-7;

type Sensing = Stage & { change: Stored; steep: Stored; weight: Stored; firstSpan: number };

const sense = kernel('sense fronts', ({ mesh, rule, carrier, known, change, steep }: Sensing, at) => {
  const d = divergence(mesh, known!.u, at);
  return {
    set: [
      [change, divergence(mesh, carrier.u, at) - d],
      [steep, max(steepness(mesh, known!.u, at), abs(d)) + FAINTEST / rule.dt],
    ],
  };
});

const weigh = kernel('weigh', (stage: Sensing, at) => {
  const { mesh, gas, rule, old, known, predicted, change, steep, weight, firstSpan } = stage;
  // A front is as wide as sound goes in the first stage. The change of d passes 0 within it, but its slope does not.
  const width = firstSpan * rule.dt * soundSpeed(gas, predicted.rho(at), known!.pi(at));
  const rise =
    0.5 * mostOver(at, (axis) => abs(slope(mesh, (at) => change(step(at, axis, -1)) + change(at), axis, at)));
  const unsteady =
    max(
      around((at) => abs(change(at)), max, at),
      width * rise,
    ) *
    (SENSITIVITY / (0.5 - firstSpan));
  // What does not change Θ, such as the solver's residual or the expansion of heated gas at small ε, is no front.
  const squeezed: Field = (at) => abs(known!.q(at) - old.q(at));
  const compression =
    (gas.epsSquared * around(squeezed, max, at)) / (rhoThetaOf(gas, old)(at) * firstSpan * rule.dt);
  const a = rule.a + (1 - rule.a) * min(square(min(unsteady, compression) / around(steep, max, at)), 1);
  return { set: [[weight, a]], most: { a } };
});

/** Gives what sets the weights, and returns the largest. `firstSpan` is the first stage's τ over δt. */
export function planWeights({ loops }: Context, stage: Stage, firstSpan: number): () => number {
  const [change, weight, steep] = stage.scratch;
  if (stage.known?.weight !== weight) return () => stage.rule.a;
  const args = { ...stage, change, steep, weight, firstSpan };
  const weighing = loops.bind(weigh, args);
  const both = loops.chain(loops.bind(sense, args), weighing);
  return () => (both.run(), weighing.totals.a);
}
