// A stored run goes on where a new one could not start: without its tables' files, or from an initial file that only
// an earlier release would take.
import { join, resolve } from 'node:path';
import { EDITION } from '../case/editions.js';
import { type CaseSource, keptTablesOf, openCase } from '../case/open-case.js';
import { InputError } from '../errors.js';
import { isAboutDataFile } from '../initial/load-problem.js';
import { systemReason } from '../retry.js';
import { isFolder, namesIn } from './files.js';
import { RUNS } from './folder.js';
import { traceIn } from './folder-state.js';

interface Loader<Loaded> {
  load(source: CaseSource, edition?: number): Promise<Loaded>;
  /** The folders of the runs that a run's or a study's folder holds. */
  runsIn(dir: string): string[];
  /** Whether this is the default folder of what was loaded. */
  isFor(loaded: Loaded, dir: string): boolean;
}

/** A default folder's name follows from the loaded case, so all that start like it are tried. */
function foldersLike(source: CaseSource): string[] {
  const [stem] = /^[\p{L}\p{N}]{0,20}/u.exec(openCase(source, EDITION).name)!;
  const names = isFolder(RUNS) ? namesIn(RUNS).filter((name) => name.startsWith(stem)) : [];
  return names.map((name) => resolve(join(RUNS, name))).filter(isFolder);
}

async function loadFor<Loaded>(
  source: CaseSource,
  dir: string,
  loader: Loader<Loaded>,
): Promise<Loaded | undefined> {
  try {
    const traces = [];
    for (const run of loader.runsIn(dir)) traces.push((await traceIn(run)) ?? []);
    const [first, ...others] = traces.flat();
    if (!first) return undefined;
    const tables = keptTablesOf([first, ...others].map(({ settings }) => settings));
    return await loader.load({ kept: source, tables }, Math.min(first.edition, EDITION));
  } catch (error) {
    if (!(error instanceof InputError || systemReason(error))) throw error;
  }
}

/** Loads a case as it is or, if one of its data files stands in the way, as the runs in its folder have it. */
export async function orAsStored<Loaded>(
  source: CaseSource,
  { out, overwrite }: { out?: string; overwrite?: boolean },
  loader: Loader<Loaded>,
): Promise<Loaded> {
  try {
    return await loader.load(source);
  } catch (error) {
    if (overwrite || !isAboutDataFile(error)) throw error;
    for (const dir of out ? [out] : foldersLike(source)) {
      const loaded = await loadFor(source, dir, loader);
      if (loaded && (out || loader.isFor(loaded, dir))) return loaded;
    }
    throw error;
  }
}
