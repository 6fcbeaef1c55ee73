// Rusanov's scheme, with ρ, q and the momentum all in cells. A wall mirrors the fluid.
import { Law, net, sweep } from './fluxes';
import { soundSpeed } from './limits';
import {
  cell,
  closeFaces,
  component,
  enterRow,
  face,
  fillGhosts,
  indexAlong,
  inside,
  own,
  rowBytes,
  setOwn,
  shape,
} from './mesh';
import { inverseWidth, reportIntegral, weight } from './metrics';
import { cellsAlong, isPeriodic, report } from './rows';
import { PAIR, WORD, all, greater, laneMax, size } from './simd';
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
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      for (let i: usize = 0; i < rowBytes; i += PAIR)
        setOwn(
          component(momentum, axis),
          i,
          own(rho, i) * all(0.5) * (face(u, axis, 0, i) + face(u, axis, 1, i)),
        );
      fillGhosts(component(momentum, axis));
    }
  }
}

/** The mean of the two cells' velocities, on each face. */
export function velocityOnFaces(first: i32, end: i32, u: usize, cellVelocity: usize): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      const cells = component(cellVelocity, axis);
      for (let i: usize = 0; i < rowBytes; i += PAIR)
        setOwn(component(u, axis), i, all(0.5) * (cell(cells, axis, -1, i) + own(cells, i)));
      closeFaces(u, axis);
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
    enterRow(row);
    let largest = all(0);
    for (let i: usize = 0; i < rowBytes; i += PAIR) {
      const speed = soundSpeed(own(rho, i), own(pi, i));
      let rate = all(0);
      for (let axis = 0; axis < DIMENSIONS; axis++) {
        const flow = own(component(momentum, axis), i) / own(rho, i);
        setOwn(component(u, axis), i, flow);
        rate = rate + (size(flow) + speed) * inverseWidth(axis, i);
      }
      setOwn(c, i, speed);
      largest = greater(largest, inside(rate, i));
    }
    fillGhosts(c);
    for (let axis = 0; axis < DIMENSIONS; axis++) fillGhosts(component(u, axis));
    report(0, row, laneMax(largest));
  }
}

/** Replaces the survey's momentum and kinetic energy by those in cells. */
export function surveyCellMotion(first: i32, end: i32, momentum: usize, u: usize): void {
  for (let row = first; row < end; row++) {
    enterRow(row);
    let kinetic = all(0);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      let total = all(0);
      for (let i: usize = 0; i < rowBytes; i += PAIR) {
        const weighted = weight(i) * own(component(momentum, axis), i);
        total = total + weighted;
        kinetic = kinetic + weighted * own(component(u, axis), i);
      }
      reportIntegral(Survey.Momentum + axis, total);
    }
    reportIntegral(Survey.Kinetic, all(0.5) * kinetic);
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
  sweep<Rusanov>(first, end);
}

/** Masks the lanes whose face has the index `wall` along `axis`. */
function onFace(wall: i32, axis: i32, side: i32, i: usize): v128 {
  const first = side + (axis == 0 ? <i32>(i / WORD) : indexAlong(axis));
  return i32x4.eq(i32x4.splat(wall - first), axis == 0 ? i32x4(0, 0, 1, 1) : i32x4(0, 0, 0, 0));
}

function mirrored(value: v128, mask: v128): v128 {
  return v128.xor(value, mask & all(-0.0));
}

class Rusanov extends Law {
  flux(axis: i32, side: i32, i: usize): v128 {
    const normal = axis == momentumAxis;
    let low = cell(old, axis, side - 1, i);
    let high = cell(old, axis, side, i);
    let lowU = cell(component(velocity, axis), axis, side - 1, i);
    let highU = cell(component(velocity, axis), axis, side, i);
    if (!isPeriodic(shape, axis)) {
      // Beyond a wall lies a copy of the cell before it, whose normal motion is yet to be reversed.
      const lowWall = onFace(0, axis, side, i);
      const highWall = onFace(cellsAlong(shape, axis), axis, side, i);
      lowU = mirrored(lowU, lowWall);
      highU = mirrored(highU, highWall);
      if (normal) low = mirrored(low, lowWall);
      if (normal) high = mirrored(high, highWall);
    }
    const speed = greater(
      size(lowU) + cell(sound, axis, side - 1, i),
      size(highU) + cell(sound, axis, side, i),
    );
    let both = (all(background) + low) * lowU + (all(background) + high) * highU;
    if (normal) both = both + (cell(pressure, axis, side - 1, i) + cell(pressure, axis, side, i));
    return all(0.5) * (both - speed * (high - low));
  }

  finish(i: usize): void {
    setOwn(updated, i, own(old, i) - all(dt) * net(i));
  }

  endRow(): void {
    fillGhosts(updated);
  }
}
