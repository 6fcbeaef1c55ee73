import { InputError } from '../errors.js';
import type { Grid } from '../grid/grid.js';
import { buildGrid } from './build-grid.js';
import { buildOutput, resolvedOutput } from './build-output.js';
import { buildPhysics } from './build-physics.js';
import { buildState, buildTracers, type StoredState } from './build-state.js';
import { readCaseText } from './case-text.js';
import { checkShape } from './check-shape.js';
import type { CaseDefinition, Overrides } from './definition.js';
import { CaseDocument, childKey, isTree, mapEntries, type Tree } from './document.js';
import { EDITION, FORMER_EDITIONS } from './editions.js';
import { resolvedLimiter } from './limiter.js';
import { applyOverrides, setKey } from './overrides.js';
import type { Model, Problem } from './problem.js';
import { canonicalFormula, caseText, unsaidKeys } from './resolved.js';
import type { CaseSpec } from './schema.js';
import { NOT_NEGATIVE, POSITIVE, Scope } from './scope.js';
import { buildGravity, buildScheme, buildTime } from './settings.js';
import { suggestion } from './suggest.js';
import { readYaml } from './yaml-tree.js';

/** Reads `initial.file`, which is relative to `folder`. Fields that `initial` gives itself are left out. */
export type StateReader = (request: {
  document: CaseDocument;
  folder: string;
  initial: CaseSpec['initial'];
  grid: Grid;
}) => Promise<StoredState>;

export async function buildProblem(
  source: string | CaseDefinition,
  overrides: Overrides,
  readState: StateReader,
  edition = EDITION,
): Promise<Problem> {
  const { document, name, folder } = openCase(source, edition);
  const ownNames = { parameters: namesIn(document.tree.parameters), define: namesIn(document.tree.define) };
  applyOverrides(document, overrides);
  const written = checkShape(document);
  const spec = FORMER_EDITIONS[edition]?.complete(written, document) ?? written;
  const scope = new Scope(document);
  const { model, resolvedHead } = buildModel(scope, spec, overrides);

  const stored =
    spec.initial.file === undefined
      ? undefined
      : await readState({ document, folder, initial: spec.initial, grid: model.grid });
  const initial = buildState(scope, model, 'initial', spec.initial, { stored });
  const tracers = buildTracers(scope, model, spec.tracers, stored);
  initial.source.tracers = tracers.source;
  const exact =
    spec.exact === 'initial'
      ? { source: initial.source, resolved: 'initial' }
      : spec.exact && buildState(scope, model, 'exact', spec.exact, { p0: initial.source.p0 });
  const output = buildOutput(scope, spec.output, model, Boolean(initial.source.hydrostatic));
  checkAddedNames(scope, spec, ownNames);

  const description = spec.description?.trim() ?? '';
  // The round trip through JSON drops the keys that are undefined.
  const resolved = JSON.parse(
    JSON.stringify({
      description,
      units: spec.units,
      ...resolvedHead,
      initial: { ...(initial.resolved as Tree), project: model.project || undefined },
      tracers: tracers.resolved,
      exact: exact?.resolved,
      ...resolvedStepping(model, spec),
      output: resolvedOutput(output),
    }),
  );
  const warnings = [...new Set(document.warnings)];
  return {
    ...model,
    name,
    description,
    output,
    initial: initial.source,
    exact: exact?.source,
    warnings,
    notes: document.notes,
    resolved,
    unsaid: unsaidKeys(resolved, written),
    edition,
    text: caseText(resolved),
  };
}

/** The case as it is written, before any override. */
export function openCase(
  source: string | CaseDefinition,
  edition: number,
): { document: CaseDocument; name: string; folder: string; text?: string } {
  if (typeof source !== 'string' && !isTree(source)) {
    throw new InputError(
      'A case is a built-in name, the path of a file, or an object with the keys of a case file.',
    );
  }
  const { name, file, folder, text, builtIn } =
    typeof source === 'string' ? readCaseText(source) : { name: 'case', folder: '.' };
  const document = new CaseDocument(file);
  const tree = text === undefined ? document.adopt(source, '') : readYaml(text, document);
  if (!isTree(tree))
    throw document.error(
      '',
      'this is not a case, which has the keys eps, grid, initial and time. "allmach cases sod" prints an example',
    );
  document.tree = tree;
  const former = (builtIn && FORMER_EDITIONS[edition]?.builtIn[name]) || {};
  for (const [key, value] of Object.entries(former)) setKey(document, key, document.adopt(value, key));
  return { document, name, folder, text };
}

/** Evaluates the case's numbers in the order in which they may use each other. */
function buildModel(
  scope: Scope,
  spec: CaseSpec,
  { cells }: Overrides,
): { model: Model; resolvedHead: Tree } {
  const eps = scope.number('eps', spec.eps, NOT_NEGATIVE);
  scope.bind('eps', eps);
  const gamma = scope.number('gamma', spec.gamma ?? 1.4, [(value) => value >= 1, 'at least 1']);
  scope.bind('gamma', gamma);
  const parameters = mapEntries(spec.parameters, (name, formula) => scope.addParameter(name, formula));
  const define = mapEntries(spec.define, (name, formula) => {
    scope.addDefinition(name, formula);
    return canonicalFormula(formula);
  });
  const pressureConstant = scope.number('pressure_constant', spec.pressure_constant ?? 1, POSITIVE);
  const { grid, resolved } = buildGrid(scope, spec.grid, cells);
  const gravity = buildGravity(scope, spec.gravity, grid.length);
  const end = scope.number('time.end', spec.time.end, NOT_NEGATIVE);
  const { physics, tracers, demanding, resolved: terms } = buildPhysics(scope, spec, grid, gravity, end);
  const scheme = buildScheme(scope, spec, eps, demanding ?? (gravity.some(Boolean) ? 'gravity' : undefined));
  return {
    model: {
      eps,
      gamma,
      pressureConstant,
      gravity,
      grid,
      scheme,
      time: buildTime(scope, spec.time, scheme.name),
      project: spec.initial.project,
      physics,
      tracers,
    },
    resolvedHead: {
      eps,
      gamma,
      pressure_constant: pressureConstant,
      gravity,
      parameters,
      grid: resolved,
      define,
      ...terms,
    },
  };
}

/** Leaves out the keys that the scheme would warn about. */
function resolvedStepping({ time, scheme }: Model, spec: CaseSpec): Tree {
  const own = scheme.name === 'first-order' ? { rule: time.rule, eta: scheme.eta } : {};
  return {
    time: {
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
function checkAddedNames(
  scope: Scope,
  spec: CaseSpec,
  ownNames: Record<'parameters' | 'define', string[]>,
): void {
  for (const parent of ['parameters', 'define'] as const) {
    const own = ownNames[parent];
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
