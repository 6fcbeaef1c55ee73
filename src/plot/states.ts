// Results with records that no file has: the state at which a run stopped, and the exact solution.
import { basename, dirname } from 'node:path';
import type { CaseDefinition } from '../case/definition.js';
import { GAS_FRACTION } from '../case/fields.js';
import { DIGEST_PREFIX } from '../case/resolved.js';
import type { Model, Problem } from '../case/problem.js';
import { isBefore } from '../case/times.js';
import { InputError } from '../errors.js';
import type { Flow } from '../grid/flow.js';
import { cellCount, type Grid } from '../grid/grid.js';
import { gasRows, gasSlabs } from '../grid/masks.js';
import { levelMeans, rowsOfSlabs } from '../grid/rows.js';
import { exactFields, sampleFlow } from '../initial/sample.js';
import { readHeader } from '../store/archive.js';
import { storedBackground } from '../store/background.js';
import { readState, type StateHeader, statePaths } from '../store/checkpoint.js';
import { derivableFields } from '../store/derived-fields.js';
import { differences } from '../store/differences.js';
import { fieldCounts, type RecordFields, recordFields } from '../store/fields.js';
import { SOLUTION } from '../store/folder.js';
import { lockHolder } from '../store/lock.js';
import type { Result } from '../store/result.js';
import { hasGasFraction, storedCut, storedWalls } from '../store/stored-walls.js';
import { formulaQuantity } from './quantities.js';
import type { Run } from './sources.js';

/** The records for which `flowAt` has no flow are those of `result`. */
function withFlows(result: Result, flowAt: (record: number) => Flow | undefined): Result {
  const { settings, grid, times, eps, gamma } = result;
  const { gravity = [], pressure_constant: pressureConstant } = settings as unknown as CaseDefinition;
  const model = { grid, eps, gamma, gravity, pressureConstant, ...storedWalls(result) } as Model;
  let latest: { record: number; fields?: RecordFields } | undefined;
  function fieldsAt(record: number): RecordFields | undefined {
    if (latest?.record === record) return latest.fields;
    const flow = flowAt(record);
    const fields =
      flow && recordFields(model, flow, times[record], () => storedBackground(settings, grid)!());
    return (latest = { record, fields }).fields;
  }
  const last = times.length - 1;
  const extended: Result = {
    ...result,
    derivedFields: derivableFields(result),
    shape: (name) => fieldCounts(grid, name).reverse(),
    field: (name, record = last) =>
      name === GAS_FRACTION && hasGasFraction(settings)
        ? gasSlabs(grid, model.cut)!(0, cellCount(grid))
        : (fieldsAt(record)?.field(name) ?? result.field(name, record)),
    profile(name, record = last) {
      if (!fieldsAt(record)) return result.profile(name, record);
      const formula = String(Object(settings.output).profiles[name]);
      const { values } = formulaQuantity(extended, name, formula).samples(record);
      const rows = rowsOfSlabs(fieldCounts(grid, 'rho'), (first, end) => values.subarray(first, end));
      return levelMeans(grid, rows, grid.length - 1, gasRows(grid, model.cut));
    },
  };
  return extended;
}

/** Gives a run that has stopped between two records a last one, from its checkpoint. */
export function whereItStopped(result: Result): Result {
  const dir = dirname(result.path);
  if (basename(result.path) !== SOLUTION) return result;
  const isLater = (path: string): boolean => {
    const header = readHeader<StateHeader>(path);
    if (!header || !isBefore(result.times.at(-1)!, header.mark.time)) return false;
    return differences(header.settings, result.settings).length === 0 && !lockHolder(dir);
  };
  for (const path of statePaths(dir)) {
    const saved = isLater(path) && readState(path);
    if (!saved) continue;
    const times = Float64Array.from([...result.times, saved.header.mark.time]);
    return withFlows({ ...result, times }, (record) =>
      record === result.times.length ? saved.state.flow : undefined,
    );
  }
  return result;
}

/** The case of a result that has an exact solution. */
export async function exactCase({ settings, edition, path }: Result): Promise<Problem | undefined> {
  if (!settings.exact) return undefined;
  const isDigest = (value: unknown): boolean => typeof value === 'string' && value.startsWith(DIGEST_PREFIX);
  if (JSON.stringify(settings[settings.exact === 'initial' ? 'initial' : 'exact']).includes(DIGEST_PREFIX))
    throw new InputError(
      `The exact solution of ${path} came from code or a file, and only its hash was kept.`,
    );
  // The initial data are not needed, so any number can stand for those that were not kept.
  const definition = JSON.parse(JSON.stringify(settings), (_, value) => (isDigest(value) ? 1 : value));
  const { loadProblem } = await import('../initial/load-problem.js');
  return loadProblem(definition, {}, edition);
}

/** A grid that is spaced like another, with about `cells` cells in all and at most `longest` along an axis. */
export function resampled(grid: Grid, cells: number, longest: number): Grid {
  const most = Math.max(...grid.map(({ edges }) => edges.length - 1));
  const factor = Math.min((cells / cellCount(grid)) ** (1 / grid.length), longest / most);
  return grid.map((axis) => {
    const own = axis.edges.length - 1;
    // Whole factors keep the edges, at which a case often has its jumps.
    const count = factor >= 1 ? own * Math.floor(factor) : Math.ceil(own * factor);
    const edges = Float64Array.from({ length: count + 1 }, (_, i) => {
      const low = Math.floor((i * own) / count);
      return axis.edges[low] + ((i * own) / count - low) * ((axis.edges[low + 1] ?? 0) - axis.edges[low]);
    });
    return { ...axis, edges };
  });
}

export interface ExactResult extends Result {
  flow(record: number): Flow;
}

/** The exact solution's means over the cells of a grid, as a result that has the fields which it determines. */
export function exactResult(
  { result, exact }: Pick<Run, 'result'> & { exact: Problem },
  grid = result.grid,
  times = result.times,
): ExactResult {
  const cut = storedCut({ settings: result.settings, grid });
  const problem = { ...exact, cut, grid: grid.map(({ edges }, axis) => ({ ...exact.grid[axis], edges })) };
  let latest: { record: number; flow: Flow } | undefined;
  const flow = (record: number): Flow =>
    (latest?.record === record
      ? latest
      : (latest = { record, flow: sampleFlow(problem, 'exact', times[record]) })
    ).flow;
  const path = `The exact solution of ${result.path}`;
  return { ...withFlows({ ...result, path, grid, times, fields: exactFields(exact) }, flow), flow };
}

/** Equal for runs that have the same exact solution. */
export function exactKey({ settings, grid }: Result): string {
  const { eps, gamma, pressure_constant, gravity, parameters, define, tables, exact, initial } = settings;
  const ends = grid.map(({ edges }) => [edges[0], edges.at(-1)]);
  return JSON.stringify([
    eps,
    gamma,
    pressure_constant,
    gravity,
    parameters,
    define,
    tables,
    exact,
    initial,
    ends,
    settings.bodies,
  ]);
}
