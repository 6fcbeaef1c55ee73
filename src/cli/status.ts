import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { alignColumns, formatCount, formatDuration, formatNumber } from '../format.js';
import type { RunStatus } from '../run/status.js';
import { isFolder } from '../store/files.js';
import type { MemberStatus, StudyStanding } from '../study/status.js';
import { defineCommand } from './command.js';
import { switchFlag } from './flags.js';
import { print, printJson } from './terminal.js';

function timeOf({ time, end }: MemberStatus): string {
  return time === null || end === null ? '' : `${formatNumber(time, 4)} of ${formatNumber(end, 4)}`;
}

function leftOf({ seconds_left }: Pick<RunStatus, 'seconds_left'>): string {
  return seconds_left ? formatDuration(Math.ceil(seconds_left)) : '';
}

/** The rows that a run and a study share, around their own. A row without a value is left out. */
function describe(standing: RunStatus | StudyStanding, own: (string | false)[][]): string[] {
  const { status, owner } = standing;
  const left = leftOf(standing);
  const rows = [
    ['Case', standing.case],
    ['Status', owner ? `${status} (${owner})` : status],
    ...own,
    ['Left', left && `about ${left}${status === 'running' ? '' : ', once resumed'}`],
  ];
  const resumes = status === 'stopped' || status === 'killed';
  return [
    ...alignColumns(rows.filter((row): row is string[] => Boolean(row[1]))),
    ...(resumes ? ['', 'The command that started it resumes it, without --overwrite.'] : []),
  ];
}

function describeRun(run: RunStatus): string[] {
  const { status, time, steps, pace, checkpoint_time: saved } = run;
  return describe(run, [
    ['Error', run.error ?? false],
    ['Time', time !== null && `t = ${timeOf(run)}${steps === null ? '' : `, step ${steps}`}`],
    ['Steady', run.steady ? 'yes, which ended the run' : false],
    ['Pace', pace !== null && `t grows by ${formatNumber(pace, 3)} a second`],
    ['Checkpoint', status !== 'done' && (saved === null ? 'none yet' : `t = ${formatNumber(saved, 4)}`)],
  ]);
}

function describeStudy(study: StudyStanding): string[] {
  const { members, counts, status } = study;
  const tally = Object.entries(counts).map(([status, count]) => `${count} ${status}`);
  const rows = members
    .filter(({ status }) => status !== 'done' && status !== 'pending')
    .map((member) => [
      basename(member.dir),
      member.status,
      timeOf(member),
      member.pace ? `${formatNumber(member.pace, 3)}/s` : '',
      leftOf(member),
    ]);
  const ungathered = status === 'pending' && counts.done === members.length;
  return [
    ...describe(study, [['Runs', `${formatCount(members.length, 'run')}: ${tally.join(', ')}`]]),
    ...(rows.length > 0 ? ['', ...alignColumns([['Run', 'Status', 'Time', 'Pace', 'Left'], ...rows])] : []),
    ...(ungathered ? ['', 'The command that started it now writes the tables.'] : []),
  ];
}

export const statusCommand = defineCommand({
  usage: 'status <dir>',
  summary: 'Tell how far a run or a study has come, live or dead',
  examples: [
    ['The state, time, pace and time left', 'allmach status runs/vortex'],
    ['The same for a script', 'allmach status my-sweep --json'],
  ],
  flags: (parser) =>
    parser
      .positional('dir', { type: 'string', demandOption: true, describe: 'The folder of a run or a study' })
      .options({ json: switchFlag('Print one JSON object') }),
  async action({ dir, json }) {
    if (!isFolder(dir)) throw new InputError(`There is no folder ${dir}.`);
    const [{ readStudy }, { studyStatus }, { runStatus }] = await Promise.all([
      import('../study/read-study.js'),
      import('../study/status.js'),
      import('../run/status.js'),
    ]);
    const study = readStudy(dir);
    const standing = await (study ? studyStatus(study) : runStatus(dir));
    if (!standing) throw new InputError(`${dir} holds no run and no study.`);
    if (json) printJson(standing);
    else print((standing.kind === 'run' ? describeRun(standing) : describeStudy(standing)).join('\n'));
  },
});
