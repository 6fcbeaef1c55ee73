// What bodies leave of the grid, against exact volumes and areas; and the input that is refused or warned of.
import { describe, expect, it } from 'vitest';
import { apertureRows, fractionRows, wallCells } from '../../src/grid/cut.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { axis, wall } from '../numerics/support.js';

const SQUARE = { x: axis(20), y: axis(20) };
const channel = {
  x: axis(20, { boundary: { low: { type: 'inflow', u: 1, theta: 1 }, high: 'outflow' } }),
  y: wall(20),
};

function load(bodies, rest = {}) {
  const named = typeof bodies === 'string' ? { rod: { inside: bodies } } : bodies;
  return loadProblem({
    eps: 0,
    grid: SQUARE,
    bodies: named,
    initial: { rho: 1, p2: 0 },
    time: { end: 1 },
    ...rest,
  });
}

function wallArea({ grid, cut }, chosen = () => true) {
  const size = (at) =>
    at.reduce((all, index, axis) => all * (grid[axis].edges[index + 1] - grid[axis].edges[index]), 1);
  return wallCells(grid, cut, chosen).reduce((sum, { at, area }) => sum + area * size(at), 0);
}

describe('the gas and the walls', () => {
  it.each([
    ['a box, partly along faces', 'abs(x - 0.5) < 0.25 and abs(y - 0.5) < 0.11', 0.11, 1.44],
    [
      'a diamond through corners',
      'abs(x - 0.5) < 0.25 - (y - 0.5) and abs(x - 0.5) < 0.25 + (y - 0.5)',
      0.125,
      Math.SQRT2,
    ],
    ['a floor 1e-12 below a face', 'y < 0.25 - 1e-12', 0.25, 2],
    ['a floor 1e-12 above a face', 'y < 0.25 + 1e-12', 0.25, 2],
    ['a gap of a fifth of a cell', 'not 0.52 < y < 0.53', 0.99, 2],
    ['a level set that is no distance', '1e9*y < 3.3e8 or 1e-9*y > 0.9e-9', 0.43, 2],
    ['a block on the periodic seam', '(x < 0.12 or x > 0.93) and 0.3 < y < 0.62', 0.19 * 0.32, 1.02],
    ['a block that ends at the seam', 'x < 0.12 and 0.3 < y < 0.62', 0.12 * 0.32, 0.88],
  ])('are exact for %s', async (_, inside, volume, area) => {
    const problem = await load(inside);
    expect(problem.cut.volume).toBeCloseTo(1 - volume, 10);
    expect(wallArea(problem)).toBeCloseTo(area, 9);
    expect(problem.warnings).toEqual([]);
  });

  it('are of second order for a sphere, on a stretched grid', async () => {
    const errors = [];
    for (const n of [12, 24]) {
      const grid = { x: axis(n, { stretch: 's^1.2' }), y: axis(n), z: wall(n) };
      const problem = await load('hypot(x - 0.5, y - 0.47, z - 0.52) < 0.3', { grid });
      errors.push([1 - problem.cut.volume - 0.036 * Math.PI, wallArea(problem) - 0.36 * Math.PI]);
    }
    for (const part of [0, 1]) expect(errors[0][part] / errors[1][part]).toBeGreaterThan(3.5);
    expect(Math.abs(errors[1][0])).toBeLessThan(4e-4);
  });

  it('have the symmetries of the body', async () => {
    const { grid, cut } = await load('hypot(x - 0.5, y - 0.5) < 0.31');
    const [fraction, alongX, alongY] = [
      fractionRows(grid, cut),
      apertureRows(grid, cut, 0),
      apertureRows(grid, cut, 1),
    ];
    for (let j = 0; j < 20; j++)
      for (let i = 0; i < 20; i++) {
        expect(fraction([i, j], 1)[0]).toBeCloseTo(fraction([19 - i, j], 1)[0], 12);
        expect(alongX([i, j], 1)[0]).toBeCloseTo(alongY([j, i], 1)[0], 12);
      }
  });

  it('follow terrain from a table', async () => {
    const tables = { dem: { x: [0, 0.5, 1], y: [0, 1], value: [0.1, 0.3, 0.1, 0.1, 0.3, 0.1] } };
    const { cut } = await load('z < dem', { tables, grid: { x: axis(8), y: axis(4), z: wall(9) } });
    expect(cut.volume).toBeCloseTo(0.8, 12);
  });

  it('belong to the first body listed, where two share a surface', async () => {
    const problem = await load(
      { first: { inside: 'y < 0.33 and x < 0.5' }, second: { inside: 'y < 0.33' } },
      { grid: { x: wall(20), y: wall(20) } },
    );
    expect([0, 1].map((own) => wallArea(problem, (body) => body === own))).toEqual([
      expect.closeTo(0.5, 9),
      expect.closeTo(0.5, 9),
    ]);
  });

  it('lose a closed pocket of less than a cell', async () => {
    const { cut } = await load('y < 0.5 and not (0.21 < x < 0.24 and 0.21 < y < 0.24)');
    expect(cut.volume).toBeCloseTo(0.5, 12);
  });
});

