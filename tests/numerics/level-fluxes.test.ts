import { expect, onTestFinished, test } from 'vitest';
import { readResult } from '../../src/index.js';
import { runHere, scratch } from '../run/support.js';

async function resultOf(definition, profiles) {
  const dir = scratch();
  const statistics = { every: definition.time.end, profiles };
  const { status, error } = await runHere(dir, {}, { ...definition, output: { statistics } });
  expect([status, error]).toEqual(['done', undefined]);
  const result = await readResult(dir);
  onTestFinished(() => result.close());
  return result;
}

const widths = ({ edges }) => [...edges].slice(1).map((edge, i) => edge - edges[i]);
const close = (values, digits) => [...values].map((value) => expect.closeTo(value, digits));

/** ∫ ρφ over each level of a 2D record, for each unit of its width. x is periodic. */
function contents(result, name, record) {
  const [dx, dy] = result.grid.map(widths);
  const [rho, phi, length] = [result.field('rho', record), result.field(name, record), result.shape(name)[1]];
  const mass = (i, j) => dx.at(i) * rho[j * dx.length + ((i + dx.length) % dx.length)];
  const own = (i, j) => (name === 'u' ? (mass(i - 1, j) + mass(i, j)) / 2 : mass(i, j));
  return dy.map((height, j) => height * dx.reduce((sum, _, i) => sum + own(i, j) * phi[j * length + i], 0));
}

const STIRRED = {
  eps: 0.3,
  grid: {
    x: { from: 0, to: 1, cells: 10, stretch: 's*(3 + s)/4' },
    y: {
      from: 0,
      to: 1,
      cells: 9,
      stretch: 's^1.3',
      boundary: {
        low: { type: 'no-slip', theta_flux: 0.02, dye: 1 },
        high: { type: 'no-slip', u: 1, theta: 1.2 },
      },
    },
  },
  viscosity: 0.002,
  diffusivity: 0.002,
  tracers: { dye: { initial: 'x < 0.5', diffusivity: 0.001 } },
  initial: {
    theta: '1 + 0.3*(y > x)',
    p2: 0,
    u: '0.5 + sin(2*pi*x)*cos(pi*y)',
    v: '-2*cos(2*pi*x)*sin(pi*y)',
  },
  time: { end: 0.15 },
};
const between = (low, high) => ({ ...STIRRED.grid, y: { ...STIRRED.grid.y, boundary: { low, high } } });
const ROUGH = { type: 'rough', z0: 1e-3, theta: 1.5, dye: 2 };
const OPEN = { type: 'inflow', v: 1, theta: 1.1, u: 0.2, dye: 0.5 };

test.each([
  ['explicit diffusion', { scheme: 'high-resolution' }],
  ['stiff diffusion', { scheme: 'second-order', viscosity: 2, diffusivity: 2, eps: 0 }],
  [
    'rough walls and an eddy viscosity',
    { turbulence: 'smagorinsky', grid: between(ROUGH, { ...ROUGH, theta: 0.9 }) },
  ],
  [
    'given fluxes',
    {
      turbulence: 'smagorinsky',
      viscosity: '20*y',
      grid: between({ type: 'rough', z0: 1e-3, heat_flux: 0.1, fluxes: { dye: 1 } }, 'wall'),
    },
  ],
  [
    'a wind through the levels',
    {
      grid: between(OPEN, 'outflow'),
      initial: { ...STIRRED.initial, v: `1 + ${STIRRED.initial.v}/4` },
    },
  ],
  [
    'a uniform gas without walls',
    {
      eps: 0,
      diffusivity: 0,
      grid: { ...STIRRED.grid, y: { from: 0, to: 2, cells: 9 } },
      initial: { ...STIRRED.initial, theta: 2, u: `${STIRRED.initial.u} + cos(pi*y)` },
    },
  ],
])("conserved fluxes close each level's budget, with %s", async (_, changes) => {
  const names = ['theta', 'u', 'dye'];
  const profiles = Object.fromEntries(names.map((name) => [name, `conserved_flux(${name})`]));
  const result = await resultOf({ ...STIRRED, ...changes }, profiles);
  for (const name of names) {
    const [before, after, flux] = [
      contents(result, name, 0),
      contents(result, name, -1),
      result.statistic(name),
    ];
    const gains = after.map((content, j) => (content - before[j]) / STIRRED.time.end);
    if (!(name === 'theta' && changes.diffusivity === 0)) expect(Math.max(...gains)).toBeGreaterThan(1e-3);
    expect(gains, name).toEqual(
      close(
        gains.map((_, j) => flux[j] - flux[j + 1]),
        11,
      ),
    );
  }
});

