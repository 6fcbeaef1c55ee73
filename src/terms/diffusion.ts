'use stencil';
// div(k ∇φ),  for θ, a tracer, or one component of the velocity. k is a constant, or a constant times ρ.
import type { Diffusivity } from '../case/physics.js';
import type { Field, Place, Stored } from '../compile/stencil.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import { dualDivergence, dualMean, jump, step } from '../mesh/operators.js';

export interface Diffusion {
  mesh: Metrics;
  diffusivity: Diffusivity;
  /** The axis on whose faces φ lives, if it is a velocity. */
  face?: (typeof AXIS_NAMES)[number];
  /** By axis, what sides let through beside that: 0 on all other faces. */
  givenFlux?: Stored[];
}

/**
 * For a velocity this term stands in for div τ, in which k counts 4/3 along the component itself. With a little more,
 * what it leaves out is small enough to be taken explicitly at any step.
 */
const ALONG_ITSELF = 1.5;

export function normalOf({ face }: Pick<Diffusion, 'face'>): number {
  return AXIS_NAMES.indexOf(face!);
}

/** k where a cell's low faces along `axes` meet. */
export function coefficient(
  mesh: Metrics,
  { value, perMass }: Diffusivity,
  rho: Field,
  axes: number[],
  at: Place,
): number {
  const between = axes.reduce(
    (field, axis): Field =>
      (at) =>
        dualMean(mesh, field, axis, at),
    rho,
  );
  return perMass ? value * between(at) : value;
}

/** k over the distance from the entry before `at` along `axis`. */
export function conductance(diffusion: Diffusion, rho: Field, axis: number, at: Place): number {
  const { mesh, diffusivity } = diffusion;
  const [normal, cell] = [normalOf(diffusion), step(at, axis, -1)];
  if (axis === normal)
    return (
      coefficient(mesh, diffusivity, rho, [], cell) * (ALONG_ITSELF * valueOf(mesh[axis].perWidth, cell))
    );
  const axes = normal < 0 ? [axis] : [normal, axis].sort();
  return coefficient(mesh, diffusivity, rho, axes, at) * valueOf(mesh[axis].perDistance, at);
}

/** −k ∂φ */
export function diffusiveFlux(diffusion: Diffusion, rho: Field, phi: Field, axis: number, at: Place): number {
  return (
    -conductance(diffusion, rho, axis, at) * jump(phi, axis, at) + (diffusion.givenFlux?.[axis](at) ?? 0)
  );
}

export function diffusiveGain(diffusion: Diffusion, rho: Field, phi: Field, at: Place): number {
  const flux = (axis: number, at: Place): number => diffusiveFlux(diffusion, rho, phi, axis, at);
  return -dualDivergence(diffusion.mesh, normalOf(diffusion), flux, at);
}
