import type { Dataset } from 'h5wasm/node';
import { expect, test } from 'vitest';
import { loadHdf5 } from '../../src/hdf5.js';
import { converge, readResult, sweep } from '../../src/index.js';
import { scratch } from '../run/support.js';
import { largest, MOUNTAIN, POTENTIAL, resultOf, square } from './results.js';

const QUICK = { threads: 1, backend: 'wasm' } as const;

test("the finest grid's bodies leave errors of second order in L¹, and none that is NaN", async () => {
  const { rows } = await converge(POTENTIAL as never, {
    cells: [16, 32, 128],
    reference: 'finest',
    out: scratch(),
    ...QUICK,
  });
  for (const field of ['u', 'v', 'p2']) expect(rows[1].orders[field]!.l1, field).toBeGreaterThan(1.9);
  expect(rows[0].errors.rho).toEqual({ l1: 0, l2: 0, max: 0 });
});

test('a reference with other bodies is warned of', async () => {
  const { dir } = await resultOf({ ...POTENTIAL, bodies: { disc: { inside: 'r2 < 0.2' } } }, { cells: 32 });
  const warnings: string[] = [];
  const onWarning = (text) => warnings.push(text);
  await converge(POTENTIAL as never, { onWarning, cells: [8, 16], reference: dir, out: scratch(), ...QUICK });
  expect(warnings.join()).toContain('other bodies');
});

test("a sweep's members have their own bodies, and their distances count only the gas", async () => {
  const definition = {
    eps: 0.1,
    parameters: { radius: 0.4 },
    grid: square(12, 'periodic'),
    bodies: { disc: { inside: 'hypot(x, y) < radius' } },
    // Inside the disc the runs at two ε differ by order 1.
    initial: { theta: 'if(hypot(x, y) < 0.2, 1 + (eps > 0), 1 + 0.2*sin(pi*x))', p2: 0, u: 1, project: true },
    time: { end: 0.3 },
  };
  const options = {
    eps: [0.02, 0.01],
    vary: { 'parameters.radius': [0.4, 0.6] },
    limit: true,
    out: scratch(),
    ...QUICK,
  };
  const { members } = await sweep(definition as never, options as never);
  for (const { limit } of members) expect(limit!.theta).toBeLessThan(1e-3);
  for (const { limit_rates } of members.filter(({ eps }) => eps === 0.01))
    expect(limit_rates!.rho).toBeGreaterThan(1.5);
  const volumes = new Set<number>();
  for (const { dir } of members) {
    const result = await readResult(dir);
    const file = new (await loadHdf5()).File(result.path, 'r');
    expect((file.get('gas_fraction') as Dataset).value).toEqual(result.field('gas_fraction'));
    volumes.add(result.field('gas_fraction').reduce((a, b) => a + b));
    [file, result].forEach((open) => open.close());
  }
  expect(volumes.size).toBe(2);
});

test('air at rest over a mountain goes on at rest from a result on another grid', async () => {
  const first = await resultOf({ ...MOUNTAIN, time: { end: 300 } });
  const initial = { file: first.path, regrid: true, hydrostatic: MOUNTAIN.initial.hydrostatic };
  const { members } = await sweep(
    { ...MOUNTAIN, initial, time: { end: 600 } } as never,
    { eps: [1], cells: [[30, 22]], out: scratch(), ...QUICK } as never,
  );
  expect(members[0].background_distance).toBeLessThan(1e-5);
  const result = await readResult(members[0].dir);
  expect(largest(result.field('speed'))).toBeLessThan(1e-8);
  result.close();
});
