// The atmosphere at rest, from which θ′, ρ′ and p′ are measured.
import { bindResolvedNames } from '../case/build-names.js';
import type { CaseDefinition } from '../case/definition.js';
import { CaseDocument } from '../case/document.js';
import type { Background, Hydrostatic, Model } from '../case/problem.js';
import { DIGEST_PREFIX } from '../case/resolved.js';
import type { CaseSpec } from '../case/schema.js';
import { Scope } from '../case/scope.js';
import type { Entries, Flow } from '../grid/flow.js';
import { cellCount, cellsPerAxis, type Grid } from '../grid/grid.js';
import { type Slabs, slabsOfRows } from '../grid/rows.js';
import { sharedCopy } from '../initial/sample-gas.js';
import { sampleAtRest } from '../initial/sample.js';
import { recordFields } from './fields.js';
import { storedWalls } from './stored-walls.js';

/** The mean pressure and the fields of a background, from its gas. */
export function restingFields(model: Model, gas: Flow<Entries>): Background<Slabs> {
  const { pMean, snapshot } = recordFields(model, gas);
  const slabsOf = (name: string): Slabs => slabsOfRows(cellsPerAxis(model.grid), snapshot.rows(name));
  return { pMean, fields: Object.fromEntries(['rho', 'theta', 'p2'].map((name) => [name, slabsOf(name)])) };
}

/** It is averaged over the cells just as the initial data are, so that an undisturbed cell differs by exactly 0. */
export function sampleBackground(model: Model, hydrostatic: Hydrostatic): Background<Float64Array> {
  const { pMean, fields } = restingFields(model, sampleAtRest(model, hydrostatic));
  const shared = Object.entries(fields).map(([name, slabs]) => [
    name,
    sharedCopy(slabs(0, cellCount(model.grid))),
  ]);
  return { pMean, fields: Object.fromEntries(shared) };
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
