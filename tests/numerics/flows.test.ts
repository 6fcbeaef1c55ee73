// Viscosity, heat and open sides, against exact solutions, published values and their own budgets.
import { describe, expect, it } from 'vitest';
import { axis, distance, largest, least, most, simulate, wall } from './support.js';

const SCHEMES = ['high-resolution', 'second-order'];
const between = (cells, low, high, rest = {}) => axis(cells, { boundary: { low, high }, ...rest });
const last = ({ history }, name) => history[name].at(-1);
const offBy = (found, published) => Math.abs(found / published - 1);

/** Where a row of values, one each `width` from `first` on, crosses 0. */
const zerosOf = (row, first, width) =>
  [...row].flatMap((a, i) => (a * row[i + 1] < 0 ? [first + width * (i + a / (a - row[i + 1]))] : []));

describe('on coarse grids', () => {
  it('the cavity has the published extremes', async () => {
    const run = await simulate('cavity', { cells: 32, set: { 'time.steady': 1e-3 } });
    const [u, v] = [run.field('u').filter((_, i) => i % 33 === 16), run.field('v').slice(16 * 32, 17 * 32)];
    expect(run.steady).toBe(1);
    expect(
      most([offBy(least(u), -0.38857), offBy(least(v), -0.52708), offBy(most(v), 0.37694)]),
    ).toBeLessThan(0.1);
  });

  it('the heated cavity has the published Nusselt number and mean pressure', async () => {
    const run = await simulate('heated-cavity', { cells: 24, eps: 1e-3, set: { 'time.steady': 1e-3 } });
    const conducted = 1.2 * Math.sqrt(1.2 / (0.71 * 1e6));
    expect(offBy(last(run, 'rho_theta_flux_x_low') / conducted, 8.85978)).toBeLessThan(0.05);
    expect(offBy(last(run, 'rho_theta_total'), 0.856338)).toBeLessThan(0.01);
  });

  it('the density current has the published front', async () => {
    const run = await simulate('density-current', { cells: 64 });
    const ground = run.field('theta').slice(0, 64);
    expect(
      offBy(
        zerosOf(
          ground.map((theta) => theta - 299),
          200,
          400,
        ).at(-1),
        15537,
      ),
    ).toBeLessThan(0.08);
  });

  it('the Taylor-Green vortex loses the published energy, at first by its dissipation', async () => {
    const { history } = await simulate('taylor-green', { cells: 16, end: 5 });
    const box = (2 * Math.PI) ** 3;
    expect(offBy(history.dissipation[1] / box, 0.75 / 1600)).toBeLessThan(0.06);
    expect(offBy(history.kinetic_energy.at(-1) / box, 0.118436)).toBeLessThan(0.25);
  });

  it('the flow over the step reattaches, and leaves as in a channel', async () => {
    const set = { 'parameters.Re': 200, 'grid.x.to': 10, 'grid.x.stretch': null, 'time.steady': 1e-3 };
    const u = (await simulate('step', { cells: [50, 16], set })).field('u');
    // On 150×48 cells it is 2.666.
    expect(offBy(zerosOf(u.slice(0, 51), 0, 0.2).at(-1), 2.67)).toBeLessThan(0.08);
    expect(offBy(most(u.filter((_, i) => i % 51 === 50)), 0.75)).toBeLessThan(0.03);
  });

  it.each([
    ['high-resolution', 0],
    ['second-order', 1],
  ])('the manufactured solution of %s converges at ε = %s', async (scheme, eps) => {
    const errors = [];
    for (const cells of [12, 24])
      errors.push((await simulate('manufactured', { scheme, eps, cells, end: 0.5 })).errors());
    for (const field of ['rho', 'u', 'theta', 'dye'])
      expect(Math.log2(errors[0][field].l1 / errors[1][field].l1), field).toBeGreaterThan(1.7);
  });
});

