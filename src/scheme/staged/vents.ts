'use stencil';
// The sides through which the pressure acts. Their faces change as the next ones do, and then as their kinds say.
import { type Place, type Stored, kernel, max } from '../../compile/stencil.js';
import { VELOCITY_NAMES, domainVolume } from '../../grid/grid.js';
import type { Variable } from '../../mesh/layout.js';
import { valueOf } from '../../mesh/metrics.js';
import { each, inGas, movedTo, square, step, sumOver } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { gravity } from '../../terms/gravity.js';
import type { SideFace, Stepped } from '../../terms/sides/kind.js';
import { KINDS, atSides } from '../../terms/sides/kinds.js';
import { hasSources, sourceOf } from '../../terms/terms.js';
import type { Measures } from '../survey.js';
import { type Stage, faceWeight, flowOf } from './fields.js';
import { sideKernel } from './side-sums.js';
import { type Stiff, decayRate } from './stiff.js';

/**
 * A side's face feels no friction. From this τ times friction's fastest decay on, it must forget how it differed from
 * the next face, or that difference grows.
 */
const FORGETTING = 15;

type Crossing = Stage & { friction?: Stiff };

function steppedOn(stage: Crossing, { axis, at, outward }: SideFace): Stepped {
  const { mesh, rule, old, carrier, known, predicted, friction, exchange } = stage;
  const cell = step(at, axis, Math.min(-outward, 0));
  const stiffness = friction ? rule.tau * decayRate(mesh, friction, () => old.rho(cell), cell) : 0;
  const lead =
    (old.u[axis](at) - old.u[axis](step(at, axis, -outward))) /
    (1 +
      square(stiffness / FORGETTING) +
      rule.tau * exchange!.waveSpeed * valueOf(mesh[axis].perDistance, at));
  const a = faceWeight(stage, axis, at);
  const free = predicted.inner[axis](at) + lead;
  return {
    tau: rule.tau,
    a,
    known: known ? (1 - a) * known.u[axis](at) : 0,
    free,
    rho: predicted.rho,
    q: carrier.q,
    u: carrier.u,
    surplus: exchange!.through[axis][Math.max(outward, 0)],
  };
}

const cross = kernel('cross sides', (stage: Crossing, at) => {
  const { mesh, predicted } = stage;
  const part = (name: 'u' | 'yielding', axis: number, inner: number): number =>
    atSides(stage, axis, at, inner, (kind, face) => kind.cross?.(face, steppedOn(stage, face))[name]);
  return {
    set: [
      ...each(predicted.u, (axis) => inGas(mesh, axis, at, part('u', axis, predicted.inner[axis](at)))),
      ...each(predicted.yielding ?? [], (axis) => part('yielding', axis, mesh[axis].inner?.(at) ?? 1)),
    ],
  };
});

/** Of the velocity through the side, and of that along it. */
const kineticFlux = sideKernel('kinetic flux', ({ old: { rho, u } }: Stage, { axis, face, cell, inward }) => {
  const mass = inward * rho(cell) * u[axis](face);
  const [through, along] = [
    square(u[axis](face)),
    sumOver(cell, (of) => (of === axis ? 0 : square(movedTo(u[of], of, -1, cell)))),
  ];
  const [entering, leaving] = [max(mass, 0), max(-mass, 0)];
  return {
    throughIn: entering * through,
    throughOut: leaving * through,
    alongIn: entering * along,
    alongOut: leaving * along,
  };
});

/**
 * Gives what sets the `exchange` for a step. Kinetic energy enters freely as far as it leaves again: that of the velocity
 * through a side by the opposite one, as in a channel, and that of a wind along it by either.
 */
export function planExchange(context: Context, stage: Stage): (measures: Measures) => void {
  const [{ model, boundaries }, { exchange, scalars }] = [context, stage];
  const sums = model.grid.map((_, axis) =>
    boundaries.sides
      .filter((site) => site.axis === axis)
      .map((site) => KINDS[site.type].cross && kineticFlux(context, site, stage)),
  );
  const drop = model.grid.reduce(
    (sum, line, axis) => sum + Math.abs(model.gravity[axis]) * domainVolume([line]),
    0,
  );
  const surplus = (entering = 0, leaving = 0): number => (entering > leaving ? 1 - leaving / entering : 0);
  return ({ maxSpeed }) => {
    sums.forEach((both, axis) => {
      const [low, high] = both.map((sum) => sum?.());
      const total = (key: 'alongIn' | 'alongOut'): number => (low?.[key] ?? 0) + (high?.[key] ?? 0);
      exchange!.through[axis][0] = high ? surplus(low?.throughIn, high.throughOut) : 1;
      exchange!.through[axis][1] = low ? surplus(high?.throughIn, low.throughOut) : 1;
      exchange!.along[axis] = surplus(total('alongIn'), total('alongOut'));
    });
    // No layering has a faster wave than two equally deep layers of the extremes, with ½√(g H Δθ/θ).
    const { least, most } = scalars[0].range;
    const squared = (drop * Math.log(most / least)) / 4;
    // One that is slower than the flow is carried out with that.
    exchange!.waveSpeed = squared && squared / Math.sqrt(squared + maxSpeed ** 2);
  };
}

/** Across a body the pressure must still pass from the gas on one side to that on the other, as in gas at rest. */
function forceOn(stage: Stage, axis: number, at: Place): number {
  const [{ mesh, terms }, flow, name] = [stage, flowOf(stage), VELOCITY_NAMES[axis]];
  const weight = terms.gravity && gravity.source!(terms.gravity as never, flow, name, at);
  return inGas(mesh, axis, at, sourceOf(terms, flow, name, at), weight ?? 0);
}

const bodyForces = kernel('body forces', (stage: Stage & { forces: (Stored | undefined)[] }, at) => ({
  set: stage.forces.flatMap((force, axis) => (force ? [[force, forceOn(stage, axis, at)] as const] : [])),
}));

export interface Vents {
  /** Sets their pressure. */
  follow(measures: Measures, warnings: Set<string>): void;
  /** Completes u* on them. */
  cross(): void;
}

/** `earlier` is a pressure that the stage reads beside its own. */
export function planVents(
  context: Context,
  stage: Stage,
  friction: Stiff | undefined,
  earlier: Variable | undefined,
): Vents {
  const { model, layout, loops, boundaries } = context;
  const crossing = loops.bind(cross, { ...stage, friction });
  const following = boundaries.sides.flatMap(({ axis, end, keeper }) => {
    if (!keeper?.follow || !hasSources(stage.terms) || layout.cells.length === 1) return [];
    const hosts = [stage.scratch[0], stage.scratch[2]];
    const forces = layout.cells.map((_, other) =>
      other === axis ? undefined : layout.variable({ host: hosts.pop() }),
    );
    return {
      follow: keeper.follow,
      forces,
      pass: loops.bind(bodyForces, { ...stage, forces }, layout.beside(axis, end)),
    };
  });

  const follow: Vents['follow'] = ({ kinetic }, warnings) => {
    for (const { follow, forces, pass } of following) {
      pass.run();
      const warning = follow(forces, (2 * kinetic) / domainVolume(model.grid));
      if (warning) warnings.add(warning);
      loops.team.barrier();
    }
    if (earlier) loops.complete([earlier]);
  };
  return { follow, cross: () => void crossing.run() };
}
