'use stencil';
// div τ,  with τ = μ (∇u + ∇uᵀ − ⅔ div u I)
import type { Diffusivity } from '../case/physics.js';
import type { Field, Place, Vector } from '../compile/stencil.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import { divergence, dualDivergence, gradient, jump, step, sumOver } from '../mesh/operators.js';
import { coefficient } from './diffusion.js';

export interface Viscous {
  mesh: Metrics;
  viscosity: Diffusivity;
  rho: Field;
  /** Its ghosts hold a wall's own velocity, or the mirror image where the gas slips. */
  u: Vector;
}

/** ∂u/∂x along `axis`, in a cell. */
function stretching({ mesh, u }: Viscous, axis: number, at: Place): number {
  return jump(u[axis], axis, step(at, axis, 1)) * valueOf(mesh[axis].perWidth, at);
}

/** ∂u/∂y + ∂v/∂x, on a cell's low edge. */
function shearing({ mesh, u }: Viscous, [a, b]: number[], at: Place): number {
  return gradient(mesh, u[a], b, at) + gradient(mesh, u[b], a, at);
}

/** τ on the low side along `axis` of the dual cell of a face along `normal`. */
export function stress(viscous: Viscous, normal: number, axis: number, at: Place): number {
  const { mesh, viscosity, rho, u } = viscous;
  const pair = [normal, axis].sort();
  if (axis !== normal) return coefficient(mesh, viscosity, rho, pair, at) * shearing(viscous, pair, at);
  const cell = step(at, axis, -1);
  const strain = 2 * stretching(viscous, axis, cell) - (2 / 3) * divergence(mesh, u, cell);
  return coefficient(mesh, viscosity, rho, [], cell) * strain;
}

export function viscousForce(viscous: Viscous, normal: number, at: Place): number {
  return dualDivergence(viscous.mesh, normal, (axis, at) => stress(viscous, normal, axis, at), at);
}

/** τ : ∇u in a cell, which has a quarter of the shear on each of its edges. */
export function dissipation(viscous: Viscous, at: Place): number {
  return sumOver(at, (b) => {
    const stretched = stress(viscous, b, b, step(at, b, 1)) * stretching(viscous, b, at);
    return at.slice(0, b).reduce((sum, _, a) => {
      const onEdge: Field = (at) => stress(viscous, a, b, at) * shearing(viscous, [a, b], at);
      const onEdges: Field = (at) => onEdge(at) + onEdge(step(at, a, 1));
      return sum + 0.25 * (onEdges(at) + onEdges(step(at, b, 1)));
    }, stretched);
  });
}
