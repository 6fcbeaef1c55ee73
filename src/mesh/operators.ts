'use stencil';
// The discrete operators of docs/method.md. A face σ = K|L has the place of L, the cell on its high side.
// They know the bodies, so that their callers need not. A `normal` is the axis of a field's faces, or −1 for cells.
import {
  type Field,
  type Place,
  type Stored,
  type Vector,
  abs,
  max,
  min,
  rarely,
} from '../compile/stencil.js';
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

/** A, the open part of a face */
export function aperture(mesh: Metrics, axis: number, at: Place): number {
  return mesh[0].cut ? mesh[0].cut.apertures[axis](at) : 1;
}

/** `value` for a cell or a face that has gas. Within a body it need not be a number. */
export function inGas([{ cut }]: Metrics, normal: number, at: Place, value: number, otherwise = 0): number {
  return cut ? ((cut.apertures[normal] ?? cut.fraction)(at) > 0 ? value : otherwise) : value;
}

export const isOpen = (mesh: Metrics, normal: number, at: Place): number => inGas(mesh, normal, at, 1);

/** 1 if gas joins an entry to the one before it along an axis, and otherwise 0. */
export function isLinked(mesh: Metrics, normal: number, axis: number, at: Place): number {
  return normal < 0
    ? isOpen(mesh, axis, at)
    : isOpen(mesh, normal, at) * isOpen(mesh, normal, step(at, axis, -1));
}

/** Folds a field over a cell and those that share an open face with it. */
export function around(mesh: Metrics, a: Field, fold: (a: number, b: number) => number, at: Place): number {
  const beyond = (axis: number, by: number): number =>
    inGas(mesh, axis, step(at, axis, Math.max(by, 0)), a(step(at, axis, by)), mesh[0].cut ? a(at) : 0);
  return at.reduce((all, _, axis) => fold(all, fold(beyond(axis, -1), beyond(axis, 1))), a(at));
}

/** The entries along an axis, counted from the one at `at`. Beyond a body's wall, the last slope goes on. */
export function continued(
  mesh: Metrics,
  a: Field,
  normal: number,
  axis: number,
  at: Place,
): (offset: number) => number {
  function entry(offset: number): { value: number; isReached: number } {
    const value = a(step(at, axis, offset));
    if (!mesh[0].cut || offset === 0 || offset === -1) return { value, isReached: 1 };
    const way = Math.sign(offset);
    const [near, far] = [entry(offset - way), entry(offset - 2 * way)];
    const isReached = near.isReached * isLinked(mesh, normal, axis, step(at, axis, offset + Number(way < 0)));
    return { value: isReached > 0 ? value : 2 * near.value - far.value, isReached };
  }
  return (offset) => entry(offset).value;
}

export function square(a: number): number {
  return a * a;
}

/** The entries of a vector for a stencil to set. */
export function each(vector: readonly Stored[], value: (axis: number) => number): [Stored, number][] {
  return vector.map((component, axis) => [component, value(axis)]);
}

/** Of the whole cell, whatever bodies take of it. */
export function cellVolume(mesh: Metrics, at: Place): number {
  return mesh.reduceRight((size, { width }) => size * valueOf(width, at), 1);
}

/** |K|, of the gas */
export function volume(mesh: Metrics, at: Place): number {
  return cellVolume(mesh, at) * (mesh[0].cut?.fraction(at) ?? 1);
}

/** The open part by which a cell or a dual cell divides its fluxes. It is more than the true one in a small cell. */
export function capacity(mesh: Metrics, normal: number, at: Place): number {
  const { cut } = mesh[0];
  return cut ? (normal < 0 ? cut.capacity(at) : dualMean(mesh, cut.capacity, normal, at)) : 1;
}

/** It is 0 within a body. */
export function perCapacity(mesh: Metrics, normal: number, at: Place): number {
  const { cut } = mesh[0];
  return cut
    ? normal < 0
      ? cut.perCapacity(at)
      : inGas(mesh, normal, at, 1 / capacity(mesh, normal, at))
    : 1;
}

/** The share of a cell's capacity that is gas. */
export function filled([{ cut }]: Metrics, at: Place): number {
  return cut ? cut.fraction(at) * cut.perCapacity(at) : 1;
}

/** |σ|, of the open part */
export function area(mesh: Metrics, normal: number, at: Place): number {
  const whole = mesh.reduceRight(
    (size, { width }, axis) => (axis === normal ? size : size * valueOf(width, at)),
    1,
  );
  return whole * aperture(mesh, normal, at);
}

export function leastWidth(mesh: Metrics, at: Place): number {
  return mesh.map(({ width }) => valueOf(width, at)).reduce((a, b) => min(a, b));
}

/** aL − aK */
export function jump(a: Field, axis: number, at: Place): number {
  return a(at) - a(step(at, axis, -1));
}

