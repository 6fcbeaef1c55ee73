import { describe, expect, test } from 'vitest';
import { axis, STAGED } from '../numerics/support.js';
import { datasetsOf, runHere, scratch, SWIRL } from '../run/support.js';

const line = (boundary, rest) => ({
  eps: 0.1,
  grid: { x: axis(16, { boundary }) },
  initial: { rho: 1, p2: 0, u: 0.1 },
  tracers: { c: { initial: 'sin(2*pi*x)' } },
  time: { end: 2 },
  output: { every: 0.25 },
  ...rest,
});

const CASES = {
  'no formula of time': { ...SWIRL, viscosity: 0.3, time: { end: 1 }, output: { every: 0.25 } },
  'a forcing that swings': line('periodic', { forcing: { u: '0.1*sin(9*t)', c: 'cos(5*t + 2*pi*x)' } }),
  'jumps before, at and after the break': line('periodic', {
    forcing: { c: '(0.1 < t < 0.13) + (t > 0.5) - 3*(0.52 < t < 0.53) + floor(3*t)' },
  }),
  'a pulse just after the break': line('periodic', { forcing: { c: 'exp(-((t - 0.53)/0.01)^2)' } }),
  'a threshold in a rate': line('periodic', { forcing: { c: 'if(c < 0.5, 1, 0)' } }),
  'an inflow that varies': line({
    low: { type: 'inflow', u: '0.1 + 0.05*sin(7*t)', theta: '1 + 0.1*min(t, 0.7)', c: 'cos(t)' },
    high: 'outflow',
  }),
};

describe.each(STAGED)('%s', (scheme) => {
  test.each(Object.keys(CASES))('an extension has the bits of an unbroken run, with %s', async (name) => {
    const [broken, whole] = [scratch(), scratch()];
    await runHere(broken, { scheme, end: 0.5 }, CASES[name]);
    expect((await runHere(broken, { scheme }, CASES[name])).status).toBe('done');
    await runHere(whole, { scheme }, CASES[name]);
    expect(await datasetsOf(broken)).toEqual(await datasetsOf(whole));
  });
});
