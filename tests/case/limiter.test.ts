import { expect, test } from 'vitest';
import { lineEvaluator } from '../../src/case/formula/evaluate.js';
import { loadKeys, refusal } from './support.js';

const r = Float64Array.of(-1, 0.1, 0.5, 1, 1.5, 3, 10);

test.each([
  ['koren', [0, 0.2, 5 / 6, 1, 7 / 6, 5 / 3, 2]],
  ['minmod', [0, 0.1, 0.5, 1, 1, 1, 1]],
  ['MC', [0, 0.2, 0.75, 1, 1.25, 2, 2]],
  ['Van Leer', [0, 2 / 11, 2 / 3, 1, 1.2, 1.5, 20 / 11]],
  ['superbee', [0, 0.2, 1, 1, 1.5, 2, 2]],
  ['max(0, min(r, beta))', [0, 0.1, 0.5, 1, 1.25, 1.25, 1.25]],
  [0, [0, 0, 0, 0, 0, 0, 0]],
])('the limiter %s has its values, whatever the case calls r', async (limiter, values) => {
  const { scheme, warnings } = await loadKeys({
    parameters: { beta: 1.25 },
    define: { r: 'x' },
    scheme: { limiter },
  });
  const phi = lineEvaluator(scheme.limiter!, r.length)({ x: r, y: 0, z: 0, t: 0, fields: { r } });
  expect([...phi]).toEqual(values.map((value) => expect.closeTo(value, 14)));
  expect([scheme.name, warnings]).toEqual(['second-order', []]);
});

test('a limiter is in the resolved case only if it is given', async () => {
  expect((await loadKeys({ scheme: { limiter: 'van_leer' } })).resolved.scheme).toMatchObject({
    limiter: 'van-leer',
  });
  expect((await loadKeys({ scheme: { name: 'second-order' } })).resolved.scheme).not.toHaveProperty(
    'limiter',
  );
});

test.each([1, 'r', '(r^2 + r)/(r^2 + 1)'])("%s lies outside Sweby's region", async (limiter) => {
  expect((await loadKeys({ scheme: { limiter } })).warnings).toEqual([expect.stringContaining('Sweby')]);
});

test.each([
  [{ limiter: '(r + abs(r))/(1 + r)' }, /finite for every r, but is NaN at r = -1/],
  [{ limiter: 'sqrt(r)' }, /finite for every r/],
  [{ limiter: 'r*x' }, /formula in r, not in x/],
  [{ limiter: 'van-albada' }, /not known. Give koren/],
  [{ limiter: 'superbe' }, /Did you mean "superbee"/],
  [{ limiter: 'mc', name: 'high-resolution' as const }, /needs the scheme second-order/],
])('%j is refused', async (scheme, message) => {
  expect(await refusal(loadKeys({ scheme }))).toMatch(message);
});
