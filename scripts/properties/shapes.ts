// Random cases with bodies. Their surfaces go through corners of cells and along faces, or miss them by a hair.
import fc from 'fast-check';
import type { CaseDefinition } from '../../src/index.js';
import { STAGED } from '../faults/rows.js';
import { CONVERGED } from './build-case.js';

const { array, boolean, constantFrom: oneOf, integer, record } = fc;

/** In cells, from an edge of the grid. */
const miss = oneOf(0, 1e-12, -1e-12, 1e-6, 1e-3, -0.02, 0.37, 0.5);

const shape = record({
  kind: oneOf('floor', 'ramp', 'box', 'ball', 'seam', 'gap', 'ridge', 'diamond'),
  /** Edges along x and y. */
  i: integer({ min: 2, max: 5 }),
  j: integer({ min: 1, max: 4 }),
  first: miss,
  second: miss,
  size: oneOf(1, 2, Math.SQRT2, 2.3, 0.6),
  isSticky: boolean(),
});

export const bodyRecipes = record({
  scheme: oneOf(...STAGED),
  eps: oneOf(0, 1e-3, 0.1, 1),
  cells: integer({ min: 8, max: 11 }),
  /** Cells along z, or 0 in 2D. */
  depth: oneOf(0, 0, 0, 4),
  along: oneOf('periodic', 'wall', 'channel'),
  across: oneOf('wall', 'periodic'),
  stretch: oneOf(0, 0, 0.4),
  shapes: array(shape, { minLength: 1, maxLength: 2 }),
  viscosity: oneOf(0, 0.01, 1),
  diffusivity: oneOf(0, 0.01, 1),
  gravity: oneOf(0, 0, 0.5),
  isHeated: boolean(),
});

type Drawn<Of> = Of extends fc.Arbitrary<infer Value> ? Value : never;
export type BodyRecipe = Drawn<typeof bodyRecipes>;

/** In X, Y and Z, which count cells of the even grid. Z is 0 in 2D. */
function insideOf({ kind, i, j, first, second, size }: Drawn<typeof shape>, cells: number): string {
  const [x, y] = [`(X - ${i + first})`, `(Y - ${j + second})`];
  const conditions: Record<typeof kind, string> = {
    floor: `${y} < 0`,
    ramp: `${y} < ${x}/${size} + Z and X < ${i + 2}`,
    box: `abs(${x}) < ${size} and abs(${y}) < 1 and abs(Z) < 1`,
    ball: `${x}^2 + ${y}^2 + Z^2 < ${size + 0.5}^2`,
    seam: `min(abs(X - ${first}), ${cells} - abs(X - ${first}))^2 + ${y}^2 + Z^2 < ${size}^2`,
    gap: `abs(${x}) < 1.5 and abs(${y}) < 2 and not abs(${y} - 0.2*${x}*${Number(size > 1)}) < ${0.15 * size}`,
    ridge: `${y} < ${size}*cos(2*pi*${x}/${cells})*cos(Z*pi/2) - 0.5`,
    diamond: `abs(${x}) + abs(${y}) + abs(Z) < ${Math.ceil(size)}`,
  };
  return conditions[kind];
}

/** The ranges of θ and of the tracer c at the start, within which the inflow and the surfaces lie too. */
export const RANGES = { theta: [1, 1.5], c: [0, 1] };

/** With `isUniform`, θ and c are the same everywhere, but the solver is not told so. */
export function bodyCase(recipe: BodyRecipe, { isUniform = false, hasBodies = true } = {}): CaseDefinition {
  const { cells, depth, along, across, stretch, viscosity, diffusivity, eps } = recipe;
  const gravity = across === 'wall' && along !== 'channel' ? recipe.gravity : 0;
  const [theta, c] = isUniform
    ? ['1.25 + 0*x', '0.5 + 0*x']
    : ['1 + 0.5*(sin(2*pi*(x + y)) > 0.3)', 'abs(x - 0.4) < 0.3'];
  const inflow = { type: 'inflow', u: 0.3, theta: 1.25, c: 0.5 };
  const held = recipe.isHeated && diffusivity > 0 ? { theta: 1.25, c: 0.5 } : {};
  const bodies = recipe.shapes.map((own, index) => [
    `body${index}`,
    { inside: insideOf(own, cells), type: own.isSticky && viscosity > 0 ? 'no-slip' : 'wall', ...held },
  ]);
  return {
    ...{ eps, viscosity, diffusivity, scheme: { name: recipe.scheme, tolerance: CONVERGED } },
    grid: {
      x: { from: 0, to: 1, cells, boundary: along === 'channel' ? { low: inflow, high: 'outflow' } : along },
      y: { from: 0, to: 1, cells, boundary: across, ...(stretch && { stretch: `s + ${stretch}*s*(1 - s)` }) },
      ...(depth && { z: { from: 0, to: depth / cells, cells: depth } }),
    },
    define: { X: `x*${cells}`, Y: `y*${cells}`, Z: depth ? `z*${cells} - ${depth / 2}` : 0 },
    ...(gravity && { gravity: [0, -gravity, ...(depth ? [0] : [])] }),
    ...(hasBodies && { bodies: Object.fromEntries(bodies) }),
    initial: {
      ...(gravity ? { hydrostatic: { theta: 1.25, p_surface: 1 } } : { p2: 0 }),
      theta,
      u: `${along === 'wall' ? 0 : 0.3} + 0.2*sin(2*pi*x)*cos(2*pi*y)`,
      v: '-0.2*cos(2*pi*x)*sin(2*pi*y)',
      project: eps < 1,
    },
    tracers: { c: { initial: c, diffusivity } },
    time: { end: 1 },
    output: { every: 0.25 },
  } as CaseDefinition;
}
