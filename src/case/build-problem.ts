import { bindNames, type Names, type TableReader } from './build-names.js';
import { buildGrid } from './build-grid.js';
import { buildOutput, resolvedOutput } from './build-output.js';
import { buildPhysics } from './build-physics.js';
import { buildState, buildTracers } from './build-state.js';
import { checkReach } from './build-tables.js';
import { checkShape } from './check-shape.js';
import type { Overrides } from './definition.js';
import { childKey, isTree, mapEntries, type Tree } from './document.js';
import { resolvedLimiter } from './limiter.js';
import type { OpenCase } from './open-case.js';
import { applyOverrides } from './overrides.js';
import { FORMER_EDITIONS } from './editions.js';
import type { Model, Problem } from './problem.js';
import { canonicalFormula, caseText, unsaidKeys } from './resolved.js';
import type { CaseSpec } from './schema.js';
import { POSITIVE, Scope } from './scope.js';
import { buildEnd, buildGravity, buildScheme, buildTime, givenStart } from './settings.js';
import { readsPlainly, type Setting, type StateReader } from './stored-state.js';
import { suggestion } from './suggest.js';
import { uniformGas } from './uniform-gas.js';

/** The sections whose keys are names for formulas. */
const NAMING = ['parameters', 'tables', 'define'] as const;

export async function buildProblem(
  { document, name }: OpenCase,
  overrides: Overrides,
  read: { state: StateReader; table: TableReader },
  edition: number,
): Promise<Problem> {
  const ownNames = NAMING.map((parent) => namesIn(document.tree[parent]));
  applyOverrides(document, overrides, edition);
  const written = checkShape(document);
  const spec = FORMER_EDITIONS[edition]?.complete(written, document) ?? written;
  const scope = new Scope(document);
  const names = await bindNames(scope, spec, read.table);
  const { setting, resolvedHead } = buildSetting(scope, spec, names, overrides);

  const start = givenStart(scope, spec);
  const stored =
    spec.initial.file === undefined
      ? warnOfKeysForFile(scope, spec)
      : await read.state({ scope, spec, setting, start, plainly: readsPlainly(edition) });
  const { model, terms } = buildModel(scope, spec, setting, start ?? stored!.time!);
  for (const [name, table] of Object.entries(names.tables))
    checkReach(document, `tables.${name}`, table, model);

  const initial = buildState(scope, model, 'initial', spec.initial, { stored });
  const tracers = buildTracers(scope, model, spec.tracers, stored);
  initial.source.tracers = tracers.source;
  const exact =
    spec.exact === 'initial'
      ? { source: initial.source, resolved: 'initial' }
      : spec.exact && buildState(scope, model, 'exact', spec.exact, { p0: initial.source.p0 });
  const output = buildOutput(scope, spec.output, model, Boolean(initial.source.hydrostatic));
  checkAddedNames(scope, spec, ownNames);
  stored?.adapt(initial.source, model);

  const description = spec.description?.trim() ?? '';
  // The round trip through JSON drops the keys that are undefined.
  const resolved = JSON.parse(
    JSON.stringify({
      description,
      units: spec.units,
      ...resolvedHead,
      ...terms,
      initial: {
        ...(initial.resolved as Tree),
        ...(stored && {
          variables: mapEntries(spec.initial.variables, (_, formula) => canonicalFormula(formula)),
          regrid: spec.initial.regrid || undefined,
        }),
        project: model.project || undefined,
      },
      tracers: tracers.resolved,
      exact: exact?.resolved,
      ...resolvedStepping(model, spec),
      output: resolvedOutput(output),
    }),
  );
  const warnings = [...new Set(document.warnings)];
  return {
    ...model,
    uniform: uniformGas(model, initial.source),
    name,
    description,
    output,
    initial: initial.source,
    exact: exact?.source,
    warnings,
    notes: [...new Set(document.notes)],
    resolved,
    unsaid: unsaidKeys(resolved, written),
    edition,
    text: caseText(resolved),
  };
}

function buildSetting(
  scope: Scope,
  spec: CaseSpec,
  { eps, gamma, parameters, resolved: names }: Names,
  { cells }: Overrides,
): { setting: Setting; resolvedHead: Tree } {
  const pressureConstant = scope.number('pressure_constant', spec.pressure_constant ?? 1, POSITIVE);
  const { grid, resolved } = buildGrid(scope, spec.grid, cells);
  const gravity = buildGravity(scope, spec.gravity, grid.length);
  return {
    setting: { eps, gamma, pressureConstant, gravity, grid },
    resolvedHead: {
      eps,
      gamma,
      pressure_constant: pressureConstant,
      gravity,
      parameters,
      grid: resolved,
      ...names,
    },
  };
}

/** `terms` are the physics, as the resolved case has them. */
function buildModel(
  scope: Scope,
  spec: CaseSpec,
  setting: Setting,
  start: number,
): { model: Model; terms: Tree } {
  const { eps, grid, gravity } = setting;
  const end = buildEnd(scope, spec.time, start);
  const { physics, cut, tracers, demanding, resolved } = buildPhysics(scope, spec, grid, gravity, end, start);
  const scheme = buildScheme(scope, spec, eps, demanding ?? (gravity.some(Boolean) ? 'gravity' : undefined));
  const time = buildTime(scope, spec.time, scheme.name, start);
  return {
    model: { ...setting, scheme, time, project: spec.initial.project, physics, cut, tracers },
    terms: resolved,
  };
}

function warnOfKeysForFile({ document }: Scope, { initial }: CaseSpec): undefined {
  if (initial.variables)
    throw document.error('initial.variables', 'needs initial.file, whose variables it names');
  if (initial.regrid) document.warn('initial.regrid', 'ignored, because there is no initial.file');
}

/** Leaves out the keys that the scheme would warn about. */
function resolvedStepping({ time, scheme }: Model, spec: CaseSpec): Tree {
  const own = scheme.name === 'first-order' ? { rule: time.rule, eta: scheme.eta } : {};
  return {
    time: {
      start: time.start,
      end: time.end,
      dt: time.dt,
      max_dt: time.maxDt,
      cfl: time.cfl,
      rule: own.rule,
      acoustic_cfl: time.acousticCfl,
      steady: time.steady,
    },
    scheme: {
      name: scheme.name,
      eta: own.eta,
      tolerance: scheme.tolerance,
      limiter: scheme.limiter && resolvedLimiter(spec.scheme!.limiter!),
    },
  };
}

/** A name that only an override gives, and that no formula uses, is a slip that would change nothing. */
function checkAddedNames(scope: Scope, spec: CaseSpec, ownNames: string[][]): void {
  for (const parent of NAMING) {
    const own = ownNames[NAMING.indexOf(parent)];
    const stray = namesIn(spec[parent]).find((name) => !own.includes(name) && !scope.isUsed(name));
    if (stray === undefined) continue;
    const advice = own.length > 0 ? ` ${suggestion(stray, own)}` : '';
    throw scope.document.error(
      childKey(parent, stray),
      `the case has no such name, and no formula uses it.${advice}`,
    );
  }
}

function namesIn(section: unknown): string[] {
  return isTree(section) ? Object.keys(section) : [];
}
