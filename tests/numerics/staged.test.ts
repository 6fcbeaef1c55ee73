import { describe, expect, it } from 'vitest';
import { SECOND, STAGED, axis, distance, largest, least, most, simulate, wall } from './support.js';

async function expectSecondOrder(source, overrides, grids, fields = ['rho', 'u']) {
  const errors = [];
  for (const cells of grids)
    errors.push((await simulate(source, { ...SECOND, ...overrides, cells })).errors());
  for (const field of fields)
    expect(
      Math.log(errors[0][field].l1 / errors[1][field].l1) / Math.log(grids[1] / grids[0]),
      field,
    ).toBeGreaterThan(1.9);
  return errors;
}

describe('the order is 2', () => {
  it.each([1, 0.1, 1e-2, 1e-4, 1e-8, 0])(
    'on smooth-vortex at ε = %s, with small errors at a cfl of 0.45',
    async (eps) => {
      const [coarse] = await expectSecondOrder(
        'smooth-vortex',
        { eps, set: { 'time.cfl': 0.45 } },
        [64, 128],
      );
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

it.each([1, 0])(
  'high-resolution has the order 2 on smooth-vortex at ε = %s, and smaller errors',
  async (eps) => {
    const [coarse] = await expectSecondOrder('smooth-vortex', { eps, scheme: 'high-resolution' }, [64, 96]);
    expect(coarse.rho.l1).toBeLessThan(eps === 1 ? 2.5e-4 : 1.3e-4);
    expect(coarse.u.l1).toBeLessThan(1.5e-4);
  },
);

describe.each(STAGED)('%s', (scheme) => {
  const gap = (a, b) => a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0);
  const orderOf = ([coarse, middle, fine]) => Math.log2(gap(coarse, middle) / gap(middle, fine));

  it.each([1, 0])('has the order 2 in time on a fixed grid at ε = %s, in u and in p2', async (eps) => {
    const side = axis(32, { to: 2 * Math.PI });
    const [u, v] = ['sin(x)*cos(y) + 0.3', '-cos(x)*sin(y)'];
    const initial = { rho: '1 + 0.3*sin(x)*sin(y)', p2: '(cos(2*x) + cos(2*y))/4', u, v };
    const smooth = { eps, grid: { x: side, y: side }, initial, time: { end: 0.32 } };
    const runs = [];
    for (const dt of [0.04, 0.02, 0.01, 0.005]) runs.push(await simulate(smooth, { scheme, dt }));
    for (const name of ['u', 'p2']) {
      const fields = runs.map((run) => run.field(name));
      expect(Math.min(orderOf(fields), orderOf(fields.slice(1))), name).toBeGreaterThan(1.9);
    }
  });

  it('has the order 2 beside walls, in the maximum norm', async () => {
    const [u, v] = ['sin(pi*x)*cos(pi*y)', '-cos(pi*x)*sin(pi*y)'];
    const initial = { rho: '1.5 - 0.4*y + 0.2*x', p2: '(cos(2*pi*x) + cos(2*pi*y))/4', u, v };
    const box = { eps: 0, gravity: [0, -1], grid: { x: wall(16), y: wall(16) }, initial, time: { end: 0.3 } };
    const densities = [];
    for (const cells of [16, 32, 64]) densities.push((await simulate(box, { scheme, cells })).field('rho'));
    const [coarse, fine] = [16, 32].map((n, k) => {
      const children = (cell) => [0, 1, 2 * n, 2 * n + 1].map((by) => 2 * (2 * cell - (cell % n)) + by);
      const mean = (cell) => children(cell).reduce((sum, child) => sum + densities[k + 1][child] / 4, 0);
      return distance(
        densities[k],
        densities[k].map((_, cell) => mean(cell)),
      );
    });
    expect(Math.log2(coarse / fine)).toBeGreaterThan(1.9);
  });

  it('hardly rings behind shocks', async () => {
    // The exact star states, from the jump conditions of these equations.
    expect(most((await simulate('sod', { scheme })).field('u')) / 0.9339593).toBeCloseTo(1, 2);
    const behind = (await simulate('extreme-riemann', { scheme })).field('rho').slice(0, 4);
    expect(largest(behind.map((rho) => rho / 6.2154 - 1))).toBeLessThan(0.03);
  });

  it.each([{}, { 'parameters.wind': 0 }])(
    'gives gravity waves their amplitude on ten levels with %j',
    async (set) => {
      const calm = await simulate('gravity-wave', { end: 0, set: { 'parameters.warming': 0 } });
      const background = calm.field('theta');
      const anomaly = (await simulate('gravity-wave', { scheme, set }))
        .field('theta')
        .map((theta, cell) => theta - background[cell]);
      // Those of 300×40, where the walls' rows hardly count.
      expect(Math.abs(least(anomaly) / -1.51e-3 - 1)).toBeLessThan(0.05);
      expect(Math.abs(most(anomaly) / 2.8e-3 - 1)).toBeLessThan(0.05);
    },
  );
});

it.each(
  [0.1, 1e-3, 0].flatMap((eps) => [
    ['second-order', 0.98, eps],
    ['high-resolution', 0.998, eps],
  ]),
)('with %s the Gresho vortex keeps %s of its kinetic energy at ε = %s', async (scheme, share, eps) => {
  const { history } = await simulate('vortex', {
    scheme,
    eps,
    cells: 40,
    end: 0.4 * Math.PI,
    set: { 'parameters.a': 1 },
  });
  expect(history.kinetic_energy.at(-1) / history.kinetic_energy[0]).toBeGreaterThan(share);
});

describe.each(STAGED)('with %s, θ', (scheme) => {
  it.each([
    ['extreme-riemann', {}, 0.52],
    ['explosion', { cells: 50, eps: 1 }, 1],
    ['vortex', { cells: 40, eps: 0 }, 1],
  ])('stays uniform on %s', async (name, overrides, theta) => {
    const run = await simulate(name, { scheme, ...overrides });
    expect(largest(run.field('theta').map((value) => value - theta))).toBeLessThan(1e-12);
  });

  it.each([
    ['sod', {}],
    ['baroclinic', { cells: 100 }],
  ])('stays within its initial bounds on %s', async (name, overrides) => {
    const run = await simulate(name, { scheme, ...overrides });
    expect(least(run.field('theta'))).toBeGreaterThan(least(run.initial('theta')) - 1e-13);
    expect(most(run.field('theta'))).toBeLessThan(most(run.initial('theta')) + 1e-13);
  });
});

it.each(STAGED.flatMap((scheme) => [1, 1e-3, 0].map((eps) => [scheme, eps])))(
  'with %s a density jump of 1000:1 in a uniform wind leaves u and p uniform at ε = %s',
  async (scheme, eps) => {
    const initial = { rho: 'if(hypot(x - 0.5, y - 0.5) < 0.2, 1000, 1)', p2: 0, u: 1, v: -0.5 };
    const run = await simulate(
      { eps, gamma: 1.4, grid: { x: axis(32), y: axis(32) }, initial, time: { end: 1 } },
      { scheme },
    );
    // The longer steps of high-resolution predict densities near 0, which magnify the round-off.
    const roundOff = scheme === 'second-order' ? 1e-12 : 1e-10;
    expect(distance(run.field('u'), run.initial('u'))).toBeLessThan(roundOff);
    expect(largest(run.field('p2'))).toBeLessThan(100 * roundOff);
  },
);

it('a step that would lose positivity is redone smaller, and counted', async () => {
  const run = await simulate('extreme-riemann', { ...SECOND, dt: 0.015 });
  expect(run.redoneSteps).toBeGreaterThan(0);
  expect([run.time, least(run.history.min_rho) > 0]).toEqual([0.15, true]);
  expect(run.history.mass.at(-1)).toBeCloseTo(1, 13);
});

it('a rise of the energy is counted, and not hidden', async () => {
  const { history, dampedSteps, energyRises } = await simulate('pulses', SECOND);
  const rises = history.energy.slice(1).filter((energy, step) => energy > history.energy[step] * (1 + 1e-12));
  expect(rises.length).toBeGreaterThan(0);
  expect([dampedSteps, energyRises]).toEqual([0, rises.length]);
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
    for (const scheme of STAGED) {
      const run = await simulate(name, { scheme, end: 3600, set });
      expect(largest(run.field(name === 'bubble-3d' ? 'w' : 'v'))).toBeLessThan(1e-10);
      expect(largest(run.field('u'))).toBeLessThan(1e-10);
    }
  });

  it('the bubble rises as in the prototype', async () => {
    const run = await simulate('bubble', SECOND);
    expectNear(most(run.field('theta')) - 300, 1.58);
    expectNear(least(run.field('v')), -7.7);
    expectNear(most(run.field('v')), 13.6);
    expectNear(100 * Math.ceil(run.field('theta').findLastIndex((theta) => theta > 300.1) / 200), 7900);
  });

  it('with high-resolution it comes close to Bryan and Fritsch (2002)', async () => {
    const run = await simulate('bubble', { scheme: 'high-resolution' });
    expect(Math.abs(most(run.field('v')) / 14.54 - 1)).toBeLessThan(0.02);
    expect(most(run.field('theta')) - 300).toBeGreaterThan(1.9);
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
