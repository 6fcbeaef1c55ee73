'use stencil';
// Sums over each level, which is all places with the same index along the last axis.
import { type Effects, type Place, type Stored, kernel } from '../compile/stencil.js';
import { type Layout, type Variable, alongLoops } from './layout.js';
import type { Loops } from './loops.js';
import { addByLevel } from './levels.js';
import { step } from './operators.js';

/** A place without weight, such as a solid cell, adds nothing, whatever its value is. */
export function weighted(weight: number, value: number): number {
  return weight > 0 ? weight * value : 0;
}

type Host = { loops: Loops; layout: Layout };

const totalsOf = (values: number[]): Record<string, number> =>
  Object.fromEntries(values.map((value, index) => [`term${index}`, value]));

/** Runs the kernel, and gives each of its terms' sums by level, in arrays that the next call reuses. */
export type LevelSums = () => Float64Array[];

/** Gives what binds the kernel, whose stencil then has `count` terms. */
export function levelKernel<Args extends object>(
  name: string,
  terms: (args: Args, at: Place) => number[],
): (host: Host, args: Args, count: number) => LevelSums {
  const summing = kernel(name, ({ args, into }: { args: Args; into?: Stored[] }, at): Effects => {
    const values = terms(args, at);
    if (into) return { set: into.map((array, index) => [array, values[index]]) };
    return { sum: totalsOf(values) };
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

/**
 * The same over the n + 1 levels of faces. `terms` also gets a cell of the face: the one above it, or on the top the one
 * below. The top has a small pass of its own.
 */
export function faceKernel<Args extends object>(
  name: string,
  terms: (args: Args, face: Place, cell: Place) => number[],
): (host: Host, args: Args, count: number) => LevelSums {
  const onLevels = levelKernel(name, (args: Args, at) => terms(args, at, at));
  const onTop = kernel(`${name} on top`, (args: Args, at) => ({
    sum: totalsOf(terms(args, step(at, at.length - 1, 1), at)),
  }));
  return (host, args, count) => {
    const { loops, layout } = host;
    const below = onLevels(host, args, count);
    const top = loops.bind(onTop, args, layout.beside(layout.cells.length - 1, 1));
    const sums = Array.from({ length: count }, () => new Float64Array(layout.cells.at(-1)! + 1));
    return () => {
      below().forEach((values, index) => sums[index].set(values));
      const totals = top.run();
      sums.forEach((sum, index) => (sum[sum.length - 1] = totals[`term${index}`]));
      return sums;
    };
  };
}
