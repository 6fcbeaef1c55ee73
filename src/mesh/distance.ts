'use stencil';
// Each cell's distance from the nearest of some walls, by sweeps on |∇d| = 1 that start in the cells beside them.
import { type Stored, kernel, max, min } from '../compile/stencil.js';
import type { Grid } from '../grid/grid.js';
import { leastOf } from '../parallel/team.js';
import { geometric } from './cut-cells.js';
import type { Layout, Variable } from './layout.js';
import type { Loops } from './loops.js';
import { type Metrics, exactWidths, valueOf } from './metrics.js';
import { square, step, sumOver } from './operators.js';

/** The distance of a cell that the sweeps have not reached. */
const FAR = 1e30;
/** Of Newton's method, which starts less than a cell too far. */
const ITERATIONS = 4;

/** The cells with a wall's `area` lie at `height` from it. */
type Walls = { area: Stored; height: Stored };

const sweep = kernel(
  'distance',
  ({ mesh, area, height, from, to }: Walls & { mesh: Metrics; from?: Stored; to: Stored }, at) => {
    function further(known: Stored): number {
      const nearer = mesh.map((_, axis) => min(known(step(at, axis, -1)), known(step(at, axis, 1))));
      const perWidth = (axis: number): number => valueOf(mesh[axis].perWidth, at);
      function next(d: number): number {
        const slope = (axis: number): number => max(d - nearer[axis], 0) * perWidth(axis);
        const excess = sumOver(at, (axis) => square(slope(axis))) - 1;
        return excess > 0 ? d - excess / (2 * sumOver(at, (axis) => slope(axis) * perWidth(axis))) : d;
      }
      const first = nearer.map((d, axis) => d + 1 / perWidth(axis)).reduce((a, b) => min(a, b));
      return Array.from({ length: ITERATIONS }).reduce(next, first);
    }
    return { set: [[to, area(at) > 0 ? height(at) : from ? further(from) : FAR]] };
  },
);

/** `find` gets the distances up to `reach`, and overwrites `spare`. All threads call it together. */
export function planDistance(
  loops: Loops,
  layout: Layout,
  grid: Grid,
  mesh: Metrics,
  walls: Walls,
  spare: Variable,
  reach: number,
): { distance: Stored; find(): void } {
  const distance = geometric(layout, undefined, 1);
  const [start, ...both] = [
    [undefined, distance],
    [distance, spare],
    [spare, distance],
  ].map(([from, to]) => loops.bind(sweep, { mesh, ...walls, from, to: to! }));
  const rounds = Math.min(
    Math.max(...layout.cells),
    reach / Math.min(...grid.map((line) => leastOf(exactWidths(line)))),
  );
  function find(): void {
    start.run();
    for (let round = 0; round < rounds; round++) both.forEach((pass) => pass.run());
  }
  return { distance, find };
}
