// What a case adds to the Euler equations, as plain data that can pass between threads.
import { type Expression, usesVariable } from './formula/expression.js';

export const SIDE_TYPES = ['wall', 'no-slip', 'inflow', 'outflow', 'open'] as const;
export type SideType = (typeof SIDE_TYPES)[number];
export const END_NAMES = ['low', 'high'] as const;

/** A formula, with how messages name it. */
export interface KeyedFormula {
  expression: Expression;
  label: string;
}

export interface Side {
  type: SideType;
  /** By the case's keys. An inflow has its velocity, θ and every tracer, and a no-slip wall its velocity along it. */
  values: Record<string, KeyedFormula>;
}

/** The coefficient in a diffusive flux: `value`, times ρ if it is `perMass`. */
export interface Diffusivity {
  value: number;
  perMass: boolean;
}

export interface Tracer {
  name: string;
  diffusivity?: Diffusivity;
}

export interface Physics {
  viscosity?: Diffusivity;
  conduction?: Diffusivity;
  /** f about x, y and z, without the components that are 0. */
  coriolis: (KeyedFormula | undefined)[];
  /** By the name of the field whose rate it is. */
  forcing: Record<string, KeyedFormula>;
  /** The low and the high side of each axis. A periodic axis has none. */
  sides: Side[][];
}

/** Whether gas can cross it. */
export function isOpen({ type }: { type: string }): boolean {
  return type === 'inflow' || type === 'outflow' || type === 'open';
}

export function hasSide(physics: Physics | undefined, type: SideType): boolean {
  return Boolean(physics?.sides.flat().some((side) => side.type === type));
}

/** Whether some side gives this key a value. */
export function sidesGive(physics: Physics | undefined, key: string): boolean {
  return Boolean(physics?.sides.flat().some(({ values }) => key in values));
}

/** Whether the equation for Θ has a source. */
export function isHeated(physics?: Physics): boolean {
  return Boolean(physics?.conduction ?? physics?.forcing.theta);
}

export function variesInTime({ expression }: KeyedFormula): boolean {
  return usesVariable(expression, 't');
}
