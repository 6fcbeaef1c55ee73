import { InputError } from '../errors.js';
import { captions } from './captions.js';
import { extent } from './draw/axis.js';
import type { PlannedFigure } from './figure.js';
import type { Run } from './sources.js';

const CAPTIONS: Record<string, [title: string, symbol: string]> = {
  dt: ['Time step', 'δt'],
  mass: ['Mass', '∫ρ'],
  rho_theta_total: ['Total of ρθ', '∫ρθ'],
  momentum_x: ['Momentum along x', '∫ρu'],
  momentum_y: ['Momentum along y', '∫ρv'],
  momentum_z: ['Momentum along z', '∫ρw'],
  kinetic_energy: ['Kinetic energy', '∫ρ|u|²/2'],
  energy: ['Total energy', 'E'],
  min_rho: ['Least density', 'min ρ'],
  min_theta: ['Least potential temperature', 'min θ'],
  max_mach: ['Largest Mach number', 'max |u|/c'],
  max_divergence: ['Largest divergence', 'max |div u|'],
  rho_theta_deviation: ['Deviation of ρθ from its reference', '‖ρθ − Θ̄‖ in Lᵞ'],
  newton_iterations: ['Newton iterations', 'iterations a step'],
  linear_iterations: ['CG iterations', 'iterations a step'],
};

/** These describe a step, so their entry for the start means nothing. */
const OF_STEPS = ['dt', 'newton_iterations', 'linear_iterations'];

/** One diagnostic against time, with a curve for each run. */
export function historyFigure(runs: Run[], name: string): PlannedFigure {
  const { subtitle, labels } = captions(runs);
  const first = Number(OF_STEPS.includes(name));
  const series = runs.map(({ result }, i) => ({
    label: labels[i],
    x: result.diagnostic('time').subarray(first),
    y: result.diagnostic(name).subarray(first),
  }));
  if (series.every(({ y }) => y.length === 0))
    throw new InputError(`There is no history of ${name} before the first step.`);
  const x = { label: 't', range: extent([[0], ...series.map((one) => one.x)]) };
  const [title, label] = CAPTIONS[name] ?? [name, name];
  return {
    name: `history-${name}`,
    content: async () => ({ kind: 'lines', title, subtitle, x, y: { label }, series }),
  };
}
