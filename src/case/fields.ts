// The table of fields: those that a state holds, and all that are derived from them. Output, formulas, figures and
// the library take their names and their values from here.
import { AXIS_NAMES, type Grid, VELOCITY_NAMES } from '../grid/grid.js';
import type { Rows } from '../grid/rows.js';
import { type Expression, type Term, TermTable, fieldsOf } from './formula/expression.js';
import { parseFormula } from './formula/parse.js';
import { primitiveRows, variableFor } from './primitives.js';
import { formulaRows, type Snapshot } from './snapshot.js';

/** What decides which fields a case has. */
export interface Setting {
  grid: Grid;
  gravity: readonly number[];
  tracers?: readonly { name: string }[];
  physics?: { turbulence?: object };
}

export interface Field {
  name: string;
  title: string;
  symbol: string;
  /** The fields of the state that it is made from. */
  needs: readonly string[];
  /** In `eps`, `gamma`, other fields and the names of primitives.ts. Absent for a field of the state, as is `derive`. */
  formula?: string;
  /** A derived field lies in cells. */
  derive?(snapshot: Snapshot): Rows;
}

function field(name: string, title: string, symbol: string, needs = [name], formula?: string): Field {
  const derive = (snapshot: Snapshot): Rows => rowsInCells(snapshot, [{ kind: 'variable', name }]);
  return { name, title, symbol, needs, formula, derive: formula ? derive : undefined };
}

/** The open part of each cell, in a case with bodies. It is no field of the table, since a tracer may have this name. */
export const GAS_FRACTION = 'gas_fraction';

/** Only the scheme can work it out, so it is held like a tracer. It is not among `ALL_FIELDS`, since a tracer may have this name. */
export const EDDY_VISCOSITY = 'eddy_viscosity';
const EDDY = field(EDDY_VISCOSITY, 'Eddy viscosity', 'νₜ');

export function hasEddyViscosity({ physics, tracers = [] }: Setting): boolean {
  return Boolean(physics?.turbulence) && !tracers.some(({ name }) => name === EDDY_VISCOSITY);
}

const tracer = (name: string): Field => field(name, name, name);

const GAS = [
  field('rho', 'Density', 'ρ'),
  field('theta', 'Potential temperature', 'θ'),
  field('rho_theta', 'Total potential temperature', 'ρθ'),
  field('p2', 'Pressure deviation', 'p₂'),
];
const VELOCITIES = VELOCITY_NAMES.map((name, axis) =>
  field(name, `Velocity along ${AXIS_NAMES[axis]}`, name),
);

const magnitude = (components: string[]): string =>
  `sqrt(${components.map((name) => `${name}^2`).join(' + ')})`;

const slope = (of: number, along: number): string => `d${VELOCITY_NAMES[of % 3]}_d${AXIS_NAMES[along % 3]}`;

const curl = (axis: number): string => `${slope(axis + 2, axis + 1)} - ${slope(axis + 1, axis + 2)}`;

function motionFields(u: string[]): Field[] {
  const state = ['rho', 'p2', ...u];
  const line = u.length === 1;
  return [
    field('p', 'Pressure', 'p', ['p2'], 'p_mean + eps^2*p2'),
    field('speed', 'Speed', '|u|', u, magnitude(u)),
    field('mach', 'Mach number', 'M', state, 'eps*mach_over_eps'),
    // It keeps its size as ε → 0.
    field('mach_over_eps', 'Mach number over ε', 'M/ε', state, 'speed/sqrt(gamma*p/rho)'),
    // The scheme's own: the net flow out of a cell over its volume.
    field('divergence', 'Divergence', 'div u', u, u.map((_, axis) => slope(axis, axis)).join(' + ')),
    field('momentum', 'Momentum', line ? 'ρu' : 'ρ|u|', ['rho', ...u], line ? 'rho*u' : 'rho*speed'),
    ...u.map((name, axis) =>
      field(
        `momentum_${AXIS_NAMES[axis]}`,
        `Momentum along ${AXIS_NAMES[axis]}`,
        `ρ${name}`,
        ['rho', name],
        `rho*${name}`,
      ),
    ),
  ];
}

function vorticityFields(u: string[]): Field[] {
  if (u.length < 3) return u.length < 2 ? [] : [field('vorticity', 'Vorticity', 'ω', u, curl(2))];
  const components = AXIS_NAMES.map((name, axis) =>
    field(`vorticity_${name}`, `Vorticity about ${name}`, 'ω', u, curl(axis)),
  );
  return [
    field('vorticity', 'Vorticity', '|ω|', u, magnitude(components.map(({ name }) => name))),
    ...components,
  ];
}

// What is left of an atmosphere's fields without the stratification, which would hide all else.
const STRATIFIED = GAS.filter(({ name }) => name !== 'rho_theta');

