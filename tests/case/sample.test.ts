import { describe, expect, test } from 'vitest';
import type { CaseDefinition } from '../../src/case/definition.js';
import { gasAbout, piOfQ, qOfPi } from '../../src/case/gas.js';
import type { Problem } from '../../src/case/problem.js';
import { exactFields, needsCallerThread, sampleFlow } from '../../src/initial/sample.js';
import { cellIndices, cellsPerAxis, centres, product, widths } from '../../src/grid/grid.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { largestGap, loadKeys, refusal } from './support.js';

const sample = async (keys: Partial<CaseDefinition>) => sampleFlow(await loadKeys(keys), 'initial');
const unit = (cells: number) => ({ from: 0, to: 1, cells });

describe('means', () => {
  const meanOfCube = (from: number, to: number): number => (to ** 4 - from ** 4) / (4 * (to - from));

  test('of cubics are exact on stretched cells and dual cells, and zero on walls', async () => {
    const axis = { ...unit(150), stretch: 's^1.5', boundary: 'wall' } as const;
    const cubic = '1 + x^3*y^3';
    const problem = await loadKeys({
      grid: { x: axis, y: { ...axis, cells: 3 } },
      initial: { rho: cubic, p2: 0, u: cubic, v: cubic },
    });
    const { rho, velocity } = sampleFlow(problem, 'initial');
    const mids = problem.grid.map(centres);
    const expected = (dual: number) => (cell: number) => {
      const means = cellIndices(problem.grid, cell).map((i, a) => {
        const { edges } = problem.grid[a];
        return a === dual ? meanOfCube(mids[a][i - 1], mids[a][i]) : meanOfCube(edges[i], edges[i + 1]);
      });
      return 1 + product(means) || 0;
    };
    expect(problem.grid[1].edges[1]).toBeCloseTo(3 ** -1.5, 15);
    expect(largestGap(rho, expected(-1))).toBeLessThan(1e-13);
    expect(largestGap(velocity[0], expected(0))).toBeLessThan(1e-13);
    expect(largestGap(velocity[1], expected(1))).toBeLessThan(1e-13);
  });

  test('wrap their points on a periodic axis', async () => {
    const { velocity } = await sample({
      grid: { x: { edges: [0, 0.2, 0.6, 1] } },
      initial: { rho: 1, p2: 0, u: 'x' },
    });
    // The first dual cell is [-0.2, 0.1]. One of its two points wraps.
    expect(velocity[0][0]).toBeCloseTo(-0.05 + 0.5, 15);
  });

  test.each(['xy', 'xz', 'yz'])('on the axes %s of a 3D grid equal those in 2D', async ([a, b]) => {
    const state = (a: string, b: string) => ({
      theta: `2 + sin(${a}*${b})`,
      p2: `${a} - ${b}^2`,
      ['uvw'['xyz'.indexOf(b)]]: `exp(${a} + ${b})`,
    });
    const flat = await sample({ grid: { x: unit(5), y: unit(4) }, initial: state('x', 'y') });
    const grid = { x: unit(1), y: unit(1), z: unit(1), [a]: unit(5), [b]: unit(4) };
    const deep = await sample({ grid, initial: state(a, b) });
    expect([deep.rho, deep.q, deep.velocity['xyz'.indexOf(b)]]).toEqual([flat.rho, flat.q, flat.velocity[1]]);
  });

  test('of functions equal those of formulas, and arrays are taken as they are', async () => {
    const grid = { x: unit(3), y: unit(2) };
    const formulas = await sample({ grid, initial: { rho: '1 + x*y', p2: 0, v: 'y*y' } });
    const problem = await loadKeys({
      grid,
      initial: { rho: (x, y) => 1 + x * y, p2: 0, v: (_, y) => y * y },
    });
    const v = [
      formulas.velocity[1].slice(0, 3),
      formulas.velocity[1].slice(3),
      formulas.velocity[1].slice(0, 3),
    ];
    expect(needsCallerThread(problem)).toBe(true);
    expect(sampleFlow(problem, 'initial')).toEqual(formulas);
    expect(await sample({ grid, initial: { rho: formulas.rho, p2: 0, v } })).toEqual(formulas);
    expect(await refusal(loadKeys({ grid, initial: { rho: v.slice(0, 1), p2: 0 } }))).toMatch(
      /\(1, 3\).*\(2, 3\)/,
    );
    expect(await refusal(loadKeys({ grid, initial: { rho: [[1, 1, 1], [1]], p2: 0 } }))).toContain(
      'equal length',
    );
  });
});

