import { AXIS_NAMES, faceAxis, type Grid, VELOCITY_NAMES } from '../grid/grid.js';
import { type Tree, mapEntries } from './document.js';
import { arrayFromCode, valuesOnGrid } from './field-array.js';
import { constantValue, usesVariable } from './formula/expression.js';
import { lacksAxis } from './lacking.js';
import type { KeyedFormula } from './physics.js';
import {
  type FieldSource,
  GAS_FIELDS,
  gasFieldsOf,
  type Model,
  STATE_FIELDS,
  type StateSource,
} from './problem.js';
import { canonicalFormula, DIGEST_PREFIX, digestOfFunction, digestOfValues } from './resolved.js';
import type { CaseSpec, StateSpec } from './schema.js';
import { type Formula, POSITIVE, type Scope } from './scope.js';
import { type StoredField, type StoredState, changesOfGas } from './stored-state.js';

type FieldSpec = NonNullable<StateSpec['rho']>;

interface Built<Source> {
  source: Source;
  resolved: unknown;
}

/** Builds `initial` or `exact`. Keys in `spec` win over what is `stored`. */
export function buildState(
  scope: Scope,
  model: Model,
  parent: 'initial' | 'exact',
  spec: StateSpec,
  { stored, p0 = 1 }: { stored?: StoredState; p0?: number },
): Built<StateSource> {
  const { document } = scope;
  const source: StateSource = {
    fields: {},
    p0: scope.optionalNumber(`${parent}.p0`, spec.p0, POSITIVE) ?? stored?.p0 ?? p0,
    ...(parent === 'initial' && { time: model.time.start ?? 0 }),
  };
  const resolved: Tree = {};
  for (const name of STATE_FIELDS) {
    const key = `${parent}.${name}`;
    const array = stored?.fields.get(name);
    const built =
      spec[name] !== undefined
        ? buildField(scope, model, key, name, spec[name])
        : array && storedField(scope, model, name, array, stored!.file);
    if (faceAxis(name) >= model.grid.length) {
      if (built && built.resolved !== 0) throw document.error(key, lacksAxis(model.grid.length, name));
    } else if (built) {
      source.fields[name] = built.source;
      resolved[name] = built.resolved;
    } else if (faceAxis(name) >= 0 && parent === 'initial') {
      resolved[name] = 0;
    }
    if (name === 'p2' && built) resolved.p0 = source.p0;
  }
  if (spec.p0 !== undefined && !source.fields.p2)
    document.warn(`${parent}.p0`, 'ignored, because only p2 uses it');
  if (spec.hydrostatic) {
    const key = `${parent}.hydrostatic`;
    checkGravityHasGround(scope, model, key);
    const theta = buildField(scope, model, `${key}.theta`, 'theta', spec.hydrostatic.theta);
    const surfacePressure = scope.number(`${key}.p_surface`, spec.hydrostatic.p_surface, POSITIVE);
    source.hydrostatic = { theta: theta.source, surfacePressure, label: document.label(key) };
    resolved.hydrostatic = { theta: theta.resolved, p_surface: surfacePressure };
  }
  for (const { name } of parent === 'exact' ? (model.tracers ?? []) : []) {
    if (spec[name] === undefined) continue;
    const built = buildField(scope, model, `exact.${name}`, name, spec[name] as FieldSpec);
    [(source.tracers ??= {})[name], resolved[name]] = [built.source, built.resolved];
  }
  checkGasFields(scope, parent, source, stored);
  if (stored) warnOfAnotherGas(scope, model, stored);
  if (parent === 'exact') warnOfUnseenOverrides(scope, source);
  return { source, resolved };
}

/** The tracers' initial values, and the whole section as the resolved case has it. */
export function buildTracers(
  scope: Scope,
  model: Model,
  spec: CaseSpec['tracers'],
  stored?: StoredState,
): Built<StateSource['tracers']> {
  const built = mapEntries(spec, (name, { initial = 0 }) => {
    const array = stored?.fields.get(name);
    return array
      ? storedField(scope, model, name, array, stored!.file)
      : buildField(scope, model, `tracers.${name}.initial`, name, initial);
  });
  return {
    source: mapEntries(built, (_, { source }) => source),
    resolved: mapEntries(built, (name, { resolved }) => {
      const { diffusivity } = model.tracers!.find((tracer) => tracer.name === name)!;
      return {
        initial: resolved,
        diffusivity: diffusivity?.formula ? canonicalFormula(spec![name].diffusivity!) : diffusivity?.value,
      };
    }),
  };
}

/** A formula of place, time and these local `fields`. */
export function buildKeyedFormula(
  scope: Scope,
  grid: Grid,
  key: string,
  given: Formula,
  fields?: string[],
): KeyedFormula {
  const expression = scope.expression(key, given, fields);
  const absent = AXIS_NAMES.slice(grid.length).find((axis) => usesVariable(expression, axis));
  if (absent)
    throw scope.document.error(key, `the formula uses ${absent}, but ${lacksAxis(grid.length, absent)}`);
  if (grid.length === 2 && key.endsWith('.w') && constantValue(expression) !== 0)
    throw scope.document.error(key, lacksAxis(grid.length, 'w'));
  return { expression, label: scope.document.label(key) };
}

