import { expect, test } from 'vitest';
import { centresOf, finite, largest, MOUNTAIN, POTENTIAL, resultOf, square } from './results.js';

const HILL = {
  eps: 0.1,
  grid: square(16, 'periodic'),
  define: { h: '-0.5 + 0.3*cos(pi*x)' },
  bodies: { hill: { inside: 'y < h' } },
  time: { end: 0 },
};

test('formulas need no value inside bodies, not even in the solid part of a cut cell', async () => {
  const result = await resultOf({
    ...HILL,
    initial: { theta: '1 + sqrt(y - h)', p2: 'if(y < h, -1e9, 0)', u: 'log((y - h)/0.001)', project: false },
    tracers: { c: { initial: (x, y) => (y < -0.5 + 0.3 * Math.cos(Math.PI * x) ? NaN : 5) } },
  });
  const count = result.field('gas_fraction').filter(Boolean).length;
  expect(finite(result.field('c'))).toEqual(Array(count).fill(5));
  expect(largest(result.field('p2'))).toBe(0);
  const theta = result.field('theta');
  centresOf(result).forEach(([x, y], cell) => {
    const depth = Math.max(0, y + 0.5 - 0.3 * Math.cos(Math.PI * x));
    if (Number.isFinite(theta[cell])) expect(Math.abs(theta[cell] - 1 - Math.sqrt(depth))).toBeLessThan(0.25);
  });
  expect(largest(result.field('u'))).toBeLessThan(7.6);
});

test('a partly open face takes the velocity at the centre of its open part', async () => {
  const result = await resultOf({
    ...HILL,
    grid: square(8),
    bodies: { floor: { inside: 'y < -0.55' } },
    initial: { rho: 1, p2: 0, u: 'y', project: false },
  });
  // The faces of the second row are open from y = −0.55 to −0.5, but for those on the walls.
  expect([...result.field('u').subarray(9, 18)]).toEqual([
    0,
    ...Array(7).fill(expect.closeTo(-0.525, 12)),
    0,
  ]);
});

test('a bad value in the gas is still refused', async () => {
  await expect(resultOf({ ...HILL, initial: { rho: 'y - h - 0.1', p2: 0 } })).rejects.toThrow(
    'initial.rho must be positive',
  );
});

test('at eps = 0 the pressure need be uniform only in the gas', async () => {
  const result = await resultOf({ ...HILL, eps: 0, initial: { rho: 1, p: 'if(y < h - 0.2, 5, 2)' } });
  expect(result.pMean[0]).toBeCloseTo(2, 13);
});

const fromFile = (file, more = {}) => ({
  ...MOUNTAIN,
  initial: { file, hydrostatic: MOUNTAIN.initial.hydrostatic, ...more },
});

/** The largest acceleration on the faces between cells with gas. */
function imbalance(result) {
  const [rho, p2, [ny, nx]] = [result.field('rho'), result.field('p2'), result.shape('rho')];
  const up = p2.map(
    (p, cell) => (p2[cell + nx] - p) / (8000 / ny) / ((rho[cell] + rho[cell + nx]) / 2) + 9.81,
  );
  const across = p2.map((p, cell) => ((cell + 1) % nx ? (p2[cell + 1] - p) / (2e4 / nx) / rho[cell] : 0));
  return Math.max(largest(up), largest(across));
}

test('air at rest over a mountain comes from a result in balance, on any grid', async () => {
  const first = await resultOf(MOUNTAIN);
  for (const [cells, regrid] of [
    [[20, 16], false],
    [[30, 28], true],
    [[14, 10], true],
  ] as const) {
    const next = await resultOf(fromFile(first.path, { regrid }), { cells: [...cells] });
    expect(imbalance(next), `${cells}`).toBeLessThan(1e-10);
    expect(largest(next.field('theta_prime')), `${cells}`).toBeLessThan(1e-9);
  }
});

test('a result may start a case with larger bodies, but none whose gas it lacks', async () => {
  const first = await resultOf(MOUNTAIN);
  const ground = (inside) => ({ ground: { inside } });
  for (const regrid of [false, true]) {
    const [definition, options] = [
      fromFile(first.path, { regrid }),
      { cells: regrid ? [30, 20] : undefined },
    ];
    expect(imbalance(await resultOf({ ...definition, bodies: ground('y < h + 900') }, options))).toBeLessThan(
      1e-10,
    );
    for (const bodies of [undefined, ground('y < 1100')])
      await expect(resultOf({ ...definition, bodies }, options)).rejects.toThrow(
        /has no rho.* at x = .*, where this case has gas/,
      );
  }
  const flat = await resultOf({ ...MOUNTAIN, bodies: undefined });
  expect(imbalance(await resultOf(fromFile(flat.path)))).toBeLessThan(1e-10);
});

test("regridding takes neither NaN nor a closed face's 0 into the gas", async () => {
  const tracers = { c: { initial: 3 } };
  const first = await resultOf({ ...POTENTIAL, tracers, initial: { rho: 2, p2: 0, u: 1, project: false } });
  const initial = { file: first.path, regrid: true, project: false };
  const next = await resultOf({ ...POTENTIAL, tracers: { c: {} }, initial }, { cells: 60 });
  expect(largest(next.field('speed').map((speed) => speed - 1))).toBeLessThan(1e-12);
  expect(largest(next.field('rho').map((rho) => rho - 2))).toBeLessThan(1e-12);
  expect(largest(next.field('c').map((c) => c - 3))).toBeLessThan(1e-12);
});
