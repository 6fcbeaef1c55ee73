'use stencil';
// The sides through which the pressure acts. Their faces change as the next ones do, and then as their kinds say.
import { isOpen } from '../../case/physics.js';
import { type Stored, kernel, max } from '../../compile/stencil.js';
import { VELOCITY_NAMES, domainVolume } from '../../grid/grid.js';
import type { Variable } from '../../mesh/layout.js';
import { each, movedTo, square, step, sumOver } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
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

type Crossing = Stage & { friction?: Stiff; surplus: number };

function steppedOn(stage: Crossing, { axis, at, outward }: SideFace): Stepped {
  const { mesh, rule, old, carrier, known, predicted, friction, surplus } = stage;
  const stiffness = friction
    ? rule.tau * decayRate(mesh, friction, old.rho, step(at, axis, Math.min(-outward, 0)))
    : 0;
  const lead =
    (old.u[axis](at) - old.u[axis](step(at, axis, -outward))) / (1 + square(stiffness / FORGETTING));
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
    surplus,
  };
}

const cross = kernel('cross sides', (stage: Crossing, at) => {
  const { mesh, predicted } = stage;
  const part = (name: 'u' | 'yielding', axis: number, inner: number): number =>
    atSides(stage, axis, at, inner, (kind, face) => kind.cross?.(face, steppedOn(stage, face))[name]);
  return {
    set: [
      ...each(predicted.u, (axis) => part('u', axis, predicted.inner[axis](at))),
      ...each(predicted.yielding ?? [], (axis) => part('yielding', axis, mesh[axis].inner?.(at) ?? 1)),
    ],
  };
});

const kineticFlux = sideKernel('kinetic flux', ({ old: { rho, u } }: Stage, { axis, face, cell, inward }) => {
  const squared = sumOver(cell, (of) => square(of === axis ? u[of](face) : movedTo(u[of], of, -1, cell)));
  const flux = inward * rho(cell) * u[axis](face) * squared;
  return { net: flux, entering: max(flux, 0) };
});

const bodyForces = kernel('body forces', (stage: Stage & { forces: (Stored | undefined)[] }, at) => ({
  set: stage.forces.flatMap((force, axis) =>
    force ? [[force, sourceOf(stage.terms, flowOf(stage), VELOCITY_NAMES[axis], at)] as const] : [],
  ),
}));

/** Gives what completes u* on the sides, and sets their pressure. `earlier` is a pressure that the stage reads beside its own. */
export function planVents(
  context: Context,
  stage: Stage,
  friction: Stiff | undefined,
  earlier: Variable | undefined,
): (measures: Measures, warnings: Set<string>) => void {
  const { model, layout, loops, boundaries } = context;
  const crossing = loops.bind(cross, { ...stage, friction, surplus: 0 });
  const fluxes = boundaries.sides
    .filter(isOpen)
    .map((site) => ({ vents: KINDS[site.type].cross, sum: kineticFlux(context, site, stage) }));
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

  return ({ kinetic }, warnings) => {
    let [net, entering] = [0, 0];
    for (const { vents, sum } of fluxes) {
      const own = sum();
      [net, entering] = [net + own.net, entering + (vents ? own.entering : 0)];
    }
    crossing.run({ surplus: net > 0 ? Math.min(net / entering, 1) : 0 });
    for (const { follow, forces, pass } of following) {
      pass.run();
      const warning = follow(forces, (2 * kinetic) / domainVolume(model.grid));
      if (warning) warnings.add(warning);
      loops.team.barrier();
    }
    if (earlier) loops.complete([earlier]);
  };
}
