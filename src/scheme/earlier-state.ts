'use stencil';
// The state at the start of a step, which the step reads while it writes the new one.
import { kernel } from '../compile/stencil.js';
import { type Variable, rotate } from '../mesh/layout.js';
import type { Chain } from '../mesh/chain.js';
import type { Metrics } from '../mesh/metrics.js';
import { dualMean, each } from '../mesh/operators.js';
import type { Context, State } from '../terms/context.js';
import { changeReference } from '../terms/gas.js';
import { History, blend } from './pressure/history.js';
import { formPressure } from './pressure/solve.js';

type Carried = Pick<State, 'rho' | 'u' | 'tracers'>;

/** It is the momentum and the tracers' amounts that are blended, so that their totals stay. */
const blendCarried = kernel(
  'blend carried',
  ({ mesh, from, to, share }: { mesh: Metrics; from: Carried; to: Carried; share: number }, at) => {
    const blended = (value: (state: Carried) => number, mass: (state: Carried) => number): number => {
      const [old, added] = [(1 - share) * mass(from), share * mass(to)];
      return value(from) + (added / (old + added)) * (value(to) - value(from));
    };
    return {
      set: [
        ...each(to.u, (axis) =>
          blended(
            ({ u }) => u[axis](at),
            ({ rho }) => dualMean(mesh, rho, axis, at),
          ),
        ),
        ...each(to.tracers, (index) =>
          blended(
            ({ tracers }) => tracers[index](at),
            ({ rho }) => rho(at),
          ),
        ),
      ],
    };
  },
);

export class EarlierState {
  readonly rho: Variable;
  readonly q: Variable;
  readonly u: Variable[];
  readonly tracers: Variable[];
  /** Θ̄ */
  reference = 0;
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
    this.u = boundaries.velocity();
    this.tracers = state.tracers.map(() => boundaries.cells());
    this.history = new History(context, 'q', depth, state.q);
    this.q = this.history.solutions[1];
    const blends = [
      loops.bind(blendCarried, {
        mesh,
        from: { rho: this.rho, u: this.u, tracers: this.tracers },
        to: state,
        share: 1,
      }),
      loops.bind(blend, { from: this.rho, to: state.rho, share: 1 }),
    ];
    [this.blends, this.blending] = [blends, loops.chain(...blends)];
    this.pressure = loops.chain(loops.bind(formPressure, { gas, q: state.q, pi: state.pi }));
  }

  /** The state becomes the earlier one, and its own variables are free for the state at `time`. */
  takeOver(time: number): void {
    this.exchange();
    this.reference = this.context.gas.reference;
    this.history.open(time);
  }

  undo(): void {
    this.exchange();
    this.history.undo();
    changeReference(this.context, this.reference);
    this.pressure.run();
  }

  /** The result lies between the two states, so it keeps their totals and their bounds. */
  shorten(share: number): void {
    this.blending.run(this.blends.map((pass) => pass.with({ share })));
    this.history.shorten(share);
    changeReference(this.context, this.reference + share * (this.context.gas.reference - this.reference));
    this.pressure.run();
  }

  private exchange(): void {
    const { rho, u, tracers } = this.context.state;
    rotate(rho, this.rho);
    u.forEach((component, axis) => rotate(component, this.u[axis]));
    tracers.forEach((tracer, index) => rotate(tracer, this.tracers[index]));
  }
}
