export { resultOf } from '../run/support.js';

export const square = (cells: number, boundary: unknown = 'wall') => ({
  x: { from: -1, to: 1, cells, boundary },
  y: { from: -1, to: 1, cells, boundary },
});

/** Potential flow past a disc of radius 0.4, which is singular at its centre. */
export const POTENTIAL = {
  eps: 0.1,
  grid: square(24, 'periodic'),
  define: { r2: 'x^2 + y^2', a: '1 - 0.16*(x^2 - y^2)/r2^2', b: '-0.32*x*y/r2^2' },
  bodies: { disc: { inside: 'r2 < 0.16' } },
  initial: { rho: 1, p2: '(1 - a^2 - b^2)/2', u: 'a', v: 'b', project: false },
  time: { end: 0 },
};

/** Stratified air at rest, over a mountain on a plateau that fills two whole levels. */
export const MOUNTAIN = {
  eps: 1,
  units: 'SI',
  pressure_constant: '1e5*(287/1e5)^1.4',
  gravity: [0, -9.81],
  grid: { x: { from: -1e4, to: 1e4, cells: 20 }, y: { from: 0, to: 8000, cells: 16, boundary: 'wall' } },
  define: { h: '1100 + 3000*exp(-(x/3000)^2)', calm: '288*exp(1e-4*y/9.81)' },
  bodies: { ground: { inside: 'y < h' } },
  initial: { hydrostatic: { theta: 'calm', p_surface: 1e5 }, theta: 'calm' },
  time: { end: 0 },
};

/** Runs a case, and opens its result until the test ends. */
export const finite = (values: ArrayLike<number>) => Array.from(values).filter(Number.isFinite);
export const largest = (values: ArrayLike<number>) => Math.max(...finite(values).map(Math.abs));

/** Each cell's centre, in the order of a field. */
export function centresOf({ grid }) {
  return grid.reduce(
    (all, { edges }) =>
      [...edges.subarray(1)].flatMap((edge, i) => all.map((at) => [...at, (edge + edges[i]) / 2])),
    [[]],
  );
}
