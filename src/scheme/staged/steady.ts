'use stencil';
// Whether a flow has stopped changing. θ and the tracers are held against their ranges, so an offset does not matter.
import { type Stored, abs, kernel } from '../../compile/stencil.js';
import { domainVolume } from '../../grid/grid.js';
import { inGas, mostOver } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { rhoTheta } from '../../terms/gas.js';
import { type Stage, rhoThetaOf } from './fields.js';

/** A velocity has no size to speak of if it is below this times `time.steady` times the domain's length. */
const AT_REST = 1e-7;
/** Of a scalar's size: the round-off that a step leaves in it. */
const ROUND_OFF = 64 * Number.EPSILON;

const flowChange = kernel('flow change', ({ mesh, old, q, u }: Stage & { u: Stored[] }, at) => ({
  most: {
    u: mostOver(at, (axis) => abs(u[axis](at) - old.u[axis](at))),
    speed: mostOver(at, (axis) => abs(u[axis](at))),
    q: inGas(mesh, -1, at, abs(q(at) - old.q(at))),
  },
}));

const scalarChange = kernel(
  'scalar change',
  ({ gas, old, q, rho, own }: Stage & { rho: Stored; own: Stage['scalars'][0] }, at) => ({
    most: {
      change: abs(
        own.old
          ? own.predicted(at) - own.old(at)
          : rhoTheta(gas, q(at)) / rho(at) - rhoThetaOf(gas, old)(at) / old.rho(at),
      ),
    },
  }),
);

/** Gives whether the last step changed no field by more than `share` of its size per unit time. */
export function planSteady({ model, loops, gas, state }: Context, last: Stage, share: number): () => boolean {
  const flow = loops.bind(flowChange, { ...last, u: state.u });
  const scalars = last.scalars.map((own) => loops.bind(scalarChange, { ...last, rho: state.rho, own }));
  const length = Math.min(...model.grid.map((axis) => domainVolume([axis])));
  return () => {
    const [{ u, speed, q }, most] = [flow.run(), share * last.rule.dt];
    return (
      (u <= most * speed || speed <= AT_REST * share * length) &&
      Math.abs(gas.reference - last.old.reference) + gas.epsSquared * q <= most * gas.reference &&
      scalars.every((pass) => {
        const { least, most: greatest } = pass.args.own.range;
        return pass.run().change <= most * (greatest - least) + ROUND_OFF * Math.max(-least, greatest);
      })
    );
  };
}
