'use stencil';
import { primitiveOf } from '../case/primitives.js';
import { type Place, type Stored, kernel } from '../compile/stencil.js';
import { type Compiled, formulaAt } from '../formulas/formula-at.js';
import { faceAxis } from '../grid/grid.js';
import { levelKernel, weighted } from '../mesh/level-sums.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import { centred, jump, step, volume } from '../mesh/operators.js';
import { type GasLaw, pressure, rhoTheta } from '../terms/gas.js';

/** π of any q, and Σ |K| π. */
export const surveyPressure = kernel(
  'survey pressure',
  ({ mesh, gas, q, pi }: { mesh: Metrics; gas: GasLaw; q: Stored; pi: Stored }, at) => {
    const value = pressure(gas, q(at));
    return { set: [[pi, value]], sum: { total: volume(mesh, at) * value } };
  },
);

/** What the primitives of case/primitives.ts are read from. */
export interface Sources {
  mesh: Metrics;
  gas: GasLaw;
  rho: Stored;
  q: Stored;
  u: Stored[];
  pi?: Stored;
  means: { pi: number; p: number; restingP: number };
  /** By their variables: what a slope takes of the differences behind a cell and ahead of it, and a wall's value there. */
  slopes: Record<string, { weight: Stored; wall?: { isBeside: Stored; value: Compiled } }[]>;
  /** By their variables: the values beside bodies, and 1 where they apply. */
  patches: Record<string, { applies: Stored; value: Stored }>;
  /** By their variables: the tracers, the fields at rest and the levels' means. */
  arrays: Record<string, Stored>;
}

function plainAt(sources: Sources, variable: string, at: Place): number {
  const { mesh, gas, rho, q, u, pi, means, slopes, arrays } = sources;
  if (Object.hasOwn(arrays, variable)) return arrays[variable](at);
  const primitive = primitiveOf(variable);
  if (primitive.kind === 'mean') return primitive.isResting ? means.restingP : means.p;
  const { field } = primitive;
  if (field === 'rho') return rho(at);
  if (field === 'rho_theta') return rhoTheta(gas, q(at));
  if (field === 'theta') return rhoTheta(gas, q(at)) / rho(at);
  if (field === 'p2') return pi!(at) - means.pi;
  const axis = faceAxis(field);
  const inCells = (place: Place): number => centred(u[axis], axis, place);
  if (primitive.kind !== 'slope') return inCells(at);
  const { along } = primitive;
  if (along === axis) return jump(u[axis], axis, step(at, axis, 1)) * valueOf(mesh[axis].perWidth, at);
  // What lies beyond a side has no weight, and need not be a number.
  const [behind, ahead] = slopes[variable].map(({ weight, wall }, by) => {
    const inner = weight(at) === 0 ? 0 : weight(at) * jump(inCells, along, step(at, along, by));
    if (!wall) return inner;
    const rise = (2 * by - 1) * (formulaAt(wall.value, () => 0, at) - inCells(at));
    return wall.isBeside(at) === 0 ? inner : weight(at) * rise;
  });
  return behind + ahead;
}

function primitiveAt(sources: Sources, variable: string, at: Place): number {
  const plain = plainAt(sources, variable, at);
  if (!Object.hasOwn(sources.patches, variable)) return plain;
  const { applies, value } = sources.patches[variable];
  return applies(at) === 0 ? plain : value(at);
}

/** Σ |K| f */
export const integral = kernel(
  'integral',
  ({ sources, formula }: { sources: Sources; formula: Compiled }, at) => ({
    sum: {
      total: weighted(
        volume(sources.mesh, at),
        formulaAt(formula, (name) => primitiveAt(sources, name, at), at),
      ),
    },
  }),
);

/** Σ |K| f over each level, for each formula. */
export const levelIntegrals = levelKernel(
  'level integrals',
  ({ sources, formulas }: { sources: Sources; formulas: Compiled[] }, at) =>
    formulas.map((formula) =>
      weighted(
        volume(sources.mesh, at),
        formulaAt(formula, (name) => primitiveAt(sources, name, at), at),
      ),
    ),
);
