'use stencil';
// Holds the ratio of an amount to its carrier within bounds, and loses none of the amount: χ = ρ/Θ. Limited face
// values nearly do so alone, but the pressure solve's residual and the stages each leave a small excess. That is
// clipped, and shared among the cells with room.
import { abs } from '../compile/stencil.js';
import { type Range, clamp } from '../terms/faces.js';

export interface Bounds extends Range {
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
