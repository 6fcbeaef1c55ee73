'use stencil';
// The pressure for a record. Where a step does not resolve sound, the last stage's own is only of first order. The mean
// (1 − a) q¹ + a q is of second order at a step's middle, so the line through the last two takes its place there.
import { type Stored, abs, kernel, max } from '../../compile/stencil.js';
import type { Variable } from '../../mesh/layout.js';
import { around, leastWidth } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { clamp, ramp } from '../../terms/faces.js';
import { rhoTheta, soundSpeed } from '../../terms/gas.js';
import { COMPRESSED, steepness } from '../../terms/shocks.js';
import type { History } from '../pressure/history.js';
import type { Scheme } from '../scheme.js';
import { fastestSound } from '../survey.js';

type Recording = Pick<Context, 'mesh' | 'gas' | 'state'> & {
  first: Stored[];
  last: Stored[];
  out: Stored;
  a: number;
  /** From the latest mean to the record: the time, and that over the time between the two means. */
  lag: number;
  reach: number;
  dt: number;
};

/** Where Θ changes as fast as the flow strains, the pressure is a front's or a wave's, and a line would overshoot. */
const extrapolate = kernel(
  'record pressure',
  ({ mesh, gas, state, first, last, out, a, lag, reach, dt }: Recording, at) => {
    const [latest, before] = [0, 1].map((age) => (1 - a) * first[age](at) + a * last[age](at));
    const unresolved = clamp(
      (lag * soundSpeed(gas, state.rho(at), state.pi(at))) / leastWidth(mesh, at) - 1,
      0,
      1,
    );
    const compression =
      (gas.epsSquared * around(mesh, (at) => abs(last[0](at) - last[1](at)), max, at)) /
      (dt * rhoTheta(gas, last[0](at)));
    const steep = steepness(mesh, state.u, at);
    const share = unresolved * (compression > 0 ? 1 - ramp(compression / steep, COMPRESSED) : 1);
    return { set: [[out, last[0](at) + share * (latest + reach * (latest - before) - last[0](at))]] };
  },
);

export function planRecord(
  context: Context,
  first: History,
  last: History,
  a: number,
  out: Variable,
): Scheme['recordedQ'] {
  const { mesh, gas, state, loops } = context;
  const recording = loops.bind(extrapolate, {
    mesh,
    gas,
    state,
    first: first.solutions,
    last: last.solutions,
    out,
    a,
    lag: 0,
    reach: 0,
    dt: 0,
  });
  return (time, measures) => {
    if (last.known.length < 2 || first.known.length < 2) return undefined;
    const [latest, before] = [0, 1].map((age) => (1 - a) * first.known[age] + a * last.known[age]);
    const lag = time - latest;
    if (!(lag * fastestSound(gas, measures) > context.leastWidth && latest > before)) return undefined;
    recording.run({ lag, reach: lag / (latest - before), dt: last.known[0] - last.known[1] });
    return out;
  };
}
