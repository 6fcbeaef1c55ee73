'use stencil';
// The velocity of a stage, before the pressure acts and after.
import { type Place, type Stored, type Vector, abs, kernel } from '../../compile/stencil.js';
import { VELOCITY_NAMES } from '../../grid/grid.js';
import { valueOf } from '../../mesh/metrics.js';
import {
  type Flux,
  capacity,
  continued,
  dualFlux,
  dualMean,
  each,
  gradient,
  inGas,
  isLinked,
  jump,
  mostOver,
  plainDivergence,
  step,
  sumOver,
} from '../../mesh/operators.js';
import { type Line, clamp, minmod, smoothValue, upwind } from '../../terms/faces.js';
import { atSides, fedValue } from '../../terms/sides/kinds.js';
import { fluxOf, sourceOf } from '../../terms/terms.js';
import { type Stage, flowOf, inertia, massFlux, meanPressure, pushed } from './fields.js';
import { contactOf, stressLoss } from './walls.js';

/** A cut dual cell has its true volume while a step sweeps at most this share of it. */
const MOST_SWEPT = 0.5;

/**
 * A face with a wall upwind knows only slopes from downwind, which would feed any departure of its own. So the `near`
 * slope counts in full only where it equals the next, and not at all where it differs by half of that.
 */
const halfSlope = (near: number, next: number): number =>
  0.5 * minmod(near, minmod(2 * near - next, 3 * next - 2 * near));

/** The velocity on a side of a dual cell, which is `free` unless a wall cuts its link or the one upwind. */
function besideWall(
  stage: Stage,
  normal: number,
  axis: number,
  at: Place,
  mass: number,
  free: number,
): number {
  const [{ mesh, faces }, u] = [stage, stage.carrier.u[normal]];
  const isJoined = (by: number): number => isLinked(mesh, normal, axis, step(at, axis, by));
  const rise = (by: number): number => jump(u, axis, step(at, axis, by)) * isJoined(by);
  const [low, high] = [u(step(at, axis, -1)), u(at)];
  const passed =
    mass < 0
      ? isJoined(1) > 0
        ? free
        : high - halfSlope(rise(0), rise(-1))
      : isJoined(-1) > 0
        ? free
        : low + halfSlope(rise(0), rise(1));
  // Only the fifth-order lines reach so far.
  const half = (way: number): number => (faces.order === 'fifth' ? halfSlope(rise(way), rise(2 * way)) : 0);
  return isJoined(0) > 0 ? passed : inGas(mesh, normal, at, high - half(1), low + half(-1));
}

/** F̃ û_X */
function carriedMomentum(
  stage: Stage,
  flux: Vector,
  normal: number,
  faceValue: (u: Line, mass: number) => number,
): Flux {
  const { mesh, carrier, outside, exchange } = stage;
  return (axis, at) => {
    const mass = dualFlux(mesh, flux, normal, axis, at);
    const free = faceValue(continued(mesh, carrier.u[normal], normal, axis, at), mass);
    const value = mesh[0].cut ? besideWall(stage, normal, axis, at, mass, free) : free;
    if (axis === normal) return mass * value;
    const own = atSides(stage, axis, at, value, (kind, face) =>
      kind.drawn?.(face, mass, value, exchange!.along[axis]),
    );
    return mass * fedValue(mesh, (outside?.u ?? carrier.u)[normal], mass, own, axis, at);
  };
}

/** F* with the scheme's own faces, or F − F* with upwind ones. A uniform gas has χ (H − H*) for the latter. */
export function momentumFlux(
  stage: Stage,
  normal: number,
  correcting: boolean,
): { flux: Vector; carried: Flux } {
  const { faces, carrier, predicted, uniform } = stage;
  const excess = uniform
    ? predicted.flux.map((excess) => (at: Place) => carrier.chi(at) * excess(at))
    : predicted.flux;
  const flux = correcting ? excess : massFlux(stage);
  return {
    flux,
    carried: carriedMomentum(
      stage,
      flux,
      normal,
      correcting ? upwind : (u, mass) => smoothValue(faces, u, mass),
    ),
  };
}

