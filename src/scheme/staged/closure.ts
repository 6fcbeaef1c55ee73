'use stencil';
// What the last solve adds to the flux of Θ, made to give the new Θ exactly. A solve leaves a residual R, and fluxes
// that missed Θ by τ R would change a uniform θ by as much. So a further flux with the divergence −R is added. It is
// as small as the solve's error, and follows from running sums: along x, then from row to row, and from plane to plane.
import { type Field, kernel } from '../../compile/stencil.js';
import { domainVolume } from '../../grid/grid.js';
import { exactWidths } from '../../mesh/metrics.js';
import { each, exchange, square, volume } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { KINDS } from '../../terms/sides/kinds.js';
import { type Stage, carrying, rhoThetaFlux } from './fields.js';
import { addRunningSums, addToRow, weightedSum } from './running-sums.js';
import { netLoss } from './solve.js';

/** Leaves H − H* in the place of F*, and R in the first scratch. `firstSpan` is the first stage's τ over δt. */
export const findExcess = kernel('excess flux', (stage: Stage & { firstSpan: number }, at) => {
  const { mesh, gas, rule, old, carrier, known, predicted, scalars, scratch, q, pi, firstSpan } = stage;
  const change = carrying(stage, pi).map(
    (v, axis): Field =>
      (at) =>
        v(at) - carrier.u[axis](at),
  );
  const flux = rhoThetaFlux(stage, change);
  const { loss } = exchange(mesh, (axis, at) => flux[axis](at), at);
  const rise = q(at) - old.q(at);
  return {
    set: [
      ...each(predicted.flux, (axis) => flux[axis](at)),
      [scratch[0], (gas.epsSquared / rule.tau) * rise + netLoss(stage, pi, at)],
    ],
    most: { taken: (rule.tau * loss) / (predicted.rho(at) * scalars[0].predicted(at)) },
    // Sound that the step cannot follow is gone after the first stage, so q bends by twice its amplitude.
    sum: { bendSquared: volume(mesh, at) * square(rise - (known!.q(at) - old.q(at)) / firstSpan) },
  };
});

export function planClosure(
  { model, layout, loops, boundaries }: Context,
  { predicted, scratch }: Stage,
): () => void {
  const [{ team }, { cells, strides }] = [loops, layout];
  const widths = model.grid.map(exactWidths);
  const lengths = model.grid.map((line) => domainVolume([line]));
  const vents = cells.map((_, axis) =>
    [0, 1].map((end) =>
      boundaries.sides.some((side) => side.axis === axis && side.end === end && KINDS[side.type].cross),
    ),
  );
  const ventedShare = vents.reduce((sum, both, axis) => sum + both.filter(Boolean).length / lengths[axis], 0);
  const [nx, ny = 1, nz = 1] = cells;

  /** The flux on each of the faces along an axis, across cells with these means of R. */
  function fluxesOver(means: Float64Array, axis: number, outflow: number): Float64Array {
    const fluxes = new Float64Array(means.length + 1);
    sweep(means, 0, weightedSum(means, 0, widths[axis]) / lengths[axis], axis, outflow, fluxes);
    return fluxes;
  }

  /** What the whole domain has over leaves evenly through the vents, if there are any. */
  function sweep(
    values: Float64Array,
    start: number,
    mean: number,
    axis: number,
    outflow: number,
    into: Float64Array,
  ): void {
    const [low, high] = vents[axis].map((isVent) => Number(isVent) * outflow);
    addRunningSums(
      values,
      start,
      widths[axis],
      mean + (low + high) / lengths[axis],
      -low,
      into,
      vents[axis][1],
    );
  }

  return () => {
    const [residuals, ...fluxes] = [scratch[0], ...predicted.flux].map(
      (variable) => variable.values() as Float64Array,
    );
    const rows = team.shareRows(
      (row) => weightedSum(residuals, layout.rowStart(row), widths[0]) / lengths[0],
    );
    const planes = new Float64Array(nz).map((_, k) =>
      widths[1] ? weightedSum(rows, k * ny, widths[1]) / lengths[1] : rows[0],
    );
    const whole = widths[2] ? weightedSum(planes, 0, widths[2]) / lengths[2] : planes[0];
    const outflow = ventedShare > 0 ? -whole / ventedShare : 0;
    const alongZ = widths[2] && fluxesOver(planes, 2, outflow);
    let alongY: Float64Array | undefined;
    for (let row = team.firstRow; row < team.endRow; row++) {
      const [start, j, k] = [layout.rowStart(row), row % ny, Math.floor(row / ny)];
      sweep(residuals, start, rows[row], 0, outflow, fluxes[0]);
      if (widths[1] && (j === 0 || !alongY))
        alongY = fluxesOver(rows.subarray(k * ny, (k + 1) * ny), 1, outflow);
      [alongY, alongZ].forEach((along, other) => {
        const [axis, index] = [other + 1, other ? k : j];
        if (along) addToRow(fluxes[axis], start, nx, along[index]);
        if (along && index === cells[axis] - 1 && vents[axis][1])
          addToRow(fluxes[axis], start + strides[axis], nx, along[index + 1]);
      });
    }
    team.barrier();
  };
}
