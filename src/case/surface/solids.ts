// The bodies as their formulas have them, at any point.
import type { Grid } from '../../grid/grid.js';
import type { Condition } from '../bodies/condition.js';
import { latticeEvaluator, type Lattice } from '../formula/lattice.js';
import type { Body } from '../physics.js';
import { valueAt } from './wall-values.js';

/** Of a cell: the step of the differences that give a level set's slope. */
const SLOPE_STEP = 1e-4;
const NEWTON_STEPS = 4;

/** The cell that holds a point, or the nearest one. */
export function cellAround(grid: Grid, point: readonly number[]): number[] {
  return grid.map(({ edges }, axis) => {
    let [low, high] = [0, edges.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (edges[middle] <= point[axis]) low = middle;
      else high = middle;
    }
    return low;
  });
}

export function sizesOf(grid: Grid, cell: readonly number[]): number[] {
  return grid.map(({ edges }, axis) => edges[cell[axis] + 1] - edges[cell[axis]]);
}

/** A cell's centre, or a place that is counted from it. */
export function centreOf(grid: Grid, cell: readonly number[], offset?: readonly number[]): number[] {
  return grid.map(
    ({ edges }, axis) => (edges[cell[axis]] + edges[cell[axis] + 1]) / 2 + (offset?.[axis] ?? 0),
  );
}

/** All offsets of at most `reach` along each axis, with x running fastest. */
export function offsetsWithin(reach: readonly number[]): number[][] {
  return reach.reduce<number[][]>(
    (all, most) =>
      Array.from({ length: 2 * most + 1 }, (_, i) => all.map((own) => [...own, i - most])).flat(),
    [[]],
  );
}

/** A comparison without a value does not hold. The case's own checks have made sure that it decides nothing. */
const orOutside = (level: number): number => (Number.isNaN(level) ? -Infinity : level);

/** Positive inside, and 0 on the surface. It is no distance. */
function levelAt(condition: Condition, point: readonly number[]): number {
  if ('level' in condition) return orOutside(valueAt(condition.level, point));
  return (condition.join === 'and' ? Math.min : Math.max)(
    ...condition.parts.map((part) => levelAt(part, point)),
  );
}

function levelsOn(condition: Condition, lattice: Lattice): Float64Array {
  if ('level' in condition) return latticeEvaluator(condition.level, lattice)(0).map(orOutside);
  const [[first, ...others], pick] = [condition.parts, condition.join === 'and' ? Math.min : Math.max];
  const levels = levelsOn(first, lattice);
  for (const part of others)
    levelsOn(part, lattice).forEach((level, i) => (levels[i] = pick(levels[i], level)));
  return levels;
}

export class Solids {
  private readonly union: Condition & { parts: Condition[] };

  constructor(
    private readonly grid: Grid,
    bodies: readonly Pick<Body, 'condition'>[],
  ) {
    this.union = { join: 'or', parts: bodies.map(({ condition }) => condition) };
  }

  /** Positive inside some body, and 0 on a surface. */
  level(point: readonly number[]): number {
    return levelAt(this.union, point);
  }

  /** The same at the points of a lattice. */
  levelsOn(lattice: Lattice): Float64Array {
    return levelsOn(this.union, lattice);
  }

  /** Whether a point lies in a body, and by more than the share `depth` of its cell. */
  buries(point: readonly number[], depth: number): boolean {
    const sizes = sizesOf(this.grid, cellAround(this.grid, point));
    const moved = (by: number[]): number[] =>
      this.grid.map(({ edges }, axis) =>
        Math.min(Math.max(point[axis] + by[axis] * depth * sizes[axis], edges[0]), edges.at(-1)!),
      );
    return offsetsWithin(sizes.map(() => 1)).every((by) => this.level(moved(by)) > 0);
  }

  /**
   * A point of a surface near `point`, with its body: the point itself within the share `snap` of a cell. Undefined if
   * Newton's method finds none within a cell.
   */
  footOf(point: readonly number[], snap: number): { foot: number[]; body: number } | undefined {
    const sizes = sizesOf(this.grid, cellAround(this.grid, point));
    const distance = (foot: number[]): number =>
      Math.hypot(...foot.map((at, axis) => (at - point[axis]) / sizes[axis]));
    const feet = this.union.parts.flatMap((condition, body) => {
      let [foot, last] = [[...point], 0];
      for (let step = 0; step < NEWTON_STEPS; step++) {
        const moved = (axis: number, way: number): number =>
          levelAt(condition, foot.with(axis, foot[axis] + way * SLOPE_STEP * sizes[axis]));
        const slope = sizes.map((_, axis) => (moved(axis, 1) - moved(axis, -1)) / (2 * SLOPE_STEP));
        const steepness = Math.hypot(...slope);
        last = levelAt(condition, foot) / steepness;
        foot = foot.map((at, axis) => at - (last * sizes[axis] * slope[axis]) / steepness);
      }
      return Math.abs(last) < SLOPE_STEP && distance(foot) < 1 ? [{ foot, body }] : [];
    });
    const [nearest] = feet.sort((a, b) => distance(a.foot) - distance(b.foot));
    return nearest && distance(nearest.foot) < snap ? { ...nearest, foot: [...point] } : nearest;
  }
}
