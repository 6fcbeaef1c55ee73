// The keys of a boundary layer: its eddy viscosity, and the wind above it.
import { AXIS_NAMES, type Grid } from '../grid/grid.js';
import { buildKeyedFormula } from './build-state.js';
import { constantValue, usesVariable } from './formula/expression.js';
import type { Physics, Turbulence } from './physics.js';
import type { CaseSpec } from './schema.js';
import { POSITIVE, type Scope } from './scope.js';

/** Lilly's constant for a filter as wide as the cells, and Deardorff's Prandtl number. */
const DEFAULTS: Turbulence = { constant: 0.23, prandtl: 1 / 3 };

export function buildTurbulence(scope: Scope, spec: CaseSpec['turbulence']): Turbulence | undefined {
  const number = (key: keyof Turbulence): number =>
    scope.number(`turbulence.${key}`, spec![key] ?? DEFAULTS[key], POSITIVE);
  return spec && { constant: number('constant'), prandtl: number('prandtl') };
}

export function buildGeostrophic(
  scope: Scope,
  { geostrophic, coriolis }: CaseSpec,
  grid: Grid,
): Physics['geostrophic'] {
  if (!geostrophic) return undefined;
  if (!coriolis)
    throw scope.document.error(
      'geostrophic',
      'needs coriolis, since it is the wind that the rotation leaves alone',
    );
  return (['u', 'v'] as const).map((name) => {
    const key = `geostrophic.${name}`;
    const formula = buildKeyedFormula(scope, grid, key, geostrophic[name] ?? 0);
    const across = AXIS_NAMES.slice(0, 2).find((axis) => usesVariable(formula.expression, axis));
    if (across) throw scope.document.error(key, `may depend on the height z and on t, but not on ${across}`);
    if (constantValue(formula.expression) !== undefined && scope.number(key, geostrophic[name] ?? 0) === 0)
      return undefined;
    return formula;
  });
}
