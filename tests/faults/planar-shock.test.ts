import { describe, expect, test } from 'vitest';
import { plateauVelocity } from '../../scripts/faults/shock-tube.js';
import { axis, largest, most, simulate, STAGED, wall } from '../numerics/support.js';

const VELOCITY = { x: 'u', y: 'v', z: 'w' };

describe.each(STAGED)('%s', (scheme) => {
  test.each([
    ['x', 'xy'],
    ['y', 'xy'],
    ['x', 'xyz'],
    ['y', 'xyz'],
    ['z', 'xyz'],
  ])('a weak shock along %s of %s stays planar and does not overshoot', async (along, axes) => {
    const { field } = await simulate(
      {
        eps: 1,
        grid: Object.fromEntries(
          [...axes].map((name) => [name, name === along ? wall(100) : axis(3, { to: 0.03 })]),
        ),
        initial: { theta: 1, p: `if(${along} < 0.5, 1.4, 1)` },
        time: { end: 0.25 },
      },
      { scheme },
    );
    expect(Math.abs(most(field(VELOCITY[along])) / plateauVelocity(1.4) - 1)).toBeLessThan(0.04);
    for (const across of axes.replace(along, '')) expect(largest(field(VELOCITY[across]))).toBeLessThan(1e-4);
  });

  test('a weak shock does not amplify a ripple along its front', async () => {
    const { field } = await simulate({
      eps: 1,
      grid: { x: wall(100), y: axis(4, { to: 0.04 }) },
      initial: { theta: 1, p: 'if(x < 0.5, 1.4, 1)', v: '1e-8*noise(1)' },
      time: { end: 0.25 },
      scheme: { name: scheme, tolerance: 1e-13 },
    });
    expect(largest(field('v'))).toBeLessThan(1e-7);
  });
});
