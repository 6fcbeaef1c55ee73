import { alignColumns, formatCount, formatDuration, formatNumber, printable } from '../format.js';
import type { FieldErrors, RunSummary } from '../store/summary.js';
import type { RunProgress } from '../run/types.js';
import { defineCommand } from './command.js';
import { caseArgument, caseFlags, overridesOf, runFlags, runSettingsOf, switchFlag } from './flags.js';
import { adviseOfMpi } from './launched.js';
import { runWithMpi } from './mpi.js';
import { reportFlag, writeReport } from './plot.js';
import { exitWith, note, print, printJson, showProgress, stopSignal, warn } from './terminal.js';

function showRunProgress({ time, start = 0, end, steps, secondsLeft }: RunProgress): void {
  const detail = `t = ${formatNumber(time, 4)} of ${formatNumber(end, 4)}, step ${steps}`;
  if (time < end) showProgress((time - start) / (end - start), detail, secondsLeft);
}

function errorTable(errors: FieldErrors): string[] {
  const rows = Object.entries(errors).map(([field, { l1, l2, max }]) => [
    field,
    ...[l1, l2, max].map((norm) => norm.toExponential(3)),
  ]);
  return ['', ...alignColumns([['Error', 'L1', 'L2', 'max'], ...rows], 1), ''];
}

function describeRun(summary: RunSummary, overwrite?: boolean): string {
  const { status, steps, time, end, errors, ranks, traffic } = summary;
  const perStep = (total: number): string => formatNumber(total / steps, 3);
  const stepping = `${formatDuration(summary.stepping_seconds)} on ${ranks ? `${ranks} ranks of ` : ''}${formatCount(summary.threads, 'thread')}${summary.backend ? `, ${summary.backend}` : ''}`;
  const solver = `${perStep(summary.newton_iterations)} Newton and ${perStep(summary.linear_iterations)} CG`;
  const damped = summary.damped_steps > 0 ? `${summary.damped_steps} damped, ` : '';
  const limits = Object.entries(summary.step_limits ?? {}).sort(([, a], [, b]) => b - a);
  const rows = [
    [
      'Case',
      `${summary.case}, ${summary.cells.join('x')} cells, eps = ${formatNumber(summary.eps)}, ${summary.scheme}`,
    ],
    [
      'Status',
      `${status}${summary.steady ? ', steady' : ''} at t = ${formatNumber(time)}${time < end ? ` of ${formatNumber(end)}` : ''}`,
    ],
    ['Stepping', `${formatCount(steps, 'step')} in ${stepping}`],
    ...(limits.length > 0 ? [['Limits', limits.map(([name, count]) => `${name} ${count}`).join(', ')]] : []),
    ...(steps > 0 && summary.scheme !== 'rusanov' ? [['Solver', `${solver} iterations a step`]] : []),
    ...(traffic
      ? [
          [
            'MPI',
            `${traffic.messages} messages of ${formatNumber(traffic.bytes / 1e6, 3)} MB in all, and ${traffic.collectives} collectives a step`,
          ],
        ]
      : []),
    [
      'Checks',
      `${formatCount(summary.redone_steps, 'step')} redone, ${damped}${summary.energy_rises} with a rise in energy`,
    ],
  ];
  const where =
    summary.records > 0
      ? `The result is in ${printable(summary.dir)} (${formatCount(summary.records, 'record')}).`
      : 'No record could be saved.';
  const next =
    status === 'stopped'
      ? [`The same command${overwrite ? ' without --overwrite' : ''} resumes the run.`]
      : [];
  return [...alignColumns(rows), ...(errors ? errorTable(errors) : ['']), where, ...next].join('\n');
}

export const runCommand = defineCommand({
  usage: 'run <case>',
  summary: 'Run one simulation, or resume it',
  examples: [
    ['A built-in case', 'allmach run vortex'],
    [
      'The same in the incompressible limit, finer, and with a wind',
      'allmach run vortex --eps 0 --cells 200 --set parameters.wind=0.1',
    ],
    [
      'A case of your own; after a stop, the same command resumes it',
      'allmach run my-case.yaml --out results/first',
    ],
    ['Take that run further', 'allmach run my-case.yaml --out results/first --end 5'],
  ],
  flags: (parser) =>
    parser
      .positional('case', caseArgument)
      .options({
        ...caseFlags,
        ...runFlags,
        ...reportFlag,
        mpi: switchFlag('Share the run among the ranks that mpirun or srun has started'),
      })
      .group(Object.keys(caseFlags), 'Changes to the case:'),
  async action(args) {
    const options = {
      ...overridesOf(args),
      ...runSettingsOf(args),
      signal: stopSignal(),
      onProgress: showRunProgress,
      onWarning: warn,
      onNote: note,
    };
    async function conclude(run: Promise<RunSummary>): Promise<void> {
      const summary = await run;
      if (summary.error) note(`Error: ${summary.error}`);
      if (args.json) printJson(summary);
      else print(describeRun(summary, args.overwrite));
      if (args.report) await writeReport(summary);
      exitWith(summary.status);
    }
    if (args.mpi) return runWithMpi(args.case, options, conclude);
    const { runCase } = await import('../run/run.js');
    await conclude(runCase(args.case, options, true)).catch((error) => adviseOfMpi(error, options.signal));
  },
});
