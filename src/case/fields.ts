// The table of fields: those that a state holds, and all that are derived from them. Output, formulas, figures and
// the library take their names and their values from here.
import { AXIS_NAMES, faceAxis, type Grid, VELOCITY_NAMES } from '../grid/grid.js';
import { cellSlope, centred, faceSlope, levelMeans, levelRows, type Rows, tableRows } from '../grid/rows.js';
import { combine, type Snapshot } from './snapshot.js';

/** What decides which fields a case has. */
export interface Setting {
  grid: Grid;
  gravity: readonly number[];
  tracers?: readonly { name: string }[];
}

export interface Field {
  name: string;
  title: string;
  symbol: string;
  /** The fields of the state that it is made from. */
  needs: readonly string[];
  /** Absent for a field of the state. A derived field lies in cells. */
  derive?(snapshot: Snapshot): Rows;
}

const field = (
  name: string,
  title: string,
  symbol: string,
  needs = [name],
  derive?: Field['derive'],
): Field => ({
  name,
  title,
  symbol,
  needs,
  derive,
});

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

const velocity = (s: Snapshot, axis: number): Rows => centred(s.grid, s.rows(VELOCITY_NAMES[axis]), axis);

/** `term`, in which # stands for a component, summed over the axes. */
function overAxes(s: Snapshot, term: string, component: (s: Snapshot, axis: number) => Rows): Rows {
  const names = VELOCITY_NAMES.slice(0, s.grid.length);
  const components = Object.fromEntries(names.map((name, axis) => [name, component(s, axis)]));
  return combine(s, names.map((name) => term.replace('#', name)).join(' + '), components);
}

function magnitude(s: Snapshot, component: (s: Snapshot, axis: number) => Rows): Rows {
  return combine(s, 'sqrt(square)', { square: overAxes(s, '#^2', component) });
}

const speed = (s: Snapshot): Rows => magnitude(s, velocity);

function unscaled(s: Snapshot, mean: () => number, p2: Rows): Rows {
  return combine(s, 'mean + eps^2*p2', { mean: levelRows(s.grid, mean), p2 });
}

const pressure = (s: Snapshot): Rows => unscaled(s, () => s.pMean, s.rows('p2'));

/** It keeps its size as ε → 0. */
function machOverEps(s: Snapshot): Rows {
  return combine(s, 'speed/sqrt(gamma*p/rho)', { speed: speed(s), p: pressure(s), rho: s.rows('rho') });
}

const less = (s: Snapshot, a: Rows, b: Rows): Rows => combine(s, 'a - b', { a, b });

/** The scheme's own: the net flow out of a cell over its volume. */
function divergence(s: Snapshot): Rows {
  return overAxes(s, '#', (s, axis) => faceSlope(s.grid, s.rows(VELOCITY_NAMES[axis]), axis));
}

function curl(s: Snapshot, axis: number): Rows {
  const [first, second] = [(axis + 1) % 3, (axis + 2) % 3];
  const slope = (of: number, along: number): Rows => cellSlope(s.grid, () => velocity(s, of), along);
  return less(s, slope(second, first), slope(first, second));
}

const prime = (s: Snapshot, name: string): Rows => less(s, s.rows(name), s.background().rows(name));

/** A field less its mean at the same height. */
function anomaly(s: Snapshot, name: string, vertical: number): Rows {
  let known: { time: number; means: Rows } | undefined;
  const values = s.rows(name);
  const means: Rows = (at, count) => {
    if (known?.time !== s.time)
      known = { time: s.time, means: tableRows(s.grid, vertical, levelMeans(s.grid, values, vertical)) };
    return known.means(at, count);
  };
  return less(s, s.rows(name), means);
}

