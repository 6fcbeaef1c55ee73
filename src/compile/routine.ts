// The loops of a kernel, as both printers take them, and how a caller hands a kernel its arguments.
import type { Kernel } from './stencil.js';

/** A routine takes the address of a block of float64, its first row and its end row. The block opens with these. */
export enum Header {
  CellsX,
  CellsY,
  CellsZ,
  StrideY,
  StrideZ,
  GatheredStrideY,
  GatheredStrideZ,
  /** The caller has run all rows from this one up to the first, so what they carry over is there. */
  CarriedFrom,
  /** The address of the routine's own memory: its lanes of totals, and then its lines of carries. */
  Scratch,
  LineBytes,
  /** The address of a table with one column for each total, and in it one float64 for each row. */
  Totals,
  /** The address of a list of the arrays whose ghosts are filled afterwards, and its length. See `Fill`. */
  Fills,
  FillsBytes,
  /** Of the calling thread. */
  Rank,
  /** Two words that a routine may overwrite. */
  Anchor,
  /** The arguments that the kernel uses follow. */
  Arguments = Anchor + 2,
}

/** Totals gather in this many bytes of lanes whatever the vectors' width, so every back end gets the same bits. */
export const TOTAL_BYTES = 64;

/** The routine's parameters are its first variables. */
export const PARAMETERS = 3;

/** `result = op(operands)`, all by the numbers of their variables. */
export interface Instruction {
  op: string;
  result?: number;
  operands: number[];
  details: number[];
}

/** `if` runs its body when the variable `test` is not 0. `repeat` runs it once, and again while that holds. */
export interface Branch {
  op: 'if' | 'repeat';
  test: number;
  body: Statement[];
}

export type Statement = Instruction | Branch;

export interface Routine {
  precision: Kernel['precision'];
  variables: ('integer' | 'vector')[];
  body: Statement[];
}

/**
 * These take two addresses. They fold the lanes of a total at the second, neighbours first and then pairs of those, and
 * leave a float64 at the first.
 */
export const FOLDS: Record<string, string> = { addLanes: 'add', minLanes: 'min', maxLanes: 'max' };

/** The operations that give an integer. All others give a vector, or nothing. */
export const INTEGER_OPS = new Set(
  `integer lanes integerArgument loadInteger plus minus times quotient below same either both any
  base index indexed`.split(/\s+/),
);
