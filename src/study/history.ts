import { readResult } from '../store/result.js';
import type { SweepMember } from './results.js';

export type HistoryFigures = Pick<SweepMember, 'kinetic_energy_kept' | 'rho_theta_deviation'>;

/** What a sweep's table takes from the diagnostics of a finished run. */
export async function readHistoryFigures(dir: string): Promise<HistoryFigures> {
  const result = await readResult(dir);
  try {
    const energy = result.diagnostic('kinetic_energy');
    return {
      kinetic_energy_kept: energy[0] > 0 ? energy.at(-1)! / energy[0] : null,
      rho_theta_deviation: result.diagnostic('rho_theta_deviation').reduce((a, b) => Math.max(a, b)),
    };
  } finally {
    result.close();
  }
}
