import { Survey } from '../../workers/kernels/slots.js';
import type { Gas } from '../case/gas.js';
import type { Grid } from '../grid/grid.js';
import type { Address } from '../parallel/heap.js';
import type { Context, Scheme } from './scheme.js';

export const SURVEY_SLOTS = Survey.Momentum + 3;

/** What one look at a state finds. Totals are integrals over the domain. */
export interface Measures {
  mass: number;
  /** Σ |K| q */
  deviation: number;
  /** Σ |K| |q|^γ */
  deviationPower: number;
  momentum: number[];
  kinetic: number;
  internal: number;
  potential: number;
  minRho: number;
  minTheta: number;
  maxMach: number;

  /** The least ε ρ c */
  minImpedance: number;
  minPi: number;
  maxPi: number;
  maxDivergence: number;
  /** ‖div u‖ */
  divergence: number;
  /** The largest Σ |u|/width over a cell's axes. */
  sweepRate: number;
  /** The largest of a rate that only the scheme knows. */
  schemeRate: number;
}

/** `potential` is the field −g·x, if there is gravity. */
export function surveyScheme(
  { team, kernels, model }: Context,
  scheme: Scheme,
  potential?: Address,
): Measures {
  const { firstRow, endRow } = team;
  const { rho, q, pi, velocity } = scheme.state;
  team.enter('diagnostics');
  team.openSums();
  kernels.surveyState(firstRow, endRow, rho, q, pi, velocity);
  if (potential) kernels.integrateProduct(firstRow, endRow, Survey.Potential, rho, potential);
  scheme.survey();
  team.barrier();
  return {
    mass: team.sum(Survey.Mass),
    deviation: team.sum(Survey.Deviation),
    deviationPower: team.sum(Survey.DeviationPower),
    momentum: model.grid.map((_, axis) => team.sum(Survey.Momentum + axis)),
    kinetic: team.sum(Survey.Kinetic),
    internal: team.sum(Survey.Internal),
    potential: potential ? team.sum(Survey.Potential) : 0,
    minRho: team.min(Survey.MinRho),
    minTheta: team.min(Survey.MinTheta),
    maxMach: model.eps * Math.sqrt(team.max(Survey.MaxMachSquared)),

    minImpedance: Math.sqrt(team.min(Survey.MinImpedanceSquared)),
    minPi: team.min(Survey.MinPressure),
    maxPi: team.max(Survey.MaxPressure),
    maxDivergence: team.max(Survey.MaxDivergence),
    divergence: Math.sqrt(team.sum(Survey.DivergenceSquared)),
    sweepRate: team.max(Survey.MaxSweepRate),
    schemeRate: team.max(Survey.MaxSchemeRate),
  };
}

export function totalEnergy({ kinetic, internal, potential }: Measures): number {
  return kinetic + internal + potential;
}

/** The velocity of the centre of mass along the periodic axes, and 0 along the others. */
export function meanWind(grid: Grid, { momentum, mass }: Measures): number[] {
  return grid.map(({ periodic }, axis) => (periodic ? momentum[axis] / mass : 0));
}

/** About the largest share by which a step can make Θ differ from place to place. */
export function compressibility(
  { eps, referencePressure }: Gas,
  { maxMach, maxPi, minPi }: Measures,
): number {
  return maxMach + (eps ** 2 * (maxPi - minPi)) / referencePressure;
}
