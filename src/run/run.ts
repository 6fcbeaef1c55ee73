import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { CaseDefinition, Overrides } from '../case/definition.js';
import type { Problem } from '../case/problem.js';
import { RunError } from '../errors.js';
import { formatNumber } from '../format.js';
import { defaultFolder } from './default-folder.js';
import type { Leader } from './mpi/leader.js';
import { checkOptions, OVERRIDE_KEYS, SETTING_KEYS } from './options.js';
import type { RunSummary } from '../store/summary.js';
import type { RunOptions } from './types.js';
import { threadWriter } from '../store/writers.js';

type CaseFor = (dir: string) => Promise<Problem>;

/** The default folder, or one beside it if a longer run of the case is there. */
async function chooseFolder(
  usual: string,
  end: number,
  caseFor: CaseFor,
  options: RunOptions,
): Promise<string> {
  const shorter = `${usual}_end=${formatNumber(end, 17)}`;
  if (existsSync(shorter)) return shorter;
  const { folderState } = await import('../store/folder-state.js');
  const state = options.overwrite ? undefined : await folderState(await caseFor(usual), usual);
  if (state?.kind !== 'ahead') return usual;
  options.onNote?.(`${state.reason}\nThis shorter run goes to ${shorter}.`);
  return shorter;
}

/** As `run`, but a failure during the run is only reported in the summary. See `ProblemRun` for `mayBlock` and `leader`. */
export async function runCase(
  source: string | CaseDefinition,
  options: RunOptions,
  mayBlock = false,
  leader?: Leader,
): Promise<RunSummary> {
  checkOptions(options, [...OVERRIDE_KEYS, ...SETTING_KEYS]);
  const overrides: Overrides = Object.fromEntries(OVERRIDE_KEYS.map((key) => [key, options[key]]));
  const rank = leader?.work.ranks.own;
  // The writer is the slowest to get ready, so it starts before the rest is even loaded.
  const writer = threadWriter();
  try {
    const [{ loadProblem }, { runProblem }, { inFormerEdition }, { orAsStored }] = await Promise.all([
      import('../initial/load-problem.js'),
      import('./run-problem.js'),
      import('../store/folder-state.js'),
      import('../store/as-stored.js'),
    ]);
    const { problem, found } = await orAsStored(source, options, {
      load: async (found, edition) => ({
        found,
        problem: await loadProblem(found, overrides, edition, rank),
      }),
      runsIn: (dir) => [dir],
      isFor: ({ problem }, dir) =>
        resolve(defaultFolder(problem, overrides)) === dir.replace(/_end=[^_]*$/, ''),
    });
    if (leader && found !== source) leader.keptTables = (found as { tables: unknown }).tables;
    const inEdition = (edition: number): Promise<Problem> => loadProblem(found, overrides, edition, rank);
    const caseFor: CaseFor = async (dir) =>
      (!options.overwrite && (await inFormerEdition([dir], inEdition))) || problem;
    const dir =
      options.out ??
      (await chooseFolder(defaultFolder(problem, overrides), problem.time.end, caseFor, options));
    return await runProblem(await caseFor(dir), { ...options, dir, writer, mayBlock, leader });
  } finally {
    await writer.close();
  }
}

/**
 * Runs a built-in case, a case file or a case in code into a folder, or resumes it there.
 * Rejects with an InputError for bad input, and with a RunError if the run fails.
 */
export async function run(source: string | CaseDefinition, options: RunOptions = {}): Promise<RunSummary> {
  const summary = await runCase(source, options);
  if (summary.status === 'failed') throw new RunError(summary.error);
  return summary;
}
