// Rusanov's scheme, with ρ, q and the momentum all in cells. A wall mirrors the fluid.
import { lineBytes, net, sweepFluxes } from './fluxes';
import { soundSpeed } from './limits';
import {
  cellsAt,
  closeFaces,
  component,
  entryAt,
  fillGhosts,
  inside,
  inverseWidth,
  isWallRow,
  facesAt,
  rowArea,
  rowAt,
  rowBytes,
  shape,
  weight,
} from './mesh';
import { isPeriodic, report } from './rows';
import { PAIR, WORD, all, get, greater, laneMax, laneSum, put, size } from './simd';
import { Survey } from './slots';

let velocity: usize = 0;
let sound: usize = 0;
let pressure: usize = 0;
let old: usize = 0;
let updated: usize = 0;
let background: f64 = 0;
let momentumAxis: i32 = 0;
let dt: f64 = 0;

/** m = ρ u, with u the mean over a cell's two faces. */
export function momentumFromFaces(first: i32, end: i32, momentum: usize, rho: usize, u: usize): void {
  for (let axis = 0; axis < DIMENSIONS; axis++) {
    for (let row = first; row < end; row++) {
      const start = rowAt(row),
        cells = component(momentum, axis) + start;
      const low = component(u, axis) + start,
        high = component(u, axis) + facesAt(axis, row, 1);
      for (let i: usize = 0; i < rowBytes; i += PAIR)
        put(cells + i, get(rho + start + i) * all(0.5) * (get(low + i) + get(high + i)));
      fillGhosts(cells);
    }
  }
}

/** The mean of the two cells' velocities, on each face. */
export function velocityOnFaces(first: i32, end: i32, u: usize, cellVelocity: usize): void {
  for (let axis = 0; axis < DIMENSIONS; axis++) {
    for (let row = first; row < end; row++) {
      const faces = component(u, axis) + rowAt(row),
        cells = component(cellVelocity, axis);
      const low = cells + cellsAt(axis, row, -1),
        high = cells + rowAt(row);
      for (let i: usize = 0; i < rowBytes; i += PAIR)
        put(faces + i, all(0.5) * (get(low + i) + get(high + i)));
      closeFaces(faces, axis, row);
    }
  }
}

/** u = m/ρ and c in cells, which the next updates use. Reports the largest Σ (|u| + c)/width over the axes. */
export function formWaveSpeeds(
  first: i32,
  end: i32,
  u: usize,
  c: usize,
  rho: usize,
  momentum: usize,
  pi: usize,
): void {
  velocity = u;
  sound = c;
  pressure = pi;
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    let largest = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      const k = start + i,
        speed = soundSpeed(get(rho + k), get(pi + k));
      let rate = all(0);
      for (let axis = 0; axis < DIMENSIONS; axis++) {
        const flow = get(component(momentum, axis) + k) / get(rho + k);
        put(component(u, axis) + k, flow);
        rate = rate + (size(flow) + speed) * inverseWidth(entryAt(axis, row, i));
      }
      put(c + k, speed);
      largest = greater(largest, inside(rate, i));
    }
    fillGhosts(c + start);
    for (let axis = 0; axis < DIMENSIONS; axis++) fillGhosts(component(u, axis) + start);
    report(0, row, laneMax(largest));
  }
}

/** Replaces the survey's momentum and kinetic energy by those in cells. */
export function surveyCellMotion(first: i32, end: i32, momentum: usize, u: usize): void {
  for (let row = first; row < end; row++) {
    let kinetic = all(0);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      const cells = component(rowAt(row), axis);
      let total = all(0);
      for (let i: usize = 0; i < rowBytes; i += PAIR) {
        const weighted = weight(i) * get(momentum + cells + i);
        total = total + weighted;
        kinetic = kinetic + weighted * get(u + cells + i);
      }
      report(Survey.Momentum + axis, row, rowArea(row) * laneSum(total));
    }
    report(Survey.Kinetic, row, (rowArea(row) * laneSum(kinetic)) / 2);
  }
}

/** One Euler step of a variable a whose flux is (`offset` + a) u, plus π for the momentum along `axis` (else −1). */
export function rusanovUpdate(
  first: i32,
  end: i32,
  out: usize,
  variable: usize,
  offset: f64,
  axis: i32,
  step: f64,
): void {
  old = variable;
  updated = out;
  background = offset;
  momentumAxis = axis;
  dt = step;
  sweepFluxes(first, end, rusanovFluxes, finishUpdate);
}

function rusanovFluxes(axis: i32, row: i32, side: i32, line: usize): void {
  const low = cellsAt(axis, row, side - 1),
    high = cellsAt(axis, row, side);
  const us = component(velocity, axis),
    normal = axis == momentumAxis;
  const pushes = all(normal ? 1 : 0),
    offset = all(background);
  for (let i: usize = 0, bytes = lineBytes(axis); i < bytes; i += PAIR) {
    const l = low + i,
      h = high + i;
    const a = get(old + l),
      b = get(old + h),
      lowU = get(us + l),
      highU = get(us + h);
    const speed = greater(size(lowU) + get(sound + l), size(highU) + get(sound + h));
    const both =
      (offset + a) * lowU + (offset + b) * highU + pushes * (get(pressure + l) + get(pressure + h));
    put(line + i, all(0.5) * (both - speed * (b - a)));
  }
  if (isWallRow(axis, row, side))
    for (let i: usize = 0; i < rowBytes; i += PAIR) put(line + i, wallFlux(axis, rowAt(row) + i, side));
  if (axis == 0 && !isPeriodic(shape, 0)) {
    v128.store64_lane(line, wallFlux(0, rowAt(row), 0), 0);
    v128.store64_lane(line + rowBytes, wallFlux(0, rowAt(row) + rowBytes - WORD, 1), 0);
  }
}

/** The same flux between the cell at `k` and its mirror image. Only the normal momentum has one. */
function wallFlux(axis: i32, k: usize, side: i32): v128 {
  if (axis != momentumAxis) return all(0);
  const u = get(component(velocity, axis) + k);
  return get(pressure + k) + get(old + k) * (u + all(side == 0 ? -1 : 1) * (size(u) + get(sound + k)));
}

function finishUpdate(row: i32): void {
  const olds = old + rowAt(row),
    news = updated + rowAt(row),
    step = all(dt);
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) put(news + i, get(olds + i) - step * net(i));
  fillGhosts(news);
}
