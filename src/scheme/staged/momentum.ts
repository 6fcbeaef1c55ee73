'use stencil';
// The velocity of a stage, before the pressure acts and after.
import { type Place, type Stored, type Vector, abs, kernel } from '../../compile/stencil.js';
import { VELOCITY_NAMES } from '../../grid/grid.js';
import {
  type Flux,
  dualDivergence,
  dualFlux,
  dualMean,
  each,
  gradient,
  mostOver,
} from '../../mesh/operators.js';
import { type Line, lineOf, smoothValue, upwind } from '../../terms/faces.js';
import { atSides, fedValue } from '../../terms/sides/kinds.js';
import { fluxOf, sourceOf } from '../../terms/terms.js';
import { type Stage, flowOf, massFlux, meanPressure, pushed } from './fields.js';

/** F̃ û_X */
function carriedMomentum(
  stage: Stage,
  flux: Vector,
  normal: number,
  valueOf: (u: Line, mass: number) => number,
): Flux {
  const { mesh, carrier, outside, exchange } = stage;
  return (axis, at) => {
    const mass = dualFlux(mesh, flux, normal, axis, at);
    const value = valueOf(lineOf(carrier.u[normal], axis, at), mass);
    if (axis === normal) return mass * value;
    const own = atSides(stage, axis, at, value, (kind, face) =>
      kind.drawn?.(face, mass, value, exchange!.along[axis]),
    );
    return mass * fedValue(mesh, (outside?.u ?? carrier.u)[normal], mass, own, axis, at);
  };
}

/** ρ*σ u* = ρσⁿ uⁿ − τ (net(F̃* û_X)/|Dσ| − the terms) */
export const predictMomentum = kernel('predict momentum', (stage: Stage, at) => {
  const [{ mesh, faces, terms, rule, old, predicted }, flow] = [stage, flowOf(stage)];
  function velocity(normal: number): number {
    const carried = carriedMomentum(stage, massFlux(stage), normal, (u, mass) => smoothValue(faces, u, mass));
    const stress = fluxOf(terms, flow, VELOCITY_NAMES[normal]);
    const flux: Flux = (axis, at) => carried(axis, at) + stress(axis, at);
    const loss = dualDivergence(mesh, normal, flux, at) - sourceOf(terms, flow, VELOCITY_NAMES[normal], at);
    const momentum = dualMean(mesh, old.rho, normal, at) * old.u[normal](at) - rule.tau * loss;
    return momentum / dualMean(mesh, predicted.rho, normal, at);
  }
  return { set: each(predicted.inner, velocity) };
});

/**
 * ρσ u = ρ*σ u* − τ (net((F̃ − F̃*) u_X,upwind)/|Dσ| + ∂m)
 *
 * F − F* is O(δt²), so the momentum that it carries needs no slopes. A side's face keeps the velocity of its kind.
 */
export const correctMomentum = kernel(
  'correct momentum',
  (stage: Stage & { rho: Stored; u: Stored[] }, at) => {
    const { mesh, rule, old, carrier, predicted, pi, uniform } = stage;
    const flux = uniform
      ? predicted.flux.map((excess) => (at: Place) => carrier.chi(at) * excess(at))
      : predicted.flux;
    function velocity(normal: number, at: Place): number {
      const push = gradient(mesh, meanPressure(stage, pi), normal, at);
      const loss = dualDivergence(mesh, normal, carriedMomentum(stage, flux, normal, upwind), at) + push;
      const momentum = dualMean(mesh, predicted.rho, normal, at) * predicted.u[normal](at) - rule.tau * loss;
      const [u, { inner }] = [momentum / dualMean(mesh, stage.rho, normal, at), mesh[normal]];
      return mesh[normal].outward ? (inner!(at) > 0 ? u : pushed(stage, pi, normal, at)) : u;
    }
    const change = (axis: number): number =>
      abs(velocity(axis, at) - old.u[axis](at)) * (mesh[axis].outward ? mesh[axis].inner!(at) : 1);
    return { set: each(stage.u, (axis) => velocity(axis, at)), most: { change: mostOver(at, change) } };
  },
);
