'use stencil';
// div(k ∇φ),  for θ and the tracers.
import { type Stored, kernel } from '../compile/stencil.js';
import { gradient } from '../mesh/operators.js';
import { coefficient, planCoefficient } from './coefficient.js';
import type { Diffusion, Term } from './term.js';

const unpack = kernel(
  'unpack',
  ({ from, to, inverse }: { from: Stored[]; to: Stored[]; inverse: boolean[] }, at) => ({
    set: to.map((phi, index) => [phi, inverse[index] ? 1 / from[index](at) : from[index](at)] as const),
  }),
);

export const diffusion: Term<Record<string, Diffusion>> = {
  plan(host, { turbulence }) {
    const { model, loops, boundaries, carrier } = host;
    const eddy = turbulence && {
      viscosity: turbulence.eddyViscosity!,
      share: 1 / model.physics!.turbulence!.prandtl,
    };
    const all = [
      ...(model.uniform
        ? []
        : [{ name: 'theta', diffusivity: model.physics?.conduction, from: carrier.chi }]),
      ...(model.tracers ?? []).map((tracer, index) => ({ ...tracer, from: carrier.tracers[index] })),
    ]
      .filter(({ diffusivity }) => diffusivity ?? eddy)
      .map(({ name: key, diffusivity, from }) => ({
        ...planCoefficient(host, diffusivity, eddy),
        ...{ key, from, phi: boundaries.cells('diffusing', { key, moment: 'weighted' }) },
      }));
    if (all.length === 0) return undefined;
    const data = Object.fromEntries(
      all.map(({ key, coefficient, phi }) => [key, { diffusivity: coefficient, phi }]),
    );
    const unpacking = loops.bind(unpack, {
      from: all.map(({ from }) => from),
      to: all.map(({ phi }) => phi),
      inverse: all.map(({ key }) => key === 'theta'),
    });
    return {
      data,
      scalars: Object.keys(data),
      diffusions: data,
      passes: [unpacking, ...all.flatMap(({ passes = [] }) => passes)],
      moveTo: (time) => all.forEach(({ moveTo }) => moveTo?.(time)),
      check: () => all.forEach(({ check }) => check?.()),
      drives: 'theta' in data,
    };
  },

  flux: (all, { mesh, rho }, of, axis, at) =>
    all[of] &&
    -coefficient(mesh, all[of].diffusivity, rho, [axis], at) * gradient(mesh, all[of].phi, axis, at),

  mixes: true,
};
