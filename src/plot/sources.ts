import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { formatCount } from '../format.js';
import { SOLUTION } from '../store/folder.js';
import { readResult, type Result } from '../store/result.js';
import { readStudy } from '../study/read-study.js';
import { membersOf, type StudyResult } from '../study/results.js';
import { type Described, runTraits, type Varied } from './captions.js';
import { exactCase, whereItStopped } from './states.js';

export interface Run extends Described {
  result: Result;
  /** Its case, if that has an exact solution and the figures need it. */
  exact?: Problem;
}

/** What one argument of `allmach plot` holds: a run, or a study with those of its runs that can be drawn. */
export interface Source {
  dir: string;
  label?: string;
  study?: StudyResult;
  runs: Run[];
}

/** Whether all the runs state their units, so that axes can show them. */
export function inSiUnits(runs: Run[]): boolean {
  return runs.every(({ result }) => result.settings.units === 'SI');
}

async function openRun(location: string, label?: string, varied?: Varied): Promise<Run> {
  const result = whereItStopped(await readResult(location));
  const path = resolve(result.path);
  const folder = basename(path) === SOLUTION ? basename(dirname(path)) : basename(path, '.h5');
  return { result, label, folder, traits: runTraits(result, varied) };
}

export interface Opening {
  /** A name for each folder in the legends. */
  labels?: string[];
  /** Whether a study's stopped runs are drawn too. */
  stopped?: boolean;
  needsExact(result: Result): boolean;
  onWarning(text: string): void;
}

const MOST_NAMED = 4;

function listRuns(names: string[]): string {
  return `${formatCount(names.length, 'run')}: ${names.slice(0, MOST_NAMED).join(', ')}${names.length > MOST_NAMED ? ', …' : ''}`;
}

async function openSource(
  location: string,
  label: string | undefined,
  { onWarning, stopped }: Opening,
): Promise<Source> {
  const isFolder = existsSync(location) && statSync(location).isDirectory();
  const study = isFolder ? readStudy(location) : undefined;
  if (!study) {
    if (isFolder && !existsSync(join(location, SOLUTION))) {
      throw new InputError(`${location} holds no run, sweep or convergence study.`);
    }
    return { dir: isFolder ? location : dirname(location), label, runs: [await openRun(location, label)] };
  }
  const runs: Run[] = [];
  const [missing, early]: string[][] = [[], []];
  for (const member of membersOf(study)) {
    const { status, dir } = member;
    const isDrawn =
      (status === 'done' || (stopped && status === 'stopped')) && existsSync(join(dir, SOLUTION));
    if (isDrawn) runs.push(await openRun(dir, label, member));
    if (!isDrawn) missing.push(`${basename(dir)} (${status === 'done' ? 'its file is gone' : status})`);
    else if (status !== 'done') early.push(basename(dir));
  }
  if (missing.length > 0) onWarning(`${location}: no finished result to draw for ${listRuns(missing)}.`);
  if (early.length > 0) onWarning(`${location}: drawn where it stopped, for ${listRuns(early)}.`);
  return { dir: location, label, study, runs };
}

/** Opens the folders for the time of `work`. */
export async function withSources<T>(
  locations: string[],
  opening: Opening,
  work: (sources: Source[]) => Promise<T>,
): Promise<T> {
  const { labels = [] } = opening;
  if (labels.length > 0 && labels.length !== locations.length) {
    const counts = `${formatCount(labels.length, 'label')} for ${formatCount(locations.length, 'folder')}`;
    throw new InputError(`Give --label once for each folder, not ${counts}.`);
  }
  const sources: Source[] = [];
  try {
    for (const [i, location] of locations.entries())
      sources.push(await openSource(location, labels[i], opening));
    for (const run of sources.flatMap(({ runs }) => runs))
      if (opening.needsExact(run.result)) run.exact = await exactCase(run.result);
    return await work(sources);
  } finally {
    for (const { result } of sources.flatMap((source) => source.runs)) result.close();
  }
}
