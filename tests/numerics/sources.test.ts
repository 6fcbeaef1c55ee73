// Rotation, tracers and forcing, and the end of a steady run.
import { describe, expect, it } from 'vitest';
import { axis, largest, least, most, simulate, wall } from './support.js';

describe('rotation', () => {
  it('turns the wind of a slice one cell thick', async () => {
    const run = await simulate({
      eps: 0,
      coriolis: 2,
      grid: { x: axis(4), y: axis(1), z: wall(4) },
      initial: { rho: 1, p2: 0, u: 0.1 },
      exact: { u: '0.1*cos(2*t)', v: '-0.1*sin(2*t)' },
      time: { end: 3 },
    });
    expect(Math.max(run.errors().u.max, run.errors().v.max)).toBeLessThan(5e-4);
  });

  it('does no work: only the time error changes the energy', async () => {
    async function change(dt) {
      const { history } = await simulate({
        eps: 0,
        coriolis: '5 + 10*y',
        grid: { x: axis(8, { stretch: 's^1.2' }), y: wall(8, { stretch: 's^1.3' }) },
        initial: { rho: '1 + x*y', p2: 0, u: '1e-7*sin(7*x + 5*y)', v: '1e-7*cos(3*x)*y', project: true },
        time: { end: 0.5, dt },
      });
      return history.kinetic_energy.at(-1) / history.kinetic_energy[0] - 1;
    }
    const [long, short, shortest] = [await change(0.02), await change(0.01), await change(0.005)];
    expect(Math.min(long / short, short / shortest)).toBeGreaterThan(4);
    expect(Math.abs(shortest)).toBeLessThan(1e-4);
  });
});

describe('tracers', () => {
  it.each([1, 0])('are conserved and keep their bounds at ε = %s', async (eps) => {
    const tracers = {
      front: { initial: 'y < 0.5' },
      uniform: { initial: 0.7 },
      speckled: { initial: 'noise(1)' },
      stiff: { initial: 'x < 0.2 and y < 0.2', diffusivity: 5 },
    };
    const initial = {
      rho: 'if(x < 0.5, 3, 1)',
      p2: 0,
      u: 'sin(2*pi*x)*cos(pi*y)',
      v: '-2*cos(2*pi*x)*sin(pi*y)',
    };
    const run = await simulate({
      eps,
      grid: { x: axis(16), y: wall(12) },
      initial,
      tracers,
      time: { end: 0.3 },
    });
    for (const name in tracers) {
      const totals = run.history[`${name}_total`];
      expect(largest(totals.map((total) => total - totals[0])), name).toBeLessThan(1e-14);
      expect(least(run.field(name)), name).toBeGreaterThan(least(run.initial(name)) - 1e-14);
      expect(most(run.field(name)), name).toBeLessThan(most(run.initial(name)) + 1e-14);
    }
  });
});

describe('a forcing', () => {
  const forced = (rate, initial = 1, time = {}) =>
    simulate({
      eps: 0,
      grid: { x: axis(2) },
      tracers: { c: { initial } },
      forcing: { c: rate },
      initial: { rho: 1, p2: 0 },
      time: { end: 1, ...time },
    });

  it.each([
    ['-(c - 2)/0.3', 1, 2 - Math.exp(-1 / 0.3)],
    ['-1000*c^3', 1, 1 / Math.sqrt(2001)],
    ['-100*(c > 0)', 1, 0],
    ['100*(1 - c^4)', 0, 1],
    ['if(0.5 < t < 0.502, 100, 0)', 0, 0.2],
    ['30*cos(30*t)', 0, Math.sin(30)],
  ])('of %s from %s is followed', async (rate, initial, expected) => {
    expect(Math.abs((await forced(rate, initial)).field('c')[0] - expected)).toBeLessThan(3e-3);
  });

  it.each([
    ['-c/1e-12', /forcing.c is too stiff/],
    ['2*c^2', /forcing.c/],
    ['400*c', /forcing.c makes c grow without bound/],
    ['1/(t - 0.5)', /forcing.c grows without bound near t = 0.5/],
    ['sqrt(0.5 - t)', /At t = 0.5.*forcing.c is not finite/],
  ])('of %s stops the run with its cause', async (rate, message) => {
    await expect(forced(rate)).rejects.toThrow(message);
  });

  it('that is yet to start keeps a run from ending as steady', async () => {
    const run = await forced('(t > 0.5)*(2 - c)*30', 1, { end: 10, steady: 1e-4 });
    expect([run.steady, run.time < 2]).toEqual([1, true]);
    expect(run.field('c')[0]).toBeCloseTo(2, 4);
  });
});

it('a gas that conducts heat is steady once it has come to rest', async () => {
  const boundary = { low: { type: 'wall', theta: 2 }, high: { type: 'wall', theta: 1 } };
  const run = await simulate({
    eps: 0,
    conductivity: 1,
    grid: { x: axis(8, { boundary }) },
    initial: { rho: 1, p2: 0 },
    time: { end: 100, steady: 1e-6 },
  });
  expect(run.steady).toBe(1);
  expect(run.history.rho_theta_flux_x_low.at(-1)).toBeCloseTo(1, 6);
});

it.each(['second-order', 'high-resolution'])(
  "%s follows a wall's moving value as closely where diffusion is explicit as where it is stiff",
  async (scheme) => {
    // c = t + x²/2 has no error in space beyond a constant one, and none in time.
    const dye = 't + x^2/2';
    const grid = { x: axis(16, { boundary: { type: 'wall', dye } }) };
    const still = { eps: 0, grid, initial: { rho: 1, p2: 0 }, time: { end: 0.5 } };
    const tracers = { dye: { initial: dye, diffusivity: 1 } };
    const fields = [];
    for (const dt of [2e-4, 1e-3, 2e-3, 1e-2])
      fields.push((await simulate({ ...still, tracers }, { scheme, dt })).field('dye'));
    for (const field of fields) expect(largest(field.map((c, i) => c - fields[0][i]))).toBeLessThan(1e-5);
  },
);

it.each(['second-order', 'high-resolution'])(
  '%s carries a faint wave as it is while a strong source lifts all of it',
  async (scheme) => {
    const wind = { eps: 0, grid: { x: axis(64) }, initial: { rho: 1, p2: 0, u: 1 }, time: { end: 0.5 } };
    const tracers = { dye: { initial: '1e-3*sin(2*pi*x)' } };
    const plain = (await simulate({ ...wind, tracers }, { scheme, dt: 0.005 })).field('dye');
    const lifted = (await simulate({ ...wind, tracers, forcing: { dye: 2 } }, { scheme, dt: 0.005 })).field(
      'dye',
    );
    expect(largest(lifted.map((c, i) => c - 1 - plain[i]))).toBeLessThan(2e-6);
  },
);
