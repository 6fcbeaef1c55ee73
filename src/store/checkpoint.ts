// The checkpoint folder holds states, from which stepping can go on, and parts, which hold the records and
// diagnostics that a state rests on and solution.h5 does not have yet. No file in it ever changes.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { DiagnosticColumns, SavedState, Tally } from '../engine/types.js';
import { whole } from '../grid/filed.js';
import { type Entries, type Flow, flowOf, namedArrays } from '../grid/flow.js';
import { type Archive, archiveContent, openArchive, readArchive, writeArchive } from './archive.js';
import { makeFolder, namesIn, writeInBackground, writing } from './files.js';
import { CHECKPOINTS } from './folder.js';
import type { FlowRecord } from './solution-file.js';

const STATES_KEPT = 2;

/** A place in a run's history. */
export interface Mark {
  records: number;
  /** Of the last record. */
  recordTime: number;
  /** Of the diagnostics: one for the start, and one a step. */
  entries: number;
  time: number;
}

export const BEGINNING: Mark = { records: 0, recordTime: 0, entries: 0, time: 0 };

/** What a run has gathered since its start, beside its state and its history. */
export interface Totals {
  tally: Tally;
  steppingSeconds: number;
  warnings: string[];
}

/** A state's arrays are Θ̄ with the scalars, then those of `arrayNames`, then the flow's. */
export interface StateNames {
  flowNames?: string[];
  arrayNames: string[];
  scalarNames: string[];
}

export interface StateHeader extends StateNames {
  /** The resolved case. */
  settings: Record<string, unknown>;
  edition?: number;
  mark: Mark;
  totals: Totals;
}

/** The history between two marks. */
export interface Part {
  from: Mark;
  records: FlowRecord[];
  diagnostics: DiagnosticColumns;
}

interface PartHeader {
  from: Mark;
  diagnosticNames: string[];
  records: { time: number; reference: number; flowNames?: string[] }[];
}

function filesOf(dir: string, pattern: RegExp): string[] {
  const folder = join(dir, CHECKPOINTS);
  const names = namesIn(folder).filter((name) => pattern.test(name));
  return names.sort().map((name) => join(folder, name));
}

/** The newest first. */
export function statePaths(dir: string): string[] {
  return filesOf(dir, /^state-\d{12}\.allmach$/).reverse();
}

export function partPaths(dir: string): string[] {
  return filesOf(dir, /^part-\d{12}-\d+\.allmach$/);
}

function pathOf(dir: string, kind: 'state' | 'part', { entries }: Mark, suffix = ''): string {
  return join(dir, CHECKPOINTS, `${kind}-${String(entries - 1).padStart(12, '0')}${suffix}.allmach`);
}

/** A part is named after the mark at which it ends. */
export function partPath(dir: string, end: Mark): string {
  return pathOf(dir, 'part', end, `-${end.records}`);
}

export function removeFiles(paths: readonly string[]): void {
  for (const path of paths) rmSync(path, { force: true });
}

function makeCheckpointFolder(dir: string): void {
  writing(join(dir, CHECKPOINTS), () => makeFolder(join(dir, CHECKPOINTS)));
}

export function arraysOf<Values>(flow: Flow<Values>): Values[] {
  return Object.values(namedArrays(flow));
}

/** Format 1 does not name a flow's arrays. They are as many of these as there are. */
function unnamedFlow(arrays: number): string[] {
  return ['rho', 'q', 'u', 'v', 'w'].slice(0, arrays);
}

function named<Value>(names: readonly string[], values: ArrayLike<Value>): Record<string, Value> {
  return Object.fromEntries(names.map((name, index) => [name, values[index]]));
}

export function packState({ flow, arrays, scalars }: SavedState<Entries>): Archive<StateNames, Entries> {
  return {
    header: {
      flowNames: Object.keys(namedArrays(flow)),
      arrayNames: Object.keys(arrays),
      scalarNames: Object.keys(scalars),
    },
    arrays: [
      Float64Array.of(flow.reference, ...Object.values(scalars)),
      ...Object.values(arrays),
      ...arraysOf(flow),
    ],
  };
}

/** Takes a state's arrays off the front of `stored`. */
export function unpackState<Values extends Entries>(names: StateNames, stored: Values[]): SavedState<Values> {
  const take = (names: string[]): Record<string, Values> => named(names, stored.splice(0, names.length));
  const numbers = whole(stored.shift()!);
  const arrays = take(names.arrayNames);
  const flow = flowOf(take(names.flowNames ?? unnamedFlow(stored.length)), numbers[0]);
  return { flow, arrays, scalars: named(names.scalarNames, numbers.subarray(1)) };
}

/** Writes a state, which takes its name once its `history` is on the disk, and only then drops the oldest. */
export async function writeState(
  dir: string,
  state: SavedState<Entries>,
  about: Omit<StateHeader, keyof StateNames>,
  history?: Promise<void>,
): Promise<void> {
  makeCheckpointFolder(dir);
  const { header, arrays } = packState(state);
  const content = archiveContent<StateHeader>({ header: { ...about, ...header }, arrays });
  await writeInBackground(pathOf(dir, 'state', about.mark), content, history);
  removeFiles(statePaths(dir).slice(STATES_KEPT));
}

/** Undefined if the file is damaged. */
export function readState(path: string): { header: StateHeader; state: SavedState } | undefined {
  const archive = readArchive<StateHeader>(path);
  return archive && { header: archive.header, state: unpackState(archive.header, archive.arrays) };
}

/** The same, with arrays that stay in the file. */
export function openState(path: string): { header: StateHeader; state: SavedState<Entries> } | undefined {
  const archive = openArchive<StateHeader>(path);
  return archive && { header: archive.header, state: unpackState(archive.header, archive.arrays) };
}

export function writePart(dir: string, { from, records, diagnostics }: Part, end: Mark): void {
  makeCheckpointFolder(dir);
  writeArchive<PartHeader>(partPath(dir, end), {
    header: {
      from,
      diagnosticNames: Object.keys(diagnostics),
      records: records.map(({ time, flow }) => ({
        time,
        reference: flow.reference,
        flowNames: Object.keys(namedArrays(flow)),
      })),
    },
    arrays: [...Object.values(diagnostics), ...records.flatMap(({ flow }) => arraysOf(flow))],
  });
}

/** Undefined if the file is damaged. Its records stay there. */
export function readPart(path: string): Part | undefined {
  const archive = openArchive<PartHeader>(path);
  if (!archive) return undefined;
  const { from, diagnosticNames, records } = archive.header;
  const flows = archive.arrays.slice(diagnosticNames.length);
  const unnamed = unnamedFlow(flows.length / records.length);
  return {
    from,
    diagnostics: named(diagnosticNames, archive.arrays.slice(0, diagnosticNames.length).map(whole)),
    records: records.map(({ time, reference, flowNames = unnamed }) => ({
      time,
      flow: flowOf(named(flowNames, flows.splice(0, flowNames.length)), reference),
    })),
  };
}
