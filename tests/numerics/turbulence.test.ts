// Viscosities that vary, the eddy viscosity and the rough ground, against exact solutions and the equations themselves.
import { describe, expect, it } from 'vitest';
import { caseFile } from '../../scripts/reproduce/compare.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { layerOfContrast, layerOfFlux } from '../../src/terms/similarity.js';
import { resultOf } from '../bodies/results.js';
import { STAGED, axis, distance, largest, simulate, wall } from './support.js';

const lone = { from: 0, to: 200, cells: 1 };
const off = (found, exact) => Math.abs(found / exact - 1);

/** Dry air over a ground, in cells 10 m thick. */
const column = (ground, wind, rest = {}) => ({
  eps: 1,
  pressure_constant: '287^gamma * 1e5^(1 - gamma)',
  gravity: [0, 0, -9.81],
  turbulence: 'smagorinsky',
  grid: {
    x: lone,
    y: lone,
    z: {
      from: 0,
      to: 100,
      cells: 10,
      boundary: { low: { type: 'rough', z0: 0.1, ...ground }, high: 'wall' },
    },
  },
  initial: { theta: 300, hydrostatic: { theta: 300, p_surface: 1e5 }, u: wind },
  time: { end: 300 },
  ...rest,
});

/** ∫ φ/ζ dζ from ζ z0/z to ζ, by the midpoint rule in ln ζ. */
function integrals(zeta, share) {
  const phi = (zeta) =>
    zeta < 0 ? [(1 - 16 * zeta) ** -0.25, (1 - 16 * zeta) ** -0.5] : [1 + 4.8 * zeta, 1 + 7.8 * zeta];
  return [share.momentum, share.heat].map((from, part) => {
    let sum = 0;
    for (let k = 0.5; k < 4000; k++) sum -= (phi(zeta * from ** (k / 4000))[part] * Math.log(from)) / 4000;
    return sum;
  });
}

describe('similarity', () => {
  const shares = [
    { momentum: 0.016, heat: 0.016 },
    { momentum: 0.2, heat: 0.01 },
    { momentum: 1e-5, heat: 1e-6 },
  ];

  it.each(shares)('finds the stability that gave a wind and a contrast or a flux, at z0/z = %j', (share) => {
    for (const zeta of [-0.3, -0.01, 0, 0.01, 0.1, 2]) {
      const [momentum, heat] = integrals(zeta, share);
      const found = [layerOfContrast(share, 1, (zeta * heat) / momentum ** 2)];
      if (zeta < 0.05) found.push(layerOfFlux(share, 1, (0.16 * zeta) / momentum ** 3));
      // Gusts add a little to the wind in unstable air.
      for (const layer of found) {
        expect(Math.abs(layer.zeta - zeta)).toBeLessThanOrEqual((zeta < 0 ? 0.06 : 1e-5) * Math.abs(zeta));
        const [own, ownHeat] = integrals(layer.zeta, share);
        expect(Math.max(off(layer.momentum, own), off(layer.heat, ownHeat))).toBeLessThan(1e-5);
      }
    }
  });

  it.each([
    [layerOfContrast, -1],
    [layerOfContrast, 1],
    [layerOfFlux, -0.05],
    [layerOfFlux, 0.01],
  ])('gives fluxes that vary smoothly from calm air to a strong wind (%#)', (layerOf, lift) => {
    const rates = Array.from({ length: 1001 }, (_, k) => {
      const { speed, momentum, heat } = layerOf(shares[0], (k / 200) ** 2, lift);
      return speed / (momentum * heat);
    });
    expect(rates.every((rate) => rate >= 0 && rate < 1)).toBe(true);
    expect(distance(rates.slice(1), rates)).toBeLessThan(0.01 * largest(rates));
  });
});

