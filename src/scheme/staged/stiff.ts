'use stencil';
// Diffusion that is too fast for the step, of the velocity, θ or a tracer. φ* has all of it explicitly, from X. Each
// cell then moves the share σ that it cannot bear from X to the stage's implicit mean φ_X + δ:
//
//     ρ* (φ_X + δ − (1 − a) φ¹ − a φ*) = τ a div(σ k ∇δ),    and φ* gains τ div(σ k ∇δ)/ρ*.
//
// Where σ is 0 everywhere there is nothing to solve. In a steady state δ is 0, so that state does not depend on δt.
import { type Field, type Place, type Stored, kernel, max } from '../../compile/stencil.js';
import { faceAxis } from '../../grid/grid.js';
import type { Chained } from '../../mesh/loops.js';
import { type Metrics, valueOf } from '../../mesh/metrics.js';
import {
  type Flux,
  capacity,
  dualAperture,
  dualDivergence,
  gradient,
  inGas,
  isOpen,
  jump,
  square,
  step,
  sumOver,
} from '../../mesh/operators.js';
import { type Coefficient, coefficient, varies } from '../../terms/coefficient.js';
import type { Context } from '../../terms/context.js';
import type { Diffusion } from '../../terms/term.js';
import type { Trouble } from '../scheme.js';
import { type Stage, flowOf, inertia } from './fields.js';
import { type Screened, planScreenedSolve, screenedSystem } from './screened.js';

/** For a velocity this term stands in for div τ, in which k counts 4/3 along the component itself. With a little more, what it leaves out is stable at any step. */
const ALONG_ITSELF = 1.5;
/** ν_t grows with the shear, so its stress changes twice as fast as that. */
const EDDY_STEEPNESS = 2;
/** A chain forms a few dozen totals at most. */
const RATES_A_PASS = 8;

/** How fast a quantity's finest ripple decays. */
export interface Decay {
  diffusivity: Coefficient;
  /** By axis, the weight of a cell's own ρ and its neighbours': 0 along one that has no neighbour. */
  weights: (number | undefined)[];
  /** The rate that an explicit step bears. */
  bearable: number;
}

export function decayRate(mesh: Metrics, { diffusivity, weights }: Decay, rho: Field, at: Place): number {
  const along = (axis: number): number => {
    if (weights[axis] === undefined) return 0;
    const mass = varies(diffusivity)
      ? 2 *
        (coefficient(mesh, diffusivity, rho, [axis], at) +
          coefficient(mesh, diffusivity, rho, [axis], step(at, axis, 1)))
      : diffusivity.perMass
        ? rho(step(at, axis, -1)) + 2 * rho(at) + rho(step(at, axis, 1))
        : 4;
    return weights[axis] * mass * square(valueOf(mesh[axis].perWidth, at));
  };
  return inGas(mesh, -1, at, ((varies(diffusivity) ? 1 : diffusivity.value) * sumOver(at, along)) / rho(at));
}

const fastestDecay = kernel(
  'fastest decay',
  ({ mesh, rho, stiffs }: { mesh: Metrics; rho: Stored; stiffs: Decay[] }, at) => ({
    most: Object.fromEntries(stiffs.map((stiff, index) => [index, decayRate(mesh, stiff, rho, at)])),
  }),
);

/** The `passes` follow the terms' own, and `take` then sets how fast each quantity decays. A constant rate is found once a step. */
export function planDecay(
  { loops }: Context,
  { mesh, old }: Stage,
  all: Stiff[],
  isFirst: boolean,
): { passes: Chained[]; take(): void } {
  const stiffs = all.filter(
    ({ name, diffusivity }) => faceAxis(name) <= 0 && (isFirst || varies(diffusivity)),
  );
  const groups = Array.from({ length: Math.ceil(stiffs.length / RATES_A_PASS) }, (_, part) =>
    stiffs.slice(part * RATES_A_PASS, (part + 1) * RATES_A_PASS),
  );
  const passes = groups.map((stiffs) => loops.bind(fastestDecay, { mesh, rho: old.rho, stiffs }));
  function take(): void {
    groups.forEach((group, part) => {
      const totals = part === 0 ? passes[0].totals : passes[part].run();
      group.forEach((stiff, index) => (stiff.fastest = totals[index]));
    });
    for (const stiff of all) if (faceAxis(stiff.name) > 0) stiff.fastest = all[0].fastest;
  }
  return { passes: passes.slice(0, 1), take };
}

/** σ */
export function implicitShare({ mesh, old }: Stage, decay: Decay, at: Place): number {
  return max(1 - decay.bearable / decayRate(mesh, decay, old.rho, at), 0);
}

/** A quantity that diffuses. */
export interface Stiff extends Diffusion, Decay {
  name: string;
  /** The largest rate of decay in this stage. */
  fastest: number;
  /** One over a power of two of about its size, so that its squares fit. */
  perSize: number;
  /** By axis, the factor on each link: 0 where φ is free at a side. */
  linked: Stored[];
  /** δ and σ, which last until the next solve. */
  change: Stored;
  share: Stored;
}

/**
 * Where φ is prescribed, a link leads to the side. For a velocity along its own axis that link passes through the
 * side's face, which has a row of the matrix but no mass: two links of twice the strength make one.
 */
