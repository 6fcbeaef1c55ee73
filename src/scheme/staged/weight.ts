'use stencil';
// Each cell's implicit weight in the last stage. The ringing behind a shock comes from the time step, so the weight
// rises to 1 where a front passes within it: where d = div u differs between X and the first stage.
//
//     a rises from a₀ to 1 with f,    f − div(ℓ² ∇f) = the front's mark, from 0 to 1
//
// A weight that varied within the reach ℓ of a step's sound would make sound itself, and ripples along a shock would grow.
import { type Field, type Stored, abs, kernel, max, min } from '../../compile/stencil.js';
import { valueOf } from '../../mesh/metrics.js';
import {
  area,
  around,
  capacity,
  cellVolume,
  divergence,
  dualMean,
  inGas,
  jump,
  mean,
  square,
} from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { ramp } from '../../terms/faces.js';
import { bulkModulus } from '../../terms/gas.js';
import { steepness } from '../../terms/shocks.js';
import { type Measures, fastestSound } from '../survey.js';
import { type Stage, rhoThetaOf } from './fields.js';
import { type Screened, planScreenedSolve, screenedSystem } from './screened.js';

/** The mark rises from 0 to 1 as δt ∂d/∂t goes through these multiples of |∇u|. Sound with 20 steps to a period is below them. */
const UNSTEADY = { from: 0.3, to: 1.2 };
/** ℓ/(c δt). Ripples grow from 1/2 down. */
const REACH = 3;
/** The weight rises as f goes through these. The nodes of a smooth wave have narrow marks, which spread to less. */
const MARKED = { from: 0.25, to: 0.55 };
/** A step that compresses the gas by less than this has no front, but noise. */
const FAINTEST = 1e-7;

type Sensing = Stage & { change: Stored; steep: Stored; mark: Stored; firstSpan: number };

/** What does not change Θ, such as the solver's residual or the expansion of heated gas at small ε, is no front. */
const sense = kernel(
  'sense fronts',
  ({ mesh, gas, rule, old, carrier, known, change, steep, firstSpan }: Sensing, at) => {
    const d = divergence(mesh, known!.u, at);
    const compression =
      (gas.epsSquared * abs(known!.q(at) - old.q(at))) / (rhoThetaOf(gas, old)(at) * firstSpan * rule.dt);
    return {
      set: [
        [change, min(abs(divergence(mesh, carrier.u, at) - d) / (0.5 - firstSpan), 2 * compression)],
        [steep, max(steepness(mesh, known!.u, at), abs(d)) + FAINTEST / rule.dt],
      ],
    };
  },
);

const markFronts = kernel('mark fronts', ({ mesh, change, steep, mark }: Sensing, at) => {
  const [unsteady, scale] = [change, steep].map((field) => around(mesh, field, max, at));
  const value = ramp(unsteady / scale, UNSTEADY);
  return { set: [[mark, value]], most: { value } };
});

const residual = kernel('spread fronts', (args: Sensing & Screened, at) => {
  const { mesh, gas, rule, known, predicted, mark, unknown } = args;
  const links = mesh.map(({ perDistance, inner }, axis): Field => (at) => {
    const speedSquared =
      bulkModulus(gas, mean(known!.pi, axis, at)) /
      (gas.epsSquared * dualMean(mesh, predicted.rho, axis, at));
    return square(REACH * rule.dt) * speedSquared * valueOf(perDistance, at) * (inner?.(at) ?? 1);
  });
  const pull = divergence(
    mesh,
    links.map((link, axis) => (at) => link(at) * jump(unknown, axis, at)),
    at,
  );
  const weighted = links.map(
    (link, axis): Field =>
      (at) =>
        area(mesh, axis, at) * link(at),
  );
  return screenedSystem(
    args,
    {
      size: cellVolume(mesh, at),
      part: capacity(mesh, -1, at),
      mass: 1,
      links: weighted,
      value: unknown(at) - mark(at) - pull,
      whole: unknown(at),
    },
    at,
  );
});

const fill = kernel(
  'weigh',
  ({ mesh, rule, weight, share }: Pick<Stage, 'mesh' | 'rule'> & { weight: Stored; share?: Stored }, at) => {
    const a = share ? rule.a + (1 - rule.a) * ramp(inGas(mesh, -1, at, share(at)), MARKED) : rule.a;
    return { set: [[weight, a]], most: { a } };
  },
);

const clear = kernel('clear', ({ out }: { out: Stored }) => ({ set: [[out, 0]] }));

/** Gives what sets the weights, and returns the largest. `firstSpan` is the first stage's τ over δt. */
export function planWeights(
  context: Context,
  stage: Stage,
  firstSpan: number,
): (measures: Measures) => number {
  const [{ loops, gas }, { rule }] = [context, stage];
  const [change, weight, steep] = stage.scratch;
  if (stage.known?.weight !== weight) return () => rule.a;
  const args = { ...stage, change, steep, mark: weight, firstSpan };
  const marking = loops.bind(markFronts, args);
  const sensing = loops.chain(loops.bind(sense, args), marking);
  const [starting, solve] = [
    loops.bind(clear, { out: change }),
    planScreenedSolve(context, residual, args, change),
  ];
  const [least, raised] = [undefined, change].map((share) =>
    loops.bind(fill, { mesh: stage.mesh, rule, weight, share }),
  );
  return (measures) => {
    sensing.run();
    if (!(marking.totals.value > MARKED.from)) return least.run().a;
    starting.run();
    solve({
      mass: 1,
      stiffness: 2 * context.linear().coupling * (REACH * rule.dt * fastestSound(gas, measures)) ** 2,
      perSize: 1,
    });
    return raised.run().a;
  };
}
