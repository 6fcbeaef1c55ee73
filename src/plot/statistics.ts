// One of `output.statistics`, as a subject whose records are the intervals, or the windows, that `--time` chooses.
import { VELOCITY_NAMES } from '../grid/grid.js';
import { intervalWith, intervalsAt } from '../store/intervals.js';
import type { Result } from '../store/result.js';
import type { FigureRequest } from './figure.js';
import { parsePeriod } from './options.js';
import { type Quantity, formulaCaption, spelledAs } from './quantities.js';
import { placed } from './samples.js';
import type { Run } from './sources.js';
import { type Subject, subjectOf } from './subjects.js';

type Window = [from: number, to: number];

export const hasStatistic = ({ statistics: { names } }: Result, asked: string): boolean =>
  names.includes(spelledAs(asked, names));

/** Those that have something to draw. */
export const drawableStatistics = ({ statistics: { names, times } }: Result): string[] =>
  times.length > 0 ? [...names] : [];

/** In the order of their ends. A time alone stands for the interval that ends then. */
function windowsOf(result: Result, chosen: NonNullable<FigureRequest['times']>): Window[] {
  const { starts, times } = result.statistics;
  const [last] = intervalsAt(result, -1);
  const spans = chosen.flatMap((time) => {
    if (time === 'all') return [...times.keys()].map((index) => [index, index]);
    if (time === 'first' || time === 'last') return [intervalsAt(result, time === 'first' ? 0 : last)];
    return [intervalsAt(result, parsePeriod(time) ?? intervalWith(result, 'times', Number(time)))];
  });
  return [...new Map(spans.map((span) => [span.join(), span])).values()]
    .sort((a, b) => a[1] - b[1] || a[0] - b[0])
    .map(([first, last]) => [starts[first], times[last]]);
}

export function statisticOf(run: Run, asked: string, { times = ['all'] }: FigureRequest): Subject {
  const { result } = run;
  const { grid, settings, statistics } = result;
  const name = spelledAs(asked, statistics.names);
  const { length } = result.statistic(name);
  const windows = windowsOf(result, times);
  const lying = length === grid.at(-1)!.edges.length ? VELOCITY_NAMES[grid.length - 1] : 'rho';
  const axes = placed(grid, lying, new Float64Array()).axes.slice(-1);
  const caption = formulaCaption(result, String(Object(settings.output).statistics.profiles[name]));
  const quantity: Quantity = {
    name,
    title: `Mean profile of ${name}`,
    symbol: caption ?? name,
    unit: statistics.units[name],
    samples: (record) => ({ axes, values: result.statistic(name, windows[record]) }),
  };
  const [starts, ends] = [0, 1].map((end) => Float64Array.from(windows, (window) => window[end]));
  // The exact solution is not averaged in time, and so cannot be laid over it.
  return { ...subjectOf({ ...run, exact: undefined }, name, () => quantity), starts, times: ends };
}
