'use stencil';
// A wall's `theta_flux`, which the ghosts of a variable of zeros hold.
import type { Stored } from '../compile/stencil.js';
import { jump } from '../mesh/operators.js';
import type { Term } from './term.js';

export const wallHeat: Term<{ inward: Stored }> = {
  plan({ loops, boundaries }) {
    if (!boundaries.sides.some(({ values }) => values.theta_flux)) return undefined;
    const inward = boundaries.cells('givenFlux', { key: 'theta_flux', moment: 'weighted' });
    let isFilled = false;
    function moveTo(): void {
      if (boundaries.varyInTime || !isFilled) loops.complete([inward]);
      isFilled = true;
    }
    return { data: { inward }, scalars: ['theta'], moveTo };
  },

  flux: ({ inward }, _, of, axis, at) => (of === 'theta' ? -jump(inward, axis, at) : undefined),
};
