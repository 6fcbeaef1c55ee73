import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { axis, distance, largest, simulate, STAGED } from '../numerics/support.js';

const SOUND = Math.sqrt(1.4);
const off = (values, right) => largest(values.map((value) => value - right));

/** A pulse from the middle. At the end it has left, and an echo would still be inside. */
function pulse({ eps, mach, towards }, boundary) {
  const c = SOUND / eps;
  return {
    eps,
    grid: { x: axis(200, { boundary }) },
    define: { pulse: '1e-3*exp(-200*(x - 0.5)^2)' },
    initial: { theta: 1, p: '1 + pulse', u: `${mach * c} + ${towards}*pulse/${SOUND * eps}` },
    time: { end: 0.85 / (c * (1 + towards * mach)), acoustic_cfl: 0.4 },
  };
}

const stream = (boundary, initial, rest) => ({
  eps: 1,
  grid: { x: axis(40, { boundary }) },
  initial,
  time: { end: 4 },
  ...rest,
});

describe.each(['first-order', 'rusanov', ...STAGED])('%s', (scheme) => {
  test.each([
    { eps: 1, mach: 0, towards: 1 },
    { eps: 1, mach: 0, towards: -1 },
    { eps: 1, mach: 0.3, towards: 1 },
    { eps: 1, mach: 0.3, towards: -1 },
    { eps: 0.05, mach: 0.02, towards: 1 },
  ])('a pulse of sound leaves under 2% behind: %o', async (setting) => {
    // The periodic twin shows how much of the pulse the scheme itself would have kept.
    const kept = off((await simulate(pulse(setting, 'periodic'), { scheme })).field('p'), 1);
    const left = off((await simulate(pulse(setting, 'open'), { scheme })).field('p'), 1);
    expect(left / kept).toBeLessThan(0.02);
  });

  test.each([1, -1])('supersonic gas enters as given, and leaves unhindered, towards %i', async (sign) => {
    const inlet = { type: 'open', rho: 1.3, theta: 0.9, u: 3.5 * sign };
    // Nothing can come upstream from the outlet, so what it is given does not count.
    const outlet = { type: 'open', rho: 2, theta: 2 };
    const boundary = sign > 0 ? { low: inlet, high: outlet } : { low: outlet, high: inlet };
    const { field } = await simulate(stream(boundary, { rho: 1, theta: 1, u: 3 * sign }), { scheme });
    for (const name of ['rho', 'theta', 'u']) expect(off(field(name), inlet[name]), name).toBeLessThan(1e-6);
  });

  test.each([0, 0.5, -3])('a uniform wind of %d stays as it is', async (u) => {
    const state = { rho: 0.8, theta: 1.5, u };
    const { field } = await simulate(stream('open', state), { scheme, end: 0.5 });
    for (const name in state) expect(off(field(name), state[name]), name).toBeLessThan(1e-12);
  });

  test('what enters is by default the initial state beside the side', async () => {
    const start = { theta: 'if(x < 0.25, 1.2, 1)', p: 1, u: 0.5 };
    const { field } = await simulate(stream('open', start), { scheme, end: 8 });
    expect(off(field('theta'), 1.2)).toBeLessThan(0.004);
  });
});

test.each(STAGED)('%s takes in tracers, as given or as they began', async (scheme) => {
  const tracers = { given: { initial: 0 }, kept: { initial: 'if(x < 0.25, 3, 1)' } };
  const boundary = { low: { type: 'open', given: 2 }, high: { type: 'open', given: 7 } };
  const { field } = await simulate(stream(boundary, { rho: 1, p: 1, u: 0.5 }, { tracers }), {
    scheme,
    end: 6,
  });
  expect(off(field('given'), 2)).toBeLessThan(1e-6);
  expect(off(field('kept'), 3)).toBeLessThan(1e-6);
});

test.each(STAGED)('%s keeps an atmosphere at rest between open sides', async (scheme) => {
  const { field, initial } = await simulate(
    {
      eps: 1,
      gravity: [0, -0.5],
      grid: { x: axis(6, { boundary: 'open' }), y: axis(8, { boundary: { low: 'wall', high: 'open' } }) },
      initial: { theta: '1 + 0.2*y', hydrostatic: { theta: '1 + 0.2*y', p_surface: 1 } },
      time: { end: 5 },
    },
    { scheme },
  );
  for (const name of ['u', 'v', 'rho']) expect(distance(field(name), initial(name)), name).toBeLessThan(1e-9);
});

test('an open side needs sound, and leaves the default scheme as it is', async () => {
  const load = (boundary, eps) => loadProblem(stream(boundary, { rho: 1, p2: 0 }), { eps });
  expect((await load('open', 1)).scheme.name).toBe((await load('wall', 1)).scheme.name);
  const error = await load('open', 0).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/open[^]*(eps|ε)|(eps|ε)[^]*open/);
});
