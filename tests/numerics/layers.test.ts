// The built-in boundary layers, on grids that take seconds.
import { expect, onTestFinished, test } from 'vitest';
import { convectiveLayer, stableLayer } from '../../scripts/reproduce/layer-measures.js';
import { readResult } from '../../src/index.js';
import { runHere, scratch } from '../run/support.js';

async function resultOf(name, options) {
  const dir = scratch();
  expect((await runHere(dir, options, name)).status).toBe('done');
  const result = await readResult(dir);
  onTestFinished(() => result.close());
  return result;
}

function expectWithin(found, bounds) {
  for (const [name, [least, most]] of Object.entries(bounds)) {
    expect(found[name], name).toBeGreaterThanOrEqual(least);
    expect(found[name], name).toBeLessThanOrEqual(most);
  }
}

test('gabls1 as a single column, in which the model does all the mixing, has the published layer and jet', async () => {
  // With cells 400 m wide, this constant gives a mixing length of 5 m. It was chosen to suit, as that of any column is.
  const result = await resultOf('gabls1', { cells: [1, 1, 16], set: { 'turbulence.constant': 0.032 } });
  expectWithin(stableLayer(result, [28800, 32400]), {
    depth: [150, 230],
    frictionVelocity: [0.24, 0.31],
    heatFlux: [-0.015, -0.008],
    jet: [9.2, 9.9],
  });
});

test('in 3D its stress and heat flux on the ground are those of the diagnostics', async () => {
  const result = await resultOf('gabls1', { cells: [4, 4, 12], end: 1200 });
  const { frictionVelocity, heatFlux } = stableLayer(result, [600, 1200]);
  const [time, dt] = ['time', 'dt'].map(result.diagnostic);
  const meanOf = (name) =>
    result
      .diagnostic(name)
      .reduce((sum, value, i) => sum + value * Math.max(0, Math.min(dt[i], time[i] - 600)), 0) / 600;
  expect(frictionVelocity / meanOf('friction_velocity_z_low')).toBeCloseTo(1, 2);
  const rho = 1e5 / (287 * 265);
  expect((rho * heatFlux * 400 ** 2) / meanOf('rho_theta_flux_z_low')).toBeCloseTo(1, 2);
});

test('the convective layer entrains as published, has half the published variance or more, and keeps the heat that it is given', async () => {
  const result = await resultOf('convective-layer', { cells: [10, 10, 16], end: 4200 });
  expect(result.statistic('heat')[0]).toBeCloseTo(0.24, 12);
  expectWithin(convectiveLayer(result, [2400, 4200]), {
    depth: [950, 1150],
    entrainment: [-0.3, -0.1],
    variance: [0.2, 0.5],
    imbalance: [0, 1e-10],
  });
});
