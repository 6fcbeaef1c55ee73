'use stencil';
// Smagorinsky and Lilly's eddy viscosity, which friction and diffusion then use:
//
//     ν_t = λ² √max(0, S² − N²/Pr),    S² = 2 S_ij S_ij,    1/λ² = 1/(c Δ)² + 1/(κ (z + z0))²
//
// Beside a rough wall, the shear and the layering across it are those of its own profiles.
import { type Field, type Place, type Stored, kernel, max, sqrt } from '../compile/stencil.js';
import { AXIS_NAMES, centres } from '../grid/grid.js';
import { planDistance } from '../mesh/distance.js';
import { type Graded, exactWidths, valueOf } from '../mesh/metrics.js';
import { gradient, inGas, overEdges, overFaces, slope, square, sumOver } from '../mesh/operators.js';
import { mostOf } from '../parallel/team.js';
import type { Carried } from './carrier.js';
import { type PlannedRough, type Rough, alongNormal, wallArea } from './rough.js';
import { KARMAN } from './similarity.js';
import type { Term } from './term.js';
import { shearing } from './viscosity.js';

/** In units of c Δ/κ: further from a body, its wall changes ν_t by under 1%. */
const WALL_REACH = 10;

interface Modelled extends Omit<Carried, 'names' | 'gas'> {
  rough?: Rough;
  gravity: (number | undefined)[];
  prandtl: number;
  /** By axis. Their product is 1/(c Δ)². */
  perFilter: Graded[];
  /** From each rough wall. */
  distances: { z: Stored; z0: number }[];
  out: Stored;
}

const eddyViscosity = kernel('eddy viscosity', (args: Modelled, at) => {
  const { mesh, carrier, rough, gravity, prandtl, perFilter, distances, out } = args;
  const grounds = rough?.grounds ?? [];
  /** What is left of a resolved part, when each wall in the cell takes its `share`. */
  const left = (share: (ground: Rough['grounds'][0]) => number): number =>
    grounds.reduce((left, ground) => (wallArea(mesh, ground, at) > 0 ? left * (1 - share(ground)) : left), 1);
  const across = (axes: number[]): number =>
    left(({ normal }) =>
      axes.reduce(
        (sum, axis) => sum + (normal[axis] === undefined ? 0 : square(valueOf(normal[axis], at))),
        0,
      ),
    );

  const strain = sumOver(at, (b) =>
    at.slice(0, b).reduce(
      (sum, _, a) => {
        const onEdge: Field = (at: Place) => square(shearing(mesh, carrier.u, [a, b], at));
        return sum + across([a, b]) * overEdges(mesh, onEdge, a, b, at);
      },
      2 * square(slope(mesh, carrier.u[b], b, at)),
    ),
  );
  // ∂θ/θ = −∂χ/χ
  const sinking = sumOver(at, (axis) =>
    gravity[axis] === undefined
      ? 0
      : gravity[axis] * overFaces(mesh, (at) => gradient(mesh, carrier.chi, axis, at), axis, at),
  );
  const g = gravity.reduce((sum: number, part) => sum + (part === undefined ? 0 : square(part)), 0);
  const layering = gravity.some((part) => part !== undefined)
    ? (sinking / carrier.chi(at)) *
      left((ground) => square(alongNormal(ground, (axis) => gravity[axis], at)) / g)
    : 0;
  const stirring = grounds.reduce(
    (sum, ground) => sum + ground.stirring!(at),
    strain - layering * (1 / prandtl),
  );
  const nearest = distances
    .map(({ z, z0 }) => 1 / square(KARMAN * (z(at) + z0)))
    .reduce((a, b) => max(a, b), 0);
  const squaredLength =
    1 / (perFilter.reduceRight((all: number, own) => all * valueOf(own, at), 1) + nearest);
  return { set: [[out, inGas(mesh, -1, at, squaredLength * sqrt(max(stirring, 0)))]] };
});

export const smagorinsky: Term = {
  plan({ model, layout, loops, boundaries, mesh, carrier, setUp }, planned) {
    const [{ grid }, settings, rough] = [
      model,
      model.physics?.turbulence,
      planned.rough as PlannedRough | undefined,
    ];
    if (!settings) return undefined;
    const out = boundaries.cells('cell', { layers: 2 });
    const perLength = (width: number): number => (settings.constant * width) ** (-2 / grid.length);
    const perFilter = grid
      .map(exactWidths)
      .map((widths, axis) =>
        widths.every((width) => width === widths[0])
          ? perLength(widths[0])
          : layout.table(axis, (cell) => perLength(widths[cell] ?? 1)),
      );
    const distances = (rough?.data.grounds ?? []).map(({ side, area, height }) => {
      if (side) {
        const axis = AXIS_NAMES.indexOf(side.axis);
        const [wall, middles] = [grid[axis].edges.at(-side.isHigh)!, centres(grid[axis])];
        return { z: layout.table(axis, (cell) => Math.abs((middles[cell] ?? Infinity) - wall)), z0: 0 };
      }
      const filter = grid.reduce((all, line) => all * perLength(mostOf(exactWidths(line))), 1) ** -0.5;
      const { distance, find } = planDistance(
        loops,
        layout,
        grid,
        mesh,
        { area, height: height as Stored },
        out,
        (WALL_REACH * filter) / KARMAN,
      );
      setUp.push(find);
      return { z: distance, z0: 0 };
    });
    const gravity = model.gravity.map((g) => g || undefined);
    const args = {
      mesh,
      carrier,
      rough: rough?.data,
      gravity,
      prandtl: settings.prandtl,
      perFilter,
      distances,
      out,
    };
    return {
      data: {},
      eddyViscosity: out,
      passes: [loops.bind(eddyViscosity, args)],
      // A roughness that varies counts here with the middle of its range, and is small beside z.
      moveTo: () =>
        rough?.roughness.forEach(
          ({ least, most }, index) => (distances[index].z0 = most > 0 ? (least + most) / 2 : 0),
        ),
    };
  },
};
