import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { plot } from '../../src/index.js';
import { scratch } from '../run/support.js';
import { drawn, ran, records } from './support.js';
import { texts } from './svg.js';

const { sin, cos, exp, PI } = Math;
const shear = { rho: 2, p2: 0, u: 'exp(-0.5*t)*sin(y)', v: 0 };
/** A shear flow that decays by its viscosity. */
const DECAY = {
  eps: 0,
  viscosity: 0.5,
  grid: { x: { from: 0, to: 1, cells: 2 }, y: { from: 0, to: '2*pi', cells: 8 } },
  initial: shear,
  exact: shear,
  time: { end: 1 },
  output: { probes: { a: { x: 0.5, y: 1 } }, integrals: { lift: 'u*sin(y)' }, profiles: { square: 'u^2' } },
};

const ofCurve = (csv: Buffer, name: RegExp) => records(csv).filter(({ curve }) => name.test(curve));

describe('the exact solution', () => {
  test('is a fine line for each time, of a formula and of a profile too', async () => {
    const files = await drawn(await ran(DECAY), {
      field: ['u', 'f=rho*u'],
      profile: 'square',
      slice: { x: 0.5 },
      overlay: 'exact',
    });
    for (const time of [0, 1]) {
      const [u, f, square] = ['u-x0.5', 'f-x0.5', 'profile-square'].map((name) =>
        ofCurve(files[`${name}.csv`], new RegExp(`^exact, t = ${time}`)),
      );
      const truth = (y: number): number => exp(-time / 2) * sin(y);
      expect(u.length).toBeGreaterThan(500);
      const errors = u.flatMap(({ y }, i) => [
        u[i].u - truth(y),
        f[i].f - 2 * truth(y),
        square[i].square - truth(y) ** 2,
      ]);
      expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-5);
    }
    expect(texts(String(files['u-x0.5.svg'])).filter((words) => words.includes('exact'))).toEqual(['exact']);
  });

  test('has histories, and says which it lacks', async () => {
    const warnings: string[] = [];
    const history = ['kinetic_energy', 'lift', 'dt'];
    const onWarning = (text: string): number => warnings.push(text);
    const files = await drawn(await ran(DECAY), {
      history,
      probe: 'a',
      field: 'u',
      overlay: 'exact',
      onWarning,
    });
    const truths = {
      'history-kinetic_energy': (t: number) => PI * exp(-t),
      'history-lift': (t: number) => PI * exp(-t / 2),
      'probe-a-u': (t: number) => sin(1) * exp(-t / 2),
    };
    for (const [name, truth] of Object.entries(truths)) {
      const points = ofCurve(files[`${name}.csv`], /^exact$/).map(Object.values);
      expect(points.at(-1)![0]).toBe(1);
      for (const [time, value] of points) expect(value / truth(time)).toBeCloseTo(1, 3);
    }
    expect(warnings).toEqual([expect.stringContaining('gives no dt')]);
  });

  test("has the run's own measure of the energy, under gravity", async () => {
    const initial = { rho: '1 + 0.1*cos(pi*x)', p2: 'cos(pi*x)', u: 'sin(pi*x)' };
    const grid = { x: { from: 0, to: 1, cells: 200, boundary: 'wall' } } as const;
    const dir = await ran({ eps: 0.5, gravity: [-2], grid, initial, exact: 'initial' });
    const [own, exact] = records(
      (await drawn(dir, { history: 'energy', overlay: 'exact' }))['history-energy.csv'],
    );
    expect([own.curve, exact.curve, exact.energy]).toEqual([
      'allmach',
      'exact',
      expect.closeTo(own.energy, 3),
    ]);
  });

  test('is drawn once for runs that share it, whatever their initial data came from', async () => {
    const wave = (cells: number) => ({
      grid: { x: { from: 0, to: 1, cells } },
      initial: { rho: (x: number) => 2 + cos(2 * PI * x), p2: 0 },
      exact: { rho: '2 + cos(2*pi*x)' },
    });
    const files = await drawn([await ran(wave(8)), await ran(wave(16))], { field: 'rho', overlay: 'exact' });
    expect([...new Set(records(files['rho.csv']).map(({ curve }) => curve))]).toEqual([
      '8 cells',
      '16 cells',
      'exact',
    ]);
  });

  test('is refused on a map, and where its formula fails, before anything is written', async () => {
    const dir = await ran({ ...DECAY, exact: { u: 'sqrt(t - 0.5)' } });
    await expect(plot(dir, { field: 'u', overlay: 'exact' })).rejects.toThrow(/on a profile or a history/);
    await expect(plot(dir, { field: ['rho', 'error_u'], time: 'all' })).rejects.toThrow(/exact.u.*finite/);
    await expect(plot(dir, { field: 'error_rho' })).rejects.toThrow(/it has: error_u/);
    expect(existsSync(join(dir, 'figures'))).toBe(false);
  });
});

