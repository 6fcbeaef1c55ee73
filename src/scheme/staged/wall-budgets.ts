'use stencil';
// What a step brings through each body and each rough side, and the force on it.
import { type Field, type Place, type Stored, kernel, max } from '../../compile/stencil.js';
import { AXIS_NAMES, VELOCITY_NAMES } from '../../grid/grid.js';
import {
  aperture,
  capacity,
  cellVolume,
  centred,
  dualDivergence,
  gradient,
  isOpen,
  square,
  step,
} from '../../mesh/operators.js';
import { valueOf } from '../../mesh/metrics.js';
import type { Surfaces } from '../../terms/bodies.js';
import type { Context } from '../../terms/context.js';
import { type Rough, alongNormal, wallArea } from '../../terms/rough.js';
import { KARMAN } from '../../terms/similarity.js';
import { contactsOf } from '../../terms/terms.js';
import { type Scalar, type Stage, flowOf, meanPressure } from './fields.js';
import { contactsIn, stressFlux } from './walls.js';

/** A rough side, or with `on` as `bodies` the one whose number plus 1 is `owner`. */
type OnWall = Stage & { on: string; owner: number };

/** What the wall gives a quantity, per volume of the whole cell or dual cell. */
export function gainFrom(stage: Stage & { on: string }, name: string, value: Field, at: Place): number {
  return contactsIn(stage, flowOf(stage), name, at)
    .filter(({ on }) => on === stage.on)
    .reduce((sum, { given, drawn, grip }) => sum + given + (drawn - grip * value(at)), 0);
}

/** Sums over the wall's own cells, of values per volume. They are 0 in rows that are far from walls. */
function sums<Name extends string>(
  stage: OnWall,
  names: Name[],
  valueOf: (name: Name) => number,
  at: Place,
): { sum: Record<Name, number> } {
  const bodies = stage.terms.bodies as Surfaces | undefined;
  const own = (name: Name): number => {
    if (!(stage.on === 'bodies' ? bodies : stage.terms.rough)) return 0;
    const value = cellVolume(stage.mesh, at) * valueOf(name);
    return stage.on === 'bodies' ? (bodies!.owner(at) === stage.owner ? value : 0) : value;
  };
  return { sum: Object.fromEntries(names.map((name) => [name, own(name)])) as Record<Name, number> };
}

const flux = kernel('wall flux', (stage: OnWall & { own: Scalar }, at) =>
  sums(stage, ['flux'], () => gainFrom(stage, stage.own.name, stage.own.predicted, at), at),
);

/**
 * Each open face feels the pressure and the friction as if it had its whole capacity. The force is what the gas itself
 * loses, so both count here with the open part of the cell.
 */
function pushOn(stage: OnWall & { u: Stored[] }, axis: number, at: Place): number {
  const [{ mesh, terms }, flow, name] = [stage, flowOf(stage), VELOCITY_NAMES[axis]];
  const [{ fraction }, m, open] = [
    mesh[0].cut!,
    meanPressure(stage, stage.pi),
    (at: Place) => isOpen(mesh, axis, at),
  ];
  const inner: Field = (at) => open(at) * (mesh[axis].inner?.(at) ?? 1);
  const apertures: Field = (at) => aperture(mesh, axis, at);
  const overInner = (field: Field): number =>
    centred((at) => inner(at) * field(at), axis, at) / max(centred(inner, axis, at), 0.5);
  const pressure =
    (fraction(at) - centred(apertures, axis, at)) * overInner((at) => gradient(mesh, m, axis, at)) -
    m(at) * (apertures(step(at, axis, 1)) - apertures(at)) * valueOf(mesh[axis].perWidth, at);
  if (!flow.diffusions[name]) return pressure;
  const size: Field = (at) => capacity(mesh, axis, at);
  const friction: Field = (at) =>
    (open(at) > 0 ? gainFrom(stage, name, stage.u[axis], at) / size(at) : 0) -
    dualDivergence(mesh, axis, stressFlux(terms, flow, name, at), at);
  return (
    pressure + (mesh[0].cut!.capacity(at) * centred(open, axis, at) - fraction(at)) * overInner(friction)
  );
}

const FORCES = AXIS_NAMES.map((name) => `force_${name}_on`);
const DRAGS = AXIS_NAMES.map((name) => `drag_${name}`);
const WEIGHTS = ['area', 'rho', 'chi', 'gravity'];

