import { describe, expect, it } from 'vitest';
import { axis, most, simulate } from './support.js';

describe('the vortex', () => {
  it('has errors below the paper’s table, at an order near 1', async () => {
    const paper = {
      50: [0.00504, 0.00161, 0.005078],
      100: [0.002714, 0.000942, 0.002724],
      200: [0.001413, 0.000545, 0.001415],
    };
    let coarser;
    for (const [cells, bounds] of Object.entries(paper)) {
      const errors = (await simulate('vortex', { cells, eps: 1e-2 })).errors();
      const ours = ['rho', 'u', 'theta'].map((field) => errors[field].l1);
      ours.forEach((error, i) => expect(error).toBeLessThan(bounds[i]));
      coarser?.forEach((error, i) => expect(Math.abs(Math.log2(error / ours[i]) - 1)).toBeLessThan(0.15));
      coarser = ours;
    }
  });

  it('takes the same steps and work to the same errors from ε = 1e-3 to 0', async () => {
    const limit = await simulate('vortex', { cells: 50, eps: 0 });
    for (const eps of [1e-3, 1e-8, 1e-12]) {
      const run = await simulate('vortex', { cells: 50, eps });
      expect(run.steps).toBe(limit.steps);
      expect(Math.abs(run.linearIterations / limit.linearIterations - 1)).toBeLessThan(0.1);
      for (const field of ['rho', 'u', 'p2'])
        expect(run.errors()[field].l1 / limit.errors()[field].l1).toBeCloseTo(1, 3);
    }
  });
});

describe.each([
  ['first-order', 4e-3],
  ['second-order', 2e-4],
  ['rusanov', 4e-3],
])('%s on Sod’s case', (scheme, bound) => {
  it('starts from rest and approaches the star state and the shock’s speed', async () => {
    const run = await simulate('sod', { scheme, cells: 1000 });
    const at = (field, x) => run.field(field)[Math.round(1000 * x)];
    expect(Math.abs(at('rho', 0.58) - 0.4235464)).toBeLessThan(bound);
    expect(Math.abs(at('rho', 0.78) - 0.2742185)).toBeLessThan(bound);
    expect(Math.abs(at('u', 0.68) - 0.9339593)).toBeLessThan(bound);
    expect(Math.abs(at('rho_theta', 0.68) ** 1.4 - 0.3003734)).toBeLessThan(bound);
    expect(run.field('rho').findIndex((rho) => rho < 0.2) / 1000).toBeCloseTo(0.5 + 0.2 * 1.7163349, 2);
  });
});

describe('the time step', () => {
  const wind = (time) => ({
    eps: 0.1,
    gamma: 1.4,
    grid: { x: axis(10), y: axis(20) },
    initial: { rho: 'if(x < 0.5, 1, 4)', p2: 0, v: 2 },
    time,
  });
  const firstStep = async (time) =>
    (await simulate(wind({ end: 1e4, ...time }), {}, { steps: 1 })).history.dt[1];

  it.each([
    ['flux', {}, 1 / 3 / (2 * 2 * 20)],
    ['sufficient', { rule: 'sufficient' }, 1 / 3 / (2 * 2 * (10 + 20))],
    ['cfl', { cfl: 0.1 }, 0.1 / (2 * 2 * 20)],
    ['max_dt', { max_dt: 1e-4 }, 1e-4],
    ['acoustic_cfl', { acoustic_cfl: 0.5 }, 0.5 / (20 * (2 + Math.sqrt(1.4) / 0.1))],
  ])('follows %s', async (_, time, expected) => {
    expect((await firstStep(time)) / expected).toBeCloseTo(1, 5);
  });

  it('is used as given where it divides the interval, and is otherwise shortened evenly', async () => {
    expect(new Set((await simulate(wind({ end: 0.03, dt: 0.003 }))).history.dt.slice(1))).toEqual(
      new Set([0.003]),
    );
    const { dt } = (await simulate(wind({ end: 0.01, dt: 0.003 }))).history;
    expect(dt.slice(1)).toEqual(Array(4).fill(expect.closeTo(0.0025, 15)));
  });

  it('warns once of a fixed step beyond the stability condition', async () => {
    expect((await simulate(wind({ end: 0.02, dt: 0.005 }))).warnings).toEqual([
      expect.stringMatching(/time\.dt.* 1\.2 times/),
    ]);
  });

  it('grows by at most 10% a step', async () => {
    const dt = (await simulate('sod', { end: 100, cells: 50, eps: 0.01 }, { steps: 300 })).history.dt.slice(
      1,
    );
    expect(most(dt.slice(1).map((step, i) => step / dt[i]))).toBeLessThan(1.1001);
  });
});

describe.each([1, 1.0001, 1.4, 2, 5 / 3, 7])('the diagnostics at γ = %s', (gamma) => {
  it.each([1e-5, 1e-2, 0.9])('equal their definitions for ρθ = 1 ± %s', async (s) => {
    const initial = { rho: 2, rho_theta: `if(x < 0.5, 1 + ${s}, 1 - ${s})`, u: 3 };
    const { history } = await simulate({
      eps: 0.5,
      gamma,
      pressure_constant: 3,
      grid: { x: axis(6) },
      initial,
      time: { end: 0 },
    });
    // Π'' = γ Θ^(γ−2), integrated twice by Simpson's rule, which has no cancellation.
    const weights = Array.from({ length: 4001 }, (_, k) => (k % 4000 === 0 ? 1 : 2 + 2 * (k % 2)) / 12000);
    const internal = (d) =>
      weights.reduce(
        (sum, w, k) => sum + w * d * d * (1 - k / 4000) * gamma * (1 + (d * k) / 4000) ** (gamma - 2),
        0,
      );
    expect(history.kinetic_energy[0]).toBeCloseTo(9, 13);
    expect(history.energy[0]).toBeCloseTo(9 + (3 * (internal(s) + internal(-s))) / 2 / 0.25, 10);
    expect(history.rho_theta_deviation[0] / s).toBeCloseTo(1, 10);
    expect(history.max_mach[0] / ((3 * 0.5) / Math.sqrt((gamma * 3 * (1 - s) ** gamma) / 2))).toBeCloseTo(
      1,
      7,
    );
    expect(history.min_theta[0]).toBeCloseTo((1 - s) / 2, 14);
  });
});