describe('a table', () => {
  function saved(content: string, name = 'table.txt'): string {
    const path = join(scratch(), name);
    writeFileSync(path, content);
    return path;
  }
  const pointsOf = (csv: Buffer, name: RegExp) =>
    ofCurve(csv, name).map((row) => Object.values(row).slice(0, 2));

  test.each([
    '# Measured in 1982\n#  y     U    other\n  1.5   0.25  9\n  3    -0.5  9\n  9     1    9\n',
    '\ufeffu;Y\r\n0,25;1,5\r\n;2\r\n-0,5;3\r\n',
  ])('gives markers within the profile, and no line: %j', async (content) => {
    const overlay = saved(content, '=<b>.txt');
    const files = await drawn(await ran(DECAY), { field: 'u', slice: { x: 0.5 }, time: 0, overlay });
    expect(pointsOf(files['u-x0.5-t0.csv'], /^'=<b>$/)).toEqual([
      [1.5, 0.25],
      [3, -0.5],
    ]);
    const svg = String(files['u-x0.5-t0.svg']);
    const paths = [...svg.matchAll(/<path d="([^"]*)" fill="none" stroke="black"/g)].map(([, path]) => path);
    expect([paths.map((path) => path.split('M').length - 1), paths.join().includes('L')]).toEqual([
      [1, 2],
      false,
    ]);
    expect([texts(svg).includes('=<b>'), svg.includes('<b>')]).toEqual([true, false]);
  });

  test('fits a history by t, and a line by a coordinate', async () => {
    const overlay = [saved('t,kinetic_energy\n0.5,2\n', 'a.csv'), saved('y,u\n2,7\n', 'b.csv')];
    const line = [
      [0, 3],
      [1, 1],
    ];
    const files = await drawn(await ran(DECAY), { history: 'kinetic_energy', field: 'u', line, overlay });
    expect(pointsOf(files['history-kinetic_energy.csv'], /^[ab]$/)).toEqual([[0.5, 2]]);
    expect(pointsOf(files['u-line0_3-to-1_1.csv'], /^[ab]$/)).toEqual([[Math.sqrt(5) / 2, 7]]);
  });

  test.each([
    ['y,v\n1,2\n', /needs the columns "y" and "u", but it has y, v/],
    ['1 2\n3 4\n', /no row names its columns/],
    ['y,u\n10,2\n', /none of its points has y from 0/],
    ['y,u\n1,2\n2,3x\n', /line 3 .* not a number/],
    [undefined, /there is no file/],
  ])('%j is refused before anything is written', async (content, message) => {
    const [dir, overlay] = [await ran(DECAY), content ? saved(content) : join(scratch(), 'none')];
    await expect(plot(dir, { field: 'u', slice: { x: 0.5 }, overlay })).rejects.toThrow(message);
    expect(existsSync(join(dir, 'figures'))).toBe(false);
  });
});
