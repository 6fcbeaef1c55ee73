'use stencil';
// After the last solve, χ and the tracers follow what it added to the wind.
import { type Field, type Stored, abs, kernel } from '../../compile/stencil.js';
import { type Flux, divergence, dualDivergence, each, isOpen, step } from '../../mesh/operators.js';
import { lineOf, minmod, sloped } from '../../terms/faces.js';
import type { Stage } from './fields.js';
import { type Carrying, fluxWith } from './transport.js';

/**
 * What the solve adds to the wind is O(δt²). It carries the predicted values with the least slope, and so makes no new
 * extreme while it takes at most 2/3 of a cell.
 */
export function correctingFlux(stage: Carrying): Flux {
  const { mesh, own, predicted } = stage;
  const c: Field = own.old ? own.predicted : (at) => 1 / own.predicted(at);
  return fluxWith(stage, predicted.flux, (axis, at, wind) =>
    sloped(
      lineOf(c, axis, at),
      wind,
      (behind, ahead) =>
        0.5 *
        minmod(behind, ahead) *
        (isOpen(mesh, axis, step(at, axis, -1)) * isOpen(mesh, axis, step(at, axis, 1))),
    ),
  );
}

/** F − F* takes the place of H − H*. */
export const correctFlux = kernel('correct flux', (stage: Carrying, at) => ({
  set: each(stage.predicted.flux, (axis) => correctingFlux(stage)(axis, at)),
}));

export const correctMass = kernel(
  'correct mass',
  ({ mesh, rule, predicted, rho }: Stage & { rho: Stored }, at) => ({
    set: [[rho, predicted.rho(at) - rule.tau * divergence(mesh, predicted.flux, at)]],
  }),
);

export const correctTracer = kernel(
  'correct tracer',
  (stage: Carrying & { rho: Stored; out: Stored }, at) => {
    const { mesh, rule, own, predicted, rho, out } = stage;
    const c =
      (predicted.rho(at) * own.predicted(at) -
        rule.tau * dualDivergence(mesh, -1, correctingFlux(stage), at)) /
      rho(at);
    return { set: [[out, c]], most: { size: c === c ? abs(c) : Infinity } };
  },
);