describe.each(STAGED)('%s', (scheme) => {
  it.each([
    ['ekman', ['1x1x32', '1x1x64']],
    ['varying-viscosity', [48, 96]],
  ])('is of order 1.9 in %s', async (name, grids) => {
    const errors = [];
    for (const cells of grids) errors.push((await simulate(caseFile(name), { scheme, cells })).errors());
    for (const field of ['u', 'v'])
      expect(Math.log2(errors[0][field].l1 / errors[1][field].l1)).toBeGreaterThan(1.9);
  });

  it('ends a neutral column with the stress that balances its force', async () => {
    const run = await simulate(caseFile('neutral-column'), { scheme, cells: '1x1x8' });
    const star = run.history.friction_velocity_z_low.at(-1);
    expect(off(star, Math.sqrt(0.2))).toBeLessThan(5e-3);
    expect(off(run.field('u')[0], (star / 0.4) * Math.log(12.5 / 0.1))).toBeLessThan(1e-4);
  });
});

describe('a viscosity that is a formula', () => {
  const layer = (viscosity) => ({
    eps: 0,
    viscosity,
    grid: {
      x: axis(1, { to: 100 }),
      y: axis(32, { boundary: { low: 'no-slip', high: { type: 'no-slip', u: 1 } } }),
    },
    initial: { rho: 1, p2: 0 },
    exact: { u: 'log(1 + 3*y)/log(4)' },
    time: { end: 100 },
  });

  it('sets no limit on the step by its stability', async () => {
    const run = await simulate(layer('1e3*(1 + 3*y)'));
    expect(run.errors().u.max).toBeLessThan(3e-3);
    expect(run.steps).toBeLessThan(100);
  });

  it('says where and when it turns negative', async () => {
    await expect(simulate(layer('0.5 - y'))).rejects.toThrow(
      /viscosity must not be negative, but is -0.484 at x = 50, y = 0.984375, t = 0\./,
    );
    await expect(simulate(layer('1 - y*t/50'))).rejects.toThrow(
      /viscosity must not be negative.* y = 0.984375, t = 5\d/,
    );
  });
});

describe('the eddy viscosity', () => {
  it.each([0, 0.2, 0.5])('is (cΔ)² S √(1 − Ri/Pr) in a uniform shear, at Ri = %s', async (richardson) => {
    const result = await resultOf({
      eps: 0,
      gravity: [0, 0, -1e6],
      turbulence: { constant: 0.2, prandtl: 0.4 },
      grid: { x: axis(2), y: axis(4), z: wall(8) },
      initial: { theta: `exp(${richardson}*9*z/1e6)`, p2: 0, u: '3*z' },
      time: { end: 0 },
      output: { fields: ['eddy_viscosity'] },
    });
    const exact = (0.2 / 4) ** 2 * 3 * Math.sqrt(Math.max(0, 1 - richardson / 0.4));
    expect(largest(result.field('eddy_viscosity').map((value) => value - exact))).toBeLessThan(1e-7);
  });
});

