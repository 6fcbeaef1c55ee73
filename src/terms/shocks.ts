'use stencil';
// The pressure that spreads a shock over a few cells:  Q = ρ h (½ h min(0, d)² − s (d − d̃)),  with d = div u.
//
// The first part is von Neumann and Richtmyer's. The second damps the ringing that this leaves, as upwinding along
// sound waves would: d̃ is the least of d and its neighbours, and s is half the speed of sound.
import { type Field, type Place, type Vector, min, rarely } from '../compile/stencil.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import { divergence, jump, square, step } from '../mesh/operators.js';
import { minmod } from './faces.js';

/** The s δt/h that an explicit step bears in 3D. */
const MOST_SPREAD = 0.12;

export interface Shocked {
  mesh: Metrics;
  u: Vector;
  rho: Field;
  soundSpeed: Field;
  dt: number;
  /** The weight of the second part, from 0 to 1. */
  damping: number;
}

/** QL − QK */
export function shockJump(
  { mesh, u, rho, soundSpeed, dt, damping }: Shocked,
  axis: number,
  at: Place,
): number {
  const h: Field = (at) => mesh.map(({ width }) => valueOf(width, at)).reduce((a, b) => min(a, b));
  const d: Field = (at) => divergence(mesh, u, at);
  const spreading: Field = (at) => 0.5 * rho(at) * square(h(at) * min(d(at), 0));
  const ringing: Field = (at) => {
    const speed = min(0.5 * soundSpeed(at), (MOST_SPREAD * h(at)) / dt);
    const least = minmod(d(at), minmod(d(step(at, axis, -1)), d(step(at, axis, 1))));
    return rho(at) * h(at) * speed * (d(at) - least);
  };
  return jump(spreading, axis, at) - rarely(damping > 0, () => damping * jump(ringing, axis, at), 0);
}
