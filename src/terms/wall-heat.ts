'use stencil';
// A wall's `theta_flux`, which the ghosts of a variable of zeros hold.
import { sidesGive } from '../case/physics.js';
import type { Stored } from '../compile/stencil.js';
import { jump } from '../mesh/operators.js';
import type { Term } from './term.js';

export const wallHeat: Term<{ inward: Stored }> = {
  plan: ({ model, boundaries }) =>
    sidesGive(model.physics, 'theta_flux')
      ? {
          data: { inward: boundaries.cells('givenFlux', { key: 'theta_flux', moment: 'weighted' }) },
          scalars: ['theta'],
        }
      : undefined,

  flux: ({ inward }, _, of, axis, at) => (of === 'theta' ? -jump(inward, axis, at) : undefined),
};
