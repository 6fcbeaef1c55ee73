'use stencil';
// One look at a state gives its diagnostics, and most of what its time step depends on.
import type { Gas } from '../case/gas.js';
import { gasVolume, hasGravity } from '../case/problem.js';
import {
  type Field,
  type Place,
  type Stored,
  type Vector,
  abs,
  kernel,
  max,
  min,
} from '../compile/stencil.js';
import { AXIS_NAMES, type Grid } from '../grid/grid.js';
import type { Pass } from '../mesh/loops.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import {
  aperture,
  divergence,
  inGas,
  mostOver,
  perCapacity,
  square,
  step,
  sumOver,
  volume,
} from '../mesh/operators.js';
import { lineOf, upwind } from '../terms/faces.js';
import { type GasLaw, bulkModulus, internalEnergy, rhoTheta, soundSpeed, toGamma } from '../terms/gas.js';
import type { Context, State } from '../terms/context.js';

interface Surveyed {
  mesh: Metrics;
  gas: GasLaw;
  state: State;
  /** Which rate limits the scheme's own step. */
  rule: 'sweep' | 'flux' | 'sufficient' | 'sound';
  /** Given if the scheme keeps its velocity in cells. */
  inCells?: Vector;
  /** −g·x, by axis. */
  heights?: (Stored | undefined)[];
}

/** F = up(ρ, u) */
function upwindMassFlux(rho: Field, u: Vector): Vector {
  return u.map((v, axis) => (at) => v(at) * upwind(lineOf(rho, axis, at), v(at)));
}

/** Σ max|u|/width over a cell's axes. A face that is less open than the cell's capacity sweeps less of it. */
function sweepRate({ mesh, state: { u } }: Surveyed, at: Place): number {
  const speed = (axis: number, face: Place): number =>
    abs(u[axis](face)) * min(aperture(mesh, axis, face) * perCapacity(mesh, -1, at), 1);
  return sumOver(
    at,
    (axis) => max(speed(axis, at), speed(axis, step(at, axis, 1))) * valueOf(mesh[axis].perWidth, at),
  );
}

const RATES: Record<Surveyed['rule'], (args: Surveyed, at: Place) => number> = {
  sweep: sweepRate,
  /** Σσ |F| / (|K| ρ) */
  flux({ mesh, state: { rho, u } }, at) {
    const flux = upwindMassFlux(rho, u);
    const exchange = (axis: number): number => abs(flux[axis](at)) + abs(flux[axis](step(at, axis, 1)));
    return sumOver(at, (axis) => exchange(axis) * valueOf(mesh[axis].perWidth, at)) * (1 / rho(at));
  },
  /** The paper's rule: max(|∂K|/|K|, |∂L|/|L|) |u| max(ρK, ρL)/min(ρK, ρL) */
  sufficient({ mesh, state: { rho, u } }, at) {
    const perimeter = (at: Place): number => 2 * sumOver(at, (axis) => valueOf(mesh[axis].perWidth, at));
    const rates = u.map((v, axis) => {
      const low = step(at, axis, -1);
      return (
        (max(perimeter(low), perimeter(at)) * abs(v(at)) * max(rho(low), rho(at))) / min(rho(low), rho(at))
      );
    });
    return rates.reduce((a, b) => max(a, b));
  },
  /** Σ (|u| + c)/width */
  sound({ mesh, gas, state: { rho, pi }, inCells }, at) {
    const speed = soundSpeed(gas, rho(at), pi(at));
    return sumOver(at, (axis) => (abs(inCells![axis](at)) + speed) * valueOf(mesh[axis].perWidth, at));
  },
};