describe('the gas', () => {
  test.each([1, 0.1, 7e-3, 1e-4, 1e-8, 1e-160, 0])('keeps every digit of q at eps = %d', (eps) => {
    // For γ = 2, π = κ (2 Θ̄ q + ε² q²) has no cancellation.
    const gas = gasAbout({ eps, gamma: 2, pressureConstant: 3 }, 1.5);
    for (const q of [-1, -1e-3, 0.3, 2]) {
      const pi = 3 * (3 * q + (eps * q) ** 2);
      expect(Math.abs(piOfQ(gas, q) / pi - 1)).toBeLessThan(1e-15);
      expect(Math.abs(qOfPi(gas, pi) / q - 1)).toBeLessThan(1e-15);
    }
  });

  test('is the same from each pair of fields', async () => {
    const define = { d: '1 + x', m: '2 + sin(x)', pressure: '3*m^gamma' };
    const pairs = [
      { rho: 'd', theta: 'm/d' },
      { rho: 'd', p: 'pressure' },
      { theta: 'm/d', rho_theta: 'm' },
      { theta: 'm/d', p2: '(pressure - 7)/eps^2', p0: 7 },
    ];
    const integral = (i: number): number => 2 + 8 * (Math.cos(i / 8) - Math.cos((i + 1) / 8));
    for (const initial of pairs) {
      const { rho, q, reference } = await sample({ eps: 0.5, pressure_constant: 3, define, initial });
      expect(largestGap(rho, (i) => 1 + (i + 0.5) / 8)).toBeLessThan(1e-14);
      expect(
        largestGap(
          q.map((q) => reference + q / 4),
          integral,
        ),
      ).toBeLessThan(1e-7);
      expect(reference).toBeCloseTo('p2' in initial ? (7 / 3) ** (1 / 1.4) : 3 - Math.cos(1), 6);
    }
  });

  test.each([1, 1e-3, 0])('gives q = 0 for a uniform rho*theta at eps = %d', async (eps) => {
    const grid = { x: { ...unit(37), stretch: 's^2' } };
    for (const initial of [
      { rho: 'exp(x)', theta: '0.3*exp(-x)' },
      { rho: '1 + x', p: 0.7 },
    ]) {
      expect(await sample({ eps, grid, initial })).toMatchObject({ q: new Float64Array(37), warnings: [] });
    }
  });

  test.each([
    [1e-3, []],
    [1e-6, [expect.stringMatching(/initial.p: .*keeps only about 3 of its digits.*p2/)]],
    [1e-9, [expect.stringMatching(/initial.p: .*lost all its digits.*p2/)]],
  ])('says when p loses digits: eps = %d', async (eps, warnings) => {
    expect((await sample({ eps, initial: { rho: 1, p: '1 + eps^2*sin(2*pi*x)' } })).warnings).toEqual(
      warnings,
    );
  });
});

describe('the hydrostatic start', () => {
  /** The largest |∂π − ρσ g| on a face, relative to ρσ g. */
  function imbalance(problem: Problem, axis: number): number {
    const { rho, q, reference } = sampleFlow(problem, 'initial');
    const gas = gasAbout(problem, reference);
    const stride = product(cellsPerAxis(problem.grid).slice(0, axis));
    const h = widths(problem.grid[axis]);
    return largestGap(
      rho.map(() => 1),
      (cell) => {
        const level = cellIndices(problem.grid, cell)[axis];
        if (level === 0) return 1;
        const weight =
          (problem.gravity[axis] * (h[level] * rho[cell] + h[level - 1] * rho[cell - stride])) / 2;
        return (piOfQ(gas, q[cell]) - piOfQ(gas, q[cell - stride])) / weight;
      },
    );
  }

  const column = { ...unit(9), stretch: '(s + s^2)/2', boundary: 'wall' } as const;
  const atmosphere = (eps: number, gravity: number[], theta: string): Promise<Problem> =>
    loadKeys({
      eps,
      gravity,
      grid: { x: column, y: { ...column, cells: 4 }, z: column },
      initial: { theta, hydrostatic: { theta, p_surface: 2 } },
      scheme: { name: 'second-order' },
    });

  test.each([1, 1e-3, 1e-9, 0])('balances the faces to round-off at eps = %d', async (eps) => {
    expect(imbalance(await atmosphere(eps, [-1, 0, 0], 'exp(x)'), 0)).toBeLessThan(1e-13);
    expect(imbalance(await atmosphere(eps, [0, 1, 0], '2 - y'), 1)).toBeLessThan(1e-13);
    expect(imbalance(await atmosphere(eps, [0, 0, -1], '1 + z + x*y'), 2)).toBeLessThan(1e-13);
  });

  test('gives the adiabatic atmosphere in SI units, whatever the bubble', async () => {
    const problem = await loadProblem('bubble', { cells: '4x100' });
    const { q, rho, reference } = sampleFlow(problem, 'initial');
    const pressure = q.map((q) => problem.pressureConstant * (reference + q) ** 1.4);
    const adiabatic = (cell: number): number =>
      1e5 * (1 - (9.81 * (50 + 100 * (cell >> 2))) / (1004.5 * 300)) ** 3.5;
    expect(largestGap(pressure, adiabatic)).toBeLessThan(2);
    expect((reference + q[0]) / rho[0]).toBeCloseTo(300, 11);
  });

  test('refuses an atmosphere that ends below the top, or has no ground', async () => {
    expect(await refusal(loadProblem('bubble', { set: { 'grid.y.to': 40000 } }))).toMatch(
      /falls to zero.*y = 3\d{4}/,
    );
    expect(await refusal(loadProblem('bubble', { set: { 'grid.y.boundary': 'periodic' } }))).toContain(
      'boundary: wall',
    );
    expect(await refusal(atmosphere(1, [1, 1, 0], '1'))).toContain('one axis only');
  });
});

