import { describe, expect, it } from 'vitest';
import { SECOND, axis, distance, largest, least, most, simulate, wall } from './support.js';

async function expectSecondOrder(source, overrides, grids, fields = ['rho', 'u']) {
  const errors = [];
  for (const cells of grids)
    errors.push((await simulate(source, { ...SECOND, ...overrides, cells })).errors());
  for (const field of fields)
    expect(Math.log2(errors[0][field].l1 / errors[1][field].l1), field).toBeGreaterThan(1.9);
  return errors;
}

describe('the order is 2', () => {
  it.each([1, 0.1, 1e-2, 1e-4, 1e-8, 0])(
    'on smooth-vortex at ε = %s, below the prototype’s errors',
    async (eps) => {
      const [coarse] = await expectSecondOrder('smooth-vortex', { eps }, [64, 128]);
      expect(coarse.rho.l1).toBeLessThan(eps === 1 ? 5.26e-4 : 3.18e-4);
      expect(coarse.u.l1).toBeLessThan(eps === 1 ? 2.6e-4 : 2.28e-4);
    },
  );

  it('on a smoothly stretched grid', async () => {
    const stretch = 's + 0.05*sin(2*pi*s)';
    await expectSecondOrder(
      'smooth-vortex',
      { set: { 'grid.x.stretch': stretch, 'grid.y.stretch': stretch } },
      [48, 96],
    );
  });

  it('on a sound wave', async () => {
    const wave = '1e-6*sin(2*pi*(x - (0.5 + sqrt(1.4))*t))';
    const exact = { theta: 1, p2: `1.4*${wave}`, u: `0.5 + sqrt(1.4)*${wave}` };
    await expectSecondOrder(
      { eps: 1, gamma: 1.4, grid: { x: axis(8) }, initial: exact, exact, time: { end: 0.5 } },
      {},
      [64, 128],
    );
  });

  it('on a finely resolved sound wave, at the default tolerance', async () => {
    const wave = '1e-8*sin(2*pi*(x - sqrt(1.4)*t))';
    const exact = { theta: 1, p2: `1.4*${wave}`, u: `sqrt(1.4)*${wave}` };
    const time = { end: 0.1, acoustic_cfl: 0.5 };
    await expectSecondOrder(
      { eps: 1, gamma: 1.4, grid: { x: axis(8) }, initial: exact, exact, time },
      {},
      [2048, 4096],
      ['u'],
    );
  });

  it('on a Taylor-Green flow in a wind, whose velocity has broad extremes', async () => {
    const define = { a: '2*pi*(x - t)', b: '2*pi*(y - 0.5*t)' };
    const exact = { rho: 1, p2: '(cos(2*a) + cos(2*b))/4', u: '1 + sin(a)*cos(b)', v: '0.5 - cos(a)*sin(b)' };
    const grid = { x: axis(8), y: axis(8) };
    await expectSecondOrder(
      { eps: 0, gamma: 1.4, grid, define, initial: exact, exact, time: { end: 0.25 } },
      {},
      [48, 96],
      ['u', 'v'],
    );
  });
});

it.each([0.1, 1e-3, 0])('the Gresho vortex keeps 0.98 of its kinetic energy at ε = %s', async (eps) => {
  const { history } = await simulate('vortex', {
    ...SECOND,
    eps,
    cells: 40,
    end: 0.4 * Math.PI,
    set: { 'parameters.a': 1 },
  });
  expect(history.kinetic_energy.at(-1) / history.kinetic_energy[0]).toBeGreaterThan(0.98);
});

describe('θ', () => {
  it.each([
    ['extreme-riemann', {}, 0.52],
    ['explosion', { cells: 50, eps: 1 }, 1],
    ['vortex', { cells: 40, eps: 0 }, 1],
  ])('stays uniform on %s', async (name, overrides, theta) => {
    const run = await simulate(name, { ...SECOND, ...overrides });
    expect(largest(run.field('theta').map((value) => value - theta))).toBeLessThan(1e-12);
  });

  it.each([
    ['sod', {}],
    ['baroclinic', { cells: 100 }],
  ])('stays within its initial bounds on %s', async (name, overrides) => {
    const run = await simulate(name, { ...SECOND, ...overrides });
    expect(least(run.field('theta'))).toBeGreaterThan(least(run.initial('theta')) - 1e-13);
    expect(most(run.field('theta'))).toBeLessThan(most(run.initial('theta')) + 1e-13);
  });
});

