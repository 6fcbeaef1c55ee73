'use stencil';
// The solutions q of the last few steps, from which the next one is extrapolated in time.
import { type Stored, kernel } from '../../compile/stencil.js';
import { type Variable, rotate } from '../../mesh/layout.js';
import type { Pass } from '../../mesh/loops.js';
import type { Context } from '../../terms/context.js';
import type { Scalars } from '../scheme.js';

/** to = from + share (to − from). A share of 0 copies, whatever `to` holds. */
export const blend = kernel(
  'blend',
  ({ from, to, share }: { from: Stored; to: Stored; share: number }, at) => ({
    set: [[to, share > 0 ? from(at) + share * (to(at) - from(at)) : from(at)]],
  }),
);

export class History {
  /** Latest first. Between `open` and `accept`, the first holds the oldest, for the next solution to replace. */
  readonly solutions: Variable[];
  /** For a guess: the weight of each further solution's difference from the latest. */
  readonly weights: number[];
  /** The times of the solutions that are worth using, latest first. */
  private times: number[] = [];
  private timesBefore: number[] = [];
  private solves = 0;
  private solvesBefore = 0;
  private readonly blending: Pass<Parameters<typeof blend.stencil>[0]>;
  private readonly starting?: History['blending'];

  /** `q` is the state's own, if that is the latest solution. It is then saved with the state. */
  constructor(
    { loops, boundaries, state }: Context,
    private readonly name: string,
    depth: number,
    private readonly q?: Variable,
  ) {
    this.solutions = Array.from({ length: depth }, (_, age) => (age === 0 && q) || boundaries.cells());
    this.weights = Array(depth - 1).fill(0);
    const [to, from] = this.solutions;
    this.blending = loops.bind(blend, { from, to, share: 0 });
    if (!q) this.starting = loops.bind(blend, { from: state.q, to, share: 0 });
  }

  /** Makes room for the solution at `time`, and sets the weights of Lagrange's polynomial through the known ones. */
  open(time: number): void {
    const { times, solutions } = this;
    const weights = times.map((node) =>
      times.reduce(
        (w, other, age) => (age === times.indexOf(node) ? w : (w * (time - other)) / (node - other)),
        1,
      ),
    );
    // After a sudden change of δt the polynomial would reach too far.
    const usable = weights.every((weight) => Math.abs(weight) < 20);
    this.weights.forEach((_, index) => (this.weights[index] = (usable && weights[index + 1]) || 0));
    rotate(solutions[0], ...solutions.slice(1).reverse());
    [this.timesBefore, this.solvesBefore] = [times, this.solves];
    // The first solves project the initial data, and tell little about later ones.
    this.times = [time, ...times].slice(0, Math.min(Math.max(1, ++this.solves - 2), solutions.length));
  }

  /** Takes back `open`. The oldest solution is lost. */
  undo(): void {
    this.blending.run({ share: 0 });
    rotate(...this.solutions);
    [this.times, this.solves] = [this.timesBefore.slice(0, this.solutions.length - 1), this.solvesBefore];
  }

  /** Moves the latest solution back toward the one before it. */
  shorten(share: number): void {
    this.blending.run({ share });
    const [latest, before = latest] = [this.times[0], this.timesBefore[0]];
    this.times[0] = before + share * (latest - before);
  }

  /** The times of the latest solutions that are worth using. */
  get known(): readonly number[] {
    return this.times;
  }

  get kept(): Record<string, Variable> {
    const named = this.solutions.map((solution, age) => [`${this.name}_${age}`, solution] as const);
    return Object.fromEntries(named.filter(([, solution]) => solution !== this.q));
  }

  scalars(): Scalars {
    const times = this.times.map((time, age) => [`${this.name}_time_${age}`, time]);
    return { ...Object.fromEntries(times), [`${this.name}_solves`]: this.solves };
  }

  begin(scalars: Scalars = {}): void {
    this.solves = scalars[`${this.name}_solves`] ?? 0;
    this.times = this.solutions.flatMap((_, age) => scalars[`${this.name}_time_${age}`] ?? []);
    if (this.solves === 0) this.starting?.run();
  }
}
