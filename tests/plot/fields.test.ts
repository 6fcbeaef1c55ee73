import { describe, expect, onTestFinished, test } from 'vitest';
import { type CaseDefinition, readResult } from '../../src/index.js';
import { defaultFieldFigures } from '../../src/plot/default-figures.js';
import { drawFigure } from '../../src/plot/figure.js';
import { findQuantity } from '../../src/plot/quantities.js';
import { cut, type Samples } from '../../src/plot/samples.js';
import { runHere, scratch } from '../run/support.js';
import { texts } from './svg.js';

type Truth = (x: number, y: number, z: number) => number;
const { sin, cos, PI, hypot, sqrt } = Math;

/** The fields of a case's initial state. */
async function initially(
  definition: Omit<CaseDefinition, 'time'>,
): Promise<(name: string) => Promise<Samples>> {
  const dir = scratch();
  await runHere(dir, {}, { ...definition, time: { end: 0 } });
  const result = await readResult(dir);
  onTestFinished(() => result.close());
  return (name) => findQuantity(result, name).samples(0);
}

function largestError({ axes, values }: Samples, truth: Truth): number {
  const errors = values.map((value, entry) => {
    const point: Parameters<Truth> = [0, 0, 0];
    let rest = entry;
    for (const { axis, points } of axes) {
      point[axis] = points[rest % points.length];
      rest = Math.floor(rest / points.length);
    }
    return Math.abs(value - truth(...point));
  });
  return Math.max(...errors);
}

describe('derived fields', () => {
  test('match their formulas on a stretched grid with walls', async () => {
    const field = await initially({
      eps: 0.1,
      grid: {
        x: { from: 0, to: '2*pi', cells: 96 },
        y: { from: 0, to: 'pi', cells: 80, boundary: 'wall', stretch: 's*(1 + s)/2' },
      },
      initial: { rho: '2 + y', p2: '10*cos(x)', p0: 3, u: 'sin(x)*y', v: '2*cos(x)*sin(y)' },
    });
    const speed: Truth = (x, y) => hypot(sin(x) * y, 2 * cos(x) * sin(y));
    const p: Truth = (x) => 3 + 0.1 * cos(x);
    const truths: Record<string, Truth> = {
      u: (x, y) => sin(x) * y,
      p,
      speed,
      momentum: (x, y) => (2 + y) * speed(x, y, 0),
      momentum_y: (x, y) => (2 + y) * 2 * cos(x) * sin(y),
      mach: (x, y) => (0.1 * speed(x, y, 0)) / sqrt((1.4 * p(x, y, 0)) / (2 + y)),
      divergence: (x, y) => cos(x) * y + 2 * cos(x) * cos(y),
      vorticity: (x, y) => -2 * sin(x) * sin(y) - sin(x),
    };
    for (const [name, truth] of Object.entries(truths)) {
      expect(largestError(await field(name), truth), name).toBeLessThan(name === 'mach' ? 3e-4 : 0.015);
    }
  });

  test('the curl of an ABC flow is the flow itself, on every slice', async () => {
    const axis = (cells: number) => ({ from: 0, to: 2 * PI, cells });
    const field = await initially({
      eps: 0,
      grid: { x: axis(32), y: axis(36), z: axis(40) },
      initial: { rho: 1, p2: 0, u: 'sin(z) + 3*cos(y)', v: '2*sin(x) + cos(z)', w: '3*sin(y) + 2*cos(x)' },
    });
    const flow: Truth[] = [
      (_, y, z) => sin(z) + 3 * cos(y),
      (x, _, z) => 2 * sin(x) + cos(z),
      (x, y) => 3 * sin(y) + 2 * cos(x),
    ];
    for (const [component, name] of ['vorticity_x', 'vorticity_y', 'vorticity_z'].entries()) {
      const samples = await field(name);
      for (const fixed of [0, 1, 2]) {
        const truth: Truth = (...point) => flow[component](...(point.with(fixed, 1.3) as typeof point));
        expect(largestError(cut(samples, fixed, 1.3), truth)).toBeLessThan(0.06);
      }
    }
  });

  const atmosphere = (theta: string | Truth): Omit<CaseDefinition, 'time'> => ({
    eps: 1,
    pressure_constant: '287^gamma * 1e5^(1 - gamma)',
    gravity: [0, -9.81],
    scheme: { name: 'second-order' },
    grid: {
      x: { from: 0, to: 1000, cells: 8, stretch: 's*(1 + s)/2' },
      y: { from: 0, to: 1000, cells: 6, boundary: 'wall' },
    },
    initial: { theta: (x, y) => 300 + y / 100 + x / 1e5, hydrostatic: { theta, p_surface: 1e5 } },
  });

  test("the primed fields are an atmosphere's perturbation, also of one that came from code", async () => {
    const field = await initially(atmosphere('300 + y/100'));
    expect(largestError(await field('theta_prime'), (x) => x / 1e5)).toBeLessThan(1e-5);
    expect(largestError(await field('p_prime'), () => 0)).toBeLessThan(1e-9);
    // At the same pressure, ρ′/ρ = −θ′/θ.
    const [rho, rhoPrime] = [await field('rho'), await field('rho_prime')];
    const ratio = { ...rho, values: rhoPrime.values.map((value, i) => value / rho.values[i]) };
    expect(largestError(ratio, (x, y) => -x / 1e5 / (300 + y / 100))).toBeLessThan(1e-9);
  });

  test('where the background is only a hash, the anomaly takes the place of the perturbation', async () => {
    const field = await initially(atmosphere((_, y) => 300 + y / 100));
    expect(() => field('theta_prime')).toThrow(/only a hash.*Draw theta_anomaly/);
    expect(largestError(await field('theta_anomaly'), (x) => (x - 500) / 1e5)).toBeLessThan(1e-7);
  });
});

test('a field with a name of its own is drawn by default, with the units of the axes', async () => {
  const dir = scratch();
  await runHere(dir, { end: 0 });
  const stored = await readResult(dir);
  onTestFinished(() => stored.close());
  const result = {
    ...stored,
    settings: { ...stored.settings, units: 'SI' },
    fields: ['NOx'],
    derivedFields: [],
    field: () => stored.field('rho'),
  } as unknown as typeof stored;
  const [figure, ...others] = defaultFieldFigures([{ dir, runs: [{ result, folder: '', traits: {} }] }], {});
  expect([figure.name, others]).toEqual(['NOx', []]);
  const [{ svg }] = (await drawFigure(figure, {})).frames;
  expect(texts(svg)).toEqual(expect.arrayContaining(['NOx', 'x (m)', 't = 0 s']));
});
