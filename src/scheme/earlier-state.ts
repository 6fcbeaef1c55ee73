'use stencil';
// The state at the start of a step, which the step reads while it writes the new one.
import { type Stored, type Vector, kernel } from '../compile/stencil.js';
import { type Variable, rotate } from '../mesh/layout.js';
import type { Chain } from '../mesh/loops.js';
import type { Metrics } from '../mesh/metrics.js';
import { dualMean, each } from '../mesh/operators.js';
import { History, blend } from './history.js';
import { formPressure } from './pressure.js';
import type { Context, State } from './scheme.js';

/** It is the momentum that is blended, so that its total stays. */
const blendVelocity = kernel(
  'blend velocity',
  (
    { mesh, from, to, share }: { mesh: Metrics; from: { rho: Stored; u: Vector }; to: State; share: number },
    at,
  ) => ({
    set: each(to.u, (axis) => {
      const [old, added] = [
        (1 - share) * dualMean(mesh, from.rho, axis, at),
        share * dualMean(mesh, to.rho, axis, at),
      ];
      return from.u[axis](at) + (added / (old + added)) * (to.u[axis](at) - from.u[axis](at));
    }),
  }),
);

export class EarlierState {
  readonly rho: Variable;
  readonly q: Variable;
  readonly u: Variable[];
  readonly history: History;
  private readonly blends: { with(changes: { share: number }): unknown }[];
  private readonly blending: Chain;
  private readonly pressure: Chain;

  /** `depth` solutions for q are kept, the state's own among them. */
  constructor(
    private readonly context: Context,
    depth: number,
  ) {
    const { boundaries, loops, mesh, gas, state } = context;
    this.rho = boundaries.cells();
    this.u = boundaries.faces('normalVelocity', 'tangentialVelocity');
    this.history = new History(context, 'q', depth, state.q);
    this.q = this.history.solutions[1];
    const blends = [
      loops.bind(blendVelocity, { mesh, from: { rho: this.rho, u: this.u }, to: state, share: 1 }),
      loops.bind(blend, { from: this.rho, to: state.rho, share: 1 }),
    ];
    [this.blends, this.blending] = [blends, loops.chain(...blends)];
    this.pressure = loops.chain(loops.bind(formPressure, { gas, q: state.q, pi: state.pi }));
  }

  /** The state becomes the earlier one, and its own variables are free for the state at `time`. */
  takeOver(time: number): void {
    this.exchange();
    this.history.open(time);
  }

  undo(): void {
    this.exchange();
    this.history.undo();
    this.pressure.run();
  }

  /** The result lies between the two states, so it keeps their totals and their bounds. */
  shorten(share: number): void {
    this.blending.run(this.blends.map((pass) => pass.with({ share })));
    this.history.shorten(share);
    this.pressure.run();
  }

  private exchange(): void {
    const { rho, u } = this.context.state;
    rotate(rho, this.rho);
    u.forEach((component, axis) => rotate(component, this.u[axis]));
  }
}
