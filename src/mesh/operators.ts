'use stencil';
// The discrete operators of docs/method.md. A face σ = K|L has the place of L, the cell on its high side.
import type { Field, Place, Stored, Vector } from '../compile/stencil.js';
import { type Metrics, valueOf } from './metrics.js';

/** The place `by` cells on along an axis. */
export function step(at: Place, axis: number, by: number): Place {
  return at.with(axis, at[axis] + by);
}

export function sumOver(at: Place, term: (axis: number) => number): number {
  return at.reduce((sum, _, axis) => sum + term(axis), 0);
}

export function square(a: number): number {
  return a * a;
}

/** The entries of a vector for a stencil to set. */
export function each(vector: readonly Stored[], value: (axis: number) => number): [Stored, number][] {
  return vector.map((component, axis) => [component, value(axis)]);
}

/** |K| */
export function volume(mesh: Metrics, at: Place): number {
  return mesh.reduceRight((size, { width }) => size * valueOf(width, at), 1);
}

/** |σ| */
export function area(mesh: Metrics, normal: number, at: Place): number {
  return mesh.reduceRight((size, { width }, axis) => (axis === normal ? size : size * valueOf(width, at)), 1);
}

/** aL − aK */
export function jump(a: Field, axis: number, at: Place): number {
  return a(at) - a(step(at, axis, -1));
}

/** (∂a)σ = |σ| (aL − aK)/|Dσ| */
export function gradient(mesh: Metrics, a: Field, axis: number, at: Place): number {
  return jump(a, axis, at) * valueOf(mesh[axis].perDistance, at);
}

/** (aK + aL)/2 */
export function mean(a: Field, axis: number, at: Place): number {
  return 0.5 * (a(step(at, axis, -1)) + a(at));
}

/** aσ = (|K| aK + |L| aL)/(|K| + |L|) */
export function dualMean(mesh: Metrics, a: Field, axis: number, at: Place): number {
  const { lowShare } = mesh[axis];
  return lowShare ? a(at) - lowShare(at) * jump(a, axis, at) : mean(a, axis, at);
}

/** The mean over a cell's two faces. */
export function centred(a: Field, axis: number, at: Place): number {
  return mean(a, axis, step(at, axis, 1));
}

/** net(F)/|K|, for fluxes per area. */
export function divergence(mesh: Metrics, flux: Vector, at: Place): number {
  return sumOver(at, (axis) => jump(flux[axis], axis, step(at, axis, 1)) * valueOf(mesh[axis].perWidth, at));
}

// The dual cell of a face along `normal` has its low side along `axis` at the same place. Along `normal` that is the
// centre of K, and across it an edge of K and L.

/** F̃: the mean of K's two fluxes along the normal, and of the fluxes of K and L across it. */
export function dualFlux(mesh: Metrics, flux: Vector, normal: number, axis: number, at: Place): number {
  return axis === normal ? mean(flux[axis], axis, at) : dualMean(mesh, flux[axis], normal, at);
}

/** net(G)/|Dσ| */
export function dualDivergence(
  mesh: Metrics,
  normal: number,
  flux: (axis: number, at: Place) => number,
  at: Place,
): number {
  return sumOver(at, (axis) => {
    const { perDistance, perWidth } = mesh[axis];
    return (
      (flux(axis, step(at, axis, 1)) - flux(axis, at)) * valueOf(axis === normal ? perDistance : perWidth, at)
    );
  });
}
