import { gasVolume } from '../case/problem.js';
import { AXIS_NAMES } from '../grid/grid.js';
import type { Scheme, Work } from '../scheme/scheme.js';
import { type Measures, totalEnergy } from '../scheme/survey.js';
import type { Context } from '../terms/context.js';
import type { DiagnosticColumns } from './types.js';
import type { Watcher } from './watch.js';

/** What is known after a step. */
export interface Findings extends Work {
  time: number;
  dt: number;
  measures: Measures;
}

/** A diagnostic is written in the runs in which it has a value. */
type Diagnostic = [longName: string, value: (findings: Findings, context: Context) => number | undefined];

/** By their names in `solution.h5`. */
export const DIAGNOSTICS: Record<string, Diagnostic> = {
  time: ['time', ({ time }) => time],
  dt: ['time step', ({ dt }) => dt],
  mass: ['total mass', ({ measures }) => measures.mass],
  rho_theta_total: [
    'total of rho_theta',
    ({ measures }, { gas, model }) => gas.reference * gasVolume(model) + gas.epsSquared * measures.deviation,
  ],
  kinetic_energy: ['kinetic energy', ({ measures }) => measures.kinetic],
  energy: ['total energy', ({ measures }) => totalEnergy(measures)],
  min_rho: ['least density', ({ measures }) => measures.minRho],
  min_theta: ['least potential temperature', ({ measures }) => measures.minTheta],
  max_mach: ['largest Mach number', ({ measures }) => measures.maxMach],
  max_divergence: ['largest |div u|', ({ measures }) => measures.maxDivergence],
  rho_theta_deviation: [
    'L^gamma distance of rho_theta from its reference',
    ({ measures }, { gas }) => gas.epsSquared * measures.deviationPower ** (1 / gas.gamma),
  ],
  newton_iterations: ['Newton iterations', ({ newtonIterations }) => newtonIterations],
  linear_iterations: ['conjugate gradient iterations', ({ linearIterations }) => linearIterations],
  ...Object.fromEntries(
    AXIS_NAMES.map((name, axis): [string, Diagnostic] => [
      `momentum_${name}`,
      [`total ${name} momentum`, ({ measures }) => measures.momentum[axis]],
    ]),
  ),
};

/** Those of a case's sources and sides, by the patterns of their names. Rates are means over the step. */
const BUDGETS: [RegExp, string][] = [
  [/^dissipation$/, 'viscous dissipation'],
  [/^force_([xyz])_on_([xyz])_(low|high)$/, '$1 force of the gas on the $3 side of $2'],
  [/^(\w+)_flux_([xyz])_(low|high)$/, 'flux of $1 into the gas through the $3 side of $2'],
  [/^friction_velocity_([xyz])_(low|high)$/, 'friction velocity on the $2 side of $1'],
  [/^obukhov_length_([xyz])_(low|high)$/, 'Obukhov length on the $2 side of $1'],
  [/^(\w+)_source$/, 'source of $1 from its forcing'],
  [/^(\w+)_total$/, 'total of rho times $1'],
];

export function longDiagnosticName(name: string): string | undefined {
  if (Object.hasOwn(DIAGNOSTICS, name)) return DIAGNOSTICS[name][0];
  const found = BUDGETS.find(([pattern]) => pattern.test(name));
  return found && name.replace(...found);
}

/** Gathers the diagnostics of a leg. */
export class DiagnosticLog {
  private readonly entries: Record<string, number[]> = { time: [] };

  constructor(private readonly context: Context & { scheme: Scheme; watcher?: Watcher }) {}

  add(findings: Findings): void {
    for (const name in DIAGNOSTICS) {
      const value = DIAGNOSTICS[name][1](findings, this.context);
      if (value !== undefined) (this.entries[name] ??= []).push(value);
    }
    const { scheme, watcher } = this.context;
    const budgets = Object.entries(scheme.budgets?.() ?? {});
    for (const [path, value] of [...budgets, ...(watcher?.(findings.time, findings.measures) ?? [])])
      (this.entries[path] ??= []).push(value);
  }

  columns(): DiagnosticColumns {
    return Object.fromEntries(
      Object.entries(this.entries).map(([name, values]) => [name, Float64Array.from(values)]),
    );
  }
}
