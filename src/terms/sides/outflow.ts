'use stencil';
// The pressure is given. Without `p2` it keeps its initial mean, and its shape along the side follows the gas inside.
import { qOfPi, rhoThetaOfQ } from '../../case/gas.js';
import { type Place, max, min } from '../../compile/stencil.js';
import { valueOf } from '../../mesh/metrics.js';
import { step } from '../../mesh/operators.js';
import { leastOf, mostOf } from '../../parallel/team.js';
import { minmod } from '../faces.js';
import type { Keeper, SideKind, Site, Surroundings } from './kind.js';
import { SideArray, cellsBeside, givenAt, initialPressure } from './side-array.js';
import { SidePressure } from './side-pressure.js';

/** A given `p2` is warned of if it misses this share both of the balancing pressure's range and of ρu². */
const MOST_IMBALANCE = 0.25;

const spreadOf = (values: Float64Array): number => mostOf(values) - leastOf(values);

function plan(site: Site, surroundings: Surroundings): Keeper {
  const [{ axis, end, values }, { model, layout, gas, outside }] = [site, surroundings];
  const cells = cellsBeside(site, surroundings);
  const along = new SidePressure(model.grid, axis, cells);
  const [pressure, layering] = [0, 1].map(() => new SideArray(site, surroundings));
  const p2 = values.p2 && surroundings.given({ key: 'p2' });
  let mean: number | undefined;

  /** Of χ, from cell to cell towards the side. */
  function initialSlope(cell: Place): number {
    const [near, next, far] = [0, 1, 2].map((depth) => {
      const at = step(cell, axis, (1 - 2 * end) * Math.min(depth, layout.cells[axis] - 1));
      return outside().rho(at) / rhoThetaOfQ(gas, qOfPi(gas, outside().pi(at)));
    });
    return minmod(near - next, 2 * (next - far));
  }

  return {
    // A flat ghost would mix layered air, and so drive waves. One that took up any slope would feed it.
    rule: (role, { key, moment }) =>
      role === 'pressure'
        ? p2
          ? surroundings.given({ key, moment })
          : pressure
        : role === 'carried' && key === 'theta'
          ? { slopeWithin: layering }
          : undefined,

    moveTo() {
      if (mean !== undefined) return;
      mean = along.mean(layout.atCells(cells, (cell) => initialPressure(site, surroundings, cell)));
      pressure.values.fill(mean);
      layering.set(layout.atCells(cells, initialSlope));
    },

    follow(forces, dynamicPressure) {
      const shape = along.balancing(forces);
      if (!p2) return void pressure.set(shape.map((value) => mean! + value));
      const missed = spreadOf(shape.map((value, point) => givenAt(p2, cells[point]) - value));
      const worst = Math.min(missed, spreadOf(shape));
      if (!(worst > MOST_IMBALANCE * Math.max(spreadOf(shape), dynamicPressure))) return undefined;
      return (
        `${values.p2.label} is out of balance with gravity, rotation or the forcing along that side, ` +
        'and so distorts the flow there. Leave p2 out, and the pressure follows the gas.'
      );
    },
  };
}

export const outflow: SideKind = {
  roles: {
    pressure: 'even',
    carried: 'nearest',
    carriedPressure: 'slope',
    diffusing: 'even',
    flux: 'own',
    normalVelocity: 'own',
    innerNormalVelocity: 'nearest',
  },
  plan,

  // Gas that is drawn in brings kinetic energy, and would feed the flow. So it enters at the pressure p − surplus ρu²/2,
  // and without that share of its velocity along the side.
  cross({ mesh, axis, at, outward }, { tau, free, u, surplus }) {
    const entering = max(-outward * u[axis](at), 0);
    const share = 0.5 * surplus * entering * tau * valueOf(mesh[axis].perDistance, at);
    return { u: free + outward * entering * min(share, 1), yielding: 1 };
  },

  drawn: ({ outward }, wind, inside, surplus) => (outward * wind < 0 ? (1 - surplus) * inside : inside),
};
