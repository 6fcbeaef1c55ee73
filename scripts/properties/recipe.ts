// The choices that make a random case. The first of each list is the plainest, and shrinking moves towards it.
import fc from 'fast-check';
import { STAGED } from '../faults/rows.js';

export type SideKind = 'wall' | 'no-slip' | 'inflow' | 'outflow' | 'open';

export interface AxisRecipe {
  cells: number;
  length: number;
  /** k in the stretch s + k s (1 − s). */
  stretch: number;
  periodic: boolean;
  sides: [SideKind, SideKind];
}

export interface Recipe {
  scheme: (typeof STAGED)[number];
  eps: number;
  axes: AxisRecipe[];
  /** Whether θ and the tracer have jumps. */
  fronts: boolean;
  contrast: number;
  /** The size of the eddies, and of the wind along periodic axes. */
  swirl: number;
  wind: number;
  /** The jump in p2, where ε is large enough for it to make a shock. */
  blast: number;
  phase: number;
  gravity: number;
  viscosity: number;
  diffusivity: number;
  coriolis: number;
  /** The diffusivity of the tracer c, or null for no tracer. */
  tracer: number | null;
  /** What a wall does where θ diffuses. */
  walls: 'insulate' | 'hold' | 'heat';
  drag: number;
  heating: number;
  release: number;
  /** Whether forcings and inflows vary in time. */
  unsteady: boolean;
  fixedStep: boolean;
}

const { boolean, constantFrom: oneOf, integer, record } = fc;
const side = oneOf<SideKind>('wall', 'no-slip', 'inflow', 'outflow', 'open');

const axis = record<AxisRecipe>({
  cells: integer({ min: 4, max: 9 }),
  length: oneOf(1, 0.7, 2),
  stretch: oneOf(0, 0, 0.3, -0.5),
  periodic: oneOf(true, false, false),
  sides: fc.tuple(side, side),
});

/** A diffusivity far beyond the explicit limit, at the steps of these cases. */
const STIFF = 5;
const diffusion = oneOf(0, 0, 0.003, STIFF);

const choices = record<Recipe>({
  scheme: oneOf(...STAGED),
  eps: oneOf(0, 1, 0.5, 0.1, 1e-3, 1e-8),
  axes: fc.array(axis, { minLength: 1, maxLength: 3 }),
  fronts: boolean(),
  contrast: oneOf(0.1, 1, 4),
  swirl: oneOf(0, 0.3, 0.6),
  wind: oneOf(0, 0.5, -0.3),
  blast: oneOf(0, 0, 0.05, 1),
  phase: integer({ min: 0, max: 62 }).map((tenths) => tenths / 10),
  gravity: oneOf(0, 0, 0.3),
  viscosity: diffusion,
  diffusivity: diffusion,
  coriolis: oneOf(0, 0, 0.5, -3),
  tracer: oneOf(null, 0, 0.003, STIFF),
  walls: oneOf('insulate', 'hold', 'heat'),
  drag: oneOf(0, 0, 2),
  heating: oneOf(0, 0, 0.2),
  release: oneOf(0, 0, 1),
  unsteady: boolean(),
  fixedStep: boolean(),
});

/** Stiff conduction of a large contrast makes the gas expand faster than a fixed step can follow. */
export const recipes = choices.map((recipe) =>
  recipe.fixedStep && recipe.diffusivity === STIFF ? { ...recipe, contrast: 0.05 } : recipe,
);