it.each([1, 1e-3, 0])(
  'a density jump of 1000:1 in a uniform wind leaves u and p uniform at ε = %s',
  async (eps) => {
    const initial = { rho: 'if(hypot(x - 0.5, y - 0.5) < 0.2, 1000, 1)', p2: 0, u: 1, v: -0.5 };
    const run = await simulate(
      { eps, gamma: 1.4, grid: { x: axis(32), y: axis(32) }, initial, time: { end: 1 } },
      SECOND,
    );
    expect(distance(run.field('u'), run.initial('u'))).toBeLessThan(1e-12);
    expect(largest(run.field('p2'))).toBeLessThan(1e-10);
  },
);

it('a step that would lose positivity is redone smaller, and counted', async () => {
  const run = await simulate('extreme-riemann', { ...SECOND, dt: 0.015 });
  expect(run.redoneSteps).toBeGreaterThan(0);
  expect([run.time, least(run.history.min_rho) > 0]).toEqual([0.15, true]);
  expect(run.history.mass.at(-1)).toBeCloseTo(1, 13);
});

it('a small rise of the energy is taken back, and counted', async () => {
  const run = await simulate('pulses', SECOND);
  expect([run.dampedSteps > 0, run.energyRises]).toEqual([true, 0]);
});

describe('atmospheres', () => {
  const calm = { 'parameters.wind': 0 };
  const expectNear = (value, prototype) => expect(Math.abs(value / prototype - 1)).toBeLessThan(0.05);

  it.each([
    ['neutral', 'bubble', { 'parameters.warming': 0, 'grid.x.cells': 8 }],
    ['neutral, in 3D', 'bubble-3d', { 'parameters.warming': 0, 'grid.x.cells': 4, 'grid.y.cells': 3 }],
    ['stratified', 'gravity-wave', { 'parameters.warming': 0, ...calm }],
    [
      'stratified, on a stretched grid',
      'gravity-wave',
      { 'parameters.warming': 0, 'grid.y.stretch': 's^1.5', ...calm },
    ],
  ])('stay at rest for an hour: %s', async (_, name, set) => {
    const run = await simulate(name, { end: 3600, set });
    expect(largest(run.field(name === 'bubble-3d' ? 'w' : 'v'))).toBeLessThan(1e-9);
    expect(largest(run.field('u'))).toBeLessThan(1e-9);
  });

  it('the bubble rises as in the prototype', async () => {
    const run = await simulate('bubble');
    expectNear(most(run.field('theta')) - 300, 1.58);
    expectNear(least(run.field('v')), -7.7);
    expectNear(most(run.field('v')), 13.6);
    expectNear(100 * Math.ceil(run.field('theta').findLastIndex((theta) => theta > 300.1) / 200), 7900);
  });

  it.each([{}, calm])('gravity waves have the prototype’s amplitude with %j', async (set) => {
    const background = (await simulate('gravity-wave', { end: 0, set: { 'parameters.warming': 0 } })).field(
      'theta',
    );
    const anomaly = (await simulate('gravity-wave', { set }))
      .field('theta')
      .map((theta, cell) => theta - background[cell]);
    expectNear(least(anomaly), -1.77e-3);
    expectNear(most(anomaly), 2.77e-3);
  });

  it('a Rayleigh-Taylor layer starts from rest at ε = 0 without a redone step', async () => {
    const initial = { rho: 'if(y > 1 + 0.05*cos(2*pi*x), 3, 1)', p2: 0 };
    const grid = { x: axis(24), y: wall(48, { to: 2 }) };
    const run = await simulate(
      { eps: 0, gamma: 1.4, gravity: [0, -1], grid, initial, time: { end: 2 } },
      SECOND,
    );
    expect([run.redoneSteps, run.energyRises]).toEqual([0, 0]);
    expect(largest(run.field('v'))).toBeGreaterThan(0.3);
  });
});
