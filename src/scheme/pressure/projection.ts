'use stencil';
// Takes the divergence out of a velocity:  u − ∂φ/ρσ,  with net(|σ| Θσ (u − ∂φ/ρσ)) = 0.
// Of all such velocities it is the nearest in kinetic energy where Θ is uniform, and it keeps the momentum.
import { type Field, type Stored, kernel } from '../../compile/stencil.js';
import { cellCount, domainVolume } from '../../grid/grid.js';
import { type Metrics, valueOf } from '../../mesh/metrics.js';
import {
  area,
  capacity,
  cellVolume,
  divergence,
  dualMean,
  each,
  gradient,
  square,
  sumOver,
  volume,
} from '../../mesh/operators.js';
import { type Solution, solutionAt } from '../../solver/conjugate-gradients.js';
import type { Matrix } from '../../solver/levels.js';
import { assemble } from '../../solver/matrix.js';
import type { Context, State } from '../../terms/context.js';
import { type GasLaw, rhoTheta } from '../../terms/gas.js';
import type { Measures } from '../survey.js';

interface Projected {
  mesh: Metrics;
  state: State;
  /** The float32 matrix and right-hand side hold these multiples of the true ones. */
  scales: { matrix: number; rhs: number };
}

const findDivergence = kernel(
  'divergence',
  (args: Projected & { gas: GasLaw; matrix: Matrix; rhs: Stored }, at) => {
    const { mesh, gas, state, scales, matrix, rhs } = args;
    const weight = mesh.map(
      (_, axis): Field =>
        (at) =>
          rhoTheta(gas, dualMean(mesh, state.q, axis, at)) / gas.reference,
    );
    const links = mesh.map(({ perDistance, vented }, axis): Field => (at) => {
      const shape = scales.matrix * area(mesh, axis, at) * valueOf(perDistance, at) * (vented?.(at) ?? 1);
      return (shape * weight[axis](at)) / dualMean(mesh, state.rho, axis, at);
    });
    const flux = state.u.map(
      (u, axis): Field =>
        (at) =>
          weight[axis](at) * u(at),
    );
    const value = capacity(mesh, -1, at) * divergence(mesh, flux, at);
    return {
      set: [[rhs, -scales.rhs * cellVolume(mesh, at) * value], ...assemble(matrix, 0, links, at)],
      sum: { squared: cellVolume(mesh, at) * square(value) },
    };
  },
);

/** Gives the kinetic energy of ∂φ/ρσ, and takes `share` of it from u. */
const subtract = kernel(
  'project',
  ({ mesh, state, scales, x, share }: Projected & { x: Solution; share: number }, at) => {
    const phi: Field = (at) => (scales.matrix / scales.rhs) * solutionAt(x, at);
    const rho = (axis: number): number => dualMean(mesh, state.rho, axis, at);
    const change = (axis: number): number =>
      (gradient(mesh, phi, axis, at) * (mesh[axis].vented?.(at) ?? 1)) / rho(axis);
    return {
      set: each(state.u, (axis) => (share > 0 ? state.u[axis](at) - change(axis) : state.u[axis](at))),
      sum: { kinetic: 0.5 * volume(mesh, at) * sumOver(at, (axis) => rho(axis) * square(change(axis))) },
    };
  },
);

const MOST_CYCLES = 500;

export interface Projection {
  /** About the kinetic energy that `apply` would take. */
  estimate(measures: Measures): number;
  /** Says whether it reached round-off. */
  apply(measures: Measures): boolean;
}

/** It goes one multigrid cycle at a time, since further ones would need the state's ρ as scratch. */
export function planProjection(context: Context): Projection {
  const { model, mesh, gas, state, loops } = context;
  const linear = context.linear();
  const { matrix, rhs, solutions } = linear;
  const scales = { matrix: 1, rhs: 1 };
  const finding = loops.bind(findDivergence, { mesh, gas, state, scales, matrix, rhs });
  const subtracting = loops.bind(subtract, { mesh, state, scales, x: solutions[0], share: 0 });
  const domain = domainVolume(model.grid);
  const meanVolume = domain / cellCount(model.grid);

  function findNorm({ mass }: Measures): number {
    const expected = Math.sqrt(finding.run().squared / domain);
    Object.assign(scales, {
      matrix: mass / (domain * meanVolume * linear.coupling),
      rhs: 1 / (meanVolume * expected),
    });
    return expected;
  }

  function cycle(share: number): number {
    finding.run();
    linear.prepare(Infinity);
    return linear.solve(Infinity).iterations > 0 ? subtracting.run({ share }).kinetic : 0;
  }

  return {
    estimate: (measures) => (findNorm(measures) > 0 ? cycle(0) : 0),
    apply(measures) {
      const roundOff = 16 * Number.EPSILON * measures.sweepRate;
      for (let cycles = 0; cycles < MOST_CYCLES; cycles++) {
        if (!(findNorm(measures) > roundOff)) return true;
        if (cycle(1) === 0) break;
      }
      return findNorm(measures) < 1e6 * roundOff;
    },
  };
}
