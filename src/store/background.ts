// The atmosphere at rest, from which θ′, ρ′ and p′ are measured.
import { bindResolvedNames } from '../case/build-names.js';
import type { CaseDefinition } from '../case/definition.js';
import { CaseDocument } from '../case/document.js';
import type { Background, Hydrostatic, Model } from '../case/problem.js';
import { DIGEST_PREFIX } from '../case/resolved.js';
import type { CaseSpec } from '../case/schema.js';
import { Scope } from '../case/scope.js';
import { cellCount, cellsPerAxis, type Grid } from '../grid/grid.js';
import { slabsOfRows } from '../grid/rows.js';
import { sampleAtRest } from '../initial/sample.js';
import { recordFields } from './fields.js';
import { storedWalls } from './stored-walls.js';

/** It is averaged over the cells just as the initial data are, so that an undisturbed cell differs by exactly 0. */
export function sampleBackground(model: Model, hydrostatic: Hydrostatic): Background {
  const { pMean, snapshot } = recordFields(model, sampleAtRest(model, hydrostatic));
  const shared = (name: string): Float64Array => {
    const values = new Float64Array(new SharedArrayBuffer(8 * cellCount(model.grid)));
    values.set(slabsOfRows(cellsPerAxis(model.grid), snapshot.rows(name))(0, values.length));
    return values;
  };
  return { pMean, fields: Object.fromEntries(['rho', 'theta', 'p2'].map((name) => [name, shared(name)])) };
}

export function hydrostaticOf(settings: Record<string, unknown>): CaseDefinition['initial']['hydrostatic'] {
  return (settings as unknown as CaseDefinition).initial.hydrostatic;
}

/** Works out a resolved case's background. Undefined if it has none, or only the hash of a function. */
export function storedBackground(
  settings: Record<string, unknown>,
  grid: Grid,
): (() => Background) | undefined {
  const given = hydrostaticOf(settings);
  if (!given || String(given.theta).startsWith(DIGEST_PREFIX)) return undefined;
  const { eps, gamma, pressure_constant, gravity, time } = settings as unknown as CaseDefinition;
  return () => {
    const scope = new Scope(new CaseDocument());
    bindResolvedNames(scope, settings as CaseSpec);
    const label = 'initial.hydrostatic';
    const theta = { data: scope.expression(label, given.theta as string), label };
    const model = {
      grid,
      eps,
      gamma,
      gravity,
      time,
      pressureConstant: pressure_constant,
      ...storedWalls({ settings, grid }),
    } as Model;
    return sampleBackground(model, { theta, surfacePressure: Number(given.p_surface), label });
  };
}