describe('rough ground', () => {
  it.each([
    { theta: 299 },
    { theta: 301 },
    { heat_flux: 0.05 },
    { theta_flux: -0.01 },
    { theta: 299, z0h: 0.001 },
  ])('follows the equations of similarity with %j', async (ground) => {
    const run = await simulate(column(ground, 6), { end: 0.002, dt: 0.001 });
    const [star, length] = ['friction_velocity', 'obukhov_length'].map((name) =>
      run.history[`${name}_z_low`].at(-1),
    );
    const heat = run.history.rho_theta_flux_z_low.at(-1) / (200 * 200 * run.field('rho')[0]);
    const [momentum, transfer] = integrals(5 / length, { momentum: 0.02, heat: (ground.z0h ?? 0.1) / 5 });
    expect(off(length, (-(star ** 3) * 300) / (0.4 * 9.81 * heat))).toBeLessThan(1e-4);
    expect(off((star / 0.4) * momentum, 6)).toBeLessThan(1e-3);
    if (ground.theta) expect(off((-heat / (0.4 * star)) * transfer, 300 - ground.theta)).toBeLessThan(1e-3);
    else expect(off(heat, ground.heat_flux ?? ground.theta_flux / run.field('rho')[0])).toBeLessThan(1e-6);
  });

  it.each([
    ['calm air over hot ground', { theta: 310 }, 0, [0.1, 1]],
    ['calm air over a heated one', { heat_flux: 0.2 }, 0, [0.19, 0.25]],
    ['very stable air', { theta: 270 }, 1, [-1e-4, 0]],
  ])('bears %s', async (_, ground, wind, [least, most]) => {
    const { history } = await simulate(column(ground, wind));
    const flux = history.rho_theta_flux_z_low.at(-1) / 200 ** 2;
    expect(flux).toBeGreaterThan(least);
    expect(flux).toBeLessThan(most);
    const input = history.dt.reduce((sum, dt, step) => sum + dt * history.rho_theta_flux_z_low[step], 0);
    expect(Math.abs(history.rho_theta_total.at(-1) - history.rho_theta_total[0] - input)).toBeLessThan(
      1e-14 * history.rho_theta_total[0],
    );
  });

  it('is the same on a body of whole cells as on a side', async () => {
    const ground = { z0: 0.1, theta: '299 - t/300', dye: 1 };
    const rest = {
      eps: 0,
      gravity: [0, 0, -9.81],
      tracers: { dye: {} },
      initial: { theta: 300, p2: 0, u: 6, v: 2 },
      time: { end: 300, dt: 5 },
    };
    const side = await simulate(column(ground, 0, rest));
    const body = await simulate(
      column(ground, 0, {
        ...rest,
        grid: { x: lone, y: lone, z: { from: -20, to: 100, cells: 12, boundary: 'wall' } },
        bodies: { land: { inside: 'z < 0', type: 'rough', ...ground } },
      }),
    );
    for (const name of ['theta', 'dye'])
      expect(distance(side.field(name), body.field(name).subarray(2))).toBeLessThan(1e-5);
    for (const name of ['friction_velocity', 'obukhov_length', 'rho_theta_flux', 'dye_flux', 'force_y_on'])
      expect(off(body.history[`${name}_land`].at(-1), side.history[`${name}_z_low`].at(-1))).toBeLessThan(
        1e-4,
      );
  });

  it('balances the force on a column whose ground cuts a cell', async () => {
    const set = {
      'grid.z': { from: -32, to: 200, cells: 10, boundary: 'wall' },
      bodies: { land: { inside: 'z < 0', type: 'rough', z0: 0.1 } },
    };
    const { history } = await simulate(caseFile('neutral-column'), { set });
    expect(off(history.friction_velocity_land.at(-1), Math.sqrt(0.2))).toBeLessThan(5e-3);
  });
});

describe('bad input', () => {
  it.each([
    [column({ z0: 4 }, 1), /z0 must be well below the first cell's height, 5, and so at most 1.25, but is 4/],
    [column({ z0h: '0.1 + t' }, 1), /z0h must be well below/],
    [column({ z0: 0 }, 1), /z0 must be positive/],
    [column({ z0: undefined }, 1), /needs its roughness length/],
    [column({ theta: 300, heat_flux: 0.1 }, 1), /either theta or heat_flux, not both/],
    [column({ theta_flux: 1, heat_flux: 0.1 }, 1), /either theta_flux or heat_flux, not both/],
    [column({ fluxes: { smoke: 1 } }, 1), /fluxes.smoke: the case has no such tracer/],
    [column({}, 1, { geostrophic: { u: 8 } }), /geostrophic: needs coriolis/],
    [column({}, 1, { coriolis: 1e-4, geostrophic: { u: 'x' } }), /but not on x/],
    [column({}, 1, { turbulence: { constant: -1 } }), /turbulence.constant: must be positive/],
    [column({}, 1, { turbulence: 'dynamic' }), /"dynamic" is not known/],
  ])('is refused (%#)', async (definition, message) => {
    await expect(simulate(definition)).rejects.toThrow(message);
  });

  it('takes no name from a tracer', async () => {
    const names = ['heat_flux', 'z0', 'fluxes'];
    const { physics } = await loadProblem({
      eps: 0,
      grid: { x: axis(4, { boundary: { type: 'wall', heat_flux: 1, z0: 2, fluxes: 3 } }) },
      tracers: Object.fromEntries(names.map((name) => [name, { diffusivity: 1 }])),
      initial: { rho: 1, p2: 0 },
      time: { end: 1 },
    });
    expect(Object.keys(physics.sides[0][0].values).sort()).toEqual(names.sort());
  });
});
