'use stencil';
// The explicit reference: forward Euler with Rusanov's flux, on ρ, q and the momentum m, all in cells.
//
//     ∂t ρ + div(ρ u) = 0,   ∂t q + div((Θ̄/ε² + q) u) = 0,   ∂t m + div(m ⊗ u) + ∇π = 0
import { type Field, type Place, type Stored, abs, kernel, max } from '../compile/stencil.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { rotate } from '../mesh/layout.js';
import type { Metrics } from '../mesh/metrics.js';
import { centred, divergence, each, jump, mean, step } from '../mesh/operators.js';
import { type GasLaw, pressure, soundSpeed } from '../terms/gas.js';
import type { Context, Scheme, State } from './scheme.js';
import { planSurvey } from './survey.js';

interface Conserved {
  rho: Stored;
  q: Stored;
  m: Stored[];
}

/** u and c in cells */
interface Speeds {
  u: Stored[];
  c: Stored;
}

const update = kernel(
  'rusanov',
  (
    args: {
      mesh: Metrics;
      gas: GasLaw;
      old: Conserved;
      next: Conserved;
      pi: Stored;
      speeds: Speeds;
      dt: number;
    },
    at,
  ) => {
    const { mesh, gas, old, next, pi, speeds, dt } = args;
    /** `a` has the flux (offset + a) u, and π besides along `pushed`. */
    function stepped(a: Field, offset: number, pushed?: number): number {
      const flux = speeds.u.map((u, axis) => (at: Place) => {
        const inCell: Field = (at) => (offset + a(at)) * u(at) + (axis === pushed ? pi(at) : 0);
        const fastest: Field = (at) => abs(u(at)) + speeds.c(at);
        return (
          mean(inCell, axis, at) - 0.5 * max(fastest(step(at, axis, -1)), fastest(at)) * jump(a, axis, at)
        );
      });
      return a(at) - dt * divergence(mesh, flux, at);
    }
    const [rho, q] = [stepped(old.rho, 0), stepped(old.q, 1 / gas.strain)];
    return { set: [[next.rho, rho], [next.q, q], ...each(next.m, (axis) => stepped(old.m[axis], 0, axis))] };
  },
);

const formSpeeds = kernel(
  'wave speeds',
  (
    { gas, now: { rho, q, m }, pi, speeds }: { gas: GasLaw; now: Conserved; pi: Stored; speeds: Speeds },
    at,
  ) => {
    const value = pressure(gas, q(at));
    return {
      set: [
        [pi, value],
        [speeds.c, soundSpeed(gas, rho(at), value)],
        ...each(speeds.u, (axis) => m[axis](at) / rho(at)),
      ],
    };
  },
);

const ontoFaces = kernel('onto faces', ({ inCells, u }: { inCells: Stored[]; u: Stored[] }, at) => ({
  set: each(u, (axis) => mean(inCells[axis], axis, at)),
}));

const intoCells = kernel('into cells', ({ state: { rho, u }, m }: { state: State; m: Stored[] }, at) => ({
  set: each(m, (axis) => rho(at) * centred(u[axis], axis, at)),
}));

export function rusanov(context: Context): Scheme {
  const { mesh, gas, state, loops, boundaries } = context;
  const vector = (): State['u'] => boundaries.cellVectors('normalVelocity', 'cell');
  const now = { rho: state.rho, q: state.q, m: vector() };
  const old = { rho: boundaries.cells(), q: boundaries.cells(), m: vector() };
  const speeds = { u: vector(), c: boundaries.cells() };
  const updating = loops.bind(update, { mesh, gas, old, next: now, pi: state.pi, speeds, dt: 0 });
  const forming = loops.bind(formSpeeds, { gas, now, pi: state.pi, speeds });
  const starting = loops.bind(intoCells, { state, m: now.m });
  const survey = planSurvey(context, 'sound', speeds.u);
  const wholeStep = loops.chain(
    updating,
    forming,
    loops.bind(ontoFaces, { inCells: speeds.u, u: state.u }),
    survey.pass,
  );

  return {
    step(_, dt) {
      rotate(now.rho, old.rho);
      rotate(now.q, old.q);
      now.m.forEach((component, axis) => rotate(component, old.m[axis]));
      wholeStep.run(updating.with({ dt }));
      return survey.measures();
    },
    begin(scalars) {
      if (!scalars) starting.run();
      forming.run();
    },
    cfl: () => ({ usual: 0.9, stable: 1 }),
    kept: Object.fromEntries(now.m.map((component, axis) => [`momentum_${AXIS_NAMES[axis]}`, component])),
    scalars: () => ({}),
    survey: survey.run,
  };
}
