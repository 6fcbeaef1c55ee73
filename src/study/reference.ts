// The references of a convergence study that are results themselves: a finer run, or another file.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { OutputField, Problem } from '../case/problem.js';
import { sameTime } from '../case/times.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { AXIS_NAMES, cellCount, cellsPerAxis, faceAxis, type Axis, type Grid } from '../grid/grid.js';
import { gasSlabs } from '../grid/masks.js';
import { readResult, type Result } from '../store/result.js';
import { errorNorms } from '../run/norms.js';
import { storedCut } from '../store/stored-walls.js';
import type { FieldErrors } from '../store/summary.js';
import { averageResultOnto } from './averaging.js';
import type { Member } from './member.js';
import type { ConvergenceResult } from './results.js';

/** Positions that agree to this share of their range are the same. */
const CLOSE = 1e-9;
/** So are the open parts of a cell that differ by this. */
const SAME_FRACTION = 1e-6;

const extent = ({ edges }: Axis): number => edges.at(-1)! - edges[0];

function describeDomain(grid: Grid): string {
  return grid
    .map(({ edges, periodic }, axis) => {
      const ends = [edges[0], edges.at(-1)!].map((end) => formatNumber(end, 10)).join(', ');
      return `${AXIS_NAMES[axis]} in [${ends}] ${periodic ? 'periodic' : 'with walls'}`;
    })
    .join(', ');
}

function sameDomain(a: Grid, b: Grid): boolean {
  const sameAxis = (axis: Axis, i: number): boolean =>
    axis.periodic === b[i].periodic &&
    [0, -1].every((end) => Math.abs(axis.edges.at(end)! - b[i].edges.at(end)!) <= CLOSE * extent(axis));
  return a.length === b.length && a.every(sameAxis);
}

function recordAt({ times }: Result, time: number): number {
  return times.findLastIndex((recorded) => sameTime(recorded, time));
}

/** Why errors against a reference on the grid `fine` may mislead. */
export function gridDoubts(grid: Grid, fine: Grid): string[] {
  const [own, other] = [grid, fine].map(cellsPerAxis);
  if (own.every((cells, axis) => cells <= other[axis])) return [];
  return [
    `The reference (${other.join('x')}) is coarser than the grid ${own.join('x')}, whose errors are then mostly the reference's.`,
  ];
}

/** Throws an InputError if the case cannot be compared with the result. Returns reasons for doubt. */
function checkAgainst(reference: Result, { grid, cut, time, output, eps, gamma }: Problem): string[] {
  const { path, times } = reference;
  if (!sameDomain(grid, reference.grid)) {
    throw new InputError(
      `The reference ${path} has ${describeDomain(reference.grid)}; the case has ${describeDomain(grid)}.`,
    );
  }
  if (recordAt(reference, time.end) < 0) {
    throw new InputError(
      `The reference ${path} has no record at the case's end, t = ${time.end}. Its last is at t = ${times.at(-1)}.`,
    );
  }
  if (!output.fields.some((field) => reference.fields.includes(field))) {
    throw new InputError(`The reference ${path} has none of the fields that the case writes.`);
  }
  const differing = Object.entries({ eps, gamma }).filter(
    ([key, value]) => reference[key as 'eps' | 'gamma'] !== value,
  );
  const [own, other] = [cut, storedCut({ settings: reference.settings, grid })].map((one) =>
    gasSlabs(grid, one)?.(0, cellCount(grid)),
  );
  const isSameGas = (own ?? other ?? []).every(
    (_, cell) => Math.abs((own?.[cell] ?? 1) - (other?.[cell] ?? 1)) <= SAME_FRACTION,
  );
  return [
    ...gridDoubts(grid, reference.grid),
    ...(isSameGas
      ? []
      : ['The reference has other bodies than the case. Where it has no gas, its nearest values are taken.']),
    ...differing.map(
      ([key, value]) =>
        `The reference has ${key} = ${reference[key as 'eps' | 'gamma']}, and is compared with runs at ${value}.`,
    ),
  ];
}

export async function withResult<T>(location: string, work: (result: Result) => T | Promise<T>): Promise<T> {
  const result = await readResult(location);
  try {
    return await work(result);
  } finally {
    result.close();
  }
}

/** Checks a result file against every member. Returns what it is, with its absolute path, and reasons for doubt. */
export function checkReferenceFile(
  location: string,
  members: Member[],
): Promise<{
  path: string;
  run: ConvergenceResult['reference_run'];
  fields: readonly string[];
  doubts: string[];
}> {
  return withResult(location, (reference) => ({
    path: resolve(reference.path),
    run: {
      scheme: (reference.settings.scheme as Problem['scheme']).name,
      eps: reference.eps,
      cells: cellsPerAxis(reference.grid),
    },
    fields: reference.fields,
    doubts: members.flatMap(({ problem }) => checkAgainst(reference, problem)),
  }));
}

/** Whether a file is the result of a run in `dir`, or in a folder directly below it. */
export function liesIn(path: string, dir: string): boolean {
  const folder = dirname(realpathSync(path));
  return existsSync(dir) && [folder, dirname(folder)].includes(realpathSync(dir));
}

/** As for initial data, ρ and ρθ are averaged, and θ is the ratio of their means. */
function meansOn(grid: Grid, reference: Result, record: number, field: OutputField): Float64Array {
  const mean = (name: OutputField): Float64Array =>
    averageResultOnto(reference, reference.field(name, record), grid, faceAxis(name));
  if (field !== 'theta' || !reference.fields.includes('rho') || !reference.fields.includes('rho_theta'))
    return mean(field);
  const rho = mean('rho');
  return mean('rho_theta').map((rhoTheta, cell) => rhoTheta / rho[cell]);
}

/** A finished member's errors against a result, for the fields that both have. */
export function errorsAgainst(location: string, { dir, problem }: Member): Promise<FieldErrors> {
  return withResult(location, (reference) =>
    withResult(dir, (result) => {
      const record = recordAt(reference, problem.time.end);
      const errors = result.fields
        .filter((field) => reference.fields.includes(field))
        .map((field) => [
          field,
          errorNorms(problem, field, result.field(field), meansOn(result.grid, reference, record, field)),
        ]);
      return Object.fromEntries(errors);
    }),
  );
}
