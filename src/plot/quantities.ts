import type { OutputField } from '../case/problem.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { AXIS_NAMES, faceAxis, VELOCITY_NAMES } from '../grid/grid.js';
import type { Result } from '../store/result.js';
import * as derived from './derived.js';
import { placed, type Samples } from './samples.js';

/** A field that can be drawn. */
export interface Quantity {
  name: string;
  title: string;
  symbol: string;
  /** The stored fields that it is made from. */
  needs: readonly OutputField[];
  samples(record: number): Promise<Samples>;
}

const FIELD_CAPTIONS = new Map<string, [title: string, symbol: string]>([
  ['rho', ['Density', 'ρ']],
  ['theta', ['Potential temperature', 'θ']],
  ['rho_theta', ['Total potential temperature', 'ρθ']],
  ['p2', ['Pressure deviation', 'p₂']],
  ['u', ['Velocity along x', 'u']],
  ['v', ['Velocity along y', 'v']],
  ['w', ['Velocity along z', 'w']],
]);

/** A field that the user has named, such as a tracer, goes by that name. */
export function fieldCaption(name: string): [title: string, symbol: string] {
  return FIELD_CAPTIONS.get(name) ?? [name, name];
}

function storedQuantity(result: Result, name: OutputField, [title, symbol] = fieldCaption(name)): Quantity {
  const samples = async (record: number): Promise<Samples> =>
    placed(result.grid, name, result.field(name, record));
  return { name, title, symbol, needs: [name], samples };
}

type Derivation = [
  name: string,
  title: string,
  symbol: string,
  needs: OutputField[],
  values: (result: Result, record: number) => Float64Array | Promise<Float64Array>,
];

function vorticityRecipes(velocity: OutputField[]): Derivation[] {
  if (velocity.length === 1) return [];
  if (velocity.length === 2)
    return [['vorticity', 'Vorticity', 'ω', velocity, (r, k) => derived.vorticity(r, k, 2)]];
  const size: Derivation[4] = (r, k) =>
    derived.magnitude(velocity.map((_, axis) => derived.vorticity(r, k, axis)));
  return [
    ['vorticity', 'Vorticity', '|ω|', velocity, size],
    ...AXIS_NAMES.map((name, axis): Derivation => {
      return [
        `vorticity_${name}`,
        `Vorticity about ${name}`,
        'ω',
        velocity,
        (r, k) => derived.vorticity(r, k, axis),
      ];
    }),
  ];
}

function momentumRecipes(velocity: OutputField[]): Derivation[] {
  const components = velocity.map((u, axis): Derivation => {
    const name = AXIS_NAMES[axis];
    return [
      `momentum_${name}`,
      `Momentum along ${name}`,
      `ρ${u}`,
      ['rho', u],
      (r, k) => derived.momentum(r, k, axis),
    ];
  });
  const whole: Derivation =
    velocity.length === 1
      ? ['momentum', 'Momentum', 'ρu', ['rho', 'u'], (r, k) => derived.momentum(r, k, 0)]
      : ['momentum', 'Momentum', 'ρ|u|', ['rho', ...velocity], derived.momentum];
  return [whole, ...components];
}

/** What is left of an atmosphere's fields without the stratification, which would hide all else. */
function atmosphereRecipes(result: Result): Derivation[] {
  const recipes = (
    kind: string,
    values: typeof derived.anomaly | typeof derived.perturbation,
  ): Derivation[] =>
    (['rho', 'theta', 'p2'] as const).map((field) => {
      const [title, symbol] = fieldCaption(field);
      const caption: [string, string] =
        kind === 'prime'
          ? [`${field === 'p2' ? 'Scaled pressure' : title} perturbation`, `${symbol}′`]
          : [`${title} less its horizontal mean`, `${symbol} − ⟨${symbol}⟩`];
      return [`${field}_${kind}`, ...caption, [field], (r, k) => values(r, k, field)];
    });
  const pressure: Derivation = [
    'p_prime',
    'Pressure perturbation',
    'p′',
    ['p2'],
    derived.pressurePerturbation,
  ];
  const layered = result.grid.length > 1 && derived.verticalAxis(result) !== undefined;
  return [
    ...(derived.hasBackground(result) ? [...recipes('prime', derived.perturbation), pressure] : []),
    ...(layered ? recipes('anomaly', derived.anomaly) : []),
  ];
}

