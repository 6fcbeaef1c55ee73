import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runHere, scratch } from '../run/support.js';
import { largest, POTENTIAL, resultOf, square } from './results.js';

const ANGLES = [0, 0.4, 0.785, 1.3, 1.5708, 2.2, 3.1416, 4.4];
const ring = (radius) =>
  Object.fromEntries(
    ANGLES.map((angle, i) => [`p${i}`, { x: radius * Math.cos(angle), y: radius * Math.sin(angle) }]),
  );

test('on a cylinder, the pressure of potential flow is good to second order', async () => {
  const errors: number[] = [];
  for (const cells of [50, 100]) {
    const result = await resultOf({
      ...POTENTIAL,
      grid: square(cells, 'periodic'),
      output: { probes: ring(0.4) },
    });
    // p − p∞ = (1 − 4 sin²φ)/2, less that at the stagnation point.
    const p2 = ANGLES.map((_, i) => result.probe(`p${i}`, 'p2')[0]);
    errors.push(largest(ANGLES.map((angle, i) => (p2[i] - p2[0] + 2 * Math.sin(angle) ** 2) / 2)));
  }
  expect(errors[1]).toBeLessThan(6e-3);
  expect(errors[0] / errors[1]).toBeGreaterThan(3.5);
});

test("a probe takes a surface's own velocity and θ, and comes up to them", async () => {
  const probes = { ...ring(0.4), near: { x: 0.41, y: 0 }, typed: { x: 0.2828, y: 0.2828 } };
  const result = await resultOf({
    ...POTENTIAL,
    ...{ viscosity: 0.1, diffusivity: 0.1, output: { probes, fields: ['speed'] } },
    bodies: { disc: { inside: 'r2 < 0.16', type: 'no-slip', u: '-y', v: 'x', theta: '2 + x' } },
    initial: { theta: 1, p2: 0 },
  });
  ANGLES.forEach((angle, i) => {
    expect(result.probe(`p${i}`, 'u')[0]).toBeCloseTo(-0.4 * Math.sin(angle), 9);
    expect(result.probe(`p${i}`, 'speed')[0]).toBeCloseTo(0.4, 9);
    expect(result.probe(`p${i}`, 'theta')[0]).toBeCloseTo(2 + 0.4 * Math.cos(angle), 9);
  });
  expect(result.probe('typed', 'v')[0]).toBeCloseTo(0.2828, 9);
  expect(result.probe('near', 'theta')[0]).toBeGreaterThan(1.9);
  expect(result.probe('near', 'theta')[0]).toBeLessThan(2.4);
});

test('a probe sees no gas from behind a thin wall, and works across a periodic seam, in 3D', async () => {
  const result = await resultOf({
    eps: 0.1,
    grid: {
      ...square(12, 'periodic'),
      z: { from: 0, to: 1, cells: 8, boundary: 'wall', stretch: 's + 0.3*s*(1 - s)' },
    },
    bodies: { plate: { inside: 'abs(z - 0.55) < 0.09' } },
    tracers: { c: { initial: 'if(z > 0.55, 100, 2*z + y)' } },
    initial: { rho: 1, p2: 0 },
    time: { end: 0 },
    output: { probes: { under: { x: 1, y: 0.1, z: 0.46 }, over: { x: -0.97, y: 1, z: 0.64 } } },
  });
  expect(result.probe('under', 'c')[0]).toBeCloseTo(1.02, 10);
  expect(result.probe('over', 'c')[0]).toBeCloseTo(100, 10);
});

test('a probe inside a body is refused before anything is written', async () => {
  const dir = join(scratch(), 'run');
  const buried = { ...POTENTIAL, output: { probes: { deep: { x: 0.39, y: 0 } } } };
  await expect(runHere(dir, {}, buried as never)).rejects.toThrow(
    'output.probes.deep: lies inside the body "disc"',
  );
  expect(existsSync(dir)).toBe(false);
});

test("between a side and the first centre, a probe follows the line to the wall's value", async () => {
  const walls = { low: { type: 'no-slip', theta: 1 }, high: { type: 'no-slip', u: '2 + t', theta: 3 } };
  const definition = {
    eps: 0,
    ...{ viscosity: 0.1, diffusivity: 0.1, time: { end: 0 } },
    grid: { x: { from: 0, to: 1, cells: 4 }, y: { from: 0, to: 1, cells: 5, boundary: walls } },
    initial: { theta: 'if(y < 0.5, 1.2, 2.8)', p2: 0, u: '2*y' },
    output: { fields: ['speed'], probes: { low: { x: 0.3, y: 0.04 }, lid: { x: 0.3, y: 1 } } },
  };
  const result = await resultOf(definition);
  for (const [name, y] of [
    ['low', 0.04],
    ['lid', 1],
  ] as const) {
    for (const field of ['u', 'speed']) expect(result.probe(name, field)[0]).toBeCloseTo(2 * y, 12);
    expect(result.probe(name, 'theta')[0]).toBeCloseTo(1 + 2 * y, 12);
  }
  // Without friction the gas slips.
  expect((await resultOf({ ...definition, viscosity: 0 })).probe('lid', 'u')[0]).toBeCloseTo(1.8, 12);
});