const PRIMES = [
  ...STRATIFIED.map(({ name, title, symbol }) =>
    field(
      `${name}_prime`,
      `${name === 'p2' ? 'Scaled pressure' : title} perturbation`,
      `${symbol}′`,
      [name],
      `${name} - resting_${name}`,
    ),
  ),
  // From the parts of p, which keep their digits at small ε.
  field('p_prime', 'Pressure perturbation', 'p′', ['p2'], 'p_mean - resting_p_mean + eps^2*p2_prime'),
];

const ANOMALIES = STRATIFIED.map(({ name, title, symbol }) =>
  field(
    `${name}_anomaly`,
    `${title} less its horizontal mean`,
    `${symbol} − ⟨${symbol}⟩`,
    [name],
    `${name} - level_${name}`,
  ),
);

/** The axis that gravity pulls along, if there is just one. */
export function verticalAxis(gravity: readonly number[] = []): number | undefined {
  const pulled = [...gravity.keys()].filter((axis) => gravity[axis] !== 0);
  return pulled.length === 1 ? pulled[0] : undefined;
}

function table(dimensions: number, hasBackground: boolean, vertical?: number): Field[] {
  const u = VELOCITY_NAMES.slice(0, dimensions);
  return [
    ...GAS,
    ...VELOCITIES.slice(0, dimensions),
    ...motionFields(u),
    ...vorticityFields(u),
    ...(hasBackground ? PRIMES : []),
    ...(dimensions > 1 && vertical !== undefined ? ANOMALIES : []),
  ];
}

/** Every field that some case has, but for tracers. */
export const ALL_FIELDS: readonly Field[] = table(3, true, 2);

/** The fields that a case has. */
export function fieldTable(setting: Setting, hasBackground: boolean): Field[] {
  const { grid, gravity, tracers = [] } = setting;
  const builtIn = table(grid.length, hasBackground, verticalAxis(gravity));
  return [
    ...builtIn.filter(({ derive }) => !derive),
    ...tracers.map(({ name }) => tracer(name)),
    ...(hasEddyViscosity(setting) ? [EDDY] : []),
    ...builtIn.filter(({ derive }) => derive),
  ];
}

/** A name that is not in the table is a tracer's. */
export function fieldIn(setting: Setting, name: string): Field {
  const { grid, gravity } = setting;
  if (name === EDDY_VISCOSITY && hasEddyViscosity(setting)) return EDDY;
  return table(grid.length, true, verticalAxis(gravity)).find((field) => field.name === name) ?? tracer(name);
}

export function needsBackground(name: string): boolean {
  return PRIMES.some((prime) => prime.name === name);
}

/** Why a case lacks a field that others have. */
export function whyAbsent(grid: Grid, name: string): string {
  if (name === EDDY_VISCOSITY) return `${name} needs a case with turbulence`;
  if (needsBackground(name)) return `${name} needs a case with initial.hydrostatic`;
  if (name.endsWith('_anomaly') && grid.length > 1) return `${name} needs gravity along one axis`;
  return `a ${grid.length}D grid has no ${name}`;
}

/** A field where it lies: a velocity on its faces, and all else in cells. */
export function rowsOf(snapshot: Snapshot, name: string): Rows {
  return fieldIn(snapshot, name).derive?.(snapshot) ?? snapshot.rows(name);
}

/** A formula of any fields, as one of primitives alone. */
export function inPrimitives(
  setting: Setting & { eps: number; gamma: number },
  expression: Expression,
): Expression {
  const definitions = new TermTable();
  function lookUp(name: string): number {
    if (name === 'eps' || name === 'gamma') return definitions.number(setting[name]);
    const { formula } = fieldIn(setting, name);
    return formula ? parseFormula(formula, definitions, lookUp) : definitions.variable(variableFor(name));
  }
  const terms: Expression = [];
  const variables = new Map<string, number>();
  /** Gives the position of the part's result. */
  function append(part: Expression): number {
    const moved: number[] = [];
    for (const term of part) moved.push(positionOf(term, moved));
    return moved.at(-1)!;
  }
  function positionOf(term: Term, moved: number[]): number {
    if (term.kind === 'call')
      return terms.push({ ...term, operands: term.operands.map((each) => moved[each]) }) - 1;
    if (term.kind === 'number') return terms.push(term) - 1;
    if (fieldIn(setting, term.name).formula) return append(definitions.extract(lookUp(term.name)));
    if (!variables.has(term.name)) variables.set(term.name, terms.push(term) - 1);
    return variables.get(term.name)!;
  }
  append(expression);
  return terms;
}

/** A formula of any fields, at the cells' centres. */
export function rowsInCells(snapshot: Snapshot, expression: Expression): Rows {
  const terms = inPrimitives(snapshot, expression);
  const vertical = verticalAxis(snapshot.gravity)!;
  const inputs = fieldsOf(terms).map((name) => [name, primitiveRows(snapshot, name, vertical)]);
  return formulaRows(snapshot, terms, Object.fromEntries(inputs));
}
