import { join, resolve } from 'node:path';
import type { Overrides } from '../case/definition.js';
import type { CaseSource } from '../case/open-case.js';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { cellCount, cellsPerAxis } from '../grid/grid.js';
import { loadProblem } from '../initial/load-problem.js';
import { defaultFolder, folderName } from '../run/default-folder.js';
import { isFolder, namesIn } from '../store/files.js';
import { orAsStored } from '../store/as-stored.js';
import { inFormerEdition } from '../store/folder-state.js';
import { loadRecipe } from './load-member.js';
import { inContext, type Member } from './member.js';
import type { AnyStudyOptions } from './options.js';
import type { StudyResult, Varying } from './results.js';
import { combinations, expandList } from './value-lists.js';

/** The values of one member. What is undefined stays as the case has it. */
export interface Point {
  eps?: Overrides['eps'];
  cells?: Overrides['cells'];
  /** Only where the step is refined. */
  dt?: Overrides['dt'];
  varied: Record<string, unknown>;
}

export interface Plan {
  kind: StudyResult['kind'];
  varying: Varying;
  dir: string;
  members: Member[];
  /** The member that this study has, or would have, at a point. */
  memberAt(point: Point): Promise<Member>;
}

type Source = CaseSource;

const KEYS_OF_OPTIONS = {
  eps: 'eps',
  end: 'time.end',
  dt: 'time.dt',
  scheme: 'scheme.name',
  tolerance: 'scheme.tolerance',
  cells: 'grid.x.cells',
} as const;

const lowerCase = (key: string): string => key.toLowerCase();

/** The keys of the case that the options give a value. */
function overriddenKeys(options: AnyStudyOptions): string[] {
  const named = Object.entries(KEYS_OF_OPTIONS).filter(
    ([option]) => options[option as keyof typeof KEYS_OF_OPTIONS] !== undefined,
  );
  return [
    ...named.map(([, key]) => key),
    ...Object.keys(options.set ?? {}),
    ...Object.keys(options.vary ?? {}),
  ].map(lowerCase);
}

function variedLists(options: AnyStudyOptions): [key: string, values: unknown[]][] {
  const overridden = overriddenKeys(options);
  return Object.entries(options.vary ?? {}).map(([key, list]) => {
    if (overridden.filter((other) => other === lowerCase(key)).length > 1) {
      throw new InputError(
        `${key} is varied, and is also given a value by another option. Drop one of the two.`,
      );
    }
    const values = expandList(list, key, { roundRanges: lowerCase(key).endsWith('.cells') });
    if (values.some((value) => JSON.stringify(value) === undefined)) {
      throw new InputError(`${key}: the values to vary must be numbers, texts or lists of them.`);
    }
    return [key, values];
  });
}

function listedSteps({ dt }: AnyStudyOptions): Overrides['dt'][] {
  return dt === undefined ? [] : expandList(dt, 'dt');
}

function singleStep(options: AnyStudyOptions): Overrides['dt'] {
  const steps = listedSteps(options);
  return steps.length === 1 ? steps[0] : undefined;
}

/** Every combination of the lists. A sweep's ε runs fastest, and what a convergence study refines. */
export function listPoints(kind: Plan['kind'], options: AnyStudyOptions): Point[] {
  const lists = variedLists(options);
  const others = lists.filter(([key]) => lowerCase(key) !== 'eps');
  const variedEps = lists.find((list) => !others.includes(list))?.[1];
  const eps = options.eps === undefined ? (variedEps ?? [undefined]) : expandList(options.eps, 'eps');
  const cells =
    options.cells === undefined ? [undefined] : expandList(options.cells, 'cells', { roundRanges: true });
  const steps = listedSteps(options).length > 1 ? listedSteps(options) : [undefined];
  const inner = kind === 'sweep' ? { cells, eps } : { eps, cells, dt: steps };
  return combinations<unknown>([...others.map(([, values]) => values), ...Object.values(inner)]).map(
    (values) => ({
      ...Object.fromEntries(Object.keys(inner).map((key, i) => [key, values[others.length + i]])),
      varied: Object.fromEntries(others.map(([key], i) => [key, values[i]])),
    }),
  );
}

function overridesAt(
  options: AnyStudyOptions,
  { eps, cells, dt = singleStep(options), varied }: Point,
): Overrides {
  const { end, scheme, tolerance, set } = options;
  return { eps, cells, end, dt, scheme, tolerance, set: { ...set, ...varied } };
}

/** A member's folder is named after its values alone, so that any later study with these values finds it. */
function memberName({ eps, grid, time }: Problem, { dt, varied }: Point): string {
  const sorted = Object.entries(varied).sort(([a], [b]) => (a < b ? -1 : 1));
  if (dt !== undefined) sorted.unshift(['dt', time.dt]);
  return folderName('', [['eps', eps], ['cells', cellsPerAxis(grid).join('x')], ...sorted]);
}

export function memberFolders(dir: string): string[] {
  if (!isFolder(dir)) return [];
  const paths = namesIn(dir)
    .filter((name) => /^eps=[\d.e+-]+_cells=\d/.test(name))
    .map((name) => join(dir, name));
  return paths.filter(isFolder);
}

