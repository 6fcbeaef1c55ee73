import { existsSync, readFileSync, readSync, rmdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { EDITION, FIRST_EDITION } from '../case/editions.js';
import type { Problem } from '../case/problem.js';
import { sameTime } from '../case/times.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { systemReason } from '../retry.js';
import { readHeader } from './archive.js';
import { exactDigest, type SummaryWithDigest } from './exact-digest.js';
import { removeFigures } from './figure-files.js';
import { fileTrouble, namesIn, reading, removeTemporaries, UnreadableError } from './files.js';
import { NewerFormatError } from '../format-version.js';
import { CHECKPOINTS, SOLUTION, SUMMARY, XDMF } from './folder.js';
import { ForeignFileError, readResult } from './result.js';
import { XDMF_SIGNATURE } from './xdmf.js';
import { partPaths, removeFiles, statePaths, type StateHeader } from './checkpoint.js';
import { differences } from './differences.js';
import type { RunSummary } from './summary.js';

export type FolderState =
  | { kind: 'empty' }
  | { kind: 'finished'; summary: RunSummary; caseText: string }
  /** `summary` is there if the run was stopped, has failed, or is done up to an earlier end. */
  | { kind: 'resumable'; time: number; summary?: RunSummary }
  /** The folder has gone beyond the case's end (`ahead`), or holds another case or a result that is unusable. */
  | { kind: 'ahead' | 'other'; reason: string }
  /** It cannot be read, or holds a file of one of our names that allmach did not write. Not even `overwrite` helps. */
  | { kind: 'foreign'; reason: string };

/** A case, and how far a file says that it has come. */
interface Trace {
  settings: Record<string, unknown>;
  edition: number;
  time: number;
}

export const WAY_OUT =
  'For a new run, choose another folder with --out; --overwrite would delete this result.';
const MOST_DIFFERENCES = 12;

/** Whether a text file is ours, by a signature near its start. An empty one holds nothing to lose. */
function isSigned(path: string, signature: string): boolean {
  const start = Buffer.alloc(1024);
  return reading(path, (descriptor) => readSync(descriptor, start) === 0 || start.includes(signature));
}

function checkOwnership(dir: string): void {
  const kinds = {
    [SOLUTION]: 'isFile',
    [XDMF]: 'isFile',
    [SUMMARY]: 'isFile',
    [CHECKPOINTS]: 'isDirectory',
  } as const;
  const signatures: Record<string, string> = { [XDMF]: XDMF_SIGNATURE, [SUMMARY]: '"allmach_version"' };
  for (const [name, isOfKind] of Object.entries(kinds)) {
    const path = join(dir, name);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats && !(stats[isOfKind]() && (!signatures[name] || isSigned(path, signatures[name])))) {
      throw new ForeignFileError(`${path} was not written by allmach.`);
    }
  }
}

/** Undefined while a run goes on, and after a kill. */
export function readSummary(dir: string): SummaryWithDigest | undefined {
  try {
    return { ...JSON.parse(reading(join(dir, SUMMARY), (file) => readFileSync(file, 'utf8'))), dir };
  } catch {
    return undefined;
  }
}

export async function solutionTrace(dir: string): Promise<(Trace & { caseText: string }) | undefined> {
  if (!existsSync(join(dir, SOLUTION))) return undefined;
  try {
    const result = await readResult(dir);
    result.close();
    const { settings, edition, caseText, times } = result;
    return { settings, edition, caseText, time: times.at(-1)! };
  } catch (error) {
    // A file that cannot be read is taken for ours only in the company of our others.
    const inCompany = statePaths(dir).length > 0 || existsSync(join(dir, SUMMARY));
    const explained = [NewerFormatError, ForeignFileError, UnreadableError].some(
      (kind) => error instanceof kind,
    );
    if (inCompany || explained) throw error;
    throw new ForeignFileError((error as Error).message);
  }
}

function checkpointTraces(dir: string): Trace[] {
  const headers = statePaths(dir).flatMap((path) => readHeader<StateHeader>(path) ?? []);
  return headers.map(({ settings, edition = FIRST_EDITION, mark }) => ({
    settings,
    edition,
    time: mark.time,
  }));
}

/** The case of the run in a folder, if it has one. */
export async function traceIn(dir: string): Promise<Trace | undefined> {
  return checkpointTraces(dir)[0] ?? (await solutionTrace(dir));
}

/**
 * What `load` gives in the edition of the first run in `dirs`, if that is a former one. A folder that cannot be read
 * and a case that the edition does not allow give undefined too, and are left for `folderState` to explain.
 */
