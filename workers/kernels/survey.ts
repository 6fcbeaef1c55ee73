// One look at a state gives its diagnostics, and most of what its time step depends on.
import { bulkModulus, internalEnergy, rhoTheta, toGamma } from './gas';
import { enterRow, face, inside, own, row, rowBytes } from './mesh';
import { inverseWidth, reportIntegral, weight } from './metrics';
import { report } from './rows';
import { PAIR, addAlong, all, greater, laneMax, laneMin, lesser, size, square } from './simd';
import { Survey } from './slots';

/** Three loops a row, because one would run out of registers. */
export function surveyState(first: i32, end: i32, rho: usize, q: usize, pi: usize, u: usize): void {
  for (let index = first; index < end; index++) {
    enterRow(index);
    surveyMotion(rho, u);
    surveyExtremes(rho, q, pi, u);
    surveyDeviation(q);
  }
}

/** A dual cell is two half cells, so sums over faces are sums over cells: of ρ times the mean over its two faces. */
function surveyMotion(rho: usize, u: usize): void {
  let mass = all(0);
  let kinetic = all(0);
  let xMomentum = all(0);
  let yMomentum = all(0);
  let zMomentum = all(0);
  let divergenceSquared = all(0);
  let maxDivergence = all(0);
  let maxRate = all(0);
  for (let i: usize = 0; i < rowBytes; i += PAIR) {
    const w = weight(i);
    const cellMass = w * own(rho, i);
    let squares = all(0);
    let divergence = all(0);
    let rate = all(0);
    for (let axis = 0; axis < DIMENSIONS; axis++) {
      const low = face(u, axis, 0, i);
      const high = face(u, axis, 1, i);
      const perWidth = inverseWidth(axis, i);
      squares = addAlong(axis, squares, square(low) + square(high));
      divergence = addAlong(axis, divergence, (high - low) * perWidth);
      rate = addAlong(axis, rate, greater(size(low), size(high)) * perWidth);
      if (axis == 0) xMomentum = xMomentum + cellMass * (low + high);
      else if (axis == 1) yMomentum = yMomentum + cellMass * (low + high);
      else zMomentum = zMomentum + cellMass * (low + high);
    }
    mass = mass + cellMass;
    kinetic = kinetic + cellMass * squares;
    divergenceSquared = divergenceSquared + w * square(divergence);
    maxDivergence = greater(maxDivergence, inside(size(divergence), i));
    maxRate = greater(maxRate, inside(rate, i));
  }
  reportIntegral(Survey.Mass, mass);
  reportIntegral(Survey.Kinetic, all(0.25) * kinetic);
  reportIntegral(Survey.DivergenceSquared, divergenceSquared);
  report(Survey.MaxDivergence, row, laneMax(maxDivergence));
  report(Survey.MaxSweepRate, row, laneMax(maxRate));
  for (let axis = 0; axis < DIMENSIONS; axis++)
    reportIntegral(
      Survey.Momentum + axis,
      all(0.5) * (axis == 0 ? xMomentum : axis == 1 ? yMomentum : zMomentum),
    );
}

/** A lane beyond the row's end holds a ghost, the image of a real cell, so it changes no extreme. */
function surveyExtremes(rho: usize, q: usize, pi: usize, u: usize): void {
  let minRho = all(Infinity);
  let minTheta = all(Infinity);
  let minPi = all(Infinity);
  let minImpedance = all(Infinity);
  let maxPi = all(-Infinity);
  let maxMach = all(0);
  for (let i: usize = 0; i < rowBytes; i += PAIR) {
    const density = own(rho, i);
    const pressure = own(pi, i);
    const modulus = bulkModulus(pressure);
    let twiceSpeedSquared = all(0);
    for (let axis = 0; axis < DIMENSIONS; axis++)
      twiceSpeedSquared = addAlong(
        axis,
        twiceSpeedSquared,
        square(face(u, axis, 0, i) + face(u, axis, 1, i)),
      );
    minRho = lesser(minRho, density);
    minTheta = lesser(minTheta, rhoTheta(own(q, i)) / density);
    minPi = lesser(minPi, pressure);
    maxPi = greater(maxPi, pressure);
    minImpedance = lesser(minImpedance, modulus * density);
    maxMach = greater(maxMach, (twiceSpeedSquared * density) / modulus);
  }
  report(Survey.MinRho, row, laneMin(minRho));
  report(Survey.MinTheta, row, laneMin(minTheta));
  report(Survey.MinPressure, row, laneMin(minPi));
  report(Survey.MaxPressure, row, laneMax(maxPi));
  report(Survey.MinImpedanceSquared, row, laneMin(minImpedance));
  report(Survey.MaxMachSquared, row, laneMax(maxMach) / 4);
}

function surveyDeviation(q: usize): void {
  let deviation = all(0);
  let internal = all(0);
  let power = all(0);
  for (let i: usize = 0; i < rowBytes; i += PAIR) {
    const value = own(q, i);
    const w = weight(i);
    deviation = deviation + w * value;
    internal = internal + w * internalEnergy(value);
    power = power + w * toGamma(size(value));
  }
  reportIntegral(Survey.Deviation, deviation);
  reportIntegral(Survey.Internal, internal);
  reportIntegral(Survey.DeviationPower, power);
}