describe('a case with bodies', () => {
  it('gets high-resolution, and is refused by first-order', async () => {
    expect((await load('y < 0.3')).scheme.name).toBe('high-resolution');
    await expect(load('y < 0.3', { scheme: 'first-order' })).rejects.toThrow(/bodies: needs the scheme/);
  });

  it.each([
    ['y < 2', {}, /fill the whole domain/],
    ['x < 0.1', { grid: channel }, /block all of the inflow on the low side of x/],
    ['0.4 < x < 0.6', { grid: channel }, /cut the inflow on the low side of x off from every outflow/],
    ['0.2 < hypot(x - 0.5, y - 0.5) < 0.4', {}, /pocket of gas near x = 0.375, y = 0.325/],
    ['y - 0.3', {}, /inside: must be a condition/],
    ['1', {}, /inside: must be a condition/],
    ['y == 0.3', {}, /inside: must be a condition/],
    ['y < 0.3 and x', {}, /inside: must be a condition/],
    ['y < 0.1*t', {}, /shape is fixed/],
    ['y < 0.3 + 0.1*noise(1)', {}, /gives no surface/],
    ['y < sqrt(0.09 - x^2)', {}, /has no value at x = 0.3/],
    [{ x_low: { inside: 'y < 0.3' } }, {}, /diagnostics name a side so/],
    [{ rod: { inside: 'y < 0.3', u: 1 } }, {}, /use the type no-slip/],
    [
      { rod: { inside: 'y < 0.3', type: 'no-slip', v: 1 } },
      { viscosity: 1 },
      /velocity goes through its surface/,
    ],
    [{ rod: { inside: 'y < 0.3', theta: '-x' } }, { diffusivity: 1 }, /rod.theta must be positive/],
  ])('refuses %j', async (bodies, rest, message) => {
    await expect(load(bodies, rest)).rejects.toThrow(message);
  });

  it('may have a pocket at a positive eps', async () => {
    expect((await load('0.2 < hypot(x - 0.5, y - 0.5) < 0.4', { eps: 0.1 })).warnings).toEqual([]);
  });

  it.each([
    ['x > 3', /touches no gas/],
    ['abs(x - 0.52) < 0.001 and abs(y - 0.5) < 0.25', /too thin for the grid to see/],
    ['hypot(x - 0.52, y - 0.52) < 0.015', /too thin for the grid to see/],
    ['y < 0.3 or (abs(x - 0.52) < 0.005 and y < 0.6)', /near x = 0.525, y = 0.375 it is thinner than a cell/],
  ])('warns of %s', async (inside, message) => {
    expect((await load(inside)).warnings).toEqual([expect.stringMatching(message)]);
  });
});
