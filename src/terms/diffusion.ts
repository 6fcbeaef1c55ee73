'use stencil';
// div(k ∇φ),  for θ and the tracers. k is a constant, or a constant times ρ.
import type { Diffusivity } from '../case/physics.js';
import { type Field, type Place, type Stored, kernel } from '../compile/stencil.js';
import type { Metrics } from '../mesh/metrics.js';
import { dualMean, gradient } from '../mesh/operators.js';
import type { Diffusion, Term } from './term.js';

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

const unpack = kernel(
  'unpack',
  ({ from, to, inverse }: { from: Stored[]; to: Stored[]; inverse: boolean[] }, at) => ({
    set: to.map((phi, index) => [phi, inverse[index] ? 1 / from[index](at) : from[index](at)] as const),
  }),
);

export const diffusion: Term<Record<string, Diffusion>> = {
  plan({ model, loops, boundaries, carrier }) {
    const all = [
      {
        name: 'theta',
        diffusivity: model.uniform ? undefined : model.physics?.conduction,
        from: carrier.chi,
      },
      ...(model.tracers ?? []).map((tracer, index) => ({ ...tracer, from: carrier.tracers[index] })),
    ].flatMap(({ name: key, diffusivity, from }) =>
      diffusivity
        ? [{ key, diffusivity, from, phi: boundaries.cells('diffusing', { key, moment: 'weighted' }) }]
        : [],
    );
    if (all.length === 0) return undefined;
    const data = Object.fromEntries(all.map(({ key, diffusivity, phi }) => [key, { diffusivity, phi }]));
    const unpacking = loops.bind(unpack, {
      from: all.map(({ from }) => from),
      to: all.map(({ phi }) => phi),
      inverse: all.map(({ key }) => key === 'theta'),
    });
    return {
      data,
      scalars: Object.keys(data),
      diffusions: data,
      passes: [unpacking],
      drives: 'theta' in data,
    };
  },

  flux: (all, { mesh, rho }, of, axis, at) =>
    all[of] &&
    -coefficient(mesh, all[of].diffusivity, rho, [axis], at) * gradient(mesh, all[of].phi, axis, at),

  mixes: true,
};