test('between plates, the subgrid fluxes are those of Couette flow and of conduction', async () => {
  const plates = { low: { type: 'no-slip', dye: 1 }, high: { type: 'no-slip', u: 3, dye: 0 } };
  const result = await resultOf(
    {
      eps: 0.1,
      grid: {
        x: { from: 0, to: 1, cells: 1 },
        y: { from: 0, to: 2, cells: 5, stretch: 's^1.5', boundary: plates },
      },
      viscosity: 0.1,
      tracers: { dye: { initial: '1 - y/2', diffusivity: 0.3 } },
      initial: { rho: 4, p2: 0, u: '1.5*y' },
      time: { end: 1 },
    },
    { stress: 'subgrid_flux(u)', carried: 'resolved_flux(u)', size: 'hypot(flux(u), flux(dye)) + 0*y' },
  );
  expect([...result.statistic('stress')]).toEqual(close(Array(6).fill(-0.15), 10));
  expect([...result.statistic('carried')]).toEqual(close(Array(6).fill(0), 10));
  expect([...result.statistic('size')]).toEqual(close(Array(6).fill(0.15 * Math.SQRT2), 10));
});

test('a resolved flux is the covariance, whatever the mean wind carries', async () => {
  const axis = (cells) => ({ from: 0, to: 1, cells });
  const result = await resultOf(
    {
      eps: 0,
      scheme: 'second-order',
      grid: { x: axis(2), y: axis(32), z: axis(3) },
      tracers: { dye: { initial: '100 + 4*sin(2*pi*y)' } },
      initial: { theta: 300, p2: 0, u: '8 - 2*sin(2*pi*y)', w: '5 + sin(2*pi*y)' },
      time: { end: 0.01 },
    },
    { dye: 'flux(dye)', u: 'flux(u)', w: 'flux(w)', theta: 'flux(theta)' },
  );
  // Means over the cells leave this share of a wave's square.
  const kept = (Math.sin(Math.PI / 32) / (Math.PI / 32)) ** 2;
  for (const [name, covariance] of Object.entries({ dye: 2, u: -1, w: 0.5, theta: 0 }))
    expect([...result.statistic(name)], name).toEqual(close(Array(4).fill(kept * covariance), 5));
});

test('with a body, means and fluxes are those of the gas, and a level without gas has none', async () => {
  const result = await resultOf(
    {
      eps: 0,
      grid: { x: { from: 0, to: 1, cells: 8 }, y: { from: 0, to: 1, cells: 8, boundary: 'wall' } },
      bodies: { ground: { inside: 'y < 0.3 + 0.1*sin(2*pi*x)', type: 'wall' } },
      tracers: { dye: { initial: 'y', diffusivity: 1e-3 } },
      initial: { rho: 2, p2: 0 },
      time: { end: 1e-3 },
    },
    { rho: 'rho', dye: 'flux(dye)', u: 'flux(u)' },
  );
  expect([...result.statistic('rho')]).toEqual([NaN, ...close(Array(7).fill(2), 10)]);
  const flux = [...result.statistic('dye')];
  expect([flux[0], flux[1], ...flux.slice(5, 8)]).toEqual([NaN, NaN, ...close([-1e-3, -1e-3, -1e-3], 7)]);
  expect(flux[3]).toBeCloseTo(-1e-3, 3.3);
  expect([...result.statistic('u')].slice(4)).toEqual(close(Array(5).fill(0), 12));
});
