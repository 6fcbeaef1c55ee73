// The bodies of results, as a section meets them.
import { Solids } from '../case/surface/solids.js';
import type { Result } from '../store/result.js';
import { storedWalls } from '../store/stored-walls.js';
import { cornersInside, type Solid } from './draw/bodies.js';
import type { Slice } from './figure.js';
import type { Samples } from './samples.js';

/** The bodies of all the results, if they have any. */
export function solidsOf(results: Result[]): Solids | undefined {
  const bodies = results.flatMap((result) =>
    result.settings.bodies ? storedWalls(result).physics!.bodies : [],
  );
  return bodies.length > 0 ? new Solids(results[0].grid, bodies) : undefined;
}

/** The bodies along those of the `axes` that a slice leaves. */
export function solidIn(solids: Solids, slice: Slice, axes: number[]): Solid {
  const free = axes.filter((axis) => !slice.has(axis));
  return {
    levels: (lattice) =>
      solids.levelsOn(axes.map((axis) => lattice[free.indexOf(axis)] ?? Float64Array.of(slice.get(axis)!))),
    holds: (point) => solids.level(axes.map((axis) => slice.get(axis) ?? point[free.indexOf(axis)])) > 0,
  };
}

/** A slice's values, with NaN at a curve's points inside bodies, and in the cells of a map that lie wholly there. */
export function outside(solid: Solid, { axes, values }: Samples): Samples {
  const isInside =
    axes.length === 2
      ? cornersInside(solid, axes).map((corners) => Number(corners === 4))
      : solid.levels(axes.map(({ points }) => points));
  return { axes, values: values.map((value, i) => (isInside[i] > 0 ? NaN : value)) };
}
