import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { drawn, records } from '../plot/support.js';
import { datasetsOf, resultOf, runHere, scratch, stopAt, SWIRL } from './support.js';

const close = (values, digits = 12) => [...values].map((value) => expect.closeTo(value, digits));
const centres = ({ edges }) => [...edges].slice(1).map((edge, i) => (edge + edges[i]) / 2);
const axis = (cells, rest = {}) => ({ from: 0, to: 1, cells, ...rest });

/** Gas at rest, whose dye stays where it is. */
const still = (grid, dye, statistics, time = { end: 1, dt: 0.25 }) => ({
  eps: 0.1,
  units: 'SI',
  grid,
  initial: { rho: 1, p2: 0 },
  tracers: { dye: { initial: dye } },
  time,
  output: { statistics },
});

const AVERAGED = {
  ...SWIRL,
  scheme: { name: 'second-order' },
  output: {
    every: 0.1,
    statistics: { every: 0.07, profiles: { wind: 'u', skew: 'mean(dev(v)^3)/var(v)^1.5', p: 'var(p2)' } },
  },
};

test('moments are those of each level, weighted by the cells', async () => {
  // The dye is z on a quarter of each level and 0 elsewhere, which 3 of 6 columns hold.
  const grid = {
    x: { edges: [0, 0.05, 0.1, 0.25, 0.5, 0.75, 1] },
    y: axis(3),
    z: axis(4, { boundary: 'wall' }),
  };
  const profiles = {
    plain: 'dye',
    variance: 'var(dye)',
    skewness: 'mean(dev(dye)^3)/var(dye)^1.5',
    nested: 'var(dev(dye)^2)',
    mixed: 'dye*mean(dye) + z',
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 9].map((k) => [`more${k}`, `(dye + 1)*${k}`])),
  };
  const result = await resultOf(still(grid, 'z*(x < 0.25)', { every: 1, profiles }));
  const of = (f) => close(centres(result.grid[2]).map(f));
  expect([...result.statistic('plain')]).toEqual(of((z) => z / 4));
  expect([...result.statistic('variance')]).toEqual(of((z) => (3 * z * z) / 16));
  expect([...result.statistic('skewness')]).toEqual(of(() => 2 / Math.sqrt(3)));
  expect([...result.statistic('nested')]).toEqual(of((z) => (3 / 16) * ((z * z) / 2) ** 2));
  expect([...result.statistic('mixed')]).toEqual(of((z) => (z * z) / 16 + z));
  expect([...result.statistic('more9')]).toEqual(of((z) => 9 * (z / 4 + 1)));
});

test.each([
  ['a line', { x: axis(5) }, 'x'],
  ['a column', { x: axis(1), y: axis(1), z: axis(5, { boundary: 'wall' }) }, 'z'],
  ['a slice', { x: axis(1), y: axis(3), z: axis(5) }, 'z'],
])('%s has a level for each cell of its last axis', async (_, grid, height) => {
  const result = await resultOf(
    still(grid, height, { every: 1, profiles: { dye: 'dye', none: 'var(dye)' } }),
  );
  expect([...result.statistic('dye')]).toEqual(close([0.1, 0.3, 0.5, 0.7, 0.9]));
  expect([...result.statistic('none')]).toEqual(close([0, 0, 0, 0, 0]));
});

test('a step counts in each interval by its share, and a window weighs the intervals by their lengths', async () => {
  const result = await resultOf(still({ x: axis(1) }, 0, { every: 0.4, profiles: { clock: 't' } }));
  expect([[...result.statistics.starts], [...result.statistics.times]]).toEqual([
    [0, 0.4, 0.8],
    [0.4, 0.8, 1],
  ]);
  const means = [(0.25 * 0.25 + 0.15 * 0.5) / 0.4, (0.1 * 0.5 + 0.25 * 0.75 + 0.05) / 0.4, 1];
  expect([0, 1, -1].map((interval) => result.statistic('clock', interval)[0])).toEqual(close(means));
  expect(result.statistic('clock', [0, 1])[0]).toBeCloseTo(0.625, 12);
  expect(() => result.statistic('clock', [0.5, 1])).toThrow(
    /starts at t = 0.5. Its intervals start at t = 0, 0.4, 0.8/,
  );
  expect(() => result.statistic('clock', 3)).toThrow(/no interval 3/);
  expect(() => result.statistic('clok')).toThrow(/no statistic "clok".*clock/);
});

