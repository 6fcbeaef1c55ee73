'use stencil';
// The carrying state X of the next stage. It only supplies face values and the terms, so it need keep no total.
import { type Field, type Stored, kernel, max } from '../../compile/stencil.js';
import { each, jump, step, sumOver } from '../../mesh/operators.js';
import type { Chained } from '../../mesh/loops.js';
import { valueOf } from '../../mesh/metrics.js';
import type { Context, State } from '../../terms/context.js';
import { clamp } from '../../terms/faces.js';
import { rhoTheta } from '../../terms/gas.js';
import { type Stage, carrying, pushed, rhoThetaOf } from './fields.js';
import type { Parts, Slot } from './parts.js';

/** X = Xⁿ */
export const carryState = kernel(
  'carry state',
  (
    { gas, from, carrier, uniform }: Pick<Stage, 'gas' | 'carrier' | 'uniform'> & { from: Omit<State, 'pi'> },
    at,
  ) => ({
    set: [
      ...each(uniform ? [] : [carrier.chi, carrier.q], (index) =>
        index ? from.q(at) : from.rho(at) / rhoTheta(gas, from.q(at)),
      ),
      ...each(carrier.u, (axis) => from.u[axis](at)),
      ...each(carrier.tracers, (index) => from.tracers[index](at)),
    ],
  }),
);

/** θ* − τ (v − u_X)·∇θ* */
const followTheta = kernel('follow', (stage: Stage & { theta: Stored }, at) => {
  const {
    mesh,
    rule,
    carrier,
    scalars: [{ predicted }],
    pi,
  } = stage;
  const brought = sumOver(at, (axis) => {
    const onFace: Field = (at) =>
      (carrying(stage, pi)[axis](at) - carrier.u[axis](at)) * jump(predicted, axis, at);
    return 0.5 * (onFace(at) + onFace(step(at, axis, 1))) * valueOf(mesh[axis].perWidth, at);
  });
  return { set: [[stage.theta, predicted(at) - rule.tau * brought]] };
});

/** X = Xⁿ + reach (X′ − Xⁿ), from an early stage's result X′, whose θ is in `theta`. The first stage has `keep` for its velocity. */
const carryOn = kernel(
  'carry on',
  (stage: Stage & { theta: Stored; reach?: number; keep?: Stored[] }, at) => {
    const { gas, old, carrier, scalars, uniform, reach, keep } = stage;
    const onward = (from: number, to: number): number =>
      reach === undefined ? to : from + reach * (to - from);
    const velocity = (axis: number): number => pushed(stage, stage.pi, axis, at);
    const values = scalars.map(({ old: c, predicted, range: { least, most } }) => {
      if (c) return clamp(onward(c(at), predicted(at)), least, most);
      const chi = onward(old.rho(at) / rhoThetaOf(gas, old)(at), 1 / clamp(stage.theta(at), least, most));
      return reach === undefined ? chi : clamp(chi, 1 / most, 1 / least);
    });
    return {
      set: [
        ...each(uniform ? [] : [carrier.chi, carrier.q], (index) =>
          index ? max(onward(old.q(at), stage.q(at)), -1 / gas.strain) : values[0],
        ),
        ...each(carrier.tracers, (index) => values[index + 1]),
        ...each(carrier.u, (axis) => onward(old.u[axis](at), velocity(axis))),
        ...each(keep ?? [], velocity),
        ...scalars.flatMap(({ first, predicted }) =>
          keep && first ? [[first, predicted(at)] as const] : [],
        ),
      ],
    };
  },
);

export function planOnward(
  context: Context,
  { table, first }: Parts,
  { stage, index, moments }: Slot,
  settling: Chained,
): () => void {
  const [{ gas, loops, boundaries }, { rule, old, carrier, scalars, scratch }] = [context, stage];
  const [{ reach }, follows] = [table.early[index], table.follows && !stage.uniform];
  const args = { ...stage, theta: follows ? scratch[2] : scalars[0].predicted };
  const onward = loops.bind(carryOn, {
    ...args,
    reach: reach === 1 ? undefined : reach,
    keep: index === 0 ? first.u : undefined,
  });
  const chain = loops.chain(settling, follows && loops.bind(followTheta, args), onward);
  return () => {
    boundaries.moveTo({ carrier: moments.solved + (reach - 1) * rule.tau });
    chain.run();
    carrier.reference = old.reference + reach * (gas.reference - old.reference);
  };
}
