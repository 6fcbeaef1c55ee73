import type { Model } from '../case/problem.js';
import type { Layout, Variable } from '../mesh/layout.js';
import type { Loops } from '../mesh/loops.js';
import type { Metrics } from '../mesh/metrics.js';
import type { LinearSolver } from '../solver/conjugate-gradients.js';
import type { GasLaw } from './gas.js';
import type { Boundaries } from './sides/boundaries.js';

/** The unknowns, and the pressure π that follows from q. */
export interface State {
  rho: Variable;
  q: Variable;
  pi: Variable;
  u: Variable[];
  tracers: Variable[];
}

/** What a scheme and its terms work with, on one thread. */
export interface Context {
  model: Model;
  layout: Layout;
  mesh: Metrics;
  leastWidth: number;
  loops: Loops;
  boundaries: Boundaries;
  gas: GasLaw;
  state: State;
  /** Made when first asked for. A solve overwrites the state's ρ. */
  linear(): LinearSolver;
  /** Work that all threads do together, once, before the first state is completed. */
  setUp: (() => void)[];
  /** Σ |K| q, which is conserved. */
  deviation: number;
}
