'use stencil';
// The velocity of a stage, before the pressure acts and after.
import { type Place, type Stored, type Vector, abs, kernel, rarely } from '../../compile/stencil.js';
import { VELOCITY_NAMES } from '../../grid/grid.js';
import { valueOf } from '../../mesh/metrics.js';
import {
  type Flux,
  aperture,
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
import { type Faces, type Line, clamp, lineOf, minmod, smoothValue, upwind } from '../../terms/faces.js';
import { atSides, fedValue } from '../../terms/sides/kinds.js';
import { fluxOf, sourceOf } from '../../terms/terms.js';
import { type Stage, flowOf, inertia, massFlux, meanPressure, pushed } from './fields.js';
import { contactOf, stressLoss } from './walls.js';

type FaceValue = (faces: Faces, u: Line, mass: number) => number;

/** A cut dual cell has its true volume while a step sweeps at most this share of it. */
const MOST_SWEPT = 0.5;

/**
 * A face with a wall upwind knows only slopes from downwind, which would feed any departure of its own. So the `near`
 * slope counts in full only where it equals the next, and not at all where it differs by half of that.
 */
const halfSlope = (near: number, next: number): number =>
  0.5 * minmod(near, minmod(2 * near - next, 3 * next - 2 * near));

/** The velocity on a side of a dual cell, where a wall cuts its line. Unlimited values would spin up eddies behind a cliff. */
function besideWall(
  stage: Stage,
  normal: number,
  axis: number,
  at: Place,
  mass: number,
  faceValue: FaceValue,
): number {
  const [{ mesh, faces }, u] = [stage, stage.carrier.u[normal]];
  const isJoined = (by: number): number => isLinked(mesh, normal, axis, step(at, axis, by));
  const rise = (by: number): number => jump(u, axis, step(at, axis, by)) * isJoined(by);
  const line = continued(mesh, u, normal, axis, at);
  const fromWall = mass < 0 ? line(0) - halfSlope(rise(0), rise(-1)) : line(-1) + halfSlope(rise(0), rise(1));
  const passed =
    (mass < 0 ? isJoined(1) : isJoined(-1)) > 0
      ? faceValue({ ...faces, order: 'third' }, line, mass)
      : fromWall;
  // Only the fifth-order lines reach so far.
  const half = (way: number): number => (faces.order === 'fifth' ? halfSlope(rise(way), rise(2 * way)) : 0);
  return isJoined(0) > 0 ? passed : inGas(mesh, normal, at, line(0) - half(1), line(-1) + half(-1));
}

/** F̃ û_X */
function carriedMomentum(stage: Stage, flux: Vector, normal: number, faceValue: FaceValue): Flux {
  const { mesh, faces, carrier, outside, exchange } = stage;
  return (axis, at) => {
    const mass = dualFlux(mesh, flux, normal, axis, at);
    const free = faceValue(faces, lineOf(carrier.u[normal], axis, at), mass);
    const offsets = faces.order === 'fifth' ? [-3, -2, -1, 0, 1, 2] : [-2, -1, 0, 1];
    const whole = offsets.reduce((all, by) => all * aperture(mesh, normal, step(at, axis, by)), 1);
    const value = mesh[0].cut
      ? rarely(whole < 1, () => besideWall(stage, normal, axis, at, mass, faceValue), free)
      : free;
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
  const { carrier, predicted, uniform } = stage;
  const excess = uniform
    ? predicted.flux.map((excess) => (at: Place) => carrier.chi(at) * excess(at))
    : predicted.flux;
  const flux = correcting ? excess : massFlux(stage);
  return {
    flux,
    carried: carriedMomentum(stage, flux, normal, correcting ? (_, u, mass) => upwind(u, mass) : smoothValue),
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
