'use stencil';
// The list of the kinds of side, and how a stencil reaches them.
import type { SideType } from '../../case/physics.js';
import { type Field, type Place, rarely } from '../../compile/stencil.js';
import type { Metrics } from '../../mesh/metrics.js';
import { lineOf, upwind } from '../faces.js';
import { inflow } from './inflow.js';
import type { SideFace, SideKind } from './kind.js';
import { open } from './open.js';
import { outflow } from './outflow.js';
import { roughWall, wall } from './wall.js';

export const KINDS: Record<SideType, SideKind> = {
  wall,
  'no-slip': wall,
  rough: roughWall,
  inflow,
  outflow,
  open,
};

/** `inner`, but on a side's face what its kind gives, if anything. */
export function atSides(
  { mesh, gas, outside }: Pick<SideFace, 'mesh' | 'gas'> & Partial<Pick<SideFace, 'outside'>>,
  axis: number,
  at: Place,
  inner: number,
  onSide: (kind: SideKind, face: SideFace) => number | undefined,
): number {
  return mesh[axis].ends.reduce((value, type, end) => {
    const outward = 2 * end - 1;
    const own = onSide(KINDS[type], { mesh, gas, outside: outside!, axis, at, outward });
    return own === undefined ? value : rarely(outward * mesh[axis].outward!(at) > 0, () => own, value);
  }, inner);
}

/** A face `value`, but where the wind comes in through a side that feeds, the entry of `beyond` there. */
export function fedValue(
  mesh: Metrics,
  beyond: Field,
  wind: number,
  value: number,
  axis: number,
  at: Place,
): number {
  const { fed } = mesh[axis];
  return fed ? (fed(at) * wind < 0 ? upwind(lineOf(beyond, axis, at), wind) : value) : value;
}
