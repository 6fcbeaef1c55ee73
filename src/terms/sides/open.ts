'use stencil';
// The gas beyond the side is known, and waves leave into it. Along the characteristic that enters,
//
//     π − π_outside = Z (u − u_outside),    with u outwards, and Z the mean of ρc on both sides.
//
// Gas that crosses faster than sound takes everything from upstream.
import { piOfQ, qOfPi, rhoThetaOfQ } from '../../case/gas.js';
import { variesInTime } from '../../case/physics.js';
import type { Field, Place } from '../../compile/stencil.js';
import { valueOf } from '../../mesh/metrics.js';
import { step } from '../../mesh/operators.js';
import { clamp } from '../faces.js';
import { pressure, soundSpeed } from '../gas.js';
import type { Keeper, SideFace, SideKind, Site, Surroundings } from './kind.js';
import { SideArray, cellsBeside, givenAt, initialPressure } from './side-array.js';

/** Between this Mach number and 1, the side goes over from the one condition to the other. */
const NEARLY_SONIC = 0.9;

/** With only one of `rho` and `theta`, the pressure stays the initial one. */
function plan(site: Site, surroundings: Surroundings): Keeper {
  const { layout, gas, outside } = surroundings;
  const cells = cellsBeside(site, surroundings);
  const [rho, theta] = ['rho', 'theta'].map(
    (key) => site.values[key] && surroundings.given({ key, moment: 'carrier' }),
  );
  const arrays = Object.fromEntries(
    ['p2', 'rho', 'theta'].map((key) => [key, new SideArray(site, surroundings)]),
  );
  const varies = Object.values(site.values).some(variesInTime);
  let isKnown = false;

  function beyond(cell: Place): Record<string, number> {
    const rhoThetaOf = (pi: number): number => rhoThetaOfQ(gas, qOfPi(gas, pi));
    const initial = initialPressure(site, surroundings, cell);
    const both = rho && theta && givenAt(rho, cell) * givenAt(theta, cell);
    const rhoTheta = both ?? rhoThetaOf(initial);
    const chi = theta
      ? 1 / givenAt(theta, cell)
      : rho
        ? givenAt(rho, cell) / rhoTheta
        : outside().rho(cell) / rhoThetaOf(outside().pi(cell));
    return {
      p2: both ? piOfQ(gas, (both - gas.reference) / gas.eps ** 2) : initial,
      rho: chi * rhoTheta,
      theta: chi,
    };
  }

  return {
    rule: (role, { key = '' }) =>
      (role === 'pressure' || role === 'outside') && Object.hasOwn(arrays, key) ? arrays[key] : undefined,
    moveTo() {
      if (isKnown && !varies) return;
      const all: Record<string, number>[] = [];
      for (const key in arrays)
        arrays[key].set(layout.atCells(cells, (cell, point) => (all[point] ??= beyond(cell))[key]));
      isKnown = true;
    },
  };
}

/** The gas on one side of a face. `speed` is its velocity towards the other side. */
interface Meeting {
  rho: number;
  pi: number;
  impedance: number;
  /** From 0 to 1, as `speed` comes to outrun sound. */
  supersonic: number;
}

export function meeting({ gas }: SideFace, rho: number, pi: number, speed: number): Meeting {
  const c = soundSpeed(gas, rho, pi);
  return {
    rho,
    pi,
    impedance: rho * c,
    supersonic: clamp((speed / c - NEARLY_SONIC) * (1 / (1 - NEARLY_SONIC)), 0, 1),
  };
}

/** A field in the cell beside a side's face, or in the ghost beyond it. */
export const inside = ({ axis, at, outward }: SideFace, field: Field): number =>
  field(step(at, axis, Math.min(-outward, 0)));
export const beyond = ({ axis, at, outward }: SideFace, field: Field): number =>
  field(step(at, axis, Math.min(outward, 0)));

export function outerGas(face: SideFace): Meeting {
  const { outside, axis, at, outward } = face;
  return meeting(face, beyond(face, outside.rho), beyond(face, outside.pi), -outward * outside.u![axis](at));
}

export const open: SideKind = {
  roles: {
    pressure: 'even',
    carried: 'nearest',
    carriedPressure: 'nearest',
    diffusing: 'even',
    flux: 'own',
    normalVelocity: 'own',
    innerNormalVelocity: 'nearest',
  },
  feeds: true,
  plan,

  cross(face, { tau, a, known, free, rho, q, u }) {
    const { mesh, gas, outside, axis, at, outward } = face;
    const [upstream, far] = [u[axis](step(at, axis, -outward)), outside.u![axis](at)];
    const [inner, outer] = [
      meeting(face, inside(face, rho), pressure(gas, inside(face, q)), outward * upstream),
      outerGas(face),
    ];
    const drag =
      (0.5 * (inner.impedance + outer.impedance) * tau * valueOf(mesh[axis].perDistance, at)) / inner.rho;
    const leaving = inner.supersonic * (1 - outer.supersonic);
    const yielding = (1 - leaving - outer.supersonic) / (1 + a * drag);
    return {
      u: yielding * (free + drag * (far - known)) + leaving * upstream + outer.supersonic * far,
      yielding,
    };
  },

  rhoTheta(face, own) {
    const outer = outerGas(face);
    return own + outer.supersonic * (outer.rho / beyond(face, face.outside.chi!) - own);
  },
};
