// What a case adds to the Euler equations, as plain data that can pass between threads.
import type { Condition } from './bodies/condition.js';
import { type Expression, usesVariable } from './formula/expression.js';

export const WALL_TYPES = ['wall', 'no-slip', 'rough'] as const;
export const SIDE_TYPES = [...WALL_TYPES, 'inflow', 'outflow', 'open'] as const;
export type SideType = (typeof SIDE_TYPES)[number];
export const END_NAMES = ['low', 'high'] as const;

/** A formula, with how messages name it. */
export interface KeyedFormula {
  expression: Expression;
  label: string;
}

/** Among a wall's values: the roughness lengths, and a quantity's kinematic flux. No tracer can have such a name. */
export const ROUGHNESS = { momentum: '#z0', heat: '#z0h' };
export const fluxKey = (name: string): string => `#flux of ${name}`;

export const mustBePositive = (key: string): boolean =>
  ['theta', 'rho', ...Object.values(ROUGHNESS)].includes(key);

export interface Side {
  type: SideType;
  /** By the case's keys. An inflow has its velocity, θ and every tracer, and a no-slip wall its velocity along it. */
  values: Record<string, KeyedFormula>;
}

export interface Body extends Side {
  name: string;
  condition: Condition;
}

/** The coefficient in a diffusive flux: `value` or else the `formula`, times ρ if it is `perMass`. */
export interface Diffusivity {
  value: number;
  formula?: KeyedFormula;
  perMass: boolean;
}

export interface Turbulence {
  constant: number;
  prandtl: number;
}

export interface Tracer {
  name: string;
  diffusivity?: Diffusivity;
}

export interface Physics {
  viscosity?: Diffusivity;
  conduction?: Diffusivity;
  turbulence?: Turbulence;
  /** The wind along x and y that the rotation leaves alone, without the components that are 0. */
  geostrophic?: (KeyedFormula | undefined)[];
  /** f about x, y and z, without the components that are 0. */
  coriolis: (KeyedFormula | undefined)[];
  /** By the name of the field whose rate it is. */
  forcing: Record<string, KeyedFormula>;
  /** The low and the high side of each axis. A periodic axis has none. */
  sides: Side[][];
  bodies: Body[];
}

/** Whether gas can cross it. */
export function isOpen({ type }: { type: string }): boolean {
  return type === 'inflow' || type === 'outflow' || type === 'open';
}

export function hasSide(physics: Physics | undefined, type: SideType): boolean {
  return Boolean(physics?.sides.flat().some((side) => side.type === type));
}

/** The sides and the bodies. */
export function surfacesOf(physics?: Physics): Side[] {
  return physics ? [...physics.sides.flat(), ...physics.bodies] : [];
}

export function variesInTime({ expression }: KeyedFormula): boolean {
  return usesVariable(expression, 't');
}