function derivedQuantities(result: Result): Quantity[] {
  const velocity = VELOCITY_NAMES.slice(0, result.grid.length);
  const state: OutputField[] = ['rho', 'p2', ...velocity];
  const recipes: Derivation[] = [
    ['p', 'Pressure', 'p', ['p2'], derived.pressure],
    ['speed', 'Speed', '|u|', velocity, derived.speed],
    ['mach', 'Mach number', 'M', state, (r, k) => derived.machOverEps(r, k).map((ratio) => r.eps * ratio)],
    ['mach_over_eps', 'Mach number over ε', 'M/ε', state, derived.machOverEps],
    ['divergence', 'Divergence', 'div u', velocity, derived.divergence],
    ...momentumRecipes(velocity),
    ...vorticityRecipes(velocity),
    ...atmosphereRecipes(result),
  ];
  return recipes.map(([name, title, symbol, needs, values]) => {
    const samples = async (record: number): Promise<Samples> =>
      placed(result.grid, 'rho', await values(result, record));
    return { name, title, symbol, needs, samples };
  });
}

/** The fields that a run has stored under names of the user's own. */
export function usersFields(result: Result): string[] {
  const known = [...FIELD_CAPTIONS.keys(), ...derivedQuantities(result).map(({ name }) => name)];
  return result.fields.filter((name) => !known.includes(name));
}

/** A field that is stored is read, also where it could be derived. */
function quantitiesOf(result: Result): Quantity[] {
  const basic = [...FIELD_CAPTIONS.keys()].filter((name) => faceAxis(name) < result.grid.length);
  const stored = [...basic, ...usersFields(result)].map((name) =>
    storedQuantity(result, name as OutputField),
  );
  const others = derivedQuantities(result).map((quantity) => {
    const name = result.fields.find((field) => field === quantity.name);
    return name ? storedQuantity(result, name, [quantity.title, quantity.symbol]) : quantity;
  });
  return [...stored, ...others];
}

/** The name as `known` spells it, where only its case differs. */
export function spelledAs(name: string, known: readonly string[]): string {
  return known.includes(name)
    ? name
    : (known.find((one) => one.toLowerCase() === name.toLowerCase()) ?? name);
}

/** The names of all that can be drawn from the fields that a run has stored. */
export function drawableFields(result: Result): string[] {
  return quantitiesOf(result)
    .filter(({ needs }) => needs.every((field) => result.fields.includes(field)))
    .map(({ name }) => name);
}

function whyUnknown(result: Result, name: string): string {
  if (result.diagnosticNames.includes(name)) return `It is a diagnostic: use --history ${name}.`;
  if (/^(rho|theta|p2?)_prime$/.test(name)) {
    const cause = derived.hydrostaticOf(result)
      ? 'Its initial.hydrostatic.theta came from code, and only a hash of it was kept.'
      : 'That needs a case with initial.hydrostatic.';
    const instead = name.replace(/^p_/, 'p2_').replace('prime', 'anomaly');
    return drawableFields(result).includes(instead)
      ? `${cause} Draw ${instead}, the field less its horizontal mean.`
      : cause;
  }
  const higher = /^([vw]|momentum_[yz]|vorticity(_[xyz])?)$/.test(name);
  const known = drawableFields(result);
  return higher ? `A ${result.grid.length}D run has: ${known.join(', ')}.` : suggestion(name, known);
}

export function findQuantity(result: Result, name: string): Quantity {
  const all = quantitiesOf(result);
  const spelled = spelledAs(
    name,
    all.map((one) => one.name),
  );
  const quantity = all.find((one) => one.name === spelled);
  if (!quantity) throw new InputError(`${result.path} has no field "${name}". ${whyUnknown(result, name)}`);
  const missing = quantity.needs.filter((field) => !result.fields.includes(field));
  if (missing.length > 0) {
    throw new InputError(
      `Cannot draw ${name}: the output.fields of ${result.path} leave out ${missing.join(', ')}.`,
    );
  }
  return quantity;
}