describe('stiff friction', () => {
  const cavity = (Re, rest = {}, set = {}) =>
    simulate('cavity', { cells: 12, ...rest, set: { 'parameters.Re': Re, ...set } }, { steps: 3000 });

  it.each([
    [0, 1e-3],
    [0.1, 1],
  ])('does not shorten the steps at ε = %s, down to Re = %s', async (eps, lowest) => {
    const steps = [];
    for (const Re of [1000, 10, lowest])
      steps.push((await cavity(Re, { eps, end: 3 }, { 'time.steady': null })).steps);
    expect(most(steps)).toBeLessThanOrEqual(1.25 * steps[0]);
  });

  it('has the steady state of explicit friction', async () => {
    const stiff = await cavity(30, { dt: 0.08 }, { 'time.steady': 1e-8 });
    const explicit = await cavity(30, { dt: 0.005 }, { 'time.steady': 1e-8 });
    for (const field of ['u', 'p2'])
      expect(distance(stiff.field(field), explicit.field(field))).toBeLessThan(1e-8);
  });

  it('gives the forces and the dissipation of Couette flow', async () => {
    const run = await simulate({
      eps: 0,
      viscosity: 0.5,
      grid: {
        x: axis(4, { to: 2 }),
        y: between(8, 'no-slip', { type: 'no-slip', u: 0.3 }, { stretch: 's^1.3' }),
      },
      initial: { rho: 2, p2: 0 },
      exact: { u: '0.3*y' },
      time: { end: 100, steady: 1e-9 },
    });
    expect(run.errors().u.max).toBeLessThan(1e-8);
    const expected = { force_x_on_y_low: 0.6, force_x_on_y_high: -0.6, dissipation: 0.18 };
    for (const name in expected) expect(last(run, name), name).toBeCloseTo(expected[name], 7);
  });

  it.each([0, 1])('gives Poiseuille flow between two pressures at ε = %s', async (eps) => {
    const outflow = (p2) => ({ type: 'outflow', p2 });
    const run = await simulate({
      eps,
      dynamic_viscosity: 1,
      grid: { x: between(8, outflow(0.024), outflow(0), { to: 2 }), y: axis(16, { boundary: 'no-slip' }) },
      initial: { rho: 1, p2: 0 },
      exact: { u: '0.006*y*(1 - y)' },
      time: { end: 200, max_dt: 1 },
    });
    expect(run.errors().u.max).toBeLessThan(0.02 * 0.0015);
    const expected = {
      force_x_on_y_low: 0.012,
      force_x_on_x_low: -0.024,
      mass_flux_x_low: 1e-3,
      dissipation: 2.4e-5,
    };
    for (const name in expected) expect(offBy(last(run, name), expected[name]), name).toBeLessThan(0.02);
  });
});

describe('a heated channel', () => {
  const channel = (k) => ({
    eps: 1,
    viscosity: k,
    conductivity: 2 * k,
    define: { jet: '1.2*y*(1 - y)' },
    grid: {
      x: between(
        9,
        { type: 'inflow', u: 'jet*(1 + 0.3*sin(5*t))', theta: '1 + 0.2*y', dye: 'y' },
        'outflow',
        {
          stretch: 's^1.2',
        },
      ),
      y: between(6, { type: 'no-slip', theta_flux: 0.02 }, { type: 'no-slip', u: 0.1, theta: 1.1, dye: 1 }),
    },
    tracers: { dye: { initial: 'x', diffusivity: k } },
    forcing: { theta: '0.2*x*(1.3 - theta)', dye: '-dye*y', u: '0.1*y' },
    initial: { rho: 1, p2: 0, u: 'jet' },
    time: { end: 0.5 },
  });

  /** What each step's change of a total has beyond its fluxes and its source. */
  function leftOver({ history }, total, name) {
    const rates = Object.keys(history).filter((key) => new RegExp(`^${name}_(flux|source)`).test(key));
    const gain = (step) => history.dt[step] * rates.reduce((sum, key) => sum + history[key][step], 0);
    return largest(
      history[total].slice(1).map((after, step) => after - history[total][step] - gain(step + 1)),
    );
  }

  it.each([
    [1, 0.01, 'outflow'],
    [1e-3, 1, 'outflow'],
    [0, 1, 'outflow'],
    [0, 0.01, 'wall'],
  ])('closes its budgets at ε = %s, with a diffusivity of %s and a far %s', async (eps, k, far) => {
    const run = await simulate(channel(k), { eps, set: { 'grid.x.boundary.high': far } });
    for (const name of ['mass', 'rho_theta', 'dye'])
      expect(leftOver(run, name === 'mass' ? name : `${name}_total`, name), name).toBeLessThan(1e-14);
    expect(last(run, 'rho_theta_flux_y_low')).toBeCloseTo(0.02, 14);
  });
});

