// What stencils are written with. A stencil is an ordinary function of numbers, in a file that opens with
// 'use stencil'. It may use + − * /, comparisons and `? :` on values from fields, and the functions below.
import { Node, node } from './graph.js';

/** A cell's index along each axis. It also stands for the cell's low faces. */
export type Place = readonly number[];
export type Field = (at: Place) => number;
/** One component an axis. */
export type Vector = readonly Field[];

/** An array in the shared memory. */
export interface Stored extends Field {
  readonly type: 'float64' | 'float32' | 'int32';
  /** The byte offset of the entry at the origin. */
  address: number;
  /** Set for a table, which varies along this axis only. */
  readonly along?: number;
  /** Set if whoever writes it must also write the last cells' high faces along this axis. */
  readonly closing?: number;
  /** Entries from one place to the next along each axis. */
  readonly strides: readonly number[];
}

/** What a stencil does at one place: the entries that it sets, and its terms in totals over all places. */
export interface Effects {
  set?: (readonly [Stored, number])[];
  sum?: Record<string, number>;
  least?: Record<string, number>;
  most?: Record<string, number>;
}

export type TotalsOf<Done extends Effects> = Done['sum'] & Done['least'] & Done['most'];

/**
 * A stencil as a loop over all cells. Among its arguments, at any depth, numbers and stored arrays may change from
 * call to call. All else is structure, for which it is compiled anew. It must depend on nothing but its arguments.
 */
export interface Kernel<Args extends object = never, Done extends Effects = Effects> {
  /** Unique among all kernels. */
  name: string;
  stencil(args: Args, at: Place): Done;
  /** A kernel in float32 touches only float32 fields. */
  precision: 'float64' | 'float32';
}

export function kernel<Args extends object, Done extends Effects>(
  name: string,
  stencil: (args: Args, at: Place) => Done,
  precision: Kernel['precision'] = 'float64',
): Kernel<Args, Done> {
  return { name, stencil, precision };
}

const isTraced = (value: unknown): boolean => value instanceof Node;

function primitive<Operands extends number[]>(
  op: string,
  plain: (...operands: Operands) => number,
): (...operands: Operands) => number {
  return (...operands) =>
    operands.some(isTraced) ? (node(op, operands) as unknown as number) : plain(...operands);
}

/** Unlike `Math.min` and `Math.max`, these give `a` if either is NaN, as the processor's instructions do. */
export const min = primitive('min', (a: number, b: number) => (b < a ? b : a));
export const max = primitive('max', (a: number, b: number) => (a < b ? b : a));
export const abs = primitive('abs', Math.abs);
export const sqrt = primitive('sqrt', Math.sqrt);

const bits = new DataView(new ArrayBuffer(8));

/** ⌊log₂ x⌋, for a positive and normal float64. */
export const exponentOf = primitive('exponentOf', (x: number) => {
  bits.setFloat64(0, x);
  return (bits.getUint16(0) >> 4) - 1023;
});

/** 2^k, for a whole k from −1022 to 1023. */
export const twoTo = primitive('twoTo', (k: number) => 2 ** k);

/** Bit by bit, for whole numbers from 0 to 2³² − 1 in float64. */
export const exclusiveOr = primitive('exclusiveOr', (a: number, b: number) => (a ^ b) >>> 0);

/** `test ? dear() : cheap`, where `dear` is skipped for each vector of cells that has no need of it. */
export function rarely(test: boolean, dear: () => number, cheap: number): number {
  if (!isTraced(test)) return test ? dear() : cheap;
  return node('rarely', [test as unknown as Node, dear(), cheap]) as unknown as number;
}
