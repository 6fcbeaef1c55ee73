import type { Cut } from '../grid/cut.js';
import { AXIS_NAMES, type Grid, VELOCITY_NAMES, domainVolume } from '../grid/grid.js';
import { buildBodies } from './bodies/build.js';
import { buildSides } from './build-sides.js';
import { buildKeyedFormula } from './build-state.js';
import { buildGeostrophic, buildTurbulence } from './build-turbulence.js';
import { type Tree, mapEntries } from './document.js';
import { ALL_FIELDS } from './fields.js';
import { constantValue } from './formula/expression.js';
import { describePoint, latticeEvaluator, placesOf } from './formula/lattice.js';
import { WORD_OPERATORS } from './formula/tokens.js';
import { type Diffusivity, type Physics, type Tracer, isOpen, variesInTime } from './physics.js';
import { canonicalFormula } from './resolved.js';
import type { CaseSpec } from './schema.js';
import { NOT_NEGATIVE, type Scope } from './scope.js';
import { suggestion } from './suggest.js';

/** What formulas, the keys beside a tracer's, and the datasets of solution.h5 call something else. */
const TAKEN_NAMES = [
  ...ALL_FIELDS.map(({ name }) => name),
  ...AXIS_NAMES.flatMap((name) => [name, `${name}_face`]),
  ...WORD_OPERATORS,
  ...'pi eps gamma p0 hydrostatic type low high theta_flux mass'.split(' '),
  ...'time step p_mean component velocity diagnostics probes profiles'.split(' '),
];

export interface BuiltPhysics {
  /** Absent for the Euler equations between slip walls. */
  physics?: Physics;
  cut?: Cut;
  tracers?: Tracer[];
  /** The first key that only a scheme of second order can serve. */
  demanding?: string;
  resolved: Tree;
}

export function buildPhysics(
  scope: Scope,
  spec: CaseSpec,
  grid: Grid,
  gravity: number[],
  end: number,
  start: number,
): BuiltPhysics {
  const fields = [
    'rho',
    'theta',
    ...VELOCITY_NAMES.slice(0, grid.length),
    ...Object.keys(spec.tracers ?? {}),
  ];
  const coefficient: Coefficient = (key, given, perMass) =>
    buildCoefficient(scope, grid, fields, key, given, perMass);
  const viscosity = buildDiffusivity(scope, spec, coefficient, 'viscosity', 'dynamic_viscosity');
  const conduction = buildDiffusivity(scope, spec, coefficient, 'diffusivity', 'conductivity');
  const turbulence = buildTurbulence(scope, spec.turbulence);
  const tracers = Object.entries(spec.tracers ?? {}).map(([name, own]) => ({
    name: checkedName(scope, name),
    diffusivity: coefficient(`tracers.${name}.diffusivity`, own.diffusivity, true),
  }));
  const coriolis = buildCoriolis(scope, spec.coriolis, grid, gravity);
  const forcing = buildForcing(scope, spec.forcing, grid, tracers);
  const eps = scope.number('eps', spec.eps);
  const geostrophic = buildGeostrophic(scope, spec, grid);
  const setting = { grid, tracers, viscosity, conduction, turbulence, start, end, eps };
  const sides = buildSides(scope, spec.grid, setting);
  const { bodies, cut, resolved: resolvedBodies } = buildBodies(scope, spec.bodies, sides, setting);
  if (viscosity && (spec.time.dt ?? spec.time.max_dt) === undefined) warnOfShortChannel(scope, grid, sides);

  const coefficients = (own: Diffusivity | undefined, ...keys: DiffusionKey[]): Tree => {
    const key = keys[Number(!own?.perMass)];
    return own ? { [key]: own.formula ? canonicalFormula(spec[key]!) : own.value } : {};
  };
  const resolved: Tree = {
    ...coefficients(viscosity, 'viscosity', 'dynamic_viscosity'),
    ...coefficients(conduction, 'diffusivity', 'conductivity'),
    coriolis: coriolis.some(Boolean) ? aboutAxes(spec.coriolis!).map(canonicalFormula) : undefined,
    geostrophic: geostrophic && {
      u: canonicalFormula(spec.geostrophic!.u ?? 0),
      v: canonicalFormula(spec.geostrophic!.v ?? 0),
    },
    turbulence: turbulence && { model: 'smagorinsky', ...turbulence },
    bodies: resolvedBodies,
    forcing: mapEntries(forcing, (name) => canonicalFormula(spec.forcing![name]!)),
  };
  const special = sides.findIndex((both) =>
    both.some(({ type, values }) => type !== 'open' && (type !== 'wall' || Object.keys(values)[0])),
  );
  const demanding = [
    ...Object.keys(resolved).filter((key) => resolved[key] !== undefined),
    ...(tracers.length > 0 ? ['tracers'] : []),
    ...(special >= 0 ? [`grid.${AXIS_NAMES[special]}.boundary`] : []),
    ...(spec.time.steady === undefined ? [] : ['time.steady']),
  ].at(0);
  return {
    physics:
      demanding || sides.flat().some(isOpen)
        ? { viscosity, conduction, turbulence, coriolis, geostrophic, forcing, sides, bodies }
        : undefined,
    cut,
    tracers: tracers.length > 0 ? tracers : undefined,
    demanding,
    resolved,
  };
}

