'use stencil';
// Sums over a side, of what a stencil gives on its faces.
import { END_NAMES } from '../../case/physics.js';
import { type Effects, type Place, kernel } from '../../compile/stencil.js';
import { AXIS_NAMES } from '../../grid/grid.js';
import type { Metrics } from '../../mesh/metrics.js';
import { area, step } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import type { Site } from '../../terms/sides/kind.js';

/** A face on a side, and the cell beside it. `inward` is the sign of what enters. */
export interface OnSide {
  axis: number;
  face: Place;
  cell: Place;
  inward: number;
}

type Placed = { mesh: Metrics; side: { axis: (typeof AXIS_NAMES)[number]; end: (typeof END_NAMES)[number] } };

/** Gives what binds the kernel to one side. The function that this returns runs it. */
export function sideKernel<Args extends { mesh: Metrics }, Sums extends Record<string, number>>(
  name: string,
  perArea: (args: Args, on: OnSide) => Sums,
): (context: Context, site: Site, args: Args) => () => Sums {
  const summing = kernel(name, (args: Args & Placed, cell): Effects => {
    const [axis, inward] = [AXIS_NAMES.indexOf(args.side.axis), args.side.end === 'low' ? 1 : -1];
    const face = step(cell, axis, Math.max(-inward, 0));
    const values = perArea(args, { axis, cell, inward, face });
    return {
      sum: Object.fromEntries(
        Object.entries(values).map(([key, value]) => [key, area(args.mesh, axis, face) * value]),
      ),
    };
  });
  return ({ loops, layout }, { axis, end }, args) => {
    const pass = loops.bind(
      summing,
      { ...args, side: { axis: AXIS_NAMES[axis], end: END_NAMES[end] } },
      layout.beside(axis, end),
    );
    return () => pass.run() as Sums;
  };
}
