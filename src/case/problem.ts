import type { Grid } from '../grid/grid.js';

export type SchemeName = 'first-order' | 'second-order' | 'rusanov';

export interface TimeSettings {
  end: number;
  /** A fixed step. */
  dt?: number;
  maxDt?: number;
  /** Replaces the scheme's own constant in its time-step rule. */
  cfl?: number;
  rule: 'flux' | 'sufficient';
  acousticCfl?: number;
}

/** All that stepping depends on, as plain data that can pass between threads. */
export interface Model {
  eps: number;
  gamma: number;
  /** κ in p = κ (ρθ)^γ */
  pressureConstant: number;
  /** One component an axis; zeros without gravity. */
  gravity: number[];
  grid: Grid;
  time: TimeSettings;
  scheme: { name: SchemeName; eta: number; tolerance: number };
}
