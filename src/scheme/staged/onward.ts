'use stencil';
// The carrying state X of the next stage. It only supplies face values and the terms, so it need keep no total.
import { type Field, type Stored, kernel, max } from '../../compile/stencil.js';
import { each, jump, step, sumOver } from '../../mesh/operators.js';
import { valueOf } from '../../mesh/metrics.js';
import type { State } from '../../terms/context.js';
import { clamp } from '../../terms/faces.js';
import { type GasLaw, rhoTheta } from '../../terms/gas.js';
import type { Carrier } from '../../terms/term.js';
import { type Stage, carrying, pushed, rhoThetaOf } from './fields.js';

/** X = Xⁿ */
export const carryState = kernel(
  'carry state',
  ({ gas, from, carrier }: { gas: GasLaw; from: Omit<State, 'pi'>; carrier: Carrier }, at) => ({
    set: [
      [carrier.chi, from.rho(at) / rhoTheta(gas, from.q(at))],
      [carrier.q, from.q(at)],
      ...each(carrier.u, (axis) => from.u[axis](at)),
      ...each(carrier.tracers, (index) => from.tracers[index](at)),
    ],
  }),
);

/** θ* − τ (v − u_X)·∇θ* */
export const followTheta = kernel('follow', (stage: Stage & { theta: Stored }, at) => {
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
export const carryOn = kernel(
  'carry on',
  (stage: Stage & { theta: Stored; reach?: number; keep?: Stored[] }, at) => {
    const { gas, old, carrier, scalars, reach, keep } = stage;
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
        ...scalars.map(({ carried }, index) => [carried, values[index]] as const),
        [carrier.q, max(onward(old.q(at), stage.q(at)), -1 / gas.strain)],
        ...each(carrier.u, (axis) => onward(old.u[axis](at), velocity(axis))),
        ...each(keep ?? [], velocity),
        ...scalars.flatMap(({ first, predicted }) =>
          keep && first ? [[first, predicted(at)] as const] : [],
        ),
      ],
    };
  },
);
