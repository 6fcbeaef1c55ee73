'use stencil';
// What keeps the velocity on an outflow stable. It changes as that of the next face does, but for its own pressure.
//
// Gas that an eddy draws back in through an outflow brings kinetic energy with it, and so would feed the eddy. To take
// that out, it enters at the pressure p − ρ u²/2. A side through which gas only enters is left as it is, so that a
// wind or a pressure can drive a flow between two outflows.
import { END_NAMES } from '../case/physics.js';
import { type Stored, kernel, max } from '../compile/stencil.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { type Metrics, exactWidths } from '../mesh/metrics.js';
import { area, step } from '../mesh/operators.js';
import { clamp } from '../terms/faces.js';
import type { Context } from './scheme.js';

/**
 * An outflow's face feels no friction. From this δt times friction's fastest decay on, it must forget how it differed
 * from the next face, or that difference grows. At twice as much it has forgotten all.
 */
const FORGETTING = 30;

interface Through {
  mesh: Metrics;
  u: Stored;
  axis: (typeof AXIS_NAMES)[number];
  end: (typeof END_NAMES)[number];
}

const exchange = kernel('exchange', ({ mesh, u, axis, end }: Through, at) => {
  const normal = AXIS_NAMES.indexOf(axis);
  const inward = area(mesh, normal, at) * (end === 'low' ? u(at) : -u(step(at, normal, 1)));
  return { sum: { entering: max(inward, 0), leaving: max(-inward, 0) } };
});

export interface Outflows {
  /** At the start of a step, whose length times friction's fastest decay is about `stiffness`. */
  open(stiffness: number): void;
  /** For a stage that lasts τ. */
  brakeFor(tau: number): void;
}

export function planOutflows({ model, mesh, layout, loops, boundaries }: Context, u: Stored[]): Outflows {
  const outflows = boundaries.sides.flatMap((both, axis) =>
    both.flatMap(({ type }, end) => {
      if (type !== 'outflow') return [];
      const through = { mesh, u: u[axis], axis: AXIS_NAMES[axis], end: END_NAMES[end] };
      return {
        exchanging: loops.bind(exchange, through, layout.beside(axis, end)),
        width: exactWidths(model.grid[axis]).at(-end)!,
        drag: boundaries.drags[axis][end],
      };
    }),
  );
  return {
    open(stiffness) {
      for (const { exchanging, drag } of outflows) {
        exchanging.run();
        drag.kept = clamp(2 - stiffness / FORGETTING, 0, 1);
      }
    },
    brakeFor(tau) {
      for (const { exchanging, width, drag } of outflows) {
        const { entering, leaving } = exchanging.totals;
        drag.brake = ((leaving < entering ? leaving / entering : 1) * tau) / width;
      }
    },
  };
}