export function stiffOf(
  context: Context,
  name: string,
  { diffusivity, phi }: Diffusion,
  [host, share]: Stage['scratch'],
): Stiff {
  const [{ layout, boundaries }, normal] = [context, faceAxis(name)];
  const linked = layout.cells.map((cells, axis) =>
    layout.table(axis, (index) => {
      if (layout.periodic[axis]) return Number(cells > 1);
      const [low, high] = phi.sides![axis].map((rule) => Number(rule !== 'even' && rule !== 'nearest'));
      if (index >= cells) return high;
      return axis === normal && index <= 1 ? 2 * low : index <= 0 ? low : 1;
    }),
  );
  const weights = layout.cells.map((_, axis) => (layout.isLone(axis) ? undefined : normal < 0 ? 1 : 4 / 3));
  const change = boundaries.cells('zero', { host });
  return { name, diffusivity, phi, weights, bearable: 0, fastest: 0, perSize: 1, linked, change, share };
}

export const isStiff = (stiff?: Stiff): boolean => stiff !== undefined && stiff.fastest > stiff.bearable;

/** 0 on a side's own face, which has no mass and no links along the side. */
function freeOf(mesh: Metrics, normal: number, at: Place): number {
  return mesh[normal]?.outward ? mesh[normal].inner!(at) : 1;
}

/** σ k over the distance from the entry before `at` along `axis`. */
function link(
  stage: Stage,
  { name, diffusivity, share, linked }: Omit<Stiff, 'change'>,
  axis: number,
  at: Place,
): number {
  const [{ mesh, rho }, normal] = [flowOf(stage), faceAxis(name)];
  const [axes, from] =
    axis === normal ? [[], step(at, axis, -1)] : [normal < 0 ? [axis] : [normal, axis].sort(), at];
  const most = axes.reduce(
    (field: Field, by): Field =>
      (at) =>
        max(field(step(at, by, -1)), field(at)),
    share,
  );
  const eddy =
    diffusivity.eddy && normal >= 0 ? { ...diffusivity.eddy, share: EDDY_STEEPNESS } : diffusivity.eddy;
  const perLength =
    axis === normal ? ALONG_ITSELF * valueOf(mesh[axis].perWidth, from) : valueOf(mesh[axis].perDistance, at);
  return (
    (axis === normal ? 1 : freeOf(mesh, normal, at)) *
    linked[axis](at) *
    most(from) *
    coefficient(mesh, { ...diffusivity, eddy }, rho, axes, from) *
    perLength
  );
}

/** −σ k ∂δ */
export function stiffFlux(stage: Stage, stiff: Omit<Stiff, 'change'> & { change: Field }): Flux {
  return (axis, at) => -link(stage, stiff, axis, at) * jump(stiff.change, axis, at);
}

export interface Solving extends Stage {
  stiff: Stiff;
  /** φ* and φ¹ */
  value: Stored;
  first: Stored;
  /** For a velocity, a guess of the stage's mean pressure. */
  guess?: Stored;
}

const start = kernel('start diffusion', (args: Solving, at) => ({
  set: [
    [args.stiff.change, 0],
    [args.stiff.share, implicitShare(args, args.stiff, at)],
  ],
}));

const residual = kernel('diffusion residual', (args: Solving & Screened, at) => {
  const { mesh, rule, known, stiff, guess } = args;
  const [{ tau, a }, normal, mass] = [rule, faceAxis(stiff.name), inertia(args, stiff.name, at)];
  const extent = (axis: number, at: Place): number =>
    axis === normal ? 1 / valueOf(mesh[axis].perDistance, at) : valueOf(mesh[axis].width, at);
  const across = (axis: number, at: Place): number =>
    at.reduce((area, _, other) => (other === axis ? area : area * extent(other, at)), 1);

  const free = freeOf(mesh, normal, at) * isOpen(mesh, normal, at);
  const pushed = args.value(at) - (guess ? (tau * gradient(mesh, guess, normal, at)) / mass : 0);
  const target = (known ? (1 - a) * args.first(at) + a * pushed : pushed) - stiff.phi(at);
  const value =
    (free > 0 ? mass * (stiff.change(at) - target) : 0) +
    tau * a * dualDivergence(mesh, normal, stiffFlux(args, stiff), at);
  const links = mesh.map(
    (_, axis): Field =>
      (at) =>
        tau * a * across(axis, at) * dualAperture(mesh, normal, axis, at) * link(args, stiff, axis, at),
  );
  return screenedSystem(
    args,
    {
      size: across(-1, at),
      part: capacity(mesh, normal, at),
      mass: free * mass,
      links,
      value,
      whole: stiff.phi(at),
    },
    at,
  );
});

/** Gives a function that finds δ, in a gas of about the density `mass`. */
export function planStiffSolve(context: Context, args: Solving): (mass: number) => Trouble | undefined {
  const { rule, stiff } = args;
  const [starting, solve] = [
    context.loops.bind(start, args),
    planScreenedSolve(context, residual, args, stiff.change),
  ];
  return (mass) => {
    starting.run();
    const isSolved = solve({ mass, stiffness: rule.tau * rule.a * stiff.fastest, perSize: stiff.perSize });
    return isSolved ? undefined : { what: `the solve for the diffusion of ${stiff.name} did not converge` };
  };
}
