'use stencil';
// −f × ρu. It is formed in cells and shared out to their faces as the kinetic energy is, so it does no work.
import type { Field, Place, Vector } from '../compile/stencil.js';
import { type Graded, type Metrics, valueOf } from '../mesh/metrics.js';
import { centred, dualMean } from '../mesh/operators.js';

/** f about x, y and z, without the components that are 0. */
export type Rotation = (Graded | undefined)[];

export function coriolisForce(
  mesh: Metrics,
  f: Rotation,
  rho: Field,
  u: Vector,
  normal: number,
  at: Place,
): number {
  const [next, last] = [(normal + 1) % 3, (normal + 2) % 3];
  const turned = (about: number, of: number, at: Place): number =>
    f[about] === undefined ? 0 : valueOf(f[about], at) * centred(u[of], of, at);
  return dualMean(mesh, (at) => rho(at) * (turned(last, next, at) - turned(next, last, at)), normal, at);
}
