'use stencil';
// What a step brings through each side, and the force on it. Fluxes count into the gas.
import { END_NAMES, fluxKey, isOpen } from '../../case/physics.js';
import { type Stored, kernel } from '../../compile/stencil.js';
import { AXIS_NAMES, VELOCITY_NAMES } from '../../grid/grid.js';
import type { Chained } from '../../mesh/loops.js';
import { valueOf } from '../../mesh/metrics.js';
import { cellVolume, centred, gradient, step, volume } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import type { Site } from '../../terms/sides/kind.js';
import { KINDS } from '../../terms/sides/kinds.js';
import { fluxOf } from '../../terms/terms.js';
import { type Viscous, dissipation } from '../../terms/viscosity.js';
import { type Changing, heldFlux } from './change.js';
import { type Stage, flowOf, massFlux, meanPressure, rhoThetaFlux } from './fields.js';
import { sideKernel } from './side-sums.js';
import { type Carrying, carriedFlux } from './transport.js';
import { correctingFlux } from './correction.js';
import { WallBudgets, wallDissipation } from './wall-budgets.js';

const mass = sideKernel('mass flux', (stage: Stage & { correcting: boolean }, { axis, face, inward }) => ({
  flux: inward * (stage.correcting ? stage.predicted.flux : massFlux(stage))[axis](face),
}));

const swept = sideKernel('swept flux', (stage: Stage, { axis, face, inward }) => ({
  flux: inward * (rhoThetaFlux(stage, stage.carrier.u)[axis](face) + stage.predicted.flux[axis](face)),
}));

const carried = sideKernel(
  'carried flux',
  (stage: Carrying & { correcting: boolean }, { axis, face, inward }) => ({
    flux: inward * (stage.correcting ? correctingFlux : carriedFlux)(stage)(axis, face),
  }),
);

const diffused = sideKernel('diffused flux', (stage: Changing, { axis, face, inward }) => ({
  flux:
    inward *
    ((stage.stiff ? heldFlux(stage)(axis, face) : 0) +
      fluxOf(stage.terms, flowOf(stage), stage.own.name, false)(axis, face)),
}));

/** The pressure on the side is on the line through the nearest cells, unless the side holds its own. */
const forces = sideKernel('forces', (stage: Stage & { holds: boolean }, { axis, face, cell, inward }) => {
  const [{ mesh, terms, holds }, pi] = [stage, meanPressure(stage, stage.pi)];
  const pressure = holds
    ? pi(step(cell, axis, -inward))
    : pi(cell) -
      0.5 * inward * valueOf(mesh[axis].width, cell) * gradient(mesh, pi, axis, step(face, axis, inward));
  function force(along: number): number {
    const stress = fluxOf(terms, flowOf(stage), VELOCITY_NAMES[along], true);
    return along === axis
      ? stress(axis, step(cell, axis, 1)) + pressure
      : centred((edge) => stress(axis, edge), along, face);
  }
  return Object.fromEntries(
    mesh.map((_, along) => [`force_${AXIS_NAMES[along]}_on`, -inward * force(along)]),
  );
});

const dissipate = kernel('dissipation', (stage: Stage, at) => ({
  sum: {
    total:
      volume(stage.mesh, at) * dissipation(stage.terms.viscosity as Viscous, flowOf(stage), at) +
      cellVolume(stage.mesh, at) * wallDissipation(stage, at),
  },
}));

export const totalOf = kernel(
  'total',
  ({ mesh, rho, c }: Pick<Stage, 'mesh'> & { rho: Stored; c: Stored }, at) => ({
    sum: { total: volume(mesh, at) * rho(at) * c(at) },
  }),
);

/** Each method gives a function that adds its part to the rates. The last stage calls it when that part is at hand. */
export class Budgets {
  /** Diagnostics by name, as means over the last step. */
  readonly rates: Record<string, number> = {};

  private dissipating?: Chained & { totals: { total: number } };

  readonly walls: WallBudgets;

  constructor(private readonly context: Context) {
    this.walls = new WallBudgets(context, this.rates);
  }

  clear(): void {
    for (const name in this.rates) this.rates[name] = 0;
  }

  mass = (stage: Stage, correcting: boolean): (() => void) =>
    this.onSides('mass', isOpen, (site) => mass(this.context, site, { ...stage, correcting }));

  rhoTheta = (stage: Stage): (() => void) =>
    this.onSides('rho_theta', isOpen, (site) => swept(this.context, site, stage));

  tracer = (stage: Carrying, correcting: boolean): (() => void) =>
    this.onSides(stage.own.name, isOpen, (site) => carried(this.context, site, { ...stage, correcting }));

  /** `totals` are those of the quantity's terms. */
  terms(args: Changing, totals: { forced: number }): () => void {
    const { name: key } = args.own;
    const name = key === 'theta' ? 'rho_theta' : key;
    const passes = ({ values }: Site): boolean =>
      [...(args.stiff ? [key] : []), `${key}_flux`, fluxKey(key)].some((own) => Object.hasOwn(values, own));
    const addFluxes = this.onSides(name, passes, (site) => diffused(this.context, site, args));
    if (!Object.hasOwn(this.context.model.physics!.forcing, key)) return addFluxes;
    this.rates[`${name}_source`] = 0;
    return () => (addFluxes(), void (this.rates[`${name}_source`] = totals.forced));
  }

  forces(stage: Stage): () => void {
    const { context, rates } = this;
    const keys = stage.mesh.map((_, along) => `force_${AXIS_NAMES[along]}_on`);
    const addForces = this.sums(
      keys,
      () => true,
      (site) =>
        forces(context, site, {
          ...stage,
          holds: Boolean(KINDS[site.type].cross && !KINDS[site.type].feeds),
        }),
    );
    const addWalls = this.walls.forces(stage);
    return () => {
      addForces();
      addWalls();
      if (this.dissipating) rates.dissipation = this.dissipating.totals.total;
    };
  }

  /** A pass that must run before the forces are added. */
  dissipation(stage: Stage): Chained | undefined {
    if (!stage.terms.viscosity) return undefined;
    this.rates.dissipation = 0;
    return (this.dissipating = this.context.loops.bind(dissipate, stage));
  }

  private onSides(
    name: string,
    passes: (site: Site) => boolean,
    bind: (site: Site) => () => { flux: number },
  ): () => void {
    return this.sums([`${name}_flux`], passes, bind);
  }

  /** The Euler equations between slip walls have no budgets. */
  private sums(
    keys: string[],
    passes: (site: Site) => boolean,
    bind: (site: Site) => () => Record<string, number>,
  ): () => void {
    const { rates, context } = this;
    const all = (context.model.physics ? context.boundaries.sides : []).flatMap((site) => {
      const names = keys.map((key) => `${key}_${AXIS_NAMES[site.axis]}_${END_NAMES[site.end]}`);
      for (const name of names) rates[name] = 0;
      return passes(site) ? { names, sum: bind(site) } : [];
    });
    return () =>
      all.forEach(({ names, sum }) =>
        Object.values(sum()).forEach((value, index) => (rates[names[index]] += value)),
      );
  }
}
