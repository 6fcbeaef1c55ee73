// The atmosphere at rest, from which θ′, ρ′ and p′ are measured.
import type { CaseDefinition } from '../case/definition.js';
import { CaseDocument } from '../case/document.js';
import type { Background, Hydrostatic, Model } from '../case/problem.js';
import { DIGEST_PREFIX } from '../case/resolved.js';
import { Scope } from '../case/scope.js';
import { cellCount, type Grid } from '../grid/grid.js';
import { sampleAtRest } from '../initial/sample.js';
import { recordFields } from './fields.js';

/** It is averaged over the cells just as the initial data are, so that an undisturbed cell differs by exactly 0. */
export function sampleBackground(model: Model, hydrostatic: Hydrostatic): Background {
  const { pMean, field } = recordFields(model, sampleAtRest(model, hydrostatic));
  const shared = (name: string): Float64Array => {
    const values = new Float64Array(new SharedArrayBuffer(8 * cellCount(model.grid)));
    values.set(field(name));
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
  const { eps, gamma, pressure_constant, gravity, parameters, define } =
    settings as unknown as CaseDefinition;
  return () => {
    const scope = new Scope(new CaseDocument());
    for (const [name, value] of Object.entries({ eps, gamma, ...parameters }))
      scope.bind(name, Number(value));
    for (const [name, formula] of Object.entries(define ?? {})) scope.addDefinition(name, formula);
    const label = 'initial.hydrostatic';
    const theta = { data: scope.expression(label, given.theta as string), label };
    const model = { grid, eps, gamma, gravity, pressureConstant: pressure_constant } as Model;
    return sampleBackground(model, { theta, surfacePressure: Number(given.p_surface), label });
  };
}