describe('heating', () => {
  it.each([1e-3, 0])('raises the mean pressure of a box and expands the gas at ε = %s', async (eps) => {
    const forcing = { theta: '0.5*(x < 0.5)/rho' };
    const run = await simulate({
      eps,
      grid: { x: wall(16) },
      forcing,
      initial: { rho: 1, p2: 0 },
      time: { end: 1 },
    });
    expect(last(run, 'rho_theta_total')).toBeCloseTo(1.25, 3);
    expect(run.field('u')[8]).toBeCloseTo(0.125 / 1.25, 3);
  });
});

describe('an outflow', () => {
  const atmosphere = (x, y, bump) => ({
    eps: 1,
    pressure_constant: '287^gamma * 1e5^(1 - gamma)',
    gravity: [0, -9.81],
    grid: { x: axis(10, { to: 2e4, boundary: x }), y: axis(10, { to: 1e4, stretch: 's^1.2', boundary: y }) },
    define: { layers: '300*exp(1e-5*y)' },
    initial: {
      theta: `layers + ${bump}*exp(-((x - 1e4)/3e3)^2 - ((y - 5e3)/2e3)^2)`,
      hydrostatic: { theta: 'layers', p_surface: 1e5 },
    },
    time: { end: 7200 },
  });
  const openTop = { low: 'wall', high: 'outflow' };

  it('leaves a stratified atmosphere at rest, at its sides and its top', async () => {
    const run = await simulate(atmosphere('outflow', openTop, 0));
    expect(largest([...run.field('u'), ...run.field('v')])).toBeLessThan(1e-8);
  });

  it('at the top does not feed gravity waves', async () => {
    const energy = (await simulate(atmosphere('periodic', openTop, 0.01))).history.kinetic_energy;
    expect(most(energy)).toBeLessThan(1.3 * most(energy.slice(0, 50)));
  });

  it.each(SCHEMES)('of %s lets out a vortex that draws gas back in', async (scheme) => {
    const run = await simulate({
      eps: 0,
      grid: { x: between(20, { type: 'inflow', u: 0.2, theta: 1 }, 'outflow'), y: axis(20) },
      define: { spin: '10*exp(-((x - 0.5)^2 + (y - 0.5)^2)/0.02)' },
      initial: { theta: 1, p2: 0, u: '0.2 - (y - 0.5)*spin', v: '(x - 0.5)*spin' },
      time: { end: 10 },
      scheme: { name: scheme },
    });
    expect(most(run.history.kinetic_energy)).toBeLessThan(1.001 * run.history.kinetic_energy[0]);
    expect(largest(run.field('v'))).toBeLessThan(0.01 * largest(run.initial('v')));
  });

  it('follows a pressure that varies in time', async () => {
    const run = await simulate({
      eps: 0,
      grid: { x: between(8, { type: 'outflow', p2: 'cos(t)' }, { type: 'outflow', p2: 0 }) },
      initial: { rho: 1, p2: '1 - x' },
      exact: { u: 'sin(t)' },
      time: { end: 5 },
    });
    expect(run.errors().u.max).toBeLessThan(1e-4);
  });

  it('acts alike on the high side of x in 1D, and on the low side of z in 3D', async () => {
    async function totals(name, sign, others) {
      const inflow = { type: 'inflow', [name]: `${sign}*(1 + 0.2*t)`, theta: 1.2 };
      const own = sign > 0 ? between(10, inflow, 'outflow') : between(10, 'outflow', inflow);
      const run = await simulate({
        eps: 0.3,
        grid: { x: own, ...others, ...(others && { z: own }) },
        initial: { theta: 1, p2: 0, [name]: sign },
        time: { end: 0.8, dt: 0.05 },
        scheme: { tolerance: 1e-10 },
      });
      return ['mass', 'kinetic_energy'].map((total) => last(run, total));
    }
    expect(distance(await totals('u', 1), await totals('w', -1, { x: axis(2), y: axis(2) }))).toBeLessThan(
      1e-9,
    );
  });
});
