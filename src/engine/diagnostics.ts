import { AXIS_NAMES, domainVolume } from '../grid/grid.js';
import type { Context, StepOutcome } from '../scheme/scheme.js';
import { type Measures, totalEnergy } from '../scheme/survey.js';
import type { DiagnosticColumns } from './types.js';

/** Gathers the diagnostics of a leg, under their names in `solution.h5`. */
export class DiagnosticLog {
  private readonly entries: Record<string, number>[] = [];

  constructor(private readonly context: Context) {}

  add(time: number, dt: number, measures: Measures, work: StepOutcome): void {
    this.entries.push(this.describe(time, dt, measures, work));
  }

  /** `measures` only supplies the names, for a leg without steps. */
  columns(measures: Measures): DiagnosticColumns {
    const names = Object.keys(this.describe(0, 0, measures, NO_WORK));
    return Object.fromEntries(
      names.map((name) => [name, Float64Array.from(this.entries, (entry) => entry[name])]),
    );
  }

  private describe(time: number, dt: number, measures: Measures, work: StepOutcome): Record<string, number> {
    const { eps, gamma, reference } = this.context.gas;
    const entry: Record<string, number> = {
      time,
      dt,
      mass: measures.mass,
      rho_theta_total: reference * domainVolume(this.context.model.grid) + eps ** 2 * measures.deviation,
      kinetic_energy: measures.kinetic,
      energy: totalEnergy(measures),
      min_rho: measures.minRho,
      min_theta: measures.minTheta,
      max_mach: measures.maxMach,
      max_divergence: measures.maxDivergence,
      rho_theta_deviation: eps ** 2 * measures.deviationPower ** (1 / gamma),
      newton_iterations: work.newtonIterations,
      linear_iterations: work.linearIterations,
    };
    measures.momentum.forEach((momentum, axis) => (entry[`momentum_${AXIS_NAMES[axis]}`] = momentum));
    return entry;
  }
}

export const NO_WORK: StepOutcome = { newtonIterations: 0, linearIterations: 0 };
