import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadHdf5 } from '../../src/hdf5.js';
import { centresOf, finite, largest, MOUNTAIN, POTENTIAL, resultOf, square } from './results.js';

async function inFile(path, look) {
  const file = new (await loadHdf5()).File(path, 'r');
  try {
    return look(file);
  } finally {
    file.close();
  }
}

test('values wholly inside a body are NaN, in the file and in the library', async () => {
  let record;
  const fields = ['rho', 'p2', 'u', 'v', 'vorticity', 'gas_fraction'];
  const result = await resultOf(
    { ...POTENTIAL, output: { fields } },
    { onRecord: (own) => void (record = own) },
  );
  const gas = result.field('gas_fraction');
  expect(gas.reduce((a, b) => a + b) / 144).toBeCloseTo(4 - 0.16 * Math.PI, 2);
  for (const name of ['rho', 'p2', 'vorticity', 'speed', 'mach', 'divergence']) {
    expect(Array.from(result.field(name), Number.isFinite), name).toEqual(
      Array.from(gas, (open) => open > 0),
    );
    expect(record.field(name), name).toEqual(result.field(name));
  }
  expect(record.field('gas_fraction')).toEqual(gas);
  result.field('u').forEach((u, face) => {
    const [i, row] = [face % 25, 24 * Math.floor(face / 25)];
    expect(Number.isFinite(u)).toBe(gas[row + (i % 24)] + gas[row + ((i + 23) % 24)] > 0);
  });
  expect(result.field('p2').reduce((sum, p2, cell) => sum + (gas[cell] && gas[cell] * p2), 0)).toBeCloseTo(
    0,
    10,
  );
  await inFile(result.path, (file) => {
    expect(file.get('gas_fraction').value).toEqual(gas);
    expect([...file.get('u').attrs._FillValue.value]).toEqual([NaN]);
    expect(finite(file.get('velocity').value).length).toBe(3 * finite(result.field('rho')).length);
  });
  expect(readFileSync(join(result.dir, 'solution.xmf'), 'utf8')).toContain('solution.h5:/gas_fraction<');
});

test('a tracer called gas_fraction wins, and a case without bodies has neither that nor fill values', async () => {
  const own = await resultOf({
    ...POTENTIAL,
    tracers: { gas_fraction: { initial: 7 } },
    output: { profiles: { c: 'gas_fraction' } },
  });
  expect(new Set(finite(own.field('gas_fraction')))).toEqual(new Set([7]));
  expect(largest(own.profile('c').map((c) => c - 7))).toBeLessThan(1e-13);
  const plain = await resultOf({ ...MOUNTAIN, bodies: undefined });
  expect(() => plain.field('gas_fraction')).toThrow('has no field');
  await inFile(plain.path, (file) => expect(file.get('rho').attrs._FillValue).toBeUndefined());
});

test('profiles and anomalies take their means over the gas', async () => {
  const result = await resultOf({
    ...MOUNTAIN,
    grid: { ...MOUNTAIN.grid, x: { from: 0, to: 8000, cells: 160, boundary: 'wall' } },
    bodies: { ramp: { inside: 'y < 1000 + x/2' } },
    initial: { ...MOUNTAIN.initial, theta: 'calm + x/1000' },
    output: { profiles: { place: 'x' } },
  });
  const profile = result.profile('place');
  expect([...profile.subarray(0, 2)]).toEqual([NaN, NaN]);
  // The level from 2000 to 2500 m is a trapezium, whose gas reaches from x = 0 to 2000 and 3000 m.
  expect(profile[4]).toBeCloseTo((2000 ** 2 + 2000 * 3000 + 3000 ** 2) / (3 * 5000), -0.5);
  expect(profile[15]).toBeCloseTo(4000, 8);
  expect(result.field('theta_anomaly')[4 * 160]).toBeCloseTo((25 - profile[4]) / 1000, 3);
  expect(result.field('theta_prime')[4 * 160]).toBeCloseTo(0.025, 4);
});

test('gas that slips along a slope has its own velocity in every cut cell, and no vorticity', async () => {
  const wind = { type: 'open' };
  const result = await resultOf({
    eps: 0.1,
    grid: { ...square(16), x: square(16, wind).x, y: square(16, { low: 'wall', high: wind }).y },
    bodies: { slope: { inside: 'y < 0.3*x - 0.21' } },
    initial: { rho: 1, p2: 0, u: 1, v: 0.3 },
    time: { end: 0 },
  });
  expect(largest(result.field('speed').map((speed) => speed - Math.hypot(1, 0.3)))).toBeLessThan(1e-12);
  expect(largest(result.field('vorticity'))).toBeLessThan(1e-11);
  expect(largest(result.field('divergence'))).toBeLessThan(1e-11);
  const velocity = await inFile(result.path, (file) => file.get('velocity').value);
  expect(largest(velocity.map((value, i) => value - [1, 0.3, 0][i % 3]))).toBeLessThan(1e-12);
});

