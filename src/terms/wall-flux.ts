'use stencil';
// The fluxes that sides give: `theta_flux`, and ρ times a kinematic one. The ghosts of a variable of zeros hold each.
import { fluxKey } from '../case/physics.js';
import type { Stored } from '../compile/stencil.js';
import { jump, mean } from '../mesh/operators.js';
import type { Term } from './term.js';

export const wallFlux: Term<{ of: string; perMass: boolean; inward: Stored }[]> = {
  plan({ loops, boundaries, names }) {
    const data = [
      { of: 'theta', key: 'theta_flux', perMass: false },
      ...['theta', ...names].map((of) => ({ of, key: fluxKey(of), perMass: true })),
    ]
      .filter(({ key }) => boundaries.sides.some(({ values }) => values[key]))
      .map(({ key, ...own }) => ({
        ...own,
        inward: boundaries.cells('givenFlux', { key, moment: 'weighted' }),
      }));
    if (data.length === 0) return undefined;
    let isFilled = false;
    function moveTo(): void {
      if (boundaries.varyInTime || !isFilled) loops.complete(data.map(({ inward }) => inward));
      isFilled = true;
    }
    const scalars = data.map(({ of }) => of);
    return { data, scalars, moveTo, drives: scalars.includes('theta') };
  },

  flux: (all, { rho }, name, axis, at) =>
    all
      .filter(({ of }) => of === name)
      .reduce(
        (sum, { perMass, inward }) => sum - jump(inward, axis, at) * (perMass ? mean(rho, axis, at) : 1),
        0,
      ),
};