describe('exact solutions', () => {
  test.each(['vortex', 'smooth-vortex'])('%s moves with the wind, round the periodic axis', async (name) => {
    const problem = await loadProblem(name, { cells: 20, set: { 'parameters.wind': 2 } });
    const [start, later] = [sampleFlow(problem, 'initial'), sampleFlow(problem, 'exact', 0.7)];
    const upwind = (cell: number): number => cell - (cell % 20) + ((cell + 12) % 20);
    expect(largestGap(later.q, (cell) => start.q[upwind(cell)])).toBeLessThan(1e-13);
    expect(largestGap(later.velocity[1], (cell) => start.velocity[1][upwind(cell)])).toBeLessThan(1e-13);
  });

  test.each(['vortex', 'smooth-vortex'])('the pressure of %s balances its swirl', async (name) => {
    const problem = await loadProblem(name, {
      eps: 1,
      cells: '400x1',
      set: { 'grid.y.from': 0.4999, 'grid.y.to': 0.5001 },
    });
    const { rho, q, velocity, reference } = sampleFlow(problem, 'initial');
    const pi = q.map((q) => piOfQ(gasAbout(problem, reference), q));
    const force = rho.map((rho, i) => (rho * velocity[1][i] ** 2) / ((i + 0.5) / 400 - 0.5));
    const gap = largestGap(force.subarray(1, 399), (i) => (pi[i + 2] - pi[i]) * 200);
    expect(gap / Math.max(...force)).toBeLessThan(0.02);
  });

  test.each<[CaseDefinition['exact'], string[]]>([
    [undefined, []],
    ['initial', ['rho', 'theta', 'rho_theta', 'p2', 'u', 'v']],
    [{ rho: '1 + t' }, ['rho']],
    [{ p: 1, u: 1 }, ['rho_theta', 'p2', 'u']],
    [{ rho: 1, theta: 1 }, ['rho', 'theta', 'rho_theta', 'p2', 'v']],
  ])('%j determines %j', async (exact, fields) => {
    const problem = await loadKeys({
      grid: { x: unit(2), y: unit(2) },
      initial: { rho: 1, p2: 0, u: 1 },
      exact,
    });
    expect(exactFields(problem)).toEqual(fields);
  });
});

test('means that are kept serve only the same formula, time, gas and grid', async () => {
  const state = { rho: 1, p2: '1 + 0*x', u: 'x + t' };
  for (const [eps, to, t] of [
    [0.5, 1, 0],
    [0.5, 1, 2],
    [0.5, 3, 2],
    [0.25, 3, 2],
    [0.5, 1, 0],
  ]) {
    const grid = { x: { from: 0, to, cells: 4 } };
    const problem = await loadKeys({ eps, gamma: 2, grid, initial: state, exact: { ...state } });
    const { q, velocity } = sampleFlow(problem, 'exact', t);
    expect(velocity[0][2]).toBeCloseTo(to / 2 + t, 13);
    expect(q[2]).toBeCloseTo((Math.sqrt(1 + eps ** 2) - 1) / eps ** 2, 13);
    velocity[0].fill(NaN);
  }
});
