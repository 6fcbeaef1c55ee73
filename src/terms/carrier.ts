'use stencil';
// The carrying state X, from which a stage takes its face values and its terms.
import type { Field, Stored } from '../compile/stencil.js';
import { faceAxis } from '../grid/grid.js';
import type { Variable } from '../mesh/layout.js';
import type { Metrics } from '../mesh/metrics.js';
import { type GasLaw, rhoTheta } from './gas.js';

/** Θ = `reference` + ε² `q`, and heating and inflow change Θ̄ from stage to stage. */
export interface Carrier {
  reference: number;
  q: Stored;
  chi: Stored;
  u: Variable[];
  tracers: Variable[];
}

export interface Carried {
  mesh: Metrics;
  gas: GasLaw;
  carrier: Carrier;
  /** Of the tracers. */
  names: string[];
}

/** By its name in a case: `rho`, `theta`, a component of the velocity or a tracer. */
export function fieldOf({ gas, carrier, names }: Carried, name: string): Field {
  if (name === 'theta') return (at) => 1 / carrier.chi(at);
  if (name === 'rho')
    return (at) => carrier.chi(at) * rhoTheta({ ...gas, reference: carrier.reference }, carrier.q(at));
  return carrier.u[faceAxis(name)] ?? carrier.tracers[names.indexOf(name)];
}
