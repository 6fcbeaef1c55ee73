import { join, resolve } from 'node:path';
import type { CaseDefinition, Overrides } from '../case/definition.js';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { cellCount, cellsPerAxis } from '../grid/grid.js';
import { loadProblem } from '../initial/load-problem.js';
import { defaultFolder, folderName } from '../run/default-folder.js';
import { inContext, loadRecipe, type Member } from './member.js';
import type { StudyOptions, SweepOptions } from './options.js';
import type { StudyResult } from './results.js';
import { combinations, expandList } from './value-lists.js';

/** The values of one member. What is undefined stays as the case has it. */
export interface Point {
  eps?: Overrides['eps'];
  cells?: Overrides['cells'];
  varied: Record<string, unknown>;
}

export interface Plan {
  kind: StudyResult['kind'];
  dir: string;
  members: Member[];
  /** The member that this study has, or would have, at a point. */
  memberAt(point: Point): Promise<Member>;
}

type Source = string | CaseDefinition;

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
function overriddenKeys(options: StudyOptions): string[] {
  const named = Object.entries(KEYS_OF_OPTIONS).filter(
    ([option]) => options[option as keyof typeof KEYS_OF_OPTIONS] !== undefined,
  );
  return [
    ...named.map(([, key]) => key),
    ...Object.keys(options.set ?? {}),
    ...Object.keys(options.vary ?? {}),
  ].map(lowerCase);
}

function variedLists(options: StudyOptions): [key: string, values: unknown[]][] {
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

/** Every combination of the lists. A sweep's ε runs fastest, and a convergence study's grid. */
function listPoints(kind: Plan['kind'], options: StudyOptions): Point[] {
  const lists = variedLists(options);
  const others = lists.filter(([key]) => lowerCase(key) !== 'eps');
  const variedEps = lists.find((list) => !others.includes(list))?.[1];
  const eps = options.eps === undefined ? (variedEps ?? [undefined]) : expandList(options.eps, 'eps');
  const cells =
    options.cells === undefined ? [undefined] : expandList(options.cells, 'cells', { roundRanges: true });
  const inner = kind === 'sweep' ? [cells, eps] : [eps, cells];
  return combinations<unknown>([...others.map(([, values]) => values), ...inner]).map((values) => {
    const [eps, cells] = kind === 'sweep' ? values.slice(-2).reverse() : values.slice(-2);
    return { eps, cells, varied: Object.fromEntries(others.map(([key], i) => [key, values[i]])) } as Point;
  });
}

function overridesAt(
  { end, dt, scheme, tolerance, set }: StudyOptions,
  { eps, cells, varied }: Point,
): Overrides {
  return { eps, cells, end, dt, scheme, tolerance, set: { ...set, ...varied } };
}

/** A member's folder is named after its values alone, so that any later study with these values finds it. */
function memberName({ eps, grid }: Problem, { varied }: Point): string {
  const sorted = Object.entries(varied).sort(([a], [b]) => (a < b ? -1 : 1));
  return folderName('', [['eps', eps], ['cells', cellsPerAxis(grid).join('x')], ...sorted]);
}

function studyFolder(kind: Plan['kind'], problem: Problem, options: StudyOptions): string {
  const shared = overridesAt(options, { varied: { end: options.end } });
  return resolve(options.out ?? defaultFolder({ ...problem, name: `${problem.name}-${kind}` }, shared));
}

/** Names a point in messages by the values in which it may differ from others. */
function describePoint({ eps, cells, varied }: Point): string {
  const given = Object.entries({ ...varied, eps, cells }).filter(([, value]) => value !== undefined);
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
async function refinements(source: Source, options: StudyOptions): Promise<Point['cells'][]> {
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
async function refinedStep(source: Source, options: StudyOptions, point: Point): Promise<number | undefined> {
  const { time, grid } = await loadProblem(source, overridesAt(options, point));
  if (time.dt === undefined) return undefined;
  const cells = overriddenKeys(options).includes('time.dt')
    ? expandList(options.cells!, 'cells')[0]
    : undefined;
  const base = await loadProblem(source, overridesAt(options, { ...point, cells }));
  const counts = cellsPerAxis(grid);
  return time.dt * Math.min(...cellsPerAxis(base.grid).map((count, axis) => count / counts[axis]));
}

/** Loads every member, and throws an InputError for the first that is bad. It writes nothing. */
export async function planStudy(kind: Plan['kind'], source: Source, given: SweepOptions): Promise<Plan> {
  const options =
    kind === 'sweep' ? given : ({ ...given, cells: await refinements(source, given) } as SweepOptions);

  async function memberAt(point: Point): Promise<Member> {
    const overrides = overridesAt(options, point);
    if (kind === 'converge') overrides.dt = await refinedStep(source, options, point);
    const recipe = { source, overrides, limit: options.limit ?? false };
    const { problem, companion } = await loadRecipe(recipe);
    const values = Object.entries(point.varied).map(([key, value]) => [
      key,
      typeof value === 'object' ? JSON.stringify(value) : value,
    ]);
    const dir = join(studyFolder(kind, problem, options), memberName(problem, point));
    return { recipe, problem, companion, values: Object.fromEntries(values), dir };
  }

  const byFolder = new Map<string, Member>();
  for (const point of listPoints(kind, options)) {
    const member = await inContext(describePoint(point), memberAt(point));
    byFolder.set(member.dir, member);
  }
  const members = [...byFolder.values()];
  return { kind, dir: studyFolder(kind, members[0].problem, options), members, memberAt };
}
