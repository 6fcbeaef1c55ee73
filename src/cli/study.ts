// What `sweep` and `converge` share: their flags, and how they end.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Argv } from 'yargs';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { printable } from '../format.js';
import type { StudyOptions, StudyProgress } from '../study/options.js';
import { membersOf, type StudyResult } from '../study/results.js';
import { STUDY_FORMATS } from '../study/study-tables.js';
import {
  caseArgument,
  caseFlags,
  numberFlag,
  overridesOf,
  repeatedFlag,
  runFlags,
  runSettingsOf,
  splitAssignment,
  switchFlag,
  textFlag,
} from './flags.js';
import { reportFlag, writeReport } from './plot.js';
import { exitWith, note, print, showProgress, stopSignal, warn } from './terminal.js';

/** A list given twice is both lists. */
function listFlag(describe: string): ReturnType<typeof textFlag> {
  return { ...textFlag(describe), coerce: (given) => [given].flat().join(',') };
}

const listFlags = {
  eps: listFlag('Such as 1e-1,1e-2,0, or 1e-1..1e-8:15 for 15 values evenly spaced in the logarithm'),
  cells: listFlag('Such as 50,100,200 or 400x80,800x160'),
  vary: repeatedFlag('KEY=A,B,C for any key of the case; may be repeated'),
};

const slurmFlags = {
  slurm: switchFlag('Submit the missing runs as a job array; the same command later gathers the table'),
  sbatch: {
    ...repeatedFlag('An option for sbatch, as in --sbatch --time=2:00:00; may be repeated'),
    nargs: undefined,
  },
  retry: switchFlag('Submit the failed runs again too'),
  'max-queued': numberFlag('max-queued', 'The most tasks in the queue; repeating the command tops them up'),
  'max-running': numberFlag('max-running', 'The most tasks that run at once'),
  'dry-run': switchFlag('Print the script, and submit nothing'),
};

const flags = {
  ...caseFlags,
  ...listFlags,
  ...runFlags,
  threads: numberFlag(
    'threads',
    'For all runs together (default: all usable cores); under Slurm, for each task',
  ),
  format: textFlag(`${Object.keys(STUDY_FORMATS).join(', ')}: what is printed; the folder gets them all`),
  field: listFlag('The fields whose errors the tables show, such as rho,u'),
  norm: listFlag('Their norms, of l1, l2 and max'),
  columns: textFlag('eps, or another key that varies, whose values the tables put side by side'),
  json: switchFlag('The same as --format json'),
  ...reportFlag,
  ...slurmFlags,
};

type TextFlags =
  | 'eps'
  | 'cells'
  | 'end'
  | 'dt'
  | 'scheme'
  | 'tolerance'
  | 'backend'
  | 'out'
  | 'format'
  | 'field'
  | 'norm'
  | 'columns';

type StudyArguments = { case: string } & Partial<
  Record<TextFlags, string> &
    Record<'set' | 'vary' | 'sbatch', string[]> &
    Record<'threads' | 'checkpoint-every' | 'max-queued' | 'max-running', number> &
    Record<'overwrite' | 'json' | 'report' | 'slurm' | 'retry' | 'dry-run', boolean>
>;

/** yargs takes a value that looks like a flag only after "=", and only for a flag without `nargs`. */
export function joinSbatchValues(args: string[]): string[] {
  const index = args.slice(0, -1).indexOf('--sbatch');
  return index < 0 ? args : joinSbatchValues(args.toSpliced(index, 2, `--sbatch=${args[index + 1]}`));
}

export function studyFlags(parser: Argv): Argv<StudyArguments> {
  return parser
    .positional('case', caseArgument)
    .options(flags)
    .group(Object.keys(listFlags), 'Lists of values:')
    .group(
      Object.keys(caseFlags).filter((name) => !(name in listFlags)),
      'Changes to the case:',
    )
    .group(Object.keys(slurmFlags), 'Slurm:');
}

function formatOf({ json, format = json ? 'json' : 'text' }: StudyArguments): keyof typeof STUDY_FORMATS {
  const formats = Object.keys(STUDY_FORMATS) as (keyof typeof STUDY_FORMATS)[];
  const found = formats.find((name) => [name, STUDY_FORMATS[name].extension].includes(format.toLowerCase()));
  if (!found) throw new InputError(`Unknown format "${format}". ${suggestion(format, formats)}`);
  if (json && found !== 'json') throw new InputError(`--json and --format ${format} contradict each other.`);
  return found;
}

function variedLists({ vary = [], scheme }: StudyArguments): Record<string, string> {
  if (scheme?.includes(','))
    throw new InputError(`--scheme takes one name. Use --vary scheme.name=${scheme}`);
  const lists = vary.map((text) => splitAssignment('vary', text));
  const repeated = lists.find(([key], index) => lists.findIndex(([other]) => other === key) < index);
  if (repeated) throw new InputError(`--vary names ${repeated[0]} twice. Give all its values in one list.`);
  return Object.fromEntries(lists);
}

function slurmOptions(args: StudyArguments): StudyOptions['slurm'] {
  const { sbatch, retry, 'max-queued': maxQueued, 'max-running': maxRunning, 'dry-run': dryRun } = args;
  if (args.slurm) return { sbatch, retry, maxQueued, maxRunning, dryRun };
  const stray = (['sbatch', 'retry', 'max-queued', 'max-running', 'dry-run'] as const).find(
    (name) => args[name],
  );
  if (stray) throw new InputError(`--${stray} needs --slurm.`);
  return false;
}

function showStudyProgress({ fraction, ended, total, running, secondsLeft }: StudyProgress): void {
  showProgress(fraction, `${ended} of ${total} runs, ${running} running`, secondsLeft);
}

function noteOutcome(study: StudyResult, { slurm, overwrite }: StudyArguments): void {
  const members = membersOf(study);
  const failed = members.filter(({ status }) => status === 'failed');
  for (const { dir, error, log } of failed)
    note(`Error: ${basename(dir)}: ${error}${log ? ` See ${log}` : ''}`);
  if (existsSync(study.dir)) note(`The runs and the tables are in ${printable(study.dir)}`);
  const again = `The same command${overwrite ? ' without --overwrite' : ''}`;
  if (study.status === 'stopped') note(`${again} resumes the study.`);
  else if (members.some(({ status }) => status === 'pending')) note(`${again} later gathers the table.`);
  if (slurm && failed.length > 0) note(`${again}, with --retry, submits the failed runs again.`);
}

/** Runs a study with the options that the flags give, prints it, and sets the exit status. */
export async function presentStudy(
  args: StudyArguments,
  start: (options: StudyOptions) => Promise<StudyResult>,
): Promise<void> {
  const format = formatOf(args);
  const study = await start({
    ...overridesOf(args),
    ...runSettingsOf(args),
    eps: args.eps,
    cells: args.cells,
    vary: variedLists(args),
    field: args.field,
    norm: args.norm,
    columns: args.columns,
    slurm: slurmOptions(args),
    signal: stopSignal(),
    onProgress: showStudyProgress,
    onWarning: warn,
    onNote: note,
  });
  if (study.slurm_script === undefined || format === 'json') print(STUDY_FORMATS[format].print(study));
  else if (study.slurm_script) print(study.slurm_script);
  else note('There is nothing to submit.');
  if (study.slurm_script !== undefined) return;
  noteOutcome(study, args);
  exitWith(study.status);
  if (args.report && study.status !== 'pending') await writeReport(study);
}