/** A dual cell is two half cells, so sums over faces are sums over cells: of ρ times the mean over its two faces. */
const survey = kernel('survey', (args: Surveyed, at) => {
  const { mesh, gas, state, rule, inCells, heights } = args;
  const [rho, q, pi, size] = [state.rho(at), state.q(at), state.pi(at), volume(mesh, at)];
  const faces = state.u.map((v, axis) =>
    [at, step(at, axis, 1)].map((face) => inGas(mesh, axis, face, v(face))),
  );
  /** A cut cell moves as its open faces do. */
  const opened = faces.map((both, axis) =>
    mesh[0].cut
      ? both.map((own, end) =>
          mesh[0].cut!.fraction(at) < 1 ? inGas(mesh, axis, step(at, axis, end), own, both[1 - end]) : own,
        )
      : both,
  );
  const moving = inCells?.map((v) => [v(at), v(at)]) ?? opened;
  const least = (value: number): number => inGas(mesh, -1, at, value, Infinity);
  const [mass, div, modulus] = [size * rho, divergence(mesh, state.u, at), bulkModulus(gas, pi)];
  const height = heights && sumOver(at, (axis) => heights[axis]?.(at) ?? 0);
  return {
    sum: {
      mass,
      /** Σ |K| q */
      deviation: size * q,
      /** Σ |K| |q|^γ */
      deviationPower: size * toGamma(gas, abs(q)),
      fourKinetic: mass * sumOver(at, (axis) => square(moving[axis][0]) + square(moving[axis][1])),
      internal: size * internalEnergy(gas, q),
      divergenceSquared: size * square(div),
      ...Object.fromEntries(
        moving.map(([low, high], axis) => [`twice_${AXIS_NAMES[axis]}`, mass * (low + high)]),
      ),
      ...(heights && { potential: mass * height! }),
    },
    least: {
      minRho: least(rho),
      minTheta: least(rhoTheta(gas, q) * (1 / rho)),
      minPi: least(pi),
      impedanceSquared: least(modulus * rho),
    },
    most: {
      maxPi: inGas(mesh, -1, at, pi, -Infinity),
      maxDivergence: abs(div),
      fourMachSquared: (sumOver(at, (axis) => square(faces[axis][0] + faces[axis][1])) * rho) / modulus,
      sweepRate: sweepRate(args, at),
      ...(rule === 'sweep'
        ? { maxSpeed: mostOver(at, (axis) => max(abs(faces[axis][0]), abs(faces[axis][1]))) }
        : { stepRate: RATES[rule](args, at) }),
    },
  };
});

type Totals = Pass<Surveyed, ReturnType<typeof survey.stencil>>['totals'];

/** Totals are integrals over the domain. */
export interface Measures extends Omit<Totals, 'maxSpeed' | 'stepRate'> {
  volume: number;
  /** Of any component, for a staged scheme. */
  maxSpeed: number;
  momentum: number[];
  kinetic: number;
  potential: number;
  maxMach: number;
  /** The scheme's own rule is δt ≤ cfl / `stepRate`. */
  stepRate: number;
}

/** The pass, for a scheme to end its step with, and its findings once it has run. */
export interface Survey {
  pass: Pass<Surveyed>;
  measures(): Measures;
  run(): Measures;
}

export function planSurvey(context: Context, rule: Surveyed['rule'], inCells?: Vector): Survey {
  const { model, layout, mesh, gas, state, loops } = context;
  const heightsAlong = ({ edges }: Grid[0], axis: number): Stored | undefined =>
    model.gravity[axis] === 0
      ? undefined
      : layout.table(axis, (cell) => -model.gravity[axis] * ((edges[cell] + edges[cell + 1]) / 2 || 0));
  const heights = hasGravity(model) ? model.grid.map(heightsAlong) : undefined;
  const pass = loops.bind(survey, { mesh, gas, state, rule, inCells, heights });

  const volume = gasVolume(model);

  function measures(): Measures {
    const { totals } = pass;
    return {
      volume,
      potential: 0,
      maxSpeed: NaN,
      stepRate: totals.sweepRate,
      ...totals,
      momentum: mesh.map((_, axis) => (totals as Record<string, number>)[`twice_${AXIS_NAMES[axis]}`] / 2),
      kinetic: totals.fourKinetic / 4,
      maxMach: (model.eps * Math.sqrt(totals.fourMachSquared)) / 2,
    };
  }

  return { pass, measures, run: () => (pass.run(), measures()) };
}

export function totalEnergy({ kinetic, internal, potential }: Measures): number {
  return kinetic + internal + potential;
}

/** The kinetic energy about the centre of mass. */
export function stirringEnergy({ kinetic, momentum, mass }: Measures): number {
  return kinetic - Math.hypot(...momentum) ** 2 / (2 * mass);
}

/** About the largest share by which a step can make Θ differ from place to place. */
export function compressibility(
  { eps, referencePressure }: Gas,
  { maxMach, maxPi, minPi }: Measures,
): number {
  return maxMach + (eps ** 2 * (maxPi - minPi)) / referencePressure;
}

/** An upper bound. */
export function fastestSound({ eps, gamma, referencePressure }: Gas, { maxPi, minRho }: Measures): number {
  return Math.sqrt((gamma * (referencePressure + eps ** 2 * maxPi)) / minRho) / eps;
}

/** The speed that sound gives the fluid as it relieves the range of the pressure. */
export function acousticSpeed({ eps }: Gas, { maxPi, minPi, impedanceSquared }: Measures): number {
  return (eps * (maxPi - minPi)) / Math.sqrt(impedanceSquared);
}