/** net(F̃ (û − u))/|Dσ|. Cut dual cells have no balance of mass, and this form keeps a uniform wind all the same. */
function advected(stage: Stage, flux: Vector, carried: Flux, normal: number, u: number, at: Place): number {
  const { mesh, rule, old } = stage;
  const mass: Flux = (axis, at) => dualFlux(mesh, flux, normal, axis, at);
  const swept = sumOver(
    at,
    (axis) => (abs(mass(axis, at)) + abs(mass(axis, step(at, axis, 1)))) * valueOf(mesh[axis].perWidth, at),
  );
  const part = clamp(
    (rule.dt * swept) / (2 * MOST_SWEPT * old.rho(at)),
    dualMean(mesh, mesh[0].cut!.fraction, normal, at),
    capacity(mesh, normal, at),
  );
  return (plainDivergence(mesh, normal, carried, at) - u * plainDivergence(mesh, normal, mass, at)) / part;
}

/** ρ*σ u* = ρσⁿ uⁿ − τ (net(F̃* û_X)/|Dσ| − the terms) */
export const predictMomentum = kernel('predict momentum', (stage: Stage, at) => {
  const [{ mesh, terms, rule, old, predicted }, flow] = [stage, flowOf(stage)];
  function velocity(normal: number): number {
    const { carried } = momentumFlux(stage, normal, false);
    const [name, before] = [VELOCITY_NAMES[normal], old.u[normal](at)];
    const flux: Flux = (axis, at) => carried(axis, at) + fluxOf(terms, flow, name)(axis, at);
    const [rho, loss] = mesh[0].cut
      ? [
          predicted.rho,
          advected(stage, massFlux(stage), carried, normal, before, at) + stressLoss(terms, flow, name, at),
        ]
      : [old.rho, plainDivergence(mesh, normal, flux, at)];
    const gain = sourceOf(terms, flow, name, at) + (contactOf(stage, flow, name, at)?.drawn ?? 0);
    const momentum = dualMean(mesh, rho, normal, at) * before - rule.tau * (loss - gain);
    return inGas(mesh, normal, at, momentum / inertia(stage, name, at));
  }
  return { set: each(predicted.inner, velocity) };
});

/**
 * ρσ u = ρ*σ u* − τ (net((F̃ − F̃*) u_X,upwind)/|Dσ| + ∂m)
 *
 * F − F* is O(δt²), so the momentum that it carries needs no slopes. A side's face keeps the velocity of its kind.
 */
export const correctMomentum = kernel(
  'correct momentum',
  (stage: Stage & { rho: Stored; u: Stored[] }, at) => {
    const { mesh, rule, old, predicted, pi } = stage;
    function velocity(normal: number, at: Place): number {
      const [name, { flux, carried }, { inner }] = [
        VELOCITY_NAMES[normal],
        momentumFlux(stage, normal, true),
        mesh[normal],
      ];
      const push = gradient(mesh, meanPressure(stage, pi), normal, at);
      const [resisting, wall] = [inertia(stage, name, at), contactOf(stage, flowOf(stage), name, at)];
      function amongCuts(): number {
        const free = pushed(stage, pi, normal, at);
        return inGas(
          mesh,
          normal,
          at,
          free - (rule.tau * advected(stage, flux, carried, normal, free, at)) / resisting,
        );
      }
      const momentum =
        resisting * predicted.u[normal](at) - rule.tau * (plainDivergence(mesh, normal, carried, at) + push);
      const u = mesh[0].cut
        ? amongCuts()
        : momentum / (dualMean(mesh, stage.rho, normal, at) + (wall ? rule.tau * wall.grip : 0));
      return mesh[normal].outward ? (inner!(at) > 0 ? u : pushed(stage, pi, normal, at)) : u;
    }
    const change = (axis: number): number =>
      abs(velocity(axis, at) - old.u[axis](at)) * (mesh[axis].outward ? mesh[axis].inner!(at) : 1);
    return { set: each(stage.u, (axis) => velocity(axis, at)), most: { change: mostOver(at, change) } };
  },
);
