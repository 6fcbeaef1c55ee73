import { InputError } from '../errors.js';
import type { Result } from '../store/result.js';
import { bodyNames } from '../store/stored-walls.js';
import { bodyDiagnostic, diagnosticUnit, fieldUnit } from '../store/units.js';
import { captions } from './captions.js';
import { extent } from './draw/axis.js';
import type { LineChart } from './draw/line-chart.js';
import { diagnosticGauge, exactSeries } from './exact-histories.js';
import { type FigureRequest, type PlannedFigure, still } from './figure.js';
import { formulaCaption, spelledAs } from './quantities.js';
import { inSiUnits, type Run } from './sources.js';

const CAPTIONS: Record<string, [title: string, symbol: string]> = {
  dt: ['Time step', 'δt'],
  mass: ['Mass', '∫ρ'],
  rho_theta_total: ['Total of ρθ', '∫ρθ'],
  momentum_x: ['Momentum along x', '∫ρu'],
  momentum_y: ['Momentum along y', '∫ρv'],
  momentum_z: ['Momentum along z', '∫ρw'],
  kinetic_energy: ['Kinetic energy', '∫ρ|u|²/2'],
  energy: ['Total energy', 'E'],
  dissipation: ['Viscous dissipation', '∫τ : ∇u'],
  min_rho: ['Least density', 'min ρ'],
  min_theta: ['Least potential temperature', 'min θ'],
  max_mach: ['Largest Mach number', 'max |u|/c'],
  max_divergence: ['Largest divergence', 'max |div u|'],
  rho_theta_deviation: ['Deviation of ρθ from its reference', '‖ρθ − Θ̄‖ in Lᵞ'],
  newton_iterations: ['Newton iterations', 'iterations a step'],
  linear_iterations: ['CG iterations', 'iterations a step'],
};

const WALL_SYMBOLS = new Map([
  ['friction_velocity_', 'u*'],
  ['obukhov_length_', 'L'],
]);

/** These describe a step, so their entry for the start means nothing. */
const OF_STEPS = /^(dt|\w+_iterations|dissipation|\w+_source|\w+_[xyz]_(low|high))$/;

function integralsOf(result: Result): Record<string, unknown> {
  return Object(Object(result.settings.output).integrals);
}

/** A diagnostic's values, with their times. */
export function historyOf(result: Result, name: string): { x: Float64Array; y: Float64Array } {
  const isOfSteps = OF_STEPS.test(name) || Boolean(bodyDiagnostic(name, bodyNames(result.settings)));
  const first = Number(isOfSteps && !Object.hasOwn(integralsOf(result), name));
  const [x, y] = ['time', name].map((key) => result.diagnostic(key).subarray(first));
  return { x, y };
}

/** The diagnostics that can be drawn against time. */
export function drawableHistories({ diagnosticNames }: Result): string[] {
  return diagnosticNames.filter((name) => name !== 'step' && name !== 'time');
}

/** Those that have names of the user's own. */
export function usersHistories(result: Result): string[] {
  return drawableHistories(result).filter((name) => Object.hasOwn(integralsOf(result), name));
}

/** An integral shows its formula, if that is short. */
function symbolOf(result: Result, name: string): string {
  const integrals = integralsOf(result);
  const ofWall = [...WALL_SYMBOLS].find(([stem]) => name.startsWith(stem) && !Object.hasOwn(integrals, name));
  if (ofWall) return ofWall[1];
  const caption = Object.hasOwn(integrals, name) && formulaCaption(result, String(integrals[name]));
  if (!caption) return name;
  return /[-+<>= ]/.test(caption) ? `∫(${caption})` : `∫${caption}`;
}

/** From the start of the first run to the last step of any. */
export function timeAxis(runs: Run[]): LineChart['x'] {
  const range = extent(runs.map(({ result }) => result.diagnostic('time')));
  return { label: 't', key: 'time', unit: inSiUnits(runs) ? fieldUnit('time') : undefined, range };
}

/** One diagnostic against time, with a curve for each run. */
export function historyFigure(runs: Run[], asked: string, { exact }: FigureRequest): PlannedFigure {
  const name = spelledAs(asked, runs[0].result.diagnosticNames);
  const { subtitle, labels } = captions(runs);
  const series = runs.map(({ result }, i) => ({ label: labels[i], ...historyOf(result, name) }));
  if (series.every(({ y }) => y.length === 0))
    throw new InputError(`There is no history of ${name} before the first step.`);
  const unitOf = (key: string): string | undefined => {
    const units = new Set(
      runs.map(({ result }) => diagnosticUnit(key, result.grid.length, bodyNames(result.settings))),
    );
    return inSiUnits(runs) && units.size === 1 ? [...units][0] : undefined;
  };
  const [title, label] = Object.hasOwn(CAPTIONS, name)
    ? CAPTIONS[name]
    : [name, symbolOf(runs[0].result, name)];
  const x = timeAxis(runs);
  const y = { label, key: name, unit: unitOf(name) };
  const truth = exact ? exactSeries(runs.map((run) => ({ ...run, gauge: diagnosticGauge(name) }))) : [];
  return still(`history-${name}`, { kind: 'lines', title, subtitle, x, y, series: [...series, ...truth] });
}
