import { describe, expect, test } from 'vitest';
import { axis, distance, largest, simulate, STAGED } from '../numerics/support.js';

const channel = (ends, walls, rest) => ({
  eps: 0,
  grid: { x: axis(24, { to: 3, boundary: ends }), y: axis(8, { boundary: walls }) },
  initial: { rho: 1, p2: ends === 'outflow' ? '-x' : 0 },
  time: { end: 2, max_dt: 0.05 },
  ...rest,
});

// A drive taken at the outermost centres, and not on the sides, is short by 1/24.
describe.each(STAGED)('%s, between two outflows', (scheme) => {
  test('the initial pressure accelerates the gas with its whole gradient', async () => {
    const { field } = await simulate(channel('outflow', 'wall'), { scheme });
    expect(largest(field('u').map((u) => u / 2 - 1))).toBeLessThan(1e-3);
  });

  test('it drives the same viscous flow as a force does in a periodic channel', async () => {
    const viscosity = 0.2;
    const driven = await simulate(channel('outflow', 'no-slip', { viscosity }), { scheme });
    const forced = await simulate(channel('periodic', 'no-slip', { viscosity, forcing: { u: 1 } }), {
      scheme,
    });
    expect(distance(driven.field('u'), forced.field('u')) / largest(forced.field('u'))).toBeLessThan(1e-3);
  });
});
