// The benchmarks of terrain and bodies on coarse grids, and exact balances beside them.
import { describe, expect, it } from 'vitest';
import * as measures from '../../scripts/reproduce/body-measures.js';
import { caseFile } from '../../scripts/reproduce/compare.js';
import { STAGED, axis, largest, simulate, wall } from '../numerics/support.js';
import { finite as inGas, resultOf } from './results.js';

const off = (found, published) => Math.abs(found / published - 1);

describe.each(STAGED)('%s', (scheme) => {
  it('keeps an atmosphere at rest over a mountain of 4 km', async () => {
    const set = {
      'parameters.height': 4000,
      'parameters.wind': 0,
      forcing: null,
      'grid.x': { from: -8000, to: 8000, cells: 32 },
      'grid.y.cells': 26,
    };
    const run = await simulate('mountain-wave', { scheme, end: 10_800, set });
    expect(Math.max(...['u', 'v'].map((name) => largest(inGas(run.field(name)))))).toBeLessThan(1e-9);
    expect(run.warnings).toEqual([]);
  });

  // Air that falls from the crest gains about N h. Unlimited face values would spin up the eddy in the lee without end.
  it.each([10, -22, -30])(
    'keeps a wind of %d m/s over cliffs of 3 km near the speed of their fall',
    async (wind) => {
      const set = {
        'parameters.height': 3000,
        'parameters.wind': wind,
        'grid.x': { from: -20_000, to: 20_000, cells: 38 },
        'grid.y.cells': 35,
        'define.sponge': '0.012*sin(pi/2*max(0, (y - 11000)/8500, (abs(x) - 12000)/8000))^2',
      };
      const { history } = await simulate('mountain-wave', { scheme, end: 3600, set });
      expect(340 * largest(history.max_mach)).toBeLessThan(2 * (Math.abs(wind) + 0.01 * 3000));
    },
  );

  it.each([
    ['couette', 'u'],
    ['conduction', 'theta'],
  ])('is of order 1.7 or more in %s between two circles', async (name, field) => {
    const errors = [];
    for (const cells of [48, 96])
      errors.push((await simulate(caseFile(name), { scheme, cells })).errors()[field].l1);
    expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(1.7);
  });

  it("has the oblique shock's angle on a wedge", async () => {
    const result = await resultOf(caseFile('wedge'), { scheme, cells: 48, end: 1.2 });
    expect(Math.abs(measures.shockAngle(result) - measures.WEDGE.angle)).toBeLessThan(1);
  });
});

it("follows linear theory over Schär's ridge", async () => {
  const result = await resultOf('mountain-wave', {
    cells: '100x39',
    end: 7200,
    set: { 'parameters.height': 25 },
  });
  expect(measures.distanceFromLinearWave(result)).toBeLessThan(0.3);
});

it("has the momentum flux of Agnesi's hill", async () => {
  const result = await resultOf(caseFile('agnesi'), { cells: '64x60', end: 12_000 });
  expect(off(measures.momentumFluxes(result, [1000])[0], 1)).toBeLessThan(0.12);
});

it('has the drag and the pressure drop of the steady cylinder', async () => {
  const result = await resultOf('cylinder', { cells: '96x49', end: 4 });
  expect(off(measures.coefficientOf(result, 'x').at(-1), 5.5795)).toBeLessThan(0.03);
  expect(off(measures.pressureDrop(result), 0.11752)).toBeLessThan(0.12);
});

it('sheds vortices from the cylinder at their frequency', async () => {
  const result = await resultOf('cylinder', { cells: '96x41', end: 4, set: { 'parameters.peak': 1.5 } });
  const [strouhal, drag] = measures.shedding(result);
  expect(off(strouhal, 0.30184)).toBeLessThan(0.06);
  expect(off(drag, 3.2274)).toBeLessThan(0.1);
});

it('has the drag of a sphere', async () => {
  const result = await resultOf(caseFile('sphere'), { cells: '38x16x16', end: 8 });
  expect(off(measures.sphereDrag(result), 1.087)).toBeLessThan(0.1);
});

it('keeps the mass and the symmetry of the flow past a round hill, and is braked by it', async () => {
  const { history } = await simulate('hill', { cells: '16x12x10', end: 900 });
  expect(largest(history.mass.map((mass) => mass / history.mass[0] - 1))).toBeLessThan(1e-14);
  expect(history.force_x_on_hill.at(-1)).toBeGreaterThan(1e8);
  expect(Math.abs(history.force_y_on_hill.at(-1) / history.force_x_on_hill.at(-1))).toBeLessThan(1e-4);
});

it.each([
  ['hypot(x - 0.5, y - 0.45) < 0.2', 0.04 * Math.PI],
  ['abs(x - 0.5) < 0.25 and 0.25 < y < 0.6', 0.175],
])('lifts %s by the weight of the gas that it displaces', async (inside, volume) => {
  const { history } = await simulate({
    eps: 0,
    gravity: [0, -2],
    grid: { x: axis(24), y: wall(24, { stretch: 's^1.1' }) },
    bodies: { float: { inside } },
    initial: { rho: 3, p2: '-6*y' },
    time: { end: 0.1 },
    scheme: { tolerance: 1e-9 },
  });
  expect(off(history.force_y_on_float.at(-1), 6 * volume)).toBeLessThan(5e-3);
  expect(Math.abs(history.force_x_on_float.at(-1))).toBeLessThan(1e-9);
});

it('carries a blob around a slip ring, whose friction leaves the swirl alone', async () => {
  const blob = (x) => `exp(-10*((x - ${x})^2 + y^2))`;
  const ring = (cells) => ({
    eps: 0,
    viscosity: 0.01,
    grid: { x: axis(cells, { from: -1.003, to: 0.997 }), y: axis(cells, { from: -1.007, to: 0.993 }) },
    bodies: { inner: { inside: 'hypot(x, y) < 0.4' }, outer: { inside: 'hypot(x, y) > 0.95' } },
    tracers: { dye: { initial: blob(0.8) } },
    initial: { rho: 1, p2: '(x^2 + y^2)/2', u: '-y', v: 'x', project: true },
    exact: { u: '-y', dye: blob(-0.8) },
    time: { end: Math.PI },
  });
  const [coarse, fine] = [(await simulate(ring(24))).errors(), (await simulate(ring(48))).errors()];
  expect(fine.u.l1).toBeLessThan(0.01);
  expect(coarse.dye.l1 / fine.dye.l1).toBeGreaterThan(2.5);
});

it.each([{ theta_flux: 0.02 }, { heat_flux: 0.01 }])(
  'gives the gas %j over all of a surface',
  async (flux) => {
    const { history } = await simulate({
      eps: 0,
      diffusivity: 0.01,
      grid: { x: axis(16), y: axis(16) },
      tracers: { dye: {} },
      bodies: { rod: { inside: 'abs(x - 0.5) < 0.2 and abs(y - 0.5) < 0.1', ...flux, fluxes: { dye: 0.5 } } },
      initial: { rho: 2, p2: 0 },
      time: { end: 1e-3 },
    });
    expect(off(history.rho_theta_flux_rod.at(-1), 0.024)).toBeLessThan(1e-3);
    expect(off(history.dye_flux_rod.at(-1), 1.2)).toBeLessThan(1e-3);
    expect(history.dye_total.at(-1)).toBeCloseTo(1e-3 * history.dye_flux_rod.at(-1), 14);
    expect(history.rho_theta_total.at(-1) - history.rho_theta_total[0]).toBeCloseTo(
      1e-3 * history.rho_theta_flux_rod.at(-1),
      14,
    );
  },
);
