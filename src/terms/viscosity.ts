'use stencil';
// div τ,  with τ = μ (∇u + ∇uᵀ − ⅔ div u I)
import type { Field, Place, Vector } from '../compile/stencil.js';
import { VELOCITY_NAMES, faceAxis } from '../grid/grid.js';
import { copy } from '../mesh/copy.js';
import type { Metrics } from '../mesh/metrics.js';
import { centred, divergence, gradient, slope, step, sumOver } from '../mesh/operators.js';
import { type Coefficient, coefficient, planCoefficient } from './coefficient.js';
import type { Flow, Term } from './term.js';

export interface Viscous {
  diffusivity: Coefficient;
  /** Its ghosts hold a wall's own velocity, or the mirror image where the gas slips. */
  u: Vector;
}

/** ∂u/∂y + ∂v/∂x, on a cell's low edge. */
export function shearing(mesh: Metrics, u: Vector, [a, b]: number[], at: Place): number {
  return gradient(mesh, u[a], b, at, a) + gradient(mesh, u[b], a, at, b);
}

/** τ on the low side along `axis` of the dual cell of a face along `normal`. */
function stress(viscous: Viscous, flow: Flow, normal: number, axis: number, at: Place): number {
  const [{ diffusivity, u }, { mesh, rho }] = [viscous, flow];
  const [pair, cell] = [[normal, axis].sort(), step(at, axis, -1)];
  if (axis !== normal) return coefficient(mesh, diffusivity, rho, pair, at) * shearing(mesh, u, pair, at);
  const strain = 2 * slope(mesh, u[axis], axis, cell) - (2 / 3) * divergence(mesh, u, cell);
  return coefficient(mesh, diffusivity, rho, [], cell) * strain;
}

/** τ : ∇u in a cell, which has a quarter of the shear on each of its edges. */
export function dissipation(viscous: Viscous, flow: Flow, at: Place): number {
  return sumOver(at, (b) => {
    const stretched = stress(viscous, flow, b, b, step(at, b, 1)) * slope(flow.mesh, viscous.u[b], b, at);
    return at.slice(0, b).reduce((sum, _, a) => {
      const onEdge: Field = (at) =>
        stress(viscous, flow, a, b, at) * shearing(flow.mesh, viscous.u, [a, b], at);
      return sum + centred((at) => centred(onEdge, a, at), b, at);
    }, stretched);
  });
}

export const viscosity: Term<Viscous> = {
  plan(host, { turbulence }) {
    const { model, loops, boundaries, carrier } = host;
    const eddy = turbulence && { viscosity: turbulence.eddyViscosity!, share: 1 };
    if (!(model.physics?.viscosity ?? eddy)) return undefined;
    const {
      coefficient: diffusivity,
      passes = [],
      ...upkeep
    } = planCoefficient(host, model.physics?.viscosity, eddy);
    // Without sides, X's own ghosts serve.
    const hasSides = boundaries.sides.length > 0;
    const u = hasSides ? boundaries.velocity('innerNormalVelocity', 'diffusing', 'weighted') : carrier.u;
    return {
      data: { diffusivity, u },
      diffusions: Object.fromEntries(u.map((phi, axis) => [VELOCITY_NAMES[axis], { diffusivity, phi }])),
      passes: [...passes, ...(hasSides ? [loops.bind(copy, { from: carrier.u, to: u })] : [])],
      ...upkeep,
    };
  },

  flux: (viscous, flow, of, axis, at) =>
    faceAxis(of) < 0 ? undefined : -stress(viscous, flow, faceAxis(of), axis, at),

  mixes: true,
};
