import { DIAGNOSTICS } from '../engine/diagnostics.js';

/** The `long_name` attribute of the datasets in `solution.h5` that are not fields, by their paths. */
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
  velocity: 'velocity at cell centres',
  'diagnostics/step': 'step number',
  ...Object.fromEntries(
    Object.entries(DIAGNOSTICS).map(([name, [longName]]) => [`diagnostics/${name}`, longName]),
  ),
};
