// Nothing goes through. A `no-slip` wall differs only in that it gives the velocity along it.
import type { SideKind } from './kind.js';

export const wall: SideKind = {
  roles: {
    pressure: 'even',
    carried: 'slope',
    carriedPressure: 'slope',
    diffusing: 'given, or even',
    flux: 'zero',
    normalVelocity: 'odd',
    innerNormalVelocity: 'odd',
  },
};

/** Its friction and its values act through a term of their own, and not by diffusion. */
export const roughWall: SideKind = { roles: { ...wall.roles, diffusing: 'even' } };
