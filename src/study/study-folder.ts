import { existsSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { cellsPerAxis } from '../grid/grid.js';
import { namesIn, writeAtomically } from '../store/files.js';
import { CHECKPOINTS, SOLUTION } from '../store/folder.js';
import { lockFolder, lockHolder, removeDeadClaims } from '../store/lock.js';
import { clearFolder, folderState } from '../store/folder-state.js';
import { removeLimitCheckpoint, removeLimitFiles } from './limit-files.js';
import type { Member } from './member.js';
import { outcomeIn, type Outcome } from './outcome.js';
import { memberFolders, type Plan } from './plan.js';
import { readStudy } from './read-study.js';
import { membersOf, type Identity, type StudyResult } from './results.js';
import { STUDY_FORMATS } from './study-tables.js';

const KIND_NAMES = { sweep: 'a sweep', converge: 'a convergence study' };

function tablePath(dir: string, kind: Plan['kind'], extension: string): string {
  return join(dir, `${kind}.${extension}`);
}

function tablePaths(dir: string, kind: Plan['kind']): string[] {
  return Object.values(STUDY_FORMATS).map(({ extension }) => tablePath(dir, kind, extension));
}

/** The JSON goes first, because it is what marks the other files, and the folder, as ours. */
export function writeTables(study: StudyResult, which: 'json' | 'all'): void {
  const { json, ...others } = STUDY_FORMATS;
  for (const { extension, print } of [json, ...(which === 'all' ? Object.values(others) : [])]) {
    writeAtomically(tablePath(study.dir, study.kind, extension), print(study));
  }
}

function refuse(dir: string, content: string): never {
  throw new InputError(`${dir} holds ${content}. Choose another folder with --out.`);
}

/** This study's case with the values of an earlier study's member; undefined if it cannot take them. */
export async function problemLike(
  plan: Plan,
  { eps, cells, dt, values }: Identity,
): Promise<Problem | undefined> {
  const [{ problem, recipe }] = plan.members;
  const sameGrid = recipe.overrides.cells === undefined && cellsPerAxis(problem.grid).join() === cells.join();
  try {
    return (await plan.memberAt({ eps, cells: sameGrid ? undefined : cells, dt, varied: values })).problem;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Members that the two studies do not share could still be of different cases. */
async function checkSameCase(plan: Plan, earlier: StudyResult): Promise<void> {
  const started = membersOf(earlier).find(({ dir }) => namesIn(dir).length > 0);
  if (!started || plan.members.some(({ dir }) => dir === started.dir)) return;
  const problem = await problemLike(plan, started);
  if (!problem || (await folderState(problem, started.dir)).kind === 'other')
    refuse(plan.dir, `a study of another case (${earlier.name})`);
}

/** Throws an InputError unless the study may use its folder. It writes nothing. */
export async function checkStudyFolder(plan: Plan, overwrite?: boolean): Promise<void> {
  const { dir, kind } = plan;
  if (existsSync(dir) && !statSync(dir).isDirectory())
    throw new InputError(`${dir} is a file, not a folder.`);
  const earlier = readStudy(dir);
  const foreign = earlier?.kind === kind ? undefined : tablePaths(dir, kind).find(existsSync);
  if (foreign)
    throw new InputError(`${foreign} was not written by allmach. Move it, or choose another folder.`);
  if (overwrite) return;
  if ([SOLUTION, CHECKPOINTS].some((name) => existsSync(join(dir, name)))) refuse(dir, 'a single run');
  if (earlier && earlier.kind !== kind) refuse(dir, KIND_NAMES[earlier.kind]);
  if (earlier) await checkSameCase(plan, earlier);
}

/** Where a member stands. Throws an InputError if its folder holds what it may not replace. */
export async function inspectMember(member: Member, overwrite?: boolean): Promise<Outcome> {
  const state = await folderState(member.problem, member.dir);
  if (state.kind === 'foreign' || (!overwrite && 'reason' in state)) throw new InputError(state.reason);
  return overwrite ? { status: 'pending' } : outcomeIn(member, state);
}

/** Removes what a kill has left of a member that was done all the same. */
export function tidyMember({ dir, companion }: Member): void {
  removeDeadClaims(dir);
  if (companion) removeLimitCheckpoint(dir);
}

export function checkUnused(dirs: string[]): void {
  for (const dir of dirs) {
    const holder = lockHolder(dir);
    if (holder) throw new InputError(`${dir} is in use by a live run (${holder}).`);
  }
}

/** A folder with a stranger's file under one of our names is left as it is. */
async function clearRun(plan: Plan, dir: string): Promise<void> {
  if ((await folderState(plan.members[0].problem, dir)).kind !== 'foreign') clearFolder(dir);
}

async function clearMember(plan: Plan, dir: string): Promise<void> {
  const lock = await lockFolder(dir);
  try {
    await clearRun(plan, dir);
    removeLimitFiles(dir);
  } finally {
    lock.release();
  }
  if (namesIn(dir).length === 0) rmdirSync(dir);
}

/** Deletes what an earlier study or run wrote in the plan's folder, and nothing else. Hold the folder's lock. */
export async function clearStudyFolder(plan: Plan): Promise<void> {
  const members = memberFolders(plan.dir);
  checkUnused(members);
  for (const member of members) await clearMember(plan, member);
  await clearRun(plan, plan.dir);
  const earlier = readStudy(plan.dir);
  for (const path of earlier ? tablePaths(plan.dir, earlier.kind) : []) rmSync(path, { force: true });
}
