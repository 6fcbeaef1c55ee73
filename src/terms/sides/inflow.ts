// The velocity, θ and the tracers are given, and the pressure comes from inside.
import type { SideKind } from './kind.js';

export const inflow: SideKind = {
  roles: {
    pressure: 'even',
    carried: 'given, or even',
    carriedPressure: 'nearest',
    diffusing: 'given, or even',
    flux: 'own',
    normalVelocity: 'given, or even',
    innerNormalVelocity: 'given, or even',
  },
  feeds: true,
};
