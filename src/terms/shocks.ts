'use stencil';
// The pressure that spreads a shock over a few cells:  Q = ρ h (½ h min(0, d)² − s (d − d̃)),  with d = div u.
//
// The first part is von Neumann and Richtmyer's. The second damps the ringing that this leaves, as upwinding along
// sound waves would: d̃ is the least of d and its neighbours, and s is half the speed of sound where d is rough.
import {
  type Field,
  type Place,
  type Stored,
  type Vector,
  abs,
  kernel,
  max,
  min,
  rarely,
} from '../compile/stencil.js';
import { faceAxis } from '../grid/grid.js';
import type { Metrics } from '../mesh/metrics.js';
import { around, divergence, leastWidth, mostOver, slope, square, step } from '../mesh/operators.js';
import { clamp, minmod } from './faces.js';
import { type GasLaw, rhoTheta, soundSpeed } from './gas.js';
import type { Carrier, Term } from './term.js';

/** The speed of spreading, in cells a step, that an explicit step bears in 3D. */
const MOST_SPREAD = 0.12;
/** Q sets in as |d| goes from this share of |∇u| to twice that. A shock has all of it, and an eddy about M². */
export const LEAST_COMPRESSION = 0.1;
/** s is whole once d − d̃ is this share of |∇u|. From 1/4 down, smooth flows lose their order in time. */
const ROUGH = 1 / 2;
/** Where sound crosses more cells than this in a step, the implicit pressure spreads a front further than Q could. */
const WIDEST_REACH = 10;

/** |∇u|, as the largest of its components on a cell's faces and edges. */
export function steepness(mesh: Metrics, u: Vector, at: Place): number {
  return mostOver(at, (of) =>
    mostOver(at, (axis) => {
      if (axis === of) return abs(slope(mesh, u[of], of, at));
      const across = (at: Place): number =>
        abs(slope(mesh, (at) => u[of](step(at, axis, -1)) + u[of](at), axis, at));
      return 0.25 * (across(at) + across(step(at, of, 1)));
    }),
  );
}

interface Shocked {
  mesh: Metrics;
  gas: GasLaw;
  carrier: Carrier;
  clock: { dt: number };
  /** The latest that is known. */
  pi: Stored;
  spreading: Stored;
}

const spread = kernel('shock pressure', ({ mesh, gas, carrier, clock, pi, spreading }: Shocked, at) => {
  const d: Field = (at) => divergence(mesh, carrier.u, at);
  const steepest = steepness(mesh, carrier.u, at);
  function pressure(): number {
    const [h, rough] = [leastWidth(mesh, at), d(at) - around(d, minmod, at)];
    const rho = carrier.chi(at) * rhoTheta({ ...gas, reference: carrier.reference }, carrier.q(at));
    const [c, fastest] = [soundSpeed(gas, rho, pi(at)), h / clock.dt];
    const s = min(0.5 * c, MOST_SPREAD * fastest) * min(square(rough / (ROUGH * steepest)), 1);
    const weight =
      clamp(abs(d(at)) / (LEAST_COMPRESSION * steepest) - 1, 0, 1) *
      min(square((WIDEST_REACH * fastest) / c), 1);
    const squeeze = max(-d(at), 0);
    return weight * rho * h * (min(0.5 * h * squeeze, MOST_SPREAD * fastest) * squeeze - s * rough);
  }
  return { set: [[spreading, rarely(abs(d(at)) > LEAST_COMPRESSION * steepest, pressure, 0)]] };
});

export const shocks: Term<{ spreading: Stored }> = {
  plan({ model, loops, mesh, gas, state, carrier, clock, scratch: [spreading] }) {
    // Q falls as ε².
    if (model.eps === 0) return undefined;
    return {
      data: { spreading },
      passes: [loops.bind(spread, { mesh, gas, carrier, clock, pi: state.pi, spreading })],
    };
  },

  flux: ({ spreading }, _, of, axis, at) =>
    faceAxis(of) === axis ? spreading(step(at, axis, -1)) : undefined,
};
