// The numbers by which boundary layers are compared, from the statistics of the built-in cases.
import type { Result } from '../../src/index.js';

type Window = [from: number, to: number];

/** As Beare et al. (2006) define them. The depth is where the stress is 5% of the ground's, over 0.95. */
export function stableLayer(
  result: Result,
  window: Window,
): Record<'depth' | 'frictionVelocity' | 'heatFlux' | 'jet', number> {
  const [uw, vw, heat, wind] = ['uw', 'vw', 'heat', 'wind'].map((name) => result.statistic(name, window));
  const stress = uw.map((along, face) => Math.hypot(along, vw[face]));
  const [{ edges }, faint] = [result.grid[2], 0.05 * stress[0]];
  const above = stress.findIndex((value) => value < faint);
  const share = (faint - stress[above]) / (stress[above - 1] - stress[above]);
  return {
    depth: (edges[above] - share * (edges[above] - edges[above - 1])) / 0.95,
    frictionVelocity: Math.sqrt(stress[0]),
    heatFlux: heat[0],
    jet: Math.max(...wind),
  };
}

/**
 * The depth z_i is that of the least heat flux, and w*³ = g H z_i/θ. `imbalance` is the share of the ground's input that
 * the whole run's gain of ρθ misses.
 */
export function convectiveLayer(
  result: Result,
  window: Window,
): Record<'depth' | 'entrainment' | 'variance' | 'imbalance', number> {
  const [heat, w2] = ['heat', 'w2'].map((name) => result.statistic(name, window));
  const least = Math.min(...heat);
  const depth = result.grid[2].edges[heat.indexOf(least)];
  const [dt, flux, total] = ['dt', 'rho_theta_flux_z_low', 'rho_theta_total'].map(result.diagnostic);
  const input = dt.reduce((sum, length, step) => sum + length * flux[step], 0);
  return {
    depth,
    entrainment: least / heat[0],
    variance: Math.max(...w2) / Math.cbrt((9.81 * heat[0] * depth) / 300) ** 2,
    imbalance: Math.abs((total.at(-1)! - total[0]) / input - 1),
  };
}