const forces = kernel('wall forces', (stage: OnWall & { u: Stored[] }, at) => {
  const { mesh, terms, carrier, u } = stage;
  const drag = (axis: number): number =>
    -centred((at) => isOpen(mesh, axis, at) * gainFrom(stage, VELOCITY_NAMES[axis], u[axis], at), axis, at);
  function valueOf(name: string): number {
    if (DRAGS.includes(name)) return drag(DRAGS.indexOf(name));
    if (FORCES.includes(name))
      return (
        drag(FORCES.indexOf(name)) + (stage.on === 'bodies' ? pushOn(stage, FORCES.indexOf(name), at) : 0)
      );
    const rough = terms.rough as Rough | undefined;
    const ground = rough?.grounds.find(({ on }) => on === stage.on);
    if (!ground) return 0;
    const values = [
      1,
      flowOf(stage).rho(at),
      carrier.chi(at),
      -alongNormal(ground, (axis) => rough!.gravity[axis], at),
    ];
    return wallArea(mesh, ground, at) * values[WEIGHTS.indexOf(name)];
  }
  return sums(
    stage,
    [...FORCES.slice(0, mesh.length), ...DRAGS.slice(0, mesh.length), ...WEIGHTS],
    valueOf,
    at,
  );
});

/** Per volume: what the walls' friction takes from the kinetic energy, beside the work that they do. */
export function wallDissipation(stage: Stage, at: Place): number {
  const flow = flowOf(stage);
  return stage.mesh.reduce((sum, _, axis) => {
    const name = VELOCITY_NAMES[axis];
    const onFace: Field = (at) =>
      contactsOf(stage.terms, flow, name, at).reduce(
        (sum, { grip, drawn }) => sum + (grip > 0 ? square(grip * flow.field(name)(at) - drawn) / grip : 0),
        0,
      );
    return sum + centred(onFace, axis, at);
  }, 0);
}

export class WallBudgets {
  private readonly walls: { name: string; on: string; owner: number; isRough: boolean }[];

  constructor(
    private readonly context: Context,
    private readonly rates: Record<string, number>,
  ) {
    const { model, boundaries } = context;
    this.walls = [
      ...(model.physics?.bodies ?? []).map(({ name, type }, index) => ({
        name,
        on: 'bodies',
        owner: index + 1,
        isRough: type === 'rough',
      })),
      ...boundaries.sides.flatMap(({ type, axis, end }) => {
        const name = `${AXIS_NAMES[axis]}_${end ? 'high' : 'low'}`;
        return type === 'rough' ? { name, on: name, owner: 0, isRough: true } : [];
      }),
    ];
    for (const { name } of this.walls)
      for (const of of ['mass', 'rho_theta', ...(model.tracers ?? []).map((tracer) => tracer.name)])
        rates[`${of}_flux_${name}`] = 0;
  }

  /** Gives what adds a quantity's fluxes, while it has the value with which the walls saw it. */
  fluxes(stage: Stage & { own: Scalar }): () => void {
    const prefix = stage.own.old ? stage.own.name : 'rho_theta';
    const passes = this.walls.map(({ on, owner }) => this.context.loops.bind(flux, { ...stage, on, owner }));
    return () =>
      passes.forEach(
        (pass, index) => (this.rates[`${prefix}_flux_${this.walls[index].name}`] += pass.run().flux),
      );
  }

  /** The same for the forces, after the fluxes, and for what follows from both on a rough wall. */
  forces(stage: Stage): () => void {
    const [{ loops, state }, { rates }, keys] = [this.context, this, FORCES.slice(0, stage.mesh.length)];
    const all = this.walls.map(({ name, on, owner, isRough }) => {
      const pass = loops.bind(forces, { ...stage, u: state.u, on, owner });
      for (const key of [...keys, ...(isRough ? ['friction_velocity', 'obukhov_length'] : [])])
        rates[`${key}_${name}`] = 0;
      return (): void => {
        const totals = pass.run();
        for (const key of keys) rates[`${key}_${name}`] += totals[key];
        if (!isRough || !(totals.area > 0)) return;
        const star = Math.sqrt(
          Math.sqrt(keys.reduce((sum, _, axis) => sum + totals[DRAGS[axis]] ** 2, 0)) / totals.rho,
        );
        const buoyancy =
          ((totals.gravity * totals.chi) / totals.area ** 2) * (rates[`rho_theta_flux_${name}`] / totals.rho);
        rates[`friction_velocity_${name}`] = star;
        rates[`obukhov_length_${name}`] =
          buoyancy === 0 ? Infinity : -(star * star * star) / (KARMAN * buoyancy);
      };
    });
    return () => all.forEach((add) => add());
  }
}
