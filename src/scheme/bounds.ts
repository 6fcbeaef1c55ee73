'use stencil';
// Holds the ratio of an amount to its carrier within bounds, and loses none of the amount: χ = ρ/Θ. Limited face
// values nearly do so alone, but the pressure solve's residual and the stages each leave a small excess. That is
// clipped, and shared among the cells with room.
import { type Place, type Stored, abs, kernel, max, min } from '../compile/stencil.js';
import type { Metrics } from '../mesh/metrics.js';
import { mean, step } from '../mesh/operators.js';
import { clamp } from '../terms/faces.js';

export interface Bounds {
  least: number;
  most: number;
  /** After clipping, each cell goes the share `part` of the way to the ratio `goal`. */
  goal: number;
  part: number;
}

export interface Clipping {
  sum: { removed: number; roomAbove: number; roomBelow: number };
  most: { excess: number };
}

/** A cell's terms in what clipping would do. */
export function surveyClipping(
  { least, most }: Bounds,
  amount: number,
  carrier: number,
  size: number,
): Clipping {
  const [floor, ceiling] = [least * carrier, most * carrier];
  const clipped = clamp(amount, floor, ceiling);
  return {
    sum: {
      removed: size * (amount - clipped),
      roomAbove: size * (ceiling - clipped),
      roomBelow: size * (clipped - floor),
    },
    most: { excess: abs(amount - clipped) / clipped },
  };
}

export function planClipping(bounds: Bounds, { removed, roomAbove, roomBelow }: Clipping['sum']): void {
  const [goal, room] = removed > 0 ? [bounds.most, roomAbove] : [bounds.least, roomBelow];
  Object.assign(bounds, { goal, part: room > 0 ? Math.min(1, Math.abs(removed) / room) : 0 });
}

export function clip({ least, most, goal, part }: Bounds, amount: number, carrier: number): number {
  const clipped = clamp(amount, least * carrier, most * carrier);
  return clipped + part * (goal * carrier - clipped);
}

/**
 * The range of a carried quantity, over the cells and the sides. Where it slopes up to a wall, as θ does in an
 * atmosphere, the gas at the wall lies outside the range of the cells' means, and a flow may bring it in.
 */
export const measureRange = kernel('range', ({ mesh, ratio }: { mesh: Metrics; ratio: Stored }, at) => {
  const onSide = (axis: number, face: Place): number =>
    mesh[axis].inner!(face) > 0 ? ratio(at) : mean(ratio, axis, face);
  const values = mesh.flatMap(({ inner }, axis) =>
    inner ? [onSide(axis, at), onSide(axis, step(at, axis, 1))] : [],
  );
  return {
    least: { least: values.reduce((a, b) => min(a, b), ratio(at)) },
    most: { most: values.reduce((a, b) => max(a, b), ratio(at)) },
  };
});
