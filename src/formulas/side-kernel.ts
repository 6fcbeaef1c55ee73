'use stencil';
import { type Stored, abs, kernel } from '../compile/stencil.js';
import { type Compiled, formulaAt } from './formula-at.js';

/** A variable's entry for a side's value. */
export const ENTRIES = {
  same: (value: number) => value,
  inverse: (value: number) => 1 / value,
  negative: (value: number) => -value,
};

export interface SideArguments {
  formula: Compiled;
  entries: Stored;
  entry: keyof typeof ENTRIES;
  /** 1/width along the velocity that it gives, and otherwise 0. */
  perWidth: Stored;
}

export const formSide = kernel('side values', ({ formula, entries, entry, perWidth }: SideArguments, at) => {
  const value = formulaAt(formula, () => NaN, at);
  return {
    set: [[entries, ENTRIES[entry](value)]],
    // The extremes pass over NaN, so it counts as infinite.
    least: { least: value },
    most: { most: value === value ? value : Infinity, sweepRate: abs(value) * perWidth(at) },
  };
});
