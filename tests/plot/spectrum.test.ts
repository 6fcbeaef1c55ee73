import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readResult } from '../../src/index.js';
import { fourierTransform } from '../../src/plot/fourier.js';
import { drawn, ran, records } from './support.js';

const { sin, cos, PI } = Math;
const ring = (cells: number, to: number | string = '2*pi') => ({ from: 0, to, cells });
/** What averaging over a cell leaves of a wave's power. */
const kept = (waves: number, cells: number): number =>
  (sin((PI * waves) / cells) / ((PI * waves) / cells)) ** 2;

test('the transform is the sum that defines it, at any length', () => {
  const pairs = fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -9, max: 9 })), {
    minLength: 2,
    maxLength: 70,
    size: 'max',
  });
  const lines = fc.property(pairs, (numbers) => {
    const line = Float64Array.from(numbers.flat());
    fourierTransform(numbers.length)(line);
    const sums = numbers.flatMap((_, k) =>
      numbers.reduce(
        ([real, imaginary], [a, b], j) => {
          const angle = (2 * PI * j * k) / numbers.length;
          return [real + a * cos(angle) + b * sin(angle), imaginary + b * cos(angle) - a * sin(angle)];
        },
        [0, 0],
      ),
    );
    expect(Math.max(...sums.map((sum, i) => Math.abs(sum - line[i])))).toBeLessThan(1e-10);
  });
  fc.assert(lines, { seed: 1, numRuns: 150 });
});

test('a wave has its power at its wavenumber, in a box of unequal sides', async () => {
  const initial = { rho: '2 + 0.2*cos(3*pi*x + 4*pi*y)', p2: 0 };
  const dir = await ran({ grid: { x: ring(37, 2), y: ring(30, 1) }, initial });
  const bins = records((await drawn(dir, { spectrum: 'rho' }))['spectrum-rho.csv']).filter(
    ({ rho }) => rho > 1e-20,
  );
  expect(bins).toEqual([
    { k: 0, rho: expect.closeTo(4, 10) },
    { k: expect.closeTo(5 * PI, 12), rho: expect.closeTo(0.02 * kept(3, 37) * kept(2, 30), 5) },
  ]);
});

test('the bins of the kinetic energy sum to its mean, between stretched walls too', async () => {
  const dir = await ran({
    grid: {
      x: ring(7),
      y: { from: 0, to: 1, cells: 5, boundary: 'wall', stretch: 's*(1 + s)/2' },
      z: ring(6, 3),
    },
    initial: { rho: 1, p2: 0, u: 'noise(1)', v: 'noise(2)', w: '1 + noise(3)' },
  });
  const bins = records((await drawn(dir, { spectrum: 'kinetic_energy' }))['spectrum-kinetic_energy.csv']);
  const result = await readResult(dir);
  const [energy] = result.diagnostic('kinetic_energy');
  result.close();
  expect(bins.reduce((sum, bin) => sum + bin.kinetic_energy, 0)).toBeCloseTo(energy / (6 * PI), 12);
});

test('a slice has its own spectrum, and the whole the mean of those', async () => {
  const grid = { x: ring(12), y: { from: 0, to: 2, cells: 2, boundary: 'wall' } } as const;
  const dir = await ran({ grid, initial: { rho: 1, p2: 0, u: 'if(y < 1, 1, 3)*sin(2*x)' } });
  const peaks = [];
  for (const slice of [{ y: 0.5 }, { y: 1.5 }, undefined]) {
    const files = await drawn(dir, { spectrum: 'u', slice });
    expect(Object.keys(files)).toHaveLength(2);
    peaks.push(records(Object.values(files)[1])[2].u / kept(2, 12));
  }
  expect(peaks).toEqual([0.5, 4.5, 2.5].map((power) => expect.closeTo(power, 2)));
  await expect(drawn(dir, { spectrum: 'u', slice: { x: 1 } })).rejects.toThrow(/x is fixed by --slice/);
});

test('a stretched axis has no waves', async () => {
  const dir = await ran({ grid: { x: { ...ring(8), stretch: 's*(1 + s)/2' } }, initial: { rho: 1, p2: 0 } });
  await expect(drawn(dir, { spectrum: 'rho' })).rejects.toThrow(/x is stretched/);
});
