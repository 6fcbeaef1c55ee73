'use stencil';
// The pressure that spreads a shock over a few cells:  Q = ρ h (½ h min(0, d)² − s (d − d̃)),  with d = div u.
//
// The first part is von Neumann and Richtmyer's. The second damps the ringing that this leaves, as upwinding along
// sound waves would: d̃ is the least of d and its neighbours along the axis, and s is half the speed of sound where d is rough.
import { rhoThetaOfPressure } from '../case/gas.js';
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
import { type Metrics, exactWidths } from '../mesh/metrics.js';
import {
  centred,
  divergence,
  each,
  gradient,
  inGas,
  leastWidth,
  mostOver,
  slope,
  square,
  step,
} from '../mesh/operators.js';
import { mostOf } from '../parallel/team.js';
import type { Carrier } from './carrier.js';
import { minmod, ramp } from './faces.js';
import { type GasLaw, rhoTheta, soundSpeed } from './gas.js';
import type { Term } from './term.js';

/** The speed of each part, in cells a step, that an explicit step bears in 3D. */
const MOST_SPREAD = 0.12;
/** Q sets in as |d| goes through these shares of |∇u|. A shock has all of it, and an eddy about M². */
export const COMPRESSED = { from: 0.1, to: 0.2 };
/** s has half its size where d − d̃ is this share of |∇u|. It sets in gently, or ripples along a shock would grow. */
const ROUGH = 1 / 5;
/** Q fades as sound crosses these many cells in a step. The implicit pressure then spreads a front further than Q could. */
const UNRESOLVED = { from: 10, to: 20 };

/** |∇u|, as the largest of its components on a cell's faces and edges. */
export function steepness(mesh: Metrics, u: Vector, at: Place): number {
  return mostOver(at, (of) =>
    mostOver(at, (axis) => {
      if (axis === of) return abs(slope(mesh, u[of], of, at));
      const { outward, inner } = mesh[axis];
      const onEdge: Field = (at) => abs(gradient(mesh, u[of], axis, at, of)) * (outward ? inner!(at) : 1);
      return centred((at) => centred(onEdge, axis, at), of, at);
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
  spreading: Stored[];
}

const spread = kernel('shock pressure', ({ mesh, gas, carrier, clock, pi, spreading }: Shocked, at) => {
  const d: Field = (at) => divergence(mesh, carrier.u, at);
  // The second bounds the first from below, but in a cut cell, which may have no component to show.
  const steepest = max(steepness(mesh, carrier.u, at), abs(d(at)) * (1 / 3));
  function pressure(axis: number): number {
    // Beyond a side or a wall there is no divergence to compare with.
    const [low, high] = [-1, 1].map((by) => {
      const face = step(at, axis, Math.max(by, 0));
      const next = inGas(mesh, axis, face, d(step(at, axis, by)), d(at));
      return mesh[axis].outward ? (mesh[axis].inner!(face) > 0 ? next : d(at)) : next;
    });
    const rough = d(at) - minmod(d(at), minmod(low, high));
    const rho = carrier.chi(at) * rhoTheta({ ...gas, reference: carrier.reference }, carrier.q(at));
    const [h, c, squeeze] = [leastWidth(mesh, at), soundSpeed(gas, rho, pi(at)), max(-d(at), 0)];
    const fastest = h / clock.dt;
    const s = min(0.5 * c, MOST_SPREAD * fastest) * (1 - 1 / (1 + square(rough / (ROUGH * steepest))));
    const weight = ramp(abs(d(at)) / steepest, COMPRESSED) * (1 - ramp(c / fastest, UNRESOLVED));
    return weight * rho * h * (min(0.5 * h * squeeze, MOST_SPREAD * fastest) * squeeze - s * rough);
  }
  return {
    set: each(spreading, (axis) => rarely(abs(d(at)) > COMPRESSED.from * steepest, () => pressure(axis), 0)),
  };
});

export const shocks: Term<{ spreading: Stored[]; acts: number }> = {
  plan({ model, loops, mesh, gas, state, carrier, clock, scratch }) {
    if (model.eps === 0) return undefined;
    const data = { spreading: scratch.slice(0, mesh.length), acts: 1 };
    const widest = Math.min(...model.grid.map((line) => mostOf(exactWidths(line))));
    return {
      data,
      passes: [loops.bind(spread, { mesh, gas, carrier, clock, pi: state.pi, spreading: data.spreading })],
      // The margin is for what the stages do to the speed of sound.
      isIdle({ minPi, minTheta }) {
        const rhoTheta = rhoThetaOfPressure(model, gas.referencePressure + gas.epsSquared * minPi);
        data.acts = Number(
          !(soundSpeed(gas, rhoTheta / minTheta, minPi) * clock.dt > 1.5 * UNRESOLVED.to * widest),
        );
        return !data.acts;
      },
    };
  },

  flux: ({ spreading, acts }, _, of, axis, at) =>
    faceAxis(of) === axis ? rarely(acts > 0, () => spreading[axis](step(at, axis, -1)), 0) : undefined,
};
