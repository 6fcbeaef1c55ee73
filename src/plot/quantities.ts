import type { OutputField } from '../case/problem.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { AXIS_NAMES, VELOCITY_NAMES } from '../grid/grid.js';
import type { Result } from '../store/result.js';
import * as derived from './derived.js';
import { placed, type Samples } from './samples.js';

/** A field that can be drawn. */
export interface Quantity {
  name: string;
  title: string;
  symbol: string;
  /** Whether it takes both signs. */
  signed: boolean;
  /** The stored fields that it is made from. */
  needs: readonly OutputField[];
  samples(record: number): Promise<Samples>;
}

export const FIELD_CAPTIONS: Record<OutputField, [title: string, symbol: string]> = {
  rho: ['Density', 'ρ'],
  theta: ['Potential temperature', 'θ'],
  rho_theta: ['Total potential temperature', 'ρθ'],
  p2: ['Pressure deviation', 'p₂'],
  u: ['Velocity along x', 'u'],
  v: ['Velocity along y', 'v'],
  w: ['Velocity along z', 'w'],
};

function storedQuantities(result: Result): Quantity[] {
  const names = ['rho', 'theta', 'rho_theta', 'p2', ...VELOCITY_NAMES.slice(0, result.grid.length)] as const;
  return names.map((name, i) => {
    const [title, symbol] = FIELD_CAPTIONS[name];
    const samples = async (record: number): Promise<Samples> =>
      placed(result.grid, name, result.field(name, record));
    return { name, title, symbol, signed: i >= names.indexOf('p2'), needs: [name], samples };
  });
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
  ];
  if (derived.atmosphereAtRest(result)) {
    recipes.push(['theta_prime', 'Potential temperature perturbation', 'θ′', ['theta'], derived.thetaPrime]);
  }
  return recipes.map(([name, title, symbol, needs, values]) => {
    const samples = async (record: number): Promise<Samples> =>
      placed(result.grid, 'rho', await values(result, record));
    return { name, title, symbol, signed: true, needs, samples };
  });
}

function quantitiesOf(result: Result): Quantity[] {
  return [...storedQuantities(result), ...derivedQuantities(result)];
}

/** The names of all that can be drawn from the fields that a run has stored. */
export function drawableFields(result: Result): string[] {
  return quantitiesOf(result)
    .filter(({ needs }) => needs.every((field) => result.fields.includes(field)))
    .map(({ name }) => name);
}

function whyUnknown(result: Result, name: string): string {
  if (result.diagnosticNames.includes(name)) return `It is a diagnostic: use --history ${name}.`;
  if (name === 'theta_prime') return 'That needs a case with initial.hydrostatic.';
  const higher = /^([vw]|momentum_[yz]|vorticity(_[xyz])?)$/.test(name);
  const known = drawableFields(result);
  return higher ? `A ${result.grid.length}D run has: ${known.join(', ')}.` : suggestion(name, known);
}

export function findQuantity(result: Result, name: string): Quantity {
  const quantity = quantitiesOf(result).find((one) => one.name === name);
  if (!quantity) throw new InputError(`${result.path} has no field "${name}". ${whyUnknown(result, name)}`);
  const missing = quantity.needs.filter((field) => !result.fields.includes(field));
  if (missing.length > 0) {
    throw new InputError(
      `Cannot draw ${name}: the output.fields of ${result.path} leave out ${missing.join(', ')}.`,
    );
  }
  return quantity;
}