test('statistics change no step, and keep their bits across stops, an extension and threads', async () => {
  const [whole, parts, bare] = [scratch(), scratch(), scratch()];
  await runHere(whole, {}, AVERAGED);
  await runHere(bare, {}, { ...AVERAGED, output: { every: 0.1 } });
  expect((await runHere(parts, { end: 0.3, ...stopAt(0.11) }, AVERAGED)).status).toBe('stopped');
  await runHere(parts, { end: 0.3 }, AVERAGED);
  await run(AVERAGED, { out: parts, threads: 2 });
  const all = await datasetsOf(whole);
  expect(Object.keys(all).join()).toContain('statistics/skew');
  expect(await datasetsOf(parts)).toEqual(all);
  expect(all).toMatchObject(await datasetsOf(bare));
});

test('a statistic has the unit that its formula shows, and none if a constant may have one', async () => {
  const profiles = {
    tke: '0.5*(var(u) + var(v))',
    heat: 'dev(v)*dev(theta)',
    skew: 'mean(dev(v)^3)/var(v)^1.5',
    gust: 'sqrt(var(u - 8))',
    buoyancy: '9.81*theta',
    dye: 'dye',
    odd: 'u + theta',
  };
  const { statistics } = await resultOf(still({ x: axis(2), y: axis(2) }, 0, { every: 1, profiles }));
  expect(statistics.units).toEqual({ tke: 'm2 s-2', heat: 'K m s-1', skew: '1', gust: 'm s-1' });
});

test('an anomaly is a departure from the mean of its level', async () => {
  const profiles = { own: 'theta_anomaly^2', spelt: 'var(theta)' };
  const result = await resultOf(
    { ...AVERAGED, gravity: [0, -1], output: { statistics: { every: 1, profiles } } },
    { end: 0.05 },
  );
  expect(result.statistic('own')[4]).toBeGreaterThan(1e-3);
  expect(result.statistic('own')).toEqual(result.statistic('spelt'));
});

test('a plot draws intervals, and averages a window', async () => {
  const dir = scratch();
  await resultOf(still({ x: axis(2) }, 'x', { every: 0.4, profiles: { rise: 'dye + t' } }), {}, dir);
  const files = await drawn(dir, { profile: 'rise', time: '0..1' });
  expect(records(files['statistic-rise-t0..1.csv']).map(({ rise }) => rise)).toEqual(
    close([0.875, 1.375], 6),
  );
  expect(String(files['statistic-rise-t0..1.svg'])).toMatch(/0 to 1/);
  expect(Object.keys(await drawn(dir, { time: '0.4..1' }))).toContain('statistic-rise-t0.4..1.svg');
  expect(records((await drawn(dir, { profile: 'rise' }))['statistic-rise.csv'])).toHaveLength(6);
  await expect(drawn(dir, { profile: 'rise', time: 0.5 })).rejects.toThrow(/end at t = 0.4, 0.8, 1/);
  await expect(drawn(dir, { field: 'rho', time: '0..1' })).rejects.toThrow(/averages a profile/);
  await expect(drawn(dir, { profile: 'rise', time: '1..0' })).rejects.toThrow(/a window such as/);
});

test.each([
  [{ a: 'flux(rho)' }, /profiles.a: flux takes θ, a velocity component or a tracer.*theta, u, v\./],
  [{ a: 'flux(2*u)' }, /by its name alone/],
  [{ a: 'flux(u)*mean(theta)' }, /only with other fluxes, y and t/],
  [{ a: 'var(flux(u))' }, /no dev or var/],
  [{ a: 'mean(u, v)' }, /mean takes 1 argument, not 2/],
  [{ a: 'vra(u)' }, /unknown function "vra"/],
  [{ a: 'var(z*u)' }, /uses z/],
  [{ a: 'var(theta_prime)' }, /needs a case with initial.hydrostatic/],
  [{ start: 'u' }, /is a coordinate/],
  [{}, /name at least one/],
])('the statistics %j are refused', async (profiles, message) => {
  await expect(loadProblem({ ...AVERAGED, output: { statistics: { every: 1, profiles } } })).rejects.toThrow(
    message,
  );
});

test('other mistakes are named too', async () => {
  const withOutput = (output, rest = {}) => loadProblem({ ...AVERAGED, ...rest, output });
  const profiles = { a: 'flux(u)' };
  await expect(withOutput({ statistics: { profiles } })).rejects.toThrow(
    /statistics.every: this key is required/,
  );
  await expect(withOutput({ statistics: { every: 0, profiles } })).rejects.toThrow(/must be positive/);
  await expect(withOutput({ statistics: { every: 1, profiles } }, { scheme: 'first-order' })).rejects.toThrow(
    /flux needs the scheme second-order or high-resolution/,
  );
  const tracers = { statistics: { initial: 1 } };
  await expect(withOutput({ statistics: { every: 1, profiles } }, { tracers })).rejects.toThrow(
    /Rename the tracer/,
  );
  await expect(withOutput({ profiles: { a: 'var(u)' } })).rejects.toThrow(/unknown function "var"/);
});
