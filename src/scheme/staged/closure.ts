'use stencil';
// What the last solve adds to the flux of Θ, made to give the new Θ exactly. A solve leaves a residual R, and fluxes
// that missed Θ by τ R would change a uniform θ by as much. So a further flux with the divergence −R is added. It is
// as small as the solve's error, and follows from running sums: along x, then from row to row, and from plane to plane.
import { type Field, type Stored, kernel } from '../../compile/stencil.js';
import { type Metrics, valueOf } from '../../mesh/metrics.js';
import { each, exchange, filled, square, volume } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { type Stage, carrying, rhoThetaFlux } from './fields.js';
import { RunningSums } from './running-sums.js';
import { netLoss } from './solve.js';

/** Leaves H − H* in the place of F*, and R in the first scratch. `firstSpan` is the first stage's τ over δt. */
export const findExcess = kernel('excess flux', (stage: Stage & { firstSpan: number }, at) => {
  const {
    mesh,
    gas,
    rule,
    old,
    carrier,
    known,
    predicted,
    scalars,
    scratch,
    q,
    pi,
    firstSpan,
    compressible,
  } = stage;
  const change = carrying(stage, pi).map(
    (v, axis): Field =>
      (at) =>
        v(at) - carrier.u[axis](at),
  );
  const flux = rhoThetaFlux(stage, change);
  const { loss } = exchange(mesh, (axis, at) => flux[axis](at), at);
  const rise = compressible ? q(at) - old.q(at) : 0;
  return {
    set: [
      ...each(predicted.flux, (axis) => flux[axis](at)),
      [scratch[0], (gas.epsSquared / rule.tau) * rise * filled(mesh, at) + netLoss(stage, pi, at)],
    ],
    most: { taken: (rule.tau * loss) / (predicted.rho(at) * scalars[0].predicted(at)) },
    // Sound that the step cannot follow is gone after the first stage, so q bends in time by a multiple of its amplitude.
    sum: {
      bend: compressible
        ? volume(mesh, at) * square((firstSpan * rise - (known!.q(at) - old.q(at))) / (1 - firstSpan))
        : 0,
      fall: compressible ? -volume(mesh, at) * rise * (q(at) + old.q(at)) : 0,
    },
  };
});

const sumRow = kernel('sum row', ({ along, residual }: { along: Metrics[0]; residual: Stored }, at) => ({
  sum: { row: valueOf(along.width, at) * residual(at) },
}));

export function planClosure(context: Context, { mesh, predicted, scratch }: Stage): () => void {
  const { layout, loops } = context;
  const summing = loops.bind(sumRow, { along: mesh[layout.axes[0]], residual: scratch[0] });
  const sums = new RunningSums(context);
  return () => {
    sums.add(summing.runByRow(), scratch[0], predicted.flux);
    loops.team.barrier();
  };
}
