// Fields that follow from those in a result. All of them lie in cells.
import type { CaseDefinition } from '../case/definition.js';
import type { OutputField } from '../case/problem.js';
import { DIGEST_PREFIX } from '../case/resolved.js';
import { sampleFlow } from '../initial/sample.js';
import { AXIS_NAMES, cellsPerAxis, product, VELOCITY_NAMES, widths } from '../grid/grid.js';
import { fieldCounts, recordFields, type RecordFields } from '../store/fields.js';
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

/** The axis that gravity pulls along, if there is just one. */
export function verticalAxis({ settings }: Result): number | undefined {
  const gravity = (settings.gravity ?? []) as number[];
  const pulled = [...gravity.keys()].filter((axis) => gravity[axis] !== 0);
  return pulled.length === 1 ? pulled[0] : undefined;
}

/** A field less its mean at the same height. */
export function anomaly(result: Result, record: number, name: OutputField): Float64Array {
  const [values, counts] = [result.field(name, record), cellsPerAxis(result.grid)];
  const vertical = verticalAxis(result)!;
  let means = values;
  for (const [axis, line] of result.grid.entries()) {
    if (axis === vertical) continue;
    const width = widths(line);
    const length = line.edges.at(-1)! - line.edges[0];
    means = alongAxis(means, counts, axis, 1, (_, at) =>
      width.reduce((total, h, i) => total + (h / length) * at(i), 0),
    );
    counts[axis] = 1;
  }
  const stride = product(cellsPerAxis(result.grid).slice(0, vertical));
  return values.map((value, i) => value - means[Math.floor(i / stride) % means.length]);
}

export function hydrostaticOf({ settings }: Result): CaseDefinition['initial']['hydrostatic'] {
  return (settings as unknown as CaseDefinition).initial.hydrostatic;
}

/** Whether the atmosphere at rest can be worked out again. Of a function, the result keeps only a hash. */
export function hasBackground(result: Result): boolean {
  const hydrostatic = hydrostaticOf(result);
  return !!hydrostatic && !String(hydrostatic.theta).startsWith(DIGEST_PREFIX);
}

/** Takes only the keys that the background needs, since any other may hold a hash. */
async function sampleBackground(result: Result): Promise<RecordFields> {
  const { eps, gamma, pressure_constant, gravity, parameters, define, scheme } =
    result.settings as unknown as CaseDefinition;
  const axes = result.grid.map(({ edges, periodic }, i) => [
    AXIS_NAMES[i],
    { edges, boundary: periodic ? 'periodic' : 'wall' },
  ]);
  const hydrostatic = hydrostaticOf(result)!;
  const rest = await loadProblem({
    ...{ eps, gamma, pressure_constant, gravity, parameters, define, scheme },
    grid: Object.fromEntries(axes),
    initial: { hydrostatic, theta: hydrostatic.theta },
    time: { end: 0 },
  });
  return recordFields(rest, sampleFlow(rest, 'initial', 0));
}

const backgrounds = new WeakMap<Result, Promise<RecordFields>>();

/** The atmosphere at rest, averaged over the cells just as the initial data were. */
function background(result: Result): Promise<RecordFields> {
  if (!backgrounds.has(result)) backgrounds.set(result, sampleBackground(result));
  return backgrounds.get(result)!;
}

/** A field less that of the atmosphere at rest. */
export async function perturbation(result: Result, record: number, name: OutputField): Promise<Float64Array> {
  const rest = (await background(result)).field(name);
  return result.field(name, record).map((value, i) => value - rest[i]);
}

/** p′, from the parts of p, which keep their digits at small ε. */
export async function pressurePerturbation(result: Result, record: number): Promise<Float64Array> {
  const shift = result.pMean[record] - (await background(result)).pMean;
  return (await perturbation(result, record, 'p2')).map((p2) => shift + result.eps ** 2 * p2);
}
