'use stencil';
// A rough wall draws the gas beside it toward its own velocity and values, at the rates that similarity gives:
// the stress is ρ u*² against the wind, and a quantity's flux ρ κ u* (φ_wall − φ)/Fh.
import { type Place, type Stored, kernel, max, rarely } from '../compile/stencil.js';
import { AXIS_NAMES, faceAxis } from '../grid/grid.js';
import { type Graded, type Metrics, valueOf } from '../mesh/metrics.js';
import { aperture, centredInGas, dualMean, square, step, sumOver } from '../mesh/operators.js';
import type { NearWalls } from '../mesh/plain.js';
import { type Carried, fieldOf } from './carrier.js';
import type { Range } from './faces.js';
import { type Ground, planGrounds } from './grounds.js';
import { KARMAN, type Layer, gradients, layerOfContrast, layerOfFlux } from './similarity.js';
import type { Contact, Planned, Term } from './term.js';

/** A ground, with what the model has found in the cells beside it. */
export interface Exchanging extends Ground {
  /** Per volume, and per unit of the difference from the wall. */
  friction: Stored;
  transfer?: Stored;
  /** S² − N²/Pr of the wall's own profiles, for an eddy viscosity. */
  stirring?: Stored;
}

export interface Rough extends NearWalls {
  grounds: Exchanging[];
  gravity: (number | undefined)[];
  prandtl: number;
}

/** Of the wall in a cell, over the cell's volume. */
export function wallArea(mesh: Metrics, { side, area }: Ground, at: Place): number {
  if (!side) return area(at);
  const axis = AXIS_NAMES.indexOf(side.axis);
  return area(at) * aperture(mesh, axis, step(at, axis, Number(side.isHigh)));
}

/** The part of a vector along the wall's normal. */
export function alongNormal(
  { normal }: Ground,
  vector: (axis: number) => number | undefined,
  at: Place,
): number {
  return sumOver(at, (axis) =>
    normal[axis] === undefined || vector(axis) === undefined ? 0 : valueOf(normal[axis], at) * vector(axis)!,
  );
}

function layerAt(args: Carried, { gravity }: Rough, ground: Ground, at: Place): Layer {
  const { mesh, carrier } = args;
  const { side, z0, z0h = z0, heatFlux, thetaFlux, held } = ground;
  const own = (given?: { value: Graded }): number => (given ? valueOf(given.value, at) : 0);
  const z = valueOf(ground.height, at);
  const share = { momentum: own(z0) / z, heat: own(z0h) / z };
  const u = (axis: number): number => centredInGas(mesh, carrier.u[axis], axis, at);
  const speedSquared = side
    ? sumOver(at, (axis) => (AXIS_NAMES[axis] === side.axis ? 0 : square(u(axis))))
    : max(sumOver(at, (axis) => square(u(axis))) - square(alongNormal(ground, u, at)), 0);
  const buoyancy = -alongNormal(ground, (axis) => gravity[axis], at) * z * carrier.chi(at);
  const flux = own(heatFlux) + (thetaFlux ? own(thetaFlux) / fieldOf(args, 'rho')(at) : 0);
  const holds = held.theta ? (held.theta.holds?.(at) ?? 1) : 0;
  const contrast = held.theta ? holds * (fieldOf(args, 'theta')(at) - own(held.theta.wall)) : 0;
  const ofContrast = (): Layer => layerOfContrast(share, speedSquared, held.theta ? buoyancy * contrast : 0);
  if (!(heatFlux ?? thetaFlux)) return ofContrast();
  const ofFlux = layerOfFlux(share, speedSquared, -buoyancy * flux);
  if (!held.theta) return ofFlux;
  const pick = (key: keyof Layer): number => (holds > 0 ? ofContrast()[key] : ofFlux[key]);
  return { speed: pick('speed'), zeta: pick('zeta'), momentum: pick('momentum'), heat: pick('heat') };
}

const similarity = kernel('similarity', (args: Carried & { rough?: Rough }, at) => ({
  set: (args.rough?.grounds ?? []).flatMap((ground) => {
    const [area, { friction, transfer, stirring }] = [wallArea(args.mesh, ground, at), ground];
    const { speed, zeta, momentum, heat } = layerAt(args, args.rough!, ground, at);
    const [star, phi] = [(KARMAN * speed) / momentum, gradients(zeta)];
    const rate = area * fieldOf(args, 'rho')(at) * KARMAN * star;
    const shear = star / (KARMAN * valueOf(ground.height, at));
    const values: [Stored | undefined, number][] = [
      [friction, rate / momentum],
      [transfer, rate / heat],
      [stirring, square(shear) * (square(phi.momentum) - (zeta * phi.heat) / args.rough!.prandtl)],
    ];
    return values.flatMap(([to, value]) => (to ? [[to, rarely(area > 0, () => value, 0)] as const] : []));
  }),
}));

/** With the range of each ground's roughness length. */
export type PlannedRough = Planned<Rough> & { roughness: Range[] };

export const rough: Term<Rough> = {
  plan(host): PlannedRough | undefined {
    const { model, loops, boundaries, mesh, gas, carrier, names } = host;
    const planned = planGrounds(host);
    if (planned.length === 0) return undefined;
    const { turbulence } = model.physics!;
    const grounds = planned.map(({ ground }) => ({
      ...ground,
      friction: boundaries.cells('cell', { layers: 2 }),
      transfer: Object.keys(ground.held).length > 0 ? boundaries.cells() : undefined,
      stirring: turbulence && boundaries.cells(),
    }));
    const gravity = model.gravity.map((g) => g || undefined);
    const data: Rough = { isNearWalls: true, grounds, gravity, prandtl: turbulence?.prandtl ?? 1 };
    const scalars = grounds.flatMap(({ held }) => Object.keys(held));
    return {
      data,
      scalars,
      roughness: planned.map(({ z0 }) => z0),
      passes: [loops.bind(similarity, { mesh, gas, carrier, names, rough: data })],
      drives: scalars.includes('theta'),
    };
  },

  contacts: ({ grounds }, { mesh }, of, at) =>
    grounds.flatMap(({ on, side, held, friction, transfer }): Contact[] => {
      const normal = faceAxis(of);
      if (normal >= 0)
        return AXIS_NAMES[normal] === side?.axis
          ? []
          : [{ on, grip: dualMean(mesh, friction, normal, at), drawn: 0, given: 0 }];
      if (!held[of]) return [];
      const grip = transfer!(at) * (held[of].holds?.(at) ?? 1);
      return [{ on, grip, drawn: grip * valueOf(held[of].wall.value, at), given: 0 }];
    }),
};