function motionFields(u: string[]): Field[] {
  const state = ['rho', 'p2', ...u];
  const carried = (s: Snapshot, rows: Rows): Rows => combine(s, 'rho*u', { rho: s.rows('rho'), u: rows });
  const line = u.length === 1;
  return [
    field('p', 'Pressure', 'p', ['p2'], pressure),
    field('speed', 'Speed', '|u|', u, speed),
    field('mach', 'Mach number', 'M', state, (s) => combine(s, 'eps*ratio', { ratio: machOverEps(s) })),
    field('mach_over_eps', 'Mach number over ε', 'M/ε', state, machOverEps),
    field('divergence', 'Divergence', 'div u', u, divergence),
    field('momentum', 'Momentum', line ? 'ρu' : 'ρ|u|', ['rho', ...u], (s) =>
      carried(s, line ? velocity(s, 0) : speed(s)),
    ),
    ...u.map((name, axis) =>
      field(
        `momentum_${AXIS_NAMES[axis]}`,
        `Momentum along ${AXIS_NAMES[axis]}`,
        `ρ${name}`,
        ['rho', name],
        (s) => carried(s, velocity(s, axis)),
      ),
    ),
  ];
}

function vorticityFields(u: string[]): Field[] {
  if (u.length < 3) return u.length < 2 ? [] : [field('vorticity', 'Vorticity', 'ω', u, (s) => curl(s, 2))];
  return [
    field('vorticity', 'Vorticity', '|ω|', u, (s) => magnitude(s, curl)),
    ...AXIS_NAMES.map((name, axis) =>
      field(`vorticity_${name}`, `Vorticity about ${name}`, 'ω', u, (s) => curl(s, axis)),
    ),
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
      (s) => prime(s, name),
    ),
  ),
  // From the parts of p, which keep their digits at small ε.
  field('p_prime', 'Pressure perturbation', 'p′', ['p2'], (s) => {
    const { pMean } = s.background();
    return unscaled(s, () => s.pMean - pMean, prime(s, 'p2'));
  }),
];

function anomalyFields(vertical: number): Field[] {
  return STRATIFIED.map(({ name, title, symbol }) =>
    field(`${name}_anomaly`, `${title} less its horizontal mean`, `${symbol} − ⟨${symbol}⟩`, [name], (s) =>
      anomaly(s, name, vertical),
    ),
  );
}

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
    ...(dimensions > 1 && vertical !== undefined ? anomalyFields(vertical) : []),
  ];
}

/** Every field that some case has, but for tracers. */
export const ALL_FIELDS: readonly Field[] = table(3, true, 2);

/** The fields that a case has. */
export function fieldTable({ grid, gravity, tracers = [] }: Setting, hasBackground: boolean): Field[] {
  const builtIn = table(grid.length, hasBackground, verticalAxis(gravity));
  return [
    ...builtIn.filter(({ derive }) => !derive),
    ...tracers.map(({ name }) => tracer(name)),
    ...builtIn.filter(({ derive }) => derive),
  ];
}

/** A name that is not in the table is a tracer's. */
export function fieldIn({ grid, gravity }: Setting, name: string): Field {
  return table(grid.length, true, verticalAxis(gravity)).find((field) => field.name === name) ?? tracer(name);
}

export function needsBackground(name: string): boolean {
  return PRIMES.some((prime) => prime.name === name);
}

/** Why a case lacks a field that others have. */
export function whyAbsent(grid: Grid, name: string): string {
  if (needsBackground(name)) return `${name} needs a case with initial.hydrostatic`;
  if (name.endsWith('_anomaly') && grid.length > 1) return `${name} needs gravity along one axis`;
  return `a ${grid.length}D grid has no ${name}`;
}

/** A field where it lies: a velocity on its faces, and all else in cells. */
export function rowsOf(snapshot: Snapshot, name: string): Rows {
  return fieldIn(snapshot, name).derive?.(snapshot) ?? snapshot.rows(name);
}

export function rowsInCells(snapshot: Snapshot, name: string): Rows {
  return faceAxis(name) < 0 ? rowsOf(snapshot, name) : velocity(snapshot, faceAxis(name));
}
