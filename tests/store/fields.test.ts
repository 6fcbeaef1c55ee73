import { expect, test } from 'vitest';
import type { Model } from '../../src/case/problem.js';
import { cellVelocity, recordFields } from '../../src/store/fields.js';
import { errorNorms } from '../../src/run/norms.js';

const of = (...values: number[]): Float64Array => Float64Array.from(values);
const cube = [0, 1, 2].map(() => ({ edges: of(0, 1, 4), periodic: true }));
const numbered = of(0, 1, 2, 3, 4, 5, 6, 7);
const flow = { rho: numbered, q: numbered, velocity: [numbered, numbered, numbered], pitch: 2, reference: 1 };

test('each velocity repeats its first face along its own axis, also when taken in slabs', () => {
  const { field } = recordFields(
    { grid: cube, eps: 1, gamma: 1, pressureConstant: 1 } as unknown as Model,
    flow,
  );
  expect(field('u')).toEqual(of(0, 1, 0, 2, 3, 2, 4, 5, 4, 6, 7, 6));
  expect(field('v')).toEqual(of(0, 1, 2, 3, 0, 1, 4, 5, 6, 7, 4, 5));
  expect(field('w')).toEqual(of(0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3));
  for (const name of ['u', 'v', 'w'] as const) expect(field(name, 5, 11)).toEqual(field(name).slice(5, 11));
});

test("a cell's velocity is the mean of its two faces", () => {
  expect(cellVelocity(cube, flow, 5, 7)).toEqual(of(4.5, 6, 3, 6.5, 5, 4));
});

test('p2 is the deviation from the mean pressure, weighted by volume', () => {
  const model = { grid: cube.slice(2), eps: 0.5, gamma: 2, pressureConstant: 3 } as unknown as Model;
  const { pMean, field } = recordFields(model, { ...flow, rho: of(4, 1), q: of(4, 0) });
  // ρθ = 2 and 1, so p = 12 and 3, in cells of width 1 and 3.
  expect(pMean).toBeCloseTo(5.25, 12);
  expect([...field('p2')]).toEqual([expect.closeTo(27, 12), expect.closeTo(-9, 12)]);
  expect(field('theta')).toEqual(of(0.5, 1));
});

test('norms weigh cells and dual cells by volume, and take the mean out of p2', () => {
  const line = cube.slice(2);
  expect(errorNorms({ grid: line }, 'rho', of(3, 1), of(1, 2))).toEqual({ l1: 5, l2: Math.sqrt(7), max: 2 });
  expect(errorNorms({ grid: line }, 'u', of(1, -3, 1), of(0, 0, 0))).toEqual({
    l1: 8,
    l2: Math.sqrt(20),
    max: 3,
  });
  expect(errorNorms({ grid: line }, 'p2', of(14, 10), of(0, 0))).toEqual({
    l1: 6,
    l2: Math.sqrt(12),
    max: 3,
  });
});