function studyFolder(kind: Plan['kind'], problem: Problem, options: AnyStudyOptions): string {
  const name = `${problem.name}-${kind}${listedSteps(options).length > 1 ? '-dt' : ''}`;
  const shared = overridesAt(options, { varied: { end: options.end } });
  return resolve(options.out ?? defaultFolder({ ...problem, name }, shared));
}

/** Names a point in messages by the values in which it may differ from others. */
function describePoint({ eps, cells, dt, varied }: Point): string {
  const given = Object.entries({ ...varied, eps, cells, dt }).filter(([, value]) => value !== undefined);
  return given.length > 0 ? `With ${given.map(([key, value]) => `${key} = ${value}`).join(', ')}` : '';
}

/** The case's grid, and grids with a half and a quarter of its cells along each axis. */
function defaultGrids({ grid }: Problem): string[] {
  return [4, 2, 1].map((factor) =>
    cellsPerAxis(grid)
      .map((cells) => Math.max(1, Math.round(cells / factor)))
      .join('x'),
  );
}

/** The listed grids from coarse to fine, or the default ones. */
async function refinements(source: Source, options: AnyStudyOptions): Promise<Point['cells'][]> {
  const [first] = listPoints('converge', options);
  const load = (cells: Point['cells']): Promise<Problem> =>
    inContext(
      describePoint({ ...first, cells }),
      loadProblem(source, overridesAt(options, { ...first, cells })),
    );
  const listed = options.cells ?? defaultGrids(await load(undefined));
  const grids = [];
  for (const cells of expandList(listed, 'cells', { roundRanges: true })) {
    grids.push({ cells, count: cellCount((await load(cells)).grid) });
  }
  return grids.sort((a, b) => a.count - b.count).map(({ cells }) => cells);
}

/**
 * A fixed step in proportion to the cells' width. The case's own step belongs to the case's own grid, and one
 * from the options to the coarsest grid.
 */
async function refinedStep(
  source: Source,
  options: AnyStudyOptions,
  point: Point,
): Promise<number | undefined> {
  const { time, grid } = await loadProblem(source, overridesAt(options, point));
  if (time.dt === undefined) return undefined;
  const cells = overriddenKeys(options).includes('time.dt')
    ? expandList(options.cells!, 'cells')[0]
    : undefined;
  const base = await loadProblem(source, overridesAt(options, { ...point, cells }));
  const counts = cellsPerAxis(grid);
  return time.dt * Math.min(...cellsPerAxis(base.grid).map((count, axis) => count / counts[axis]));
}

async function planEdition(
  kind: Plan['kind'],
  source: Source,
  given: AnyStudyOptions,
  edition?: number,
): Promise<Plan> {
  const steps = listedSteps(given);
  if (kind === 'sweep' && steps.length > 1)
    throw new InputError(
      `A sweep takes one dt. Use --vary time.dt=${steps}, or allmach converge for orders in time.`,
    );
  const varying = kind === 'sweep' ? 'eps' : steps.length > 1 ? 'dt' : 'cells';
  const options =
    varying === 'cells' ? ({ ...given, cells: await refinements(source, given) } as AnyStudyOptions) : given;

  async function memberAt(point: Point): Promise<Member> {
    const overrides = overridesAt(options, point);
    if (varying === 'cells' && point.dt === undefined)
      overrides.dt = await refinedStep(source, options, point);
    const recipe = { source, overrides, edition, limit: options.limit ?? false };
    const { problem, companion } = await loadRecipe(recipe);
    const values = Object.entries(point.varied).map(([key, value]) => [
      key,
      typeof value === 'object' ? JSON.stringify(value) : value,
    ]);
    const dir = join(studyFolder(kind, problem, options), memberName(problem, point));
    const dt = point.dt === undefined ? undefined : problem.time.dt;
    return { recipe, problem, companion, dt, values: Object.fromEntries(values), dir };
  }

  const byFolder = new Map<string, Member>();
  for (const point of listPoints(kind, options)) {
    const member = await inContext(describePoint(point), memberAt(point));
    byFolder.set(member.dir, member);
  }
  const members = [...byFolder.values()];
  return { kind, varying, dir: studyFolder(kind, members[0].problem, options), members, memberAt };
}

/**
 * Loads every member, and throws an InputError for the first that is bad. It writes nothing. New members of an earlier
 * study take its edition, so that one table never mixes defaults.
 */
export async function planStudy(kind: Plan['kind'], source: Source, given: AnyStudyOptions): Promise<Plan> {
  const plan = await orAsStored(source, given, {
    load: (found, edition) => planEdition(kind, found, given, edition),
    runsIn: memberFolders,
    isFor: (plan, dir) => plan.dir === dir,
  });
  source = plan.members[0].recipe.source;
  const earlier = given.overwrite ? [] : memberFolders(plan.dir);
  return (await inFormerEdition(earlier, (edition) => planEdition(kind, source, given, edition))) ?? plan;
}