test('the vorticity beside a turning cylinder is that of the flow, in records and in integrals', async () => {
  const errors: number[] = [];
  for (const cells of [24, 48]) {
    const result = await resultOf({
      ...POTENTIAL,
      grid: square(cells),
      viscosity: 0.1,
      // Its vorticity is 4 r².
      bodies: {
        disc: { inside: 'r2 < 0.16', type: 'no-slip', u: '-0.16*y', v: '0.16*x' },
        rim: { inside: 'r2 > 0.81' },
      },
      initial: { rho: 1, p2: 0, u: '-r2*y', v: 'r2*x', project: false },
      output: { integrals: { near: 'vorticity*speed*(r2 < 0.3)' } },
    });
    const [vorticity, speed, gas] = ['vorticity', 'speed', 'gas_fraction'].map((name) => result.field(name));
    const squares = centresOf(result).map(([x, y]) => x * x + y * y);
    errors.push(largest(vorticity.map((value, cell) => value - 4 * squares[cell])));
    const sum = gas.reduce(
      (all, open, cell) => all + (open && open * vorticity[cell] * speed[cell] * Number(squares[cell] < 0.3)),
      0,
    );
    expect(result.diagnostic('near')[0]).toBeCloseTo(sum * (2 / cells) ** 2, 12);
  }
  // It reaches 3.2. Beside the rim, where the gas slips, the slopes are one-sided.
  expect(errors[0]).toBeLessThan(0.8);
  expect(errors[1]).toBeLessThan(0.65 * errors[0]);
});

test("the vorticity beside no-slip sides adds up to the walls' circulation, as Stokes has it", async () => {
  const result = await resultOf({
    eps: 0,
    viscosity: 0.1,
    grid: {
      x: {
        from: 0,
        to: 2,
        cells: 10,
        boundary: { low: { type: 'no-slip', v: 'y*(1 + t)' }, high: 'no-slip' },
      },
      y: { from: 0, to: 1, cells: 8, boundary: { low: 'no-slip', high: { type: 'no-slip', u: 3 } } },
    },
    initial: { rho: 1, p2: 0 },
    time: { end: 0.05 },
    output: { integrals: { circulation: 'vorticity' } },
  });
  const circulation = -3 * 2 - 1.05 / 2;
  expect(result.field('vorticity').reduce((a, b) => a + b) * 0.2 * 0.125).toBeCloseTo(circulation, 11);
  expect(result.diagnostic('circulation').at(-1)).toBeCloseTo(circulation, 11);
});

test('errors count only the gas', async () => {
  const { summary } = await resultOf({
    ...POTENTIAL,
    exact: { ...POTENTIAL.initial, project: undefined, rho: 'if(r2 < 0.1, -1, 3)' },
  });
  expect(summary.errors!.rho!.l1).toBeCloseTo(2 * (4 - 0.16 * Math.PI), 1);
  expect(summary.errors!.rho!.max).toBeCloseTo(2, 12);
  expect(summary.errors!.u!.max).toBe(0);
  expect(summary.errors!.p2!.max).toBeLessThan(1e-12);
});

test("a body's diagnostics have long names and units", async () => {
  const result = await resultOf({
    ...MOUNTAIN,
    ...{ viscosity: 10, diffusivity: 10, tracers: { dye: { diffusivity: 1 } }, time: { end: 1 } },
    bodies: { the_source: { inside: 'y < h', type: 'no-slip', theta: 300, dye: 1 } },
  });
  const described = (name) =>
    inFile(result.path, (file) =>
      ['long_name', 'units'].map((key) => file.get(`diagnostics/${name}`).attrs[key]?.value),
    );
  expect(await described('force_x_on_the_source')).toEqual(['x force of the gas on the_source', 'N m-1']);
  expect(await described('rho_theta_flux_the_source')).toEqual([
    'flux of rho_theta into the gas from the_source',
    'K kg m-1 s-1',
  ]);
  expect(await described('dye_flux_the_source')).toEqual([
    'flux of dye into the gas from the_source',
    undefined,
  ]);
});
