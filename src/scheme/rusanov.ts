'use stencil';
// The explicit reference: forward Euler with Rusanov's flux, on ρ, q and the momentum m, all in cells.
//
//     ∂t ρ + div(ρ u) = 0,   ∂t q + div((Θ̄/ε² + q) u) = 0,   ∂t m + div(m ⊗ u) + ∇π = 0
import { type Field, type Place, type Stored, abs, kernel, max } from '../compile/stencil.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { rotate } from '../mesh/layout.js';
import type { Metrics } from '../mesh/metrics.js';
import { centred, divergence, each, jump, mean, step } from '../mesh/operators.js';
import type { Context, State } from '../terms/context.js';
import { type GasLaw, bulkModulus, pressure, rhoTheta, soundSpeed } from '../terms/gas.js';
import type { Outside, SideFace } from '../terms/sides/kind.js';
import { atSides } from '../terms/sides/kinds.js';
import { beyond, inside, meeting, open, outerGas } from '../terms/sides/open.js';
import type { Scheme } from './scheme.js';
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

interface Updating {
  mesh: Metrics;
  gas: GasLaw;
  outside?: Outside;
  old: Conserved;
  next: Conserved;
  pi: Stored;
  speeds: Speeds;
  dt: number;
}

/** The fluxes of ρ, q and m through an open side: those of the state that the linear Riemann problem leaves on it. */
function sideFluxes({ gas, old, pi, speeds }: Updating, face: SideFace): number[] {
  const { outside, axis, at, outward } = face;
  const [own, far, rhoThetaInside] = [
    inside(face, speeds.u[axis]),
    outside.u![axis](at),
    rhoTheta(gas, inside(face, old.q)),
  ];
  const [inner, outer] = [
    meeting(face, inside(face, old.rho), inside(face, pi), outward * own),
    outerGas(face),
  ];
  const leaving = inner.supersonic * (1 - outer.supersonic);
  const blend = (subsonic: number, near: number, distant: number): number =>
    subsonic + leaving * (near - subsonic) + outer.supersonic * (distant - subsonic);
  const change =
    (outward * (inner.pi - outer.pi) + outer.impedance * (far - own)) / (inner.impedance + outer.impedance);
  const [u, rise] = [
    blend(own + change, own, far),
    blend(-outward * inner.impedance * change, 0, outer.pi - inner.pi),
  ];
  const compressed =
    rhoThetaInside *
    max(1 + ((1 - outer.supersonic) * gas.epsSquared * rise) / bulkModulus(gas, inner.pi), 0);
  const carried = u * open.rhoTheta!(face, compressed);
  const upstream = (near: number, distant: number): number => (outward * u < 0 ? distant : near);
  const mass = carried * upstream(inner.rho / rhoThetaInside, beyond(face, outside.chi!));
  const along = (of: number): number =>
    upstream(
      inside(face, speeds.u[of]),
      beyond(face, (at) => centred(outside.u![of], of, at)),
    );
  return [
    mass,
    carried / gas.epsSquared,
    ...speeds.u.map((_, of) => (of === axis ? mass * u + inner.pi + rise : mass * along(of))),
  ];
}

const update = kernel('rusanov', (args: Updating, at) => {
  const { mesh, gas, old, next, pi, speeds, dt } = args;
  /** `a`, the `index`th of the conserved, has the flux (offset + a) u, and π besides along its own axis. */
  function stepped(a: Field, index: number, offset = 0): number {
    const flux = speeds.u.map((u, axis) => (at: Place) => {
      const inCell: Field = (at) => (offset + a(at)) * u(at) + (axis === index - 2 ? pi(at) : 0);
      const fastest: Field = (at) => abs(u(at)) + speeds.c(at);
      const inner =
        mean(inCell, axis, at) - 0.5 * max(fastest(step(at, axis, -1)), fastest(at)) * jump(a, axis, at);
      return atSides(args, axis, at, inner, (kind, face) =>
        kind === open ? sideFluxes(args, face)[index] : undefined,
      );
    });
    return a(at) - dt * divergence(mesh, flux, at);
  }
  const [rho, q] = [stepped(old.rho, 0), stepped(old.q, 1, 1 / gas.strain)];
  return { set: [[next.rho, rho], [next.q, q], ...each(next.m, (axis) => stepped(old.m[axis], axis + 2))] };
});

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
  const vector = (): State['u'] => boundaries.cellVectors('innerNormalVelocity', 'cell');
  const now = { rho: state.rho, q: state.q, m: vector() };
  const old = { rho: boundaries.cells(), q: boundaries.cells(), m: vector() };
  const speeds = { u: vector(), c: boundaries.cells() };
  const updating = loops.bind(update, {
    mesh,
    gas,
    outside: boundaries.outside,
    old,
    next: now,
    pi: state.pi,
    speeds,
    dt: 0,
  });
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
