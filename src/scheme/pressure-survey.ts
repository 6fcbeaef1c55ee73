'use stencil';
import { type Stored, kernel } from '../compile/stencil.js';
import type { Metrics } from '../mesh/metrics.js';
import { volume } from '../mesh/operators.js';
import { type GasLaw, pressure } from '../terms/gas.js';

/** π of any q, and Σ |K| π. */
export const surveyPressure = kernel(
  'survey pressure',
  ({ mesh, gas, q, pi }: { mesh: Metrics; gas: GasLaw; q: Stored; pi: Stored }, at) => {
    const value = pressure(gas, q(at));
    return { set: [[pi, value]], sum: { total: volume(mesh, at) * value } };
  },
);
