// Fields that follow from those in a result. All of them lie in cells.
import type { CaseDefinition } from '../case/definition.js';
import { sampleFlow } from '../initial/sample.js';
import { AXIS_NAMES, cellsPerAxis, VELOCITY_NAMES, widths } from '../grid/grid.js';
import { fieldCounts, recordFields } from '../store/fields.js';
import { loadProblem } from '../initial/load-problem.js';
import type { Result } from '../store/result.js';
import { alongAxis } from './samples.js';

/** Combines the velocities on each cell's low and high face along `axis`. */
function acrossCells(
  result: Result,
  record: number,
  axis: number,
  combine: (low: number, high: number, width: number) => number,
): Float64Array {
  const [name, width] = [VELOCITY_NAMES[axis], widths(result.grid[axis])];
  const counts = fieldCounts(result.grid, name);
  return alongAxis(result.field(name, record), counts, axis, width.length, (i, at) =>
    combine(at(i), at(i + 1), width[i]),
  );
}

function cellVelocity(result: Result, record: number, axis: number): Float64Array {
  return acrossCells(result, record, axis, (low, high) => (low + high) / 2);
}

function sum(terms: Float64Array[]): Float64Array {
  return terms.reduce((total, term) => total.map((value, i) => value + term[i]));
}

export function magnitude(components: Float64Array[]): Float64Array {
  return sum(components.map((values) => values.map((value) => value * value))).map(Math.sqrt);
}

export function speed(result: Result, record: number): Float64Array {
  return magnitude(result.grid.map((_, axis) => cellVelocity(result, record, axis)));
}

/** ρ times one component of the velocity, or times the speed if no axis is given. */
export function momentum(result: Result, record: number, axis?: number): Float64Array {
  const velocity = axis === undefined ? speed(result, record) : cellVelocity(result, record, axis);
  return result.field('rho', record).map((rho, i) => rho * velocity[i]);
}

export function pressure(result: Result, record: number): Float64Array {
  return result.field('p2', record).map((p2) => result.pMean[record] + result.eps ** 2 * p2);
}

/** |u| / √(γp/ρ), which keeps its size as ε → 0. */
export function machOverEps(result: Result, record: number): Float64Array {
  const [rho, p] = [result.field('rho', record), pressure(result, record)];
  return speed(result, record).map((u, i) => u / Math.sqrt((result.gamma * p[i]) / rho[i]));
}

/** The scheme's own divergence: the net flow out of a cell over its volume. */
export function divergence(result: Result, record: number): Float64Array {
  return sum(
    result.grid.map((_, axis) => acrossCells(result, record, axis, (low, high, h) => (high - low) / h)),
  );
}

/** The slope of cell values along an axis: of the parabola through three cells, or beside a wall the line through two. */
function derivative({ grid }: Result, values: Float64Array, axis: number): Float64Array {
  const width = widths(grid[axis]);
  const n = width.length;
  return alongAxis(values, cellsPerAxis(grid), axis, n, (i, at) => {
    const [before, after] = [(i + n - 1) % n, (i + 1) % n];
    const [back, ahead] = [(width[before] + width[i]) / 2, (width[i] + width[after]) / 2];
    const [low, high] = [(at(i) - at(before)) / back, (at(after) - at(i)) / ahead];
    if (!grid[axis].periodic && (i === 0 || i === n - 1)) return i === 0 ? high : low;
    return (ahead * low + back * high) / (back + ahead);
  });
}

/** One component of curl u. */
export function vorticity(result: Result, record: number, axis: number): Float64Array {
  const [first, second] = [(axis + 1) % 3, (axis + 2) % 3];
  const opposite = derivative(result, cellVelocity(result, record, first), second);
  return derivative(result, cellVelocity(result, record, second), first).map(
    (value, i) => value - opposite[i],
  );
}

/** The case without its perturbation, if it starts from a hydrostatic background. */
export function atmosphereAtRest({ settings, grid }: Result): CaseDefinition | undefined {
  const definition = settings as unknown as CaseDefinition;
  const { hydrostatic } = definition.initial;
  if (!hydrostatic) return undefined;
  const axes = grid.map(({ edges, periodic }, i) => [
    AXIS_NAMES[i],
    { edges, boundary: periodic ? 'periodic' : 'wall' },
  ]);
  const initial = { hydrostatic, theta: hydrostatic.theta };
  return { ...definition, grid: Object.fromEntries(axes), initial, exact: undefined };
}

/** θ less that of the atmosphere at rest, which is averaged over the cells just as the initial data were. */
export async function thetaPrime(result: Result, record: number): Promise<Float64Array> {
  const rest = await loadProblem(atmosphereAtRest(result)!);
  const background = recordFields(rest, sampleFlow(rest, 'initial', 0)).field('theta');
  return result.field('theta', record).map((theta, i) => theta - background[i]);
}
