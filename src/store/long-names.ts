import { DIAGNOSTICS } from '../engine/diagnostics.js';

/** The `long_name` attribute of each dataset in `solution.h5`, by its path. */
export const LONG_NAMES: Record<string, string> = {
  time: 'time',
  p_mean: 'mean pressure',
  x: 'x of cell centres',
  y: 'y of cell centres',
  z: 'z of cell centres',
  x_face: 'x of cell edges',
  y_face: 'y of cell edges',
  z_face: 'z of cell edges',
  component: 'vector component (x, y, z)',
  rho: 'density',
  theta: 'potential temperature',
  rho_theta: 'density times potential temperature',
  p2: 'pressure deviation (p - p_mean)/eps^2',
  u: 'x velocity',
  v: 'y velocity',
  w: 'z velocity',
  velocity: 'velocity at cell centres',
  'diagnostics/step': 'step number',
  ...Object.fromEntries(
    Object.entries(DIAGNOSTICS).map(([name, [longName]]) => [`diagnostics/${name}`, longName]),
  ),
};