function buildField(
  scope: Scope,
  { grid, time }: Model,
  key: string,
  name: string,
  given: FieldSpec,
): Built<FieldSource> {
  const { document } = scope;
  const label = document.label(key);
  if (typeof given === 'function')
    return { source: { data: given, label }, resolved: digestOfFunction(given, grid, time.start ?? 0) };
  if (typeof given === 'object') {
    if (document.file || key.startsWith('exact'))
      throw document.error(key, 'must be a number or a formula. Arrays belong in initial.file');
    const origin = { document, key, name: 'the array' };
    const array = arrayFromCode(given, grid, name, origin);
    const data = valuesOnGrid(array, grid, name, origin);
    return { source: { data, label, roundOff: array.roundOff }, resolved: digestOfValues(data) };
  }
  if (String(given).startsWith(DIGEST_PREFIX)) {
    throw document.error(
      key,
      'this field came from code or a file, and only its hash was kept. Give it again',
    );
  }
  const data = buildKeyedFormula(scope, grid, key, given).expression;
  return { source: { data, label }, resolved: canonicalFormula(given) };
}

function storedField(
  { document }: Scope,
  { grid }: Model,
  field: string,
  array: StoredField,
  file: string,
): Built<FieldSource> {
  const origin = { document, key: 'initial.file', name: `"${field}" in ${file}` };
  const data =
    array.slab?.data ??
    (array.offGrid ? (array.values as Float64Array) : valuesOnGrid(array, grid, field, origin));
  const gap = array.gap ? `${array.gap}, and so counts as NaN. ` : '';
  const label = `${document.label(origin.key)}: ${gap}${origin.name}`;
  return {
    source: { data, label, roundOff: array.roundOff, ...array.slab },
    resolved: array.digest ?? digestOfValues(data),
  };
}

/** A solution gives ρ and p2, from which another gas or ε makes another θ. */
function warnOfAnotherGas({ document }: Scope, model: Model, { file, fields, settings }: StoredState): void {
  if (!settings || !GAS_FIELDS.some((name) => fields.has(name))) return;
  const changes = changesOfGas(settings, model);
  if (changes.length === 0) return;
  document.warn(
    'initial.file',
    `${file} comes from a run that differs in ${changes.join(', ')}. ` +
      'Its rho and p2 are taken as they are, so theta is not what it was there',
  );
}

/** Formulas see neither gravity nor κ, so an exact solution cannot follow an override of them. */
function warnOfUnseenOverrides({ document }: Scope, { fields }: StateSource): void {
  if (Object.keys(fields).some((name) => document.flagOf(`exact.${name}`))) return;
  // Given ρ and the pressure, κ only rescales θ.
  const keys = ['gravity', ...(fields.theta || fields.rho_theta ? ['pressure_constant'] : [])];
  for (const key of keys.filter((key) => document.flagOf(key))) {
    document.warn(key, `"exact" was written without this change, so the errors against it may mean nothing`);
  }
}

function checkGravityHasGround({ document }: Scope, { gravity, grid }: Model, key: string): void {
  if (document.tree.gravity === undefined)
    throw document.error(key, 'needs gravity at the top level, such as [0, -9.81]');
  const pulled = gravity.flatMap((component, axis) => (component === 0 ? [] : [axis]));
  if (pulled.length > 1) throw document.error(key, 'needs gravity along one axis only');
  if (grid[pulled[0]]?.periodic) {
    throw document.error(
      key,
      `needs a ground to stand on. Give grid.${AXIS_NAMES[pulled[0]]} "boundary: wall"`,
    );
  }
}

/** Two fields fix the gas. An exact solution may give fewer. */
function checkGasFields(
  { document }: Scope,
  parent: string,
  { fields, hydrostatic, tracers }: StateSource,
  stored?: StoredState,
): void {
  const own = gasFieldsOf({ fields });
  const isBackground = own.length === 2 && own.some((name) => stored?.fields.has(name));
  const given = [...own, ...(hydrostatic && !isBackground ? ['hydrostatic'] : [])];
  const pressures = given.filter((name) => name !== 'rho' && name !== 'theta');
  const enough =
    parent === 'initial'
      ? given.length === 2
      : given.length > 0 || tracers || VELOCITY_NAMES.some((name) => fields[name]);
  if (enough && given.length <= 2 && pressures.length <= 1) return;
  const holder = stored ? `with ${stored.file} it` : 'it';
  const found = given.length === 0 ? 'none' : `${given.length === 1 ? 'only ' : ''}${given.join(', ')}`;
  const overridden = given.some((name) => document.flagOf(`${parent}.${name}`));
  throw document.error(
    parent,
    `takes ${parent === 'initial' ? 'exactly' : 'up to'} two of: rho; theta; one of p, rho_theta, p2 or hydrostatic. ` +
      `But ${holder} has ${found}.${overridden ? ` To remove a key, use --set ${parent}.KEY=null.` : ''}`,
  );
}
