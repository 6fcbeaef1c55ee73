export const VARIABLES = ['x', 'y', 'z', 't'] as const;
export type Variable = (typeof VARIABLES)[number];

/** A parsed formula as plain data. A named formula is one node, shared by all that use it. */
export type Expression =
  | { kind: 'number'; value: number }
  | { kind: 'variable'; name: Variable }
  | { kind: 'call'; name: string; operands: Expression[] };