/** (∂a)σ = |σ| (aL − aK)/|Dσ|, and 0 across a wall within the grid */
export function gradient(mesh: Metrics, a: Field, axis: number, at: Place, normal = -1): number {
  return jump(a, axis, at) * valueOf(mesh[axis].perDistance, at) * isLinked(mesh, normal, axis, at);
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

/** The mean of a velocity over a cell's open faces. */
export function centredInGas(mesh: Metrics, u: Field, axis: number, at: Place): number {
  return mesh[0].cut ? meanOver(u, (at) => isOpen(mesh, axis, at), [axis], at) : centred(u, axis, at);
}

function meanOver(a: Field, counts: Field | undefined, axes: number[], at: Place): number {
  const inCell = (field: Field): number =>
    axes.reduce((field: Field, axis) => (at) => centred(field, axis, at), field)(at);
  return counts ? inCell((at) => counts(at) * a(at)) * (1 / max(inCell(counts), 0.25)) : inCell(a);
}

/** 0 on a side's face, and otherwise 1. */
const innerOf = (mesh: Metrics, axis: number, at: Place): number =>
  mesh[axis].outward ? mesh[axis].inner!(at) : 1;

/** The mean over those of a cell's two faces that have gas on both sides. */
export function overFaces(mesh: Metrics, a: Field, axis: number, at: Place): number {
  const counts: Field = (at) => innerOf(mesh, axis, at) * isOpen(mesh, axis, at);
  return meanOver(a, (mesh[0].cut ?? mesh[axis].outward) && counts, [axis], at);
}

/** The same over its four edges between the faces along two axes. */
export function overEdges(mesh: Metrics, a: Field, one: number, other: number, at: Place): number {
  const counts: Field = (at) =>
    innerOf(mesh, one, at) *
    innerOf(mesh, other, at) *
    isLinked(mesh, one, other, at) *
    isLinked(mesh, other, one, at);
  return meanOver(a, (mesh[0].cut ?? mesh[one].outward ?? mesh[other].outward) && counts, [one, other], at);
}

/** How far the open part of a face lies from its centre along an axis, `times` a factor. Only the vertical counts. */
export function lift([{ cut }]: Metrics, normal: number, axis: number, at: Place, times: number): number {
  const own = cut?.lifts[normal][axis];
  return own ? own(at) * times : 0;
}

/** Cells hold the values at their centres. A layered field differs by this much on the open part of a cut face. */
export function lifted(mesh: Metrics, a: Field, normal: number, at: Place): number {
  return sumOver(at, (axis) => {
    const lift = mesh[0].cut?.lifts[normal][axis];
    if (!lift) return 0;
    // The gas lies that way, unless a gap is thinner than a cell.
    const rise = (face: Place): number => mean((at) => gradient(mesh, a, axis, at), normal, face);
    return rarely(abs(lift(at)) > 0, () => lift(at) * (lift(at) > 0 ? rise(step(at, axis, 1)) : rise(at)), 0);
  });
}

/** A field on the faces along `from`, on the face along `to`. Either is −1 for cells. */
export function movedTo(a: Field, from: number, to: number, at: Place): number {
  if (from === to) return a(at);
  const inCells: Field = from < 0 ? a : (at) => centred(a, from, at);
  return to < 0 ? inCells(at) : mean(inCells, to, at);
}

/** The difference between a cell's two faces, over its width. A cut cell with a closed one has none. */
export function slope(mesh: Metrics, a: Field, axis: number, at: Place): number {
  const [high, { cut }] = [step(at, axis, 1), mesh[0]];
  const plain = jump(a, axis, high) * valueOf(mesh[axis].perWidth, at);
  return cut ? (cut.fraction(at) < 1 ? plain * isLinked(mesh, axis, axis, high) : plain) : plain;
}

/** net(F)/|K|, for fluxes per area. */
export function divergence(mesh: Metrics, flux: Vector, at: Place): number {
  return dualDivergence(mesh, -1, (axis, at) => flux[axis](at), at);
}

/** Per area, through the low side along `axis` of a cell or a dual cell. */
export type Flux = (axis: number, at: Place) => number;

/** What fluxes bring into a cell, and what they take out of it, over |K|. */
export function exchange(mesh: Metrics, flux: Flux, at: Place): { gain: number; loss: number } {
  const entering = (sign: number): number =>
    sumOver(at, (axis) => {
      const [low, high] = [at, step(at, axis, 1)].map(
        (face) => sign * (aperture(mesh, axis, face) * flux(axis, face)),
      );
      return (max(low, 0) - min(high, 0)) * valueOf(mesh[axis].perWidth, at);
    }) * perCapacity(mesh, -1, at);
  return { gain: entering(1), loss: entering(-1) };
}

// The dual cell of a face along `normal` has its low side along `axis` at the same place. Along `normal` that is the
// centre of K, and across it an edge of K and L.

/** F̃: the mean of K's two fluxes along the normal, and of the fluxes of K and L across it. It is per whole area. */
export function dualFlux(mesh: Metrics, flux: Vector, normal: number, axis: number, at: Place): number {
  const through: Field = (at) => aperture(mesh, axis, at) * flux[axis](at);
  return axis === normal ? mean(through, axis, at) : dualMean(mesh, through, normal, at);
}

/** The open part of the low side of a cell or a dual cell. */
export function dualAperture(mesh: Metrics, normal: number, axis: number, at: Place): number {
  const { cut } = mesh[0];
  if (!cut || normal < 0) return aperture(mesh, axis, at);
  const part =
    axis === normal ? cut.fraction(step(at, axis, -1)) : dualMean(mesh, cut.apertures[axis], normal, at);
  return part * isLinked(mesh, normal, axis, at);
}

/** net(G)/|Dσ|, as if there were no body. */
export function plainDivergence(mesh: Metrics, normal: number, flux: Flux, at: Place): number {
  return sumOver(at, (axis) => {
    const { perDistance, perWidth } = mesh[axis];
    return (
      (flux(axis, step(at, axis, 1)) - flux(axis, at)) * valueOf(axis === normal ? perDistance : perWidth, at)
    );
  });
}

/** net(G)/|Dσ|. With a `normal` of −1, that is over the cell. */
export function dualDivergence(mesh: Metrics, normal: number, flux: Flux, at: Place): number {
  const through: Flux = (axis, at) => dualAperture(mesh, normal, axis, at) * flux(axis, at);
  return plainDivergence(mesh, normal, through, at) * perCapacity(mesh, normal, at);
}
