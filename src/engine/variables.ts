import { namedArrays } from '../grid/flow.js';
import type { Variable } from '../mesh/layout.js';
import type { Engine } from './engine.js';

/** All that the next step depends on, by the names in checkpoints. */
export function variablesOf({ state: { rho, q, u }, scheme }: Engine): Record<string, Variable> {
  return { ...namedArrays({ rho, q, velocity: u }), ...scheme.kept };
}
