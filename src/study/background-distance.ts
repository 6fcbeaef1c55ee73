// In an atmosphere ρθ falls with height, so its distance from a constant is only the stratification's.
import { rhoThetaOfPressure } from '../case/gas.js';
import { sampleBackground } from '../store/background.js';
import { integrate } from '../store/fields.js';
import type { Member } from './member.js';
import { withResult } from './reference.js';

/** ‖ρθ − ρθ of the background‖ in L^γ, the greatest among a finished member's records. Null if they lack ρθ. */
export function backgroundDistance({ dir, problem }: Member): Promise<number | null> {
  const { gamma, initial } = problem;
  const { rho, theta } = sampleBackground(problem, initial.hydrostatic!).fields;
  return withResult(dir, ({ fields, field, times }) => {
    const has = (...names: string[]): boolean => names.every((name) => fields.includes(name));
    function rhoThetaAt(record: number): Float64Array {
      if (has('rho_theta')) return field('rho_theta', record);
      if (has('p2')) return field('p', record).map((p) => rhoThetaOfPressure(problem, p));
      const density = field('rho', record);
      return field('theta', record).map((value, cell) => value * density[cell]);
    }
    if (!(has('rho_theta') || has('p2') || has('rho', 'theta'))) return null;
    return times.reduce((greatest, _, record) => {
      const values = rhoThetaAt(record);
      const power = integrate(
        problem,
        'rho',
        (cell) => Math.abs(values[cell] - rho[cell] * theta[cell]) ** gamma,
      );
      return Math.max(greatest, power ** (1 / gamma));
    }, 0);
  });
}
