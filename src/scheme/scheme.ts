import type { Gas } from '../case/gas.js';
import type { Model } from '../case/problem.js';
import type { Address, Heap } from '../parallel/heap.js';
import type { Kernels } from '../parallel/kernels.js';
import { type Mesh, planField, planVector } from '../parallel/mesh.js';
import type { Team } from '../parallel/team.js';
import type { Measures } from './survey.js';

/** What a scheme works with, on one thread. */
export interface Context {
  model: Model;
  mesh: Mesh;
  team: Team;
  kernels: Kernels;
  gas: Gas;
  /** Σ |K| q, which is conserved. */
  deviation: number;
}

/** Where the unknowns lie, and the pressure π that follows from q. */
export interface State {
  rho: Address;
  q: Address;
  pi: Address;
  velocity: Address;
}

export function planState(heap: Heap, mesh: Mesh): State {
  return {
    rho: planField(heap, mesh),
    q: planField(heap, mesh),
    pi: planField(heap, mesh),
    velocity: planVector(heap, mesh),
  };
}

/** Why a step could not be taken, and the cell where it showed. */
export interface Trouble {
  what: string;
  cell: number;
}

export interface StepOutcome {
  newtonIterations: number;
  linearIterations: number;
  trouble?: Trouble;
}

/** What a scheme keeps from step to step beside its state. */
export interface Memory {
  fields: Record<string, Address>;
  scalars: Record<string, number>;
}

/** Every thread calls each method at the same point, and gets the same answer. */
export interface Scheme {
  readonly state: State;
  /** Whether a step that reports trouble leaves the state as it was, so that it can be redone. */
  readonly canRedo: boolean;
  /** The `cfl` that it uses unless told otherwise, and the largest at which it is stable. */
  readonly cfl: { usual: number; stable: number };
  /** Takes up a complete state: the initial one, or a restored one with the scalars of its `memory`. */
  begin(scalars?: Record<string, number>): void;
  memory(): Memory;
  /** Runs the kernels that add to a survey of the state, or that the next step can use at any δt. */
  survey(): void;
  /** The scheme's own rule is δt ≤ cfl / `stepRate`. */
  stepRate(measures: Measures): number;
  /** Steps the state that was last surveyed, and ends in a barrier. */
  step(time: number, dt: number, measures: Measures): StepOutcome;
  /** Takes `rise` out of the energy of the surveyed state, if the scheme has a sound way to. Says whether it did. */
  shedEnergy?(rise: number, measures: Measures): boolean;
}

/** A scheme's fields in the heap, and how to set it to work on them. */
export interface SchemePlan {
  state: State;
  /** The fields of its `memory`, before any step has moved them. */
  kept: Record<string, Address>;
  create(context: Context): Scheme;
}
