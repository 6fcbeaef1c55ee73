// One look at a state gives its diagnostics, and most of what its time step depends on.
import { bulkModulus, internalEnergy, rhoTheta, toGamma } from './gas';
import {
  component,
  facesAt,
  inside,
  inverseWidth,
  metricsOf,
  rowArea,
  rowAt,
  rowBytes,
  weight,
  xEntry,
} from './mesh';
import { report } from './rows';
import { PAIR, all, get, greater, laneMax, laneMin, laneSum, lesser, size, square } from './simd';
import { Survey } from './slots';

export function surveyState(first: i32, end: i32, rho: usize, q: usize, pi: usize, u: usize): void {
  for (let row = first; row < end; row++) {
    const start = rowAt(row);
    surveyMatter(row, q + start);
    surveyExtremes(row, rho + start, q + start, pi + start, u);
    surveyMotion(row, rho + start, q + start, u);
  }
}

function lowFaces(u: usize, axis: i32, row: i32): usize {
  return component(u, axis) + rowAt(row);
}
function highFaces(u: usize, axis: i32, row: i32): usize {
  return axis < DIMENSIONS ? component(u, axis) + facesAt(axis, row, 1) : 0;
}

function surveyMatter(row: i32, qs: usize): void {
  let deviation = all(0),
    internal = all(0),
    power = all(0);
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
    const q = get(qs + i),
      w = weight(i);
    deviation = deviation + w * q;
    internal = internal + w * internalEnergy(q);
    power = power + w * toGamma(size(q));
  }
  const area = rowArea(row);
  report(Survey.Deviation, row, area * laneSum(deviation));
  report(Survey.Internal, row, area * laneSum(internal));
  report(Survey.DeviationPower, row, area * laneSum(power));
}

/** A lane beyond the row's end holds a ghost, the image of a real cell, so it changes no extreme. */
function surveyExtremes(row: i32, rhos: usize, qs: usize, pis: usize, u: usize): void {
  const xLow = lowFaces(u, 0, row),
    yLow = lowFaces(u, 1, row),
    zLow = lowFaces(u, 2, row);
  const yHigh = highFaces(u, 1, row),
    zHigh = highFaces(u, 2, row);
  let minRho = all(Infinity),
    minTheta = minRho,
    minPi = minRho,
    minImpedance = minRho;
  let maxPi = all(-Infinity),
    maxMach = all(0),
    maxSound = all(0);
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
    const rho = get(rhos + i),
      pi = get(pis + i);
    const modulus = bulkModulus(pi),
      volume = all(1) / rho;
    let twiceSpeedSquared = square(get(xLow + i) + v128.load(xLow + i, 8));
    if (DIMENSIONS > 1) twiceSpeedSquared = twiceSpeedSquared + square(get(yLow + i) + get(yHigh + i));
    if (DIMENSIONS > 2) twiceSpeedSquared = twiceSpeedSquared + square(get(zLow + i) + get(zHigh + i));
    minRho = lesser(minRho, rho);
    minTheta = lesser(minTheta, rhoTheta(get(qs + i)) * volume);
    minPi = lesser(minPi, pi);
    maxPi = greater(maxPi, pi);
    minImpedance = lesser(minImpedance, modulus * rho);
    maxSound = greater(maxSound, modulus * volume);
    maxMach = greater(maxMach, (twiceSpeedSquared * rho) / modulus);
  }
  report(Survey.MinRho, row, laneMin(minRho));
  report(Survey.MinTheta, row, laneMin(minTheta));
  report(Survey.MinPressure, row, laneMin(minPi));
  report(Survey.MaxPressure, row, laneMax(maxPi));
  report(Survey.MinImpedanceSquared, row, laneMin(minImpedance));
  report(Survey.MaxSoundSquared, row, laneMax(maxSound));
  report(Survey.MaxMachSquared, row, laneMax(maxMach) / 4);
}

/** A dual cell is two half cells, so sums over faces are sums over cells: of ρ times the mean over its two faces. */
function surveyMotion(row: i32, rhos: usize, qs: usize, u: usize): void {
  const xLow = lowFaces(u, 0, row),
    yLow = lowFaces(u, 1, row),
    zLow = lowFaces(u, 2, row);
  const yHigh = highFaces(u, 1, row),
    zHigh = highFaces(u, 2, row);
  const yAt = DIMENSIONS > 1 ? metricsOf(1, row, 0) : 0,
    zAt = DIMENSIONS > 2 ? metricsOf(2, row, 0) : 0;
  let mass = all(0),
    kinetic = mass,
    xMomentum = mass,
    yMomentum = mass,
    zMomentum = mass;
  let compression = mass,
    maxDivergence = mass,
    maxRate = mass;
  for (let i: usize = 0, bytes = rowBytes; i < bytes; i += PAIR) {
    const w = weight(i),
      cellMass = w * get(rhos + i);
    let low = get(xLow + i),
      high = v128.load(xLow + i, 8),
      perWidth = inverseWidth(xEntry(i));
    let squares = square(low) + square(high),
      divergence = (high - low) * perWidth,
      rate = sweepRate(low, high, perWidth);
    xMomentum = xMomentum + cellMass * (low + high);
    for (let axis = 1; axis < DIMENSIONS; axis++) {
      low = get((axis == 1 ? yLow : zLow) + i);
      high = get((axis == 1 ? yHigh : zHigh) + i);
      perWidth = inverseWidth(axis == 1 ? yAt : zAt);
      squares = squares + square(low) + square(high);
      divergence = divergence + (high - low) * perWidth;
      rate = rate + sweepRate(low, high, perWidth);
      if (axis == 1) yMomentum = yMomentum + cellMass * (low + high);
      else zMomentum = zMomentum + cellMass * (low + high);
    }
    mass = mass + cellMass;
    kinetic = kinetic + cellMass * squares;
    compression = compression + w * square(rhoTheta(get(qs + i)) * divergence);
    maxDivergence = greater(maxDivergence, inside(size(divergence), i));
    maxRate = greater(maxRate, inside(rate, i));
  }
  const area = rowArea(row);
  report(Survey.Mass, row, area * laneSum(mass));
  report(Survey.Kinetic, row, (area * laneSum(kinetic)) / 4);
  report(Survey.CompressionSquared, row, area * laneSum(compression));
  report(Survey.MaxDivergence, row, laneMax(maxDivergence));
  report(Survey.MaxSweepRate, row, laneMax(maxRate));
  for (let axis = 0; axis < DIMENSIONS; axis++)
    report(
      Survey.Momentum + axis,
      row,
      (area * laneSum(axis == 0 ? xMomentum : axis == 1 ? yMomentum : zMomentum)) / 2,
    );
}

function sweepRate(low: v128, high: v128, perWidth: v128): v128 {
  return greater(size(low), size(high)) * perWidth;
}
