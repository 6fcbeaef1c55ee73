import type { Address, Heap } from '../parallel/heap.js';
import { type Mesh, planField } from '../parallel/mesh.js';
import type { Memory } from './scheme.js';

/** A guess of q: `sources[0]`, plus each weight times a later source's difference from it. */
export interface Guess {
  sources: Address[];
  weights: number[];
}

/** `depth` solutions are kept, three at most. */
export function planWarmStart(
  heap: Heap,
  mesh: Mesh,
  name: string,
  depth: number,
  stateQ?: Address,
): WarmStart {
  const earlier = Array.from({ length: depth }, () => planField(heap, mesh));
  return new WarmStart(name, [stateQ ?? planField(heap, mesh), ...earlier], stateQ !== undefined);
}

/** The solutions of the last few steps, from which the next one is extrapolated in time. */
export class WarmStart {
  /** The times of the solutions in `fields` that are worth using, latest first. */
  private times: number[] = [];
  private solves = 0;

  /** `fields` holds the solutions, latest first, and at its end the room for the next. */
  constructor(
    private readonly name: string,
    private readonly fields: Address[],
    /** Whether the latest solution is the state's own q, which is saved with the state. */
    private readonly holdsState: boolean,
  ) {}

  get latest(): Address {
    return this.fields[0];
  }

  get next(): Address {
    return this.fields[this.fields.length - 1];
  }

  /** Lagrange's polynomial through the known solutions, or `fallback` while there are none. */
  guess(time: number, fallback: Address): Guess {
    const { times } = this;
    if (times.length === 0) return { sources: [fallback], weights: [] };
    const weights = times.map((node) =>
      times.reduce((w, other) => (other === node ? w : (w * (time - other)) / (node - other)), 1),
    );
    // After a sudden change of δt the polynomial would reach too far.
    if (weights.some((weight) => !(Math.abs(weight) < 20))) return { sources: [this.latest], weights: [] };
    return { sources: this.fields.slice(0, times.length), weights: weights.slice(1) };
  }

  /** Makes `next` the latest solution. */
  accept(time: number): void {
    this.fields.unshift(this.fields.pop() as Address);
    // The first solves project the initial data, and tell little about later ones.
    const usable = Math.min(Math.max(1, ++this.solves - 2), this.fields.length - 1);
    this.times = [time, ...this.times].slice(0, usable);
  }

  memory(): Memory {
    const { name } = this;
    const fields = this.fields.slice(0, -1).map((field, age) => [`${name}_${age}`, field] as const);
    const times = this.times.map((time, age) => [`${name}_time_${age}`, time] as const);
    return {
      fields: Object.fromEntries(fields.slice(this.holdsState ? 1 : 0)),
      scalars: { ...Object.fromEntries(times), [`${name}_solves`]: this.solves },
    };
  }

  restore(scalars: Record<string, number>): void {
    this.solves = scalars[`${this.name}_solves`];
    this.times = this.fields
      .slice(1)
      .map((_, age) => scalars[`${this.name}_time_${age}`])
      .filter((time) => time !== undefined);
  }
}
