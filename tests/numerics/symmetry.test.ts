import { afterAll, describe, expect, it } from 'vitest';
import { Crew } from '../../src/parallel/crew.js';
import { axis, distance, simulate, wall } from './support.js';

const SCHEMES = ['first-order', 'second-order', 'high-resolution', 'rusanov'];
const FIELDS = ['rho', 'theta', 'p2'];

describe.each(SCHEMES)('%s does not care which axes a flow lies along', (name) => {
  // A flow in the coordinates A and B, with the velocities a and b.
  const along = { A: wall(9, { stretch: 's^1.3' }), B: axis(6) };
  const flow = {
    rho: '1 + 0.5*sin(5*A + 2*pi*B)',
    p2: 'cos(3*A)*cos(2*pi*B)',
    a: 'sin(pi*A) + 0.3*sin(2*pi*B)',
    b: '0.4 + A',
  };

  async function lay(roles: string) {
    const coordinate = (role) => 'xyz'[roles.indexOf(role)] ?? '0.2';
    const formula = (text) => text.replace(/[AB]/g, coordinate);
    const grid = Object.fromEntries([...roles].map((role, i) => ['xyz'[i], along[role] ?? axis(3)]));
    const velocity = Object.fromEntries(
      [...roles].map((role, i) => ['uvw'[i], formula(flow[role.toLowerCase()] ?? '0')]),
    );
    const initial = { rho: formula(flow.rho), p2: formula(flow.p2), ...velocity };
    const run = await simulate({
      eps: 0.5,
      gamma: 1.4,
      grid,
      initial,
      time: { end: 0.02, dt: 0.002 },
      scheme: { name, tolerance: 1e-13 },
    });
    const counts = Object.values(grid).map(({ cells }) => cells);
    const indexAlong = (role, cell) => {
      const i = roles.indexOf(role);
      return i < 0 ? 0 : Math.floor(cell / counts.slice(0, i).reduce((a, b) => a * b, 1)) % counts[i];
    };
    return { run, cellInPlane: (cell) => indexAlong('A', cell) + 9 * indexAlong('B', cell) };
  }

  it.each([
    ['A', ['A-', '-A', 'A--', '-A-', '--A']],
    ['AB', ['BA', 'AB-', 'A-B', '-AB', 'BA-', 'B-A', '-BA']],
  ])('%s', async (base, layouts) => {
    const { run: reference } = await lay(base);
    for (const layout of layouts) {
      const { run, cellInPlane } = await lay(layout);
      for (const field of FIELDS) {
        const values = reference.field(field);
        const expected = run.field(field).map((_, cell) => values[cellInPlane(cell)]);
        expect(distance(run.field(field), expected), `${field} on ${layout}`).toBeLessThan(1e-11);
      }
      expect(run.history.kinetic_energy.at(-1)).toBeCloseTo(reference.history.kinetic_energy.at(-1), 12);
    }
  });

  it('keeps the mirror symmetry of a flow from rest', async () => {
    const initial = { theta: 1, p: 'if(abs(x - 0.5) < 0.2, 3, 1)' };
    const run = await simulate({
      eps: 1,
      gamma: 1.4,
      grid: { x: wall(50) },
      initial,
      time: { end: 0.4 },
      scheme: { name, tolerance: 1e-12 },
    });
    expect(distance(run.field('rho'), run.field('rho').toReversed())).toBeLessThan(1e-9);
  });
});

describe('results are the same bits on 1, 2, 3 and 7 threads', () => {
  const crews = [2, 3, 7].map((threads) => Crew.workers(threads));
  afterAll(() => Promise.all(crews.map((crew) => crew.close())));

  const initial = {
    rho: '1 + 0.5*sin(2*pi*x)*cos(3*y)',
    p2: 'cos(2*pi*(x + y))',
    u: '0.4 + sin(2*pi*y)',
    v: 'cos(2*pi*x)',
  };
  const cases = {
    plane: {
      eps: 0.01,
      gamma: 1.4,
      grid: { x: axis(211), y: wall(97, { stretch: 's^1.2' }) },
      initial,
      time: { end: 1 },
    },
    box: {
      eps: 0.3,
      gamma: 1.4,
      grid: { x: wall(13), y: axis(11), z: axis(5) },
      initial: { ...initial, w: 'x*z' },
      time: { end: 1 },
    },
  };
  const runs = [
    ...SCHEMES.flatMap((scheme) => Object.keys(cases).map((name) => [name, scheme])),
    ['bubble', 'second-order'],
  ];

  it.each(runs)('%s, %s', async (name, scheme) => {
    const bitsOn = async (crew?) => {
      const run = await simulate(cases[name] ?? name, { scheme }, { crew, steps: 6 });
      return [...[...FIELDS, 'u', 'v'].map(run.field), ...Object.values(run.history)].map((values) =>
        Buffer.from(Float64Array.from(values).buffer).toString('base64'),
      );
    };
    const alone = await bitsOn();
    for (const crew of crews)
      expect((await bitsOn(crew)).map((bits, i) => bits === alone[i])).not.toContain(false);
  });
});
