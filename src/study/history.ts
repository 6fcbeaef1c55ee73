import type { DiagnosticColumns } from '../engine/types.js';
import { readResult } from '../store/result.js';
import type { SweepMember } from './results.js';

export type HistoryFigures = Pick<SweepMember, 'kinetic_energy_kept' | 'rho_theta_deviation'>;

/** What a sweep's table takes from the diagnostics of a run, as they come. */
export class HistoryMeter {
  /** Known only if they came from the start. */
  figures?: HistoryFigures;
  private firstEnergy = NaN;

  constructor(private readonly start = 0) {}

  add({ time, kinetic_energy: energy, rho_theta_deviation: deviation }: DiagnosticColumns): void {
    if (!time?.length || !(this.figures || time[0] === this.start)) return;
    if (!this.figures) this.firstEnergy = energy[0];
    this.figures = {
      kinetic_energy_kept: this.firstEnergy > 0 ? energy.at(-1)! / this.firstEnergy : null,
      rho_theta_deviation: deviation.reduce((a, b) => Math.max(a, b), this.figures?.rho_theta_deviation ?? 0),
    };
  }
}

export async function readHistoryFigures(dir: string): Promise<HistoryFigures> {
  const result = await readResult(dir);
  try {
    const meter = new HistoryMeter(result.times[0]);
    const names = ['time', 'kinetic_energy', 'rho_theta_deviation'];
    meter.add(Object.fromEntries(names.map((name) => [name, result.diagnostic(name)])));
    return meter.figures!;
  } finally {
    result.close();
  }
}
