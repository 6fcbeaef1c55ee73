import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { formatCount } from '../format.js';
import { SOLUTION } from '../store/folder.js';
import { readResult, type Result } from '../store/result.js';
import { readStudy } from '../study/read-study.js';
import { membersOf, type StudyResult } from '../study/results.js';
import { type Described, runTraits, type Varied } from './captions.js';

export interface Run extends Described {
  result: Result;
}

/** What one argument of `allmach plot` holds: a run, or a study with those of its runs that are done. */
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
  const result = await readResult(location);
  const path = resolve(result.path);
  const folder = basename(path) === SOLUTION ? basename(dirname(path)) : basename(path, '.h5');
  return { result, label, folder, traits: runTraits(result, varied) };
}

async function openSource(
  location: string,
  label: string | undefined,
  warn: (text: string) => void,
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
  for (const member of membersOf(study)) {
    const { status, dir } = member;
    if (status === 'done' && existsSync(join(dir, SOLUTION))) runs.push(await openRun(dir, label, member));
  }
  const missing = membersOf(study).length - runs.length;
  if (missing > 0) warn(`${location}: no finished result to draw for ${formatCount(missing, 'run')}.`);
  return { dir: location, label, study, runs };
}

/** Opens the folders for the time of `work`. */
export async function withSources<T>(
  locations: string[],
  labels: string[],
  warn: (text: string) => void,
  work: (sources: Source[]) => Promise<T>,
): Promise<T> {
  if (labels.length > 0 && labels.length !== locations.length) {
    const counts = `${formatCount(labels.length, 'label')} for ${formatCount(locations.length, 'folder')}`;
    throw new InputError(`Give --label once for each folder, not ${counts}.`);
  }
  const sources: Source[] = [];
  try {
    for (const [i, location] of locations.entries())
      sources.push(await openSource(location, labels[i], warn));
    return await work(sources);
  } finally {
    for (const { result } of sources.flatMap((source) => source.runs)) result.close();
  }
}
