import { describe, expect, it } from 'vitest';
import { axis, largest, simulate, wall } from './support.js';

/** One step from p2 = 0, whose solve must remove the whole divergence of a rough velocity. */
async function coldIterations(grid, { eps = 0, ...fields } = {}) {
  const u = 'sin(2*pi*x)*cos(2*pi*y) + exp(-80*(x - 0.3)^2)*exp(-80*(y - 0.6)^2)';
  const initial = { rho: 1, p2: 0, u, v: '0.5*sin(2*pi*y) + 0.2*sin(40*x)*sin(37*y^2)', ...fields };
  const dt = eps === 0 ? 1e-6 : 1e-3;
  const run = await simulate({
    eps,
    gamma: 1.4,
    grid,
    initial,
    time: { end: dt, dt },
    scheme: { tolerance: 1e-8 },
  });
  return run.linearIterations;
}

describe('the pressure solve reaches 1e-8 from a cold start in at most 15 iterations', () => {
  const tenfold = wall(120, { stretch: '(10^s - 1)/9' });
  it.each([
    ['211×97', { x: axis(211), y: axis(97) }, {}],
    ['cells of aspect 20', { x: axis(400), y: axis(20) }, {}],
    ['cells of aspect 100', { x: axis(64), y: axis(64, { to: 0.01 }) }, {}],
    ['512×4', { x: axis(512), y: axis(4) }, {}],
    ['4×512', { x: wall(4), y: wall(512) }, {}],
    [
      'a density ratio of 1000',
      { x: axis(200), y: axis(200) },
      { rho: 'if(hypot(x - 0.5, y - 0.5) < 0.2, 1000, 1)' },
    ],
    ['50³', { x: axis(50), y: axis(50), z: axis(50) }, { w: 'sin(2*pi*z)' }],
    ['a grid stretched 10:1', { x: tenfold, y: tenfold }, {}],
    ['a grid refined 100:1 toward a wall', { x: axis(128), y: wall(128, { stretch: '(100^s - 1)/99' }) }, {}],
    [
      'the same along x, toward the high wall',
      { x: wall(128, { stretch: '(100 - 100^(1 - s))/99' }), y: axis(128) },
      {},
    ],
    ...[1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8].map((eps) => [
      `ε = ${eps}`,
      { x: axis(100), y: wall(100) },
      { eps },
    ]),
  ])('on %s', async (_, grid, fields) => {
    expect(await coldIterations(grid, fields)).toBeLessThanOrEqual(15);
  });

  it('on baroclinic', async () => {
    expect(
      (await simulate('baroclinic', { tolerance: 1e-8 }, { steps: 1 })).linearIterations,
    ).toBeLessThanOrEqual(15);
  });

  it('with no growth from 100² to 1600²', async () => {
    const coarse = await coldIterations({ x: axis(100), y: axis(100) });
    expect(coarse).toBeLessThanOrEqual(15);
    expect(await coldIterations({ x: axis(1600), y: axis(1600) })).toBeLessThanOrEqual(coarse + 1);
  });
});

describe.each(['first-order', 'second-order'])('the pressure solve of %s', (scheme) => {
  it.each([1, 1e-4, 0])('has nothing to do for a fluid at rest at ε = %s', async (eps) => {
    const grid = { x: axis(12), y: wall(9) };
    const run = await simulate(
      { eps, gamma: 1.4, grid, initial: { rho: '1 + x*y', p2: 0 }, time: { end: 5 } },
      { scheme },
    );
    expect([run.steps, run.linearIterations, largest(run.field('u'))]).toEqual([1, 0, 0]);
  });

  it('stops at round-off when the tolerance is below it', async () => {
    const [exact, close] = [
      await simulate('vortex', { scheme, cells: 32, tolerance: 1e-30 }),
      await simulate('vortex', { scheme, cells: 32, tolerance: 1e-11 }),
    ];
    expect(exact.newtonIterations / exact.steps).toBeLessThan(10);
    expect(exact.errors().u.l1).toBeCloseTo(close.errors().u.l1, 12);
  });

  it.each([1e-3, 1e-8, 1e-12])('relaxes a pressure jump of order one at ε = %s', async (eps) => {
    const run = await simulate('sod', { scheme, eps, cells: 20 });
    expect(largest(run.field('p2'))).toBeLessThan(1e-3);
  });
});

it('a solve that cannot converge stops the run with the time, the step and the residual', async () => {
  const initial = { rho: 1, theta: 1, u: 'if(x < 0.5, -1, 1)*1e3 + 3e3' };
  const hopeless = simulate({
    eps: 1,
    gamma: 1.4,
    grid: { x: axis(200) },
    initial,
    time: { end: 1, dt: 1e-3 },
  });
  await expect(hopeless).rejects.toThrow(
    /At t = 0, in step 1, near x = .*did not converge.*residual is \d.*time\.dt/,
  );
});
