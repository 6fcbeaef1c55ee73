'use stencil';
// The discrete operators of docs/method.md. A face σ = K|L has the place of L, the cell on its high side.
import { type Field, type Place, type Stored, type Vector, max, min } from '../compile/stencil.js';
import { type Metrics, valueOf } from './metrics.js';

/** The place `by` cells on along an axis. */
export function step(at: Place, axis: number, by: number): Place {
  return at.with(axis, at[axis] + by);
}

export function sumOver(at: Place, term: (axis: number) => number): number {
  return at.reduce((sum, _, axis) => sum + term(axis), 0);
}

export function mostOver(at: Place, term: (axis: number) => number): number {
  return at.map((_, axis) => term(axis)).reduce((a, b) => max(a, b));
}

/** Folds a field over a cell and those that share a face with it. */
export function around(a: Field, fold: (a: number, b: number) => number, at: Place): number {
  return at.reduce((all, _, axis) => fold(all, fold(a(step(at, axis, -1)), a(step(at, axis, 1)))), a(at));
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

export function leastWidth(mesh: Metrics, at: Place): number {
  return mesh.map(({ width }) => valueOf(width, at)).reduce((a, b) => min(a, b));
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

/** A field on the faces along `from`, on the face along `to`. Either is −1 for cells. */
export function movedTo(a: Field, from: number, to: number, at: Place): number {
  if (from === to) return a(at);
  const inCells: Field = from < 0 ? a : (at) => centred(a, from, at);
  return to < 0 ? inCells(at) : mean(inCells, to, at);
}

/** The difference between a cell's two faces, over its width. */
export function slope(mesh: Metrics, a: Field, axis: number, at: Place): number {
  return jump(a, axis, step(at, axis, 1)) * valueOf(mesh[axis].perWidth, at);
}

/** net(F)/|K|, for fluxes per area. */
export function divergence(mesh: Metrics, flux: Vector, at: Place): number {
  return sumOver(at, (axis) => slope(mesh, flux[axis], axis, at));
}

/** Per area, through the low side along `axis` of a cell or a dual cell. */
export type Flux = (axis: number, at: Place) => number;

/** What fluxes bring into a cell, and what they take out of it, over |K|. */
export function exchange(mesh: Metrics, flux: Flux, at: Place): { gain: number; loss: number } {
  const entering = (sign: number): number =>
    sumOver(at, (axis) => {
      const [low, high] = [sign * flux(axis, at), sign * flux(axis, step(at, axis, 1))];
      return (max(low, 0) - min(high, 0)) * valueOf(mesh[axis].perWidth, at);
    });
  return { gain: entering(1), loss: entering(-1) };
}

// The dual cell of a face along `normal` has its low side along `axis` at the same place. Along `normal` that is the
// centre of K, and across it an edge of K and L.

/** F̃: the mean of K's two fluxes along the normal, and of the fluxes of K and L across it. */
export function dualFlux(mesh: Metrics, flux: Vector, normal: number, axis: number, at: Place): number {
  return axis === normal ? mean(flux[axis], axis, at) : dualMean(mesh, flux[axis], normal, at);
}

/** net(G)/|Dσ|. With a `normal` of −1, that is over the cell. */
export function dualDivergence(mesh: Metrics, normal: number, flux: Flux, at: Place): number {
  return sumOver(at, (axis) => {
    const { perDistance, perWidth } = mesh[axis];
    return (
      (flux(axis, step(at, axis, 1)) - flux(axis, at)) * valueOf(axis === normal ? perDistance : perWidth, at)
    );
  });
}
