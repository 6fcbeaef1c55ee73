'use stencil';
// Sums over each level, which is all places with the same index along the last axis.
import { type Effects, type Place, type Stored, kernel } from '../compile/stencil.js';
import { type Layout, type Variable, alongLoops } from './layout.js';
import type { Loops } from './loops.js';
import { addByLevel } from './levels.js';

/** A place without weight, such as a solid cell, adds nothing, whatever its value is. */
export function weighted(weight: number, value: number): number {
  return weight > 0 ? weight * value : 0;
}

/** Runs the kernel, and gives each of its terms' sums by level, in arrays that the next call reuses. */
export type LevelSums = () => Float64Array[];

/** Gives what binds the kernel, whose stencil then has `count` terms. */
export function levelKernel<Args extends object>(
  name: string,
  terms: (args: Args, at: Place) => number[],
): (host: { loops: Loops; layout: Layout }, args: Args, count: number) => LevelSums {
  const summing = kernel(name, ({ args, into }: { args: Args; into?: Stored[] }, at): Effects => {
    const values = terms(args, at);
    if (into) return { set: into.map((array, index) => [array, values[index]]) };
    return { sum: Object.fromEntries(values.map((value, index) => [`term${index}`, value])) };
  });
  return ({ loops, layout }, args, count) => {
    const sums = Array.from({ length: count }, () => new Float64Array(layout.cells.at(-1)!));
    // A column's only row runs along the vertical, and each of its cells is a level.
    const isColumn = layout.axes[0] === layout.cells.length - 1;
    const into = isColumn ? sums.map((): Variable => layout.variable()) : undefined;
    const pass = loops.bind(summing, { args, into });
    const [, ny, nz] = alongLoops(layout, layout.cells, 1);
    return () => {
      if (!into) return addByLevel(pass.runByRow(), ny * nz, sums);
      pass.run();
      sums.forEach((sum, index) =>
        sum.set(into[index].values().subarray(layout.origin, layout.origin + sum.length)),
      );
      return sums;
    };
  };
}
