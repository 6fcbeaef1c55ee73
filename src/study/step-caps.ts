// A step that the CFL number does not bind stays put as the grid is refined, and so does its error. A trial run on the
// coarsest grid tells whether that is so. Then each member's step is capped in proportion to its cells' width.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { cellsPerAxis } from '../grid/grid.js';
import { usableMemory } from '../parallel/cores.js';
import { withResult } from './reference.js';
import { loadRecipe } from './load-member.js';
import { LocalRunner } from './local-runner.js';
import type { MemberPool } from './member-pool.js';
import { memoryOfEach } from './member-work.js';
import type { Member } from './member.js';
import type { ConvergeOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { memberFolders, type Plan } from './plan.js';
import { readStudy } from './read-study.js';
import type { Identity, StepBase } from './results.js';
import { SLURM_FOLDER } from './slurm/submissions.js';
import { checkStudyFolder } from './study-folder.js';

/** The limits that are CFL numbers, of the flow, of shocks and of sound. They fall with the cells by themselves. */
const CFL_LIMITS = ['advection', 'shock', 'acoustic_cfl'];
/** Every run has these on its way to whatever binds it, and for the last step before a record. */
const PASSING_LIMITS = ['growth', 'redone', 'output'];
/** Another limit may bind the first step and this share of all, as in a start from rest: finer grids only lessen it. */
const TOLERATED_SHARE = 0.1;
/** The share of a run's time that may pass in steps below the cap, other than those cut a little to land on a record. */
const [TIME_BELOW_CAP, LANDED] = [0.2, 0.8];
/** Under Slurm the trials run where the study is submitted, which is no place for long work. */
const SLURM_TRIAL_MS = 60_000;
/** Trials of more cells times steps take long enough to need a word. */
const NOTICEABLE_WORK = 2e7;

/** Whether the CFL number binds a run. Undefined if it has only begun, or if each step ends at a record. */
export function cflBinds(limits: Record<string, number>): boolean | undefined {
  const settled = Object.entries(limits).filter(([name]) => !PASSING_LIMITS.includes(name));
  const count = (entries: typeof settled): number => entries.reduce((sum, [, steps]) => sum + steps, 0);
  const others = count(settled.filter(([name]) => !CFL_LIMITS.includes(name)));
  const all = count(settled);
  return all > 0 ? others < all && others <= 1 + TOLERATED_SHARE * all : undefined;
}

export function baseOf(
  bases: StepBase[] = [],
  { eps, values }: Pick<Identity, 'eps' | 'values'>,
): StepBase | undefined {
  return bases.find((base) => base.eps === eps && isDeepStrictEqual(base.values, values));
}

async function withSetting(member: Member, key: string, value: unknown): Promise<Member> {
  const { overrides } = member.recipe;
  // It comes last, and so wins over any other spelling of the key.
  const others = Object.entries(overrides.set ?? {}).filter(([other]) => other !== key);
  const recipe = {
    ...member.recipe,
    overrides: { ...overrides, set: Object.fromEntries([...others, [key, value]]) },
  };
  return { ...member, recipe, ...(await loadRecipe(recipe)) };
}

async function withCap(member: Member, bases?: StepBase[]): Promise<Member> {
  const { eps, grid, time } = member.problem;
  const base = baseOf(bases, { eps, values: member.values });
  if (!base?.dt || time.dt !== undefined) return member;
  const widths = cellsPerAxis(grid).flatMap((cells, axis) =>
    cells === base.cells[axis] ? [] : base.cells[axis] / cells,
  );
  const cap = base.dt * (widths.length > 0 ? Math.min(...widths) : 1);
  return withSetting(member, 'time.max_dt', Math.min(cap, time.maxDt ?? Infinity));
}

async function withCaps(plan: Plan, bases?: StepBase[]): Promise<Plan> {
  const members = [];
  for (const member of plan.members) members.push(await withCap(member, bases));
  return { ...plan, members, memberAt: async (point) => withCap(await plan.memberAt(point), bases) };
}

/**
 * The longest of these steps, or a half or a quarter of it. A cap that seldom binds on the coarsest grid, and mostly on the
 * others, would bend the first orders.
 */
export function baseStep(steps: Float64Array): number {
  const longest = steps.reduce((a, b) => Math.max(a, b));
  const timeBelow = (cap: number): number => steps.reduce((time, dt) => time + (dt < cap ? dt : 0), 0);
  const binds = (cap: number): boolean => timeBelow(LANDED * cap) <= TIME_BELOW_CAP * timeBelow(Infinity);
  return [longest, longest / 2].find(binds) ?? longest / 4;
}

/** Null if the trial asks for no cap. */
async function baseFrom(dir: string, { status, steps, step_limits = {} }: Outcome): Promise<number | null> {
  // A whole run of such steps is not bound by the CFL number, but the start of a run tells nothing.
  if (!steps || status === 'failed' || (cflBinds(step_limits) ?? status !== 'done')) return null;
  return withResult(dir, (result) => baseStep(result.diagnostic('dt').subarray(1)));
}

/** Runs the members in a folder of their own, which it then removes. A `pool` stays open. */
async function tryMembers(
  members: Member[],
  options: ConvergeOptions,
  pool?: MemberPool,
): Promise<Map<string, number | null>> {
  const { backend, slurm, signal, onNote } = options;
  const folder = mkdtempSync(join(tmpdir(), 'allmach-trial-'));
  const signals = [signal, slurm && AbortSignal.timeout(SLURM_TRIAL_MS)].flatMap((one) => one || []);
  const outcomes = new Map<string, Outcome>();
  const bases = new Map<string, number | null>();
  let runner: LocalRunner | undefined;
  try {
    const trials = [];
    for (const member of members)
      trials.push({
        ...(await withSetting(member, 'output.fields', ['rho'])),
        dir: join(folder, basename(member.dir)),
      });
    const threads = slurm ? undefined : options.threads;
    runner = new LocalRunner(trials, { backend, threads, signal: AbortSignal.any(signals) }, pool);
    const jobs = await runner.check();
    if (jobs.reduce((work, { cost }) => work + cost, 0) > NOTICEABLE_WORK)
      onNote?.('A trial run on the coarsest grid comes first, to see what limits the step.');
    await runner.run(jobs, jobs.length, ({ dir }, outcome) => outcomes.set(dir, outcome));
    for (const [dir, outcome] of outcomes) bases.set(basename(dir), await baseFrom(dir, outcome));
    return bases;
  } finally {
    if (!pool) await runner?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

function needsTrial({ problem: { time, scheme } }: Member): boolean {
  const onlySoundBinds = scheme.name === 'rusanov' && time.maxDt === undefined;
  return time.end > (time.start ?? 0) && !onlySoundBinds;
}

/** The bases that a folder has kept. Undefined for a study that began without any, and so goes on without. */
function keptBases({ dir }: Plan, overwrite?: boolean): StepBase[] | undefined {
  const begun = !overwrite && (memberFolders(dir).length > 0 || existsSync(join(dir, SLURM_FOLDER)));
  const earlier = begun ? readStudy(dir) : undefined;
  return earlier?.kind === 'converge' ? earlier.step_bases : [];
}

export interface CappedPlan {
  plan: Plan;
  bases?: StepBase[];
  /** Whether the folder has yet to keep some of them. */
  added: boolean;
}

/** Gives the members their caps. `coarsest` has the first member of each series. It writes nothing in the study's folder. */
export async function capSteps(
  plan: Plan,
  coarsest: Member[],
  options: ConvergeOptions,
  pool?: MemberPool,
): Promise<CappedPlan> {
  const kept = keptBases(plan, options.overwrite);
  const known = { plan: await withCaps(plan, kept), bases: kept, added: false };
  const open = coarsest.filter(
    ({ problem: { eps, time }, values }) => time.dt === undefined && !baseOf(kept, { eps, values }),
  );
  if (!kept || open.length === 0) return known;
  await checkStudyFolder(known.plan, options.overwrite);
  const memories = options.slurm ? memoryOfEach(open) : [];
  const tried = open.filter((member, i) => needsTrial(member) && !(memories[i] > usableMemory()));
  const steps = tried.length > 0 ? await tryMembers(tried, options, pool) : undefined;
  if (options.signal?.aborted) return known;
  const found = open.map(({ problem: { eps, grid }, values, dir }): StepBase => {
    return { eps, values, cells: cellsPerAxis(grid), dt: steps?.get(basename(dir)) ?? null };
  });
  if (found.some(({ dt }) => dt))
    options.onNote?.(
      "The CFL number does not bind the step, so it is capped in proportion to the cells' width.",
    );
  const bases = [...kept, ...found];
  return { plan: await withCaps(plan, bases), bases, added: true };
}
