// The solver imposes the total of ρθ, so only the balance of each cell shows whether ρθ is conserved.
import { expect, it } from 'vitest';
import { axis, largest, simulate } from '../numerics/support.js';

const wave = (cells) => ({
  eps: 0.5,
  grid: { x: axis(cells) },
  initial: { rho: '2 + cos(2*pi*x)', p2: 'sin(2*pi*x)', u: '0.3 + 0.5*sin(2*pi*x + 1)' },
  time: { end: 0.05 },
});

/** Each cell's change of ρθ over the last step, less what `flux` brings, as a share of the largest change. */
function imbalances([before, after], dt, flux) {
  const [old, next] = [before.field('rho_theta'), after.field('rho_theta')];
  const n = old.length;
  const fluxes = old.map((_, face) => flux((face + n - 1) % n, face));
  const changes = next.map((value, cell) => value - old[cell]);
  const errors = changes.map((change, cell) => change + dt * n * (fluxes[(cell + 1) % n] - fluxes[cell]));
  return errors.map((error) => Math.abs(error) / largest(changes));
}

it.each([1, 0.5, 0.01])('first-order balances ρθ with the paper’s fluxes at ε = %s', async (eps) => {
  const [cells, dt, eta] = [50, 1e-3, 1.5];
  const { records } = await simulate(wave(cells), { eps, dt, tolerance: 1e-11 }, { stops: [0.05 - dt] });
  const [rho, u] = ['rho', 'u'].map((name) => records[0].field(name));
  const [rhoTheta, p2] = ['rho_theta', 'p2'].map((name) => records[1].field(name));
  const flux = (low, high) => {
    const shift = (-eta * dt * cells * (p2[high] - p2[low])) / ((rho[low] + rho[high]) / 2);
    return [u[high], shift].reduce((sum, speed) => sum + speed * rhoTheta[speed > 0 ? low : high], 0);
  };
  expect(largest(imbalances(records, dt, flux))).toBeLessThan(1e-8);
});

it.each([
  ['second-order', 1e-4],
  ['high-resolution', 1e-4],
  ['rusanov', 0.1],
])('%s balances ρθ with the centred flux, to its own accuracy', async (scheme, bound) => {
  const dt = 2e-4;
  const { records } = await simulate(wave(400), { scheme, dt }, { stops: [0.05 - dt] });
  const states = records.map((record) => [record.field('rho_theta'), record.field('u')]);
  const flux = (low, high) =>
    states.reduce((sum, [rhoTheta, u]) => sum + (u[high] * (rhoTheta[low] + rhoTheta[high])) / 4, 0);
  // At the crests of u the implicit weight rises a little, and the flux is not centred in time.
  const all = imbalances(records, dt, flux);
  expect(all.filter((error) => error > bound).length).toBeLessThanOrEqual(scheme === 'rusanov' ? 0 : 8);
  expect(largest(all)).toBeLessThan(10 * bound);
});

// What a shock lost would be handed back to all cells, also to those that no wave has reached.
it.each(['first-order', 'second-order', 'high-resolution', 'rusanov'])(
  '%s leaves ρθ as it was ahead of a shock',
  async (scheme) => {
    const tolerance = scheme === 'rusanov' ? undefined : 1e-11;
    const run = await simulate('sod', { scheme, cells: 200, end: 0.05, tolerance });
    for (const cell of [0, 199])
      expect(run.field('rho_theta')[cell]).toBeCloseTo(run.initial('rho_theta')[cell], 10);
  },
);