function warnOfShortChannel({ document }: Scope, grid: Grid, sides: Physics['sides']): void {
  const lengths = grid.map((line) => domainVolume([line]));
  const isWalled = (axis: number): boolean => sides[axis].some(({ type }) => type === 'no-slip');
  sides.forEach((both, axis) => {
    const isShort = lengths.some((width, other) => isWalled(other) && width > lengths[axis]);
    if (isShort && both.length > 0 && both.every(({ type }) => type === 'outflow'))
      document.warn(
        `grid.${AXIS_NAMES[axis]}.boundary`,
        'between two outflows, a channel that is shorter than it is wide can be unstable if friction dominates. ' +
          'Make it longer, or check the result with a time.max_dt',
      );
  });
}

type DiffusionKey = 'viscosity' | 'diffusivity' | 'dynamic_viscosity' | 'conductivity';
type Coefficient = (
  key: string,
  given: number | string | undefined,
  perMass: boolean,
) => Diffusivity | undefined;

/** A constant, or a formula of place, time and these local `fields`. */
function buildCoefficient(
  scope: Scope,
  grid: Grid,
  fields: string[],
  ...[key, given = 0, perMass]: Parameters<Coefficient>
): Diffusivity | undefined {
  const formula = buildKeyedFormula(scope, grid, key, given, fields);
  if (constantValue(formula.expression) === undefined) return { value: 0, formula, perMass };
  const value = scope.number(key, given, NOT_NEGATIVE);
  return value ? { value, perMass } : undefined;
}

function buildDiffusivity(
  scope: Scope,
  spec: CaseSpec,
  build: Coefficient,
  perMass: DiffusionKey,
  plain: DiffusionKey,
): Diffusivity | undefined {
  if (spec[perMass] !== undefined && spec[plain] !== undefined)
    throw scope.document.error(plain, `give either ${perMass} or ${plain}, not both`);
  const key = spec[perMass] === undefined ? plain : perMass;
  return build(key, spec[key], key === perMass);
}

function checkedName(scope: Scope, name: string): string {
  const key = `tracers.${name}`;
  if (!/^[a-z]\w{0,39}$/i.test(name))
    throw scope.document.error(
      key,
      "a tracer's name has up to 40 letters, digits and _, and starts with a letter",
    );
  if (name === 't' || TAKEN_NAMES.includes(name.toLowerCase()) || name in Object.prototype)
    throw scope.document.error(key, `"${name}" is the name of a field, or is built in. Choose another name`);
  return name;
}

function aboutAxes(given: (number | string)[]): (number | string)[] {
  return given.length === 1 ? [0, 0, given[0]] : given;
}

function buildCoriolis(
  scope: Scope,
  given: CaseSpec['coriolis'],
  grid: Grid,
  gravity: number[],
): Physics['coriolis'] {
  const { document } = scope;
  const slice = 'A vertical slice that rotates is a 3D grid one cell thick';
  if (given && aboutAxes(given).length !== 3)
    throw document.error('coriolis', `takes f about z, or a list of three, but has ${given.length} entries`);
  return aboutAxes(given ?? [0]).map((written, axis) => {
    const key = given?.length === 3 ? `coriolis.${axis}` : 'coriolis';
    const formula = buildKeyedFormula(scope, grid, key, written);
    if (constantValue(formula.expression) === 0) return undefined;
    if (variesInTime(formula)) throw document.error(key, 'may depend on the place, but not on t');
    if (grid.length < (axis === 2 ? 2 : 3))
      throw document.error(key, `this turns the velocity out of a ${grid.length}D grid. ${slice}`);
    if (grid.length === 2 && gravity.some(Boolean))
      document.notes.push(`The rotation is about z, which is not the vertical here. ${slice}.`);
    const places = placesOf(grid);
    const isConstant = Number.isFinite(constantValue(formula.expression));
    const bad = isConstant
      ? -1
      : latticeEvaluator(formula.expression, places)(0).findIndex((f) => !Number.isFinite(f));
    if (bad >= 0) throw document.error(key, `must be finite, but is not at ${describePoint(places, bad, 0)}`);
    return formula;
  });
}

function buildForcing(
  scope: Scope,
  given: CaseSpec['forcing'] = {},
  grid: Grid,
  tracers: Tracer[],
): Physics['forcing'] {
  const forced = [...VELOCITY_NAMES.slice(0, grid.length), 'theta', ...tracers.map(({ name }) => name)];
  const entries = Object.entries(given).flatMap(([name, written]) => {
    const key = `forcing.${name}`;
    const formula = buildKeyedFormula(scope, grid, key, written!, [...forced, 'rho']);
    if (constantValue(formula.expression) === 0 && [...forced, ...VELOCITY_NAMES].includes(name)) return [];
    if (forced.includes(name)) return [[name, formula]];
    throw scope.document.error(
      key,
      `this case can force only ${forced.join(', ')}. ${suggestion(name, forced)}`,
    );
  });
  return Object.fromEntries(entries);
}