export async function inFormerEdition<Loaded>(
  dirs: readonly string[],
  load: (edition: number) => Promise<Loaded>,
): Promise<Loaded | undefined> {
  try {
    for (const dir of dirs) {
      const trace = await traceIn(dir);
      if (trace) return trace.edition < EDITION ? await load(trace.edition) : undefined;
    }
  } catch (error) {
    if (!(error instanceof InputError || systemReason(error))) throw error;
  }
}

/** Says how to go on with a run that has come to `time`, when an earlier `end` is asked for. */
function beyondTheEnd(dir: string, traces: Trace[], time: number, end: number): string {
  const goal = Math.max(time, ...traces.map(({ settings }) => (settings.time as { end: number }).end));
  const [reached, wanted] = [time, end].map((time) => formatNumber(time, 15));
  return (
    `${dir} has reached t = ${reached}, beyond the end ${wanted}.\n` +
    `The same command with --end ${goal} ${time < goal ? 'resumes that run' : 'gives its result'}. ` +
    'A shorter run needs another folder, which --out chooses.'
  );
}

async function inspect(problem: Problem, dir: string): Promise<FolderState> {
  checkOwnership(dir);
  const solution = await solutionTrace(dir);
  const traces = [...checkpointTraces(dir), ...(solution ? [solution] : [])];
  if (traces.length === 0) return { kind: 'empty' };

  const keys = [
    ...new Set(traces.flatMap(({ settings }) => differences(settings, problem.resolved, problem.unsaid))),
  ];
  if (keys.length > 0) {
    const more = keys.length > MOST_DIFFERENCES ? [`${keys.length - MOST_DIFFERENCES} more`] : [];
    const list = [...keys.slice(0, MOST_DIFFERENCES), ...more].join(', ');
    const resume =
      readSummary(dir)?.status === 'done'
        ? ''
        : 'Its run is unfinished, and resumes with the settings that it had. ';
    return {
      kind: 'other',
      reason: `${dir} holds another case, which differs in: ${list}.\n${resume}${WAY_OUT}`,
    };
  }
  const { end } = problem.time;
  const time = Math.max(...traces.map((trace) => trace.time));
  const summary = readSummary(dir);
  // On another platform, an end that is a formula may differ in its last bit.
  const isAtEnd =
    summary?.status === 'done' && (sameTime(summary.time, end) || (summary.steady && time <= end));
  const finished = isAtEnd && solution?.time === summary.time && time === summary.time;
  // Resumed at its end, a run takes no step and measures its errors anew.
  if (!finished || !existsSync(join(dir, XDMF)) || summary.exact_digest !== exactDigest(problem))
    return time > end
      ? { kind: 'ahead', reason: beyondTheEnd(dir, traces, time, end) }
      : { kind: 'resumable', time, summary };
  // An earlier release may not have known of all the case's warnings.
  if (solution.edition < EDITION) summary.warnings = [...new Set([...summary.warnings, ...problem.warnings])];
  return { kind: 'finished', summary, caseText: solution.caseText };
}

/** What a run of `problem` would find in `dir`. It writes nothing, and does not look at the lock. */
export async function folderState(problem: Problem, dir: string): Promise<FolderState> {
  try {
    return await inspect(problem, dir);
  } catch (error) {
    if (error instanceof ForeignFileError) {
      return {
        kind: 'foreign',
        reason: `${error.message} Move it away, or choose another folder with --out.`,
      };
    }
    if (error instanceof NewerFormatError) return { kind: 'other', reason: error.message };
    if (error instanceof UnreadableError) return { kind: 'foreign', reason: error.message };
    if (error instanceof InputError) return { kind: 'other', reason: `${error.message}\n${WAY_OUT}` };
    return { kind: 'foreign', reason: `Cannot use the folder ${dir}: ${fileTrouble(error)}.` };
  }
}

/**
 * Deletes the files that a run and `plot` wrote in `dir`, and no others. Hold the folder's lock, and make sure that its
 * state is not `foreign`. In this order, a kill on the way leaves a folder that is still known to be ours.
 */
export function clearFolder(dir: string): void {
  const checkpoints = join(dir, CHECKPOINTS);
  removeFigures(dir);
  removeFiles([XDMF, SOLUTION].map((name) => join(dir, name)));
  removeFiles([...partPaths(dir), ...statePaths(dir), join(dir, SUMMARY)]);
  for (const folder of [dir, checkpoints]) removeTemporaries(folder);
  if (existsSync(checkpoints) && namesIn(checkpoints).length === 0) rmdirSync(checkpoints);
}
