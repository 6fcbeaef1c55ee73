// What is done with one member, wherever that is: in a pool's thread, on the caller's, or in a Slurm task.

import { memoryNeeded } from '../engine/resources.js';
import { Simulation } from '../engine/simulation.js';
import { sampleFlow } from '../initial/sample.js';
import type { Crew } from '../parallel/crew.js';
import { checkRecordCount } from '../run/forecast.js';
import { runProblem } from '../run/run-problem.js';
import type { RunSettings } from '../run/types.js';
import { checkIntegralNames } from '../run/watching.js';
import { HistoryMeter, readHistoryFigures } from './history.js';
import { measureLimit } from './limit.js';
import { COMPANION, familyOf, inContext, type Member } from './member.js';
import { withLimit, type Outcome } from './outcome.js';

/** The run settings that reach every member as they are, in whichever thread or Slurm task it runs. */
const MEMBER_SETTINGS = ['checkpointEvery', 'backend'] as const;
export type MemberSettings = Pick<RunSettings, (typeof MEMBER_SETTINGS)[number]>;

export function memberSettings(settings: MemberSettings): MemberSettings {
  return Object.fromEntries(MEMBER_SETTINGS.map((key) => [key, settings[key]]));
}

export interface Workplace extends MemberSettings {
  /** The first crew steps the member, and the second its companion. */
  crew(index: 0 | 1): Crew;
  writeInline: boolean;
  signal?: AbortSignal;
  onFraction?(fraction: number): void;
  /** The crews are free for the next member, while this one's files reach the disk. */
  onComputed?(): void;
  onWarning?(text: string): void;
  onNote?(text: string): void;
  onAdvice?(text: string): void;
}

/** The limit steps the member again, and its companion too. */
export function passesOf({ companion }: Member): number {
  return companion ? 3 : 1;
}

/** The bytes that each member needs. Finding that out takes a whole plan of a run, so a family shares one. */
export function memoryOfEach(members: Member[]): number[] {
  const families = new Map<string, number>();
  return members.map((member) => {
    const family = familyOf(member);
    if (!families.has(family)) families.set(family, memoryNeeded(member.problem));
    return families.get(family)! * (member.companion ? 2 : 1);
  });
}

/** As `check`, for a member whose first step need not be known. */
async function sample({ problem }: Member, place: Workplace): Promise<void> {
  for (const warning of sampleFlow(problem, 'initial').warnings) place.onWarning?.(warning);
}

/** Samples the initial data, and throws an InputError if they are bad. Returns the first stable step. */
async function check({ problem, companion }: Member, place: Workplace): Promise<number> {
  checkRecordCount(problem);

  const simulation = await Simulation.start(problem, place.crew(0), place);
  checkIntegralNames(problem, simulation);
  const { warnings, stableStep } = simulation.initial!;
  for (const warning of [...problem.warnings, ...warnings]) place.onWarning?.(warning);
  if (companion) await inContext(COMPANION, Simulation.start(companion, place.crew(0), place));
  return stableStep;
}

async function run(member: Member, place: Workplace): Promise<Outcome> {
  const { problem, companion, dir } = member;
  const { signal, writeInline, onWarning, onNote, onAdvice } = place;
  const settings = { ...memberSettings(place), signal, onWarning, onNote, onAdvice };
  const passes = passesOf(member);
  const { start = 0, end } = problem.time;
  const report = (before: number, share: number, time: number): void =>
    place.onFraction?.((before + (share * (time - start)) / (end - start || 1)) / passes);
  const history = new HistoryMeter(start);
  const summary = await runProblem(problem, {
    ...settings,
    dir,
    crew: place.crew(0),
    writeInline,
    onComputed: companion ? undefined : place.onComputed,
    onProgress: ({ time }) => report(0, 1, time),
    onDiagnostics: (columns) => history.add(columns),
  });
  if (summary.status !== 'done') return summary;
  if (!companion) return { ...summary, history: history.figures ?? (await readHistoryFigures(dir)) };
  const limit = await measureLimit(member, companion, [place.crew(0), place.crew(1)], {
    ...settings,
    onProgress: ({ time }) => report(1, passes - 1, time),
  });
  return withLimit(summary, limit);
}

export const MEMBER_WORK = { check, sample, run };
export type WorkName = keyof typeof MEMBER_WORK;
export type WorkResult<Name extends WorkName> = Awaited<ReturnType<(typeof MEMBER_WORK)[Name]>>;
