import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { expect, it } from 'vitest';
import { indicesOf, latticeEvaluator, placesOnSide } from '../../src/case/formula/lattice.js';
import { InputError } from '../../src/errors.js';
import { SideField } from '../../src/formulas/side-field.js';
import { faceAxis, product } from '../../src/grid/grid.js';
import { Signals } from '../../src/parallel/signals.js';
import { benchOn, expressionOf, gridOf } from './support.js';

const GAS = { eps: 0.5, gamma: 1.4, reference: 1, referencePressure: 1 };
const LAYERS = 3;

function sideOn(grid, side, key, text, form = 'plain', mayLeave = false) {
  const { layout, loops, open } = benchOn(grid, LAYERS);
  const formula = { expression: expressionOf(text), label: `the side's ${key}` };
  const field = new SideField(loops, layout, grid, side, key, formula, GAS, form, mayLeave);
  open();
  return { field, loops, formula };
}

const SIDES = [gridOf(4), gridOf(5, -18), gridOf(-3, 4, 2), gridOf(2, -1, 17)].flatMap((grid) =>
  grid.flatMap(({ periodic }, axis) => (periodic ? [] : [0, 1].map((end) => ({ grid, side: [axis, end] })))),
);

it.each([
  ['theta', '3 + sin(x + 2*y + 3*z) + noise(1)', 'inverse'],
  ['theta', '3 + sin(x + 2*y + 3*z + t) + noise(floor(t))', 'inverse'],
  ['flux', 'x - y*z*t', 'inward'],
  ['u', 'x + y - 4*z', 'plain'],
  ['u', 'exp(x*t)*(y - z - 2)', 'plain'],
])('%s = %s is given on every side, with its ghosts', (key, text, form) => {
  for (const { grid, side } of SIDES) {
    const [axis, end] = side;
    const { field, formula, loops } = sideOn(grid, side, key, text, form, true);
    expect(loops.passes).toHaveLength(Number(/\bt\b/.test(text)));
    const places = placesOnSide(grid, axis, end, faceAxis(key));
    const padded = places.map(({ length }) => new Float64Array(length + 2 * LAYERS + 1));
    for (const time of [0.5, -2]) {
      field.moveTo(time);
      const values = latticeEvaluator(formula.expression, places)(time);
      const { origin, strides } = field.given;
      const errors = Array.from({ length: product(padded.map(({ length }) => length)) }, (_, entry) => {
        const at = indicesOf(padded, entry).map((index) => index - LAYERS);
        const point = at.reduceRight((higher, index, other) => {
          const count = places[other].length;
          const inside = grid[other].periodic
            ? (index + 4 * count) % count
            : Math.min(Math.max(index, 0), count - 1);
          return higher * count + inside;
        }, 0);
        const right = {
          plain: values[point],
          inverse: 1 / values[point],
          inward: (1 - 2 * end) * values[point],
        };
        const index = at.reduce((sum, each, other) => sum + each * strides[other], origin);
        return Math.abs(field.given.values[index] - right[form]);
      });
      expect(Math.max(...errors)).toBeLessThan(1e-14);
      expect(field.least).toBeCloseTo(Math.min(...values), 13);
      expect(field.most).toBeCloseTo(Math.max(...values), 13);
      const cells = key === 'u' ? grid[0].edges.length - 1 : 0;
      expect(field.sweepRate).toBeCloseTo(cells * Math.max(...values.map(Math.abs)), 12);
    }
  }
});

it.each([
  ['theta', 'y - t/2', 'be positive, but is -0.25 at x = 0, y = 0.25, t = 1'],
  ['rho', '0.5 - y', 'be positive, but is -0.25 at x = 0, y = 0.75, t = 1'],
  ['c', 'sqrt(t/2 - y)', 'be finite, but is NaN at x = 0, y = 0.75, t = 1'],
  ['c', 'log(y - 0.5)', 'be finite, but is NaN at x = 0, y = 0.25, t = 1'],
  ['p2', '-5*t', 'give a positive pressure, and so exceed -4, but is -5 at x = 0, y = 0.25, t = 1'],
  ['u', 'y - t/2', 'point inwards, and so be at least 0, but is -0.25 at x = 0, y = 0.25, t = 1'],
])('%s = %s is refused, each time that it is asked for', (key, text, words) => {
  const { field } = sideOn(gridOf(3, 2), [0, 0], key, text, 'inverse');
  for (let tries = 0; tries < 2; tries++)
    expect(() => field.moveTo(1)).toThrow(new InputError(`the side's ${key} must ${words}.`));
});

async function onThreads(size) {
  const wasm = new WebAssembly.Memory({ initial: 64, maximum: 64, shared: true });
  const shared = {
    size,
    wasm,
    signals: Signals.forThreads(size).buffer,
    grid: gridOf(9, -5, 7),
    short: expressionOf('2 - t + exp(y*t)*sin(x*z + t) + 0.1*noise(floor(t)) + cos(z + t)/9'),
    long: expressionOf(Array.from({ length: 80 }, (_, k) => `sin(x + y + ${k}*t)`).join(' + ')),
  };
  const url = new URL('thread.js', import.meta.url);
  const workers = Array.from(
    { length: size },
    (_, rank) => new Worker(url, { workerData: { ...shared, rank } }),
  );
  return Promise.all(workers.map(async (worker) => (await once(worker, 'message'))[0]));
}

it('three threads see the bits, and the error, that one sees', async () => {
  const [alone] = await onThreads(1);
  expect(alone.at(-1)).toMatch(/^theta must be positive/);
  expect(await onThreads(3)).toEqual([alone, alone, alone]);
});
