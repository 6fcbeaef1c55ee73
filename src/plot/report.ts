import { formatNumber } from '../format.js';
import type { Result } from '../store/result.js';
import { readSummary } from '../store/folder-state.js';
import type { RunSummary } from '../store/summary.js';
import { membersOf, NORM_NAMES, type StudyResult } from '../study/results.js';
import { studyTables } from '../study/study-tables.js';
import type { Cell, Column, Table } from '../study/table/table.js';
import { extent } from './draw/axis.js';
import type { DrawnFigure } from './figure.js';
import { drawableHistories, historyOf } from './history-figures.js';
import { figuresHtml, pageHtml, tableHtml, textHtml } from './html.js';
import type { Source } from './sources.js';

function table(title: string, columns: Record<string, Cell[]>, format: Column['format']): Table {
  const all = Object.entries(columns).map(([key, cells]) => ({ key, heading: key, format, cells }));
  return { title, keys: all.slice(0, 1), columns: all.slice(1), sectionStarts: [], notes: [] };
}

/** The summary of the run, unless it is under way and has none, or has gone on since. */
function summaryOf(dir: string, result: Result): RunSummary | undefined {
  const summary = readSummary(dir);
  return summary?.case === result.name &&
    (summary.records === result.times.length || summary.time === result.times.at(-1))
    ? summary
    : undefined;
}

function summaryParts(summary: RunSummary): string[] {
  const columns: Record<string, Cell[]> = {
    status: [summary.status],
    time: [summary.time],
    steps: [summary.steps],
    'Newton iterations': [summary.newton_iterations],
    'CG iterations': [summary.linear_iterations],
    'steps redone': [summary.redone_steps],
    'steps damped': [summary.damped_steps],
    'rises in energy': [summary.energy_rises],
    threads: [summary.threads],
    'seconds stepping': [formatNumber(summary.stepping_seconds, 3)],
  };
  const notes = [
    ...(summary.error ? [`Error: ${summary.error}`] : []),
    ...summary.warnings.map((text) => `Warning: ${text}`),
  ];
  const tables = [{ ...table('Summary', columns, 'plain'), notes }];
  if (summary.errors) {
    const errors = Object.entries(summary.errors);
    const norms = Object.fromEntries(
      NORM_NAMES.map((norm) => [norm, errors.map(([, sizes]) => sizes[norm])]),
    );
    tables.push(
      table(
        'Errors against the exact solution',
        { field: errors.map(([field]) => field), ...norms },
        'scientific',
      ),
    );
  }
  return tables.map(tableHtml);
}

function diagnosticsTable(result: Result): Table {
  const names = drawableHistories(result).filter((name) => historyOf(result, name).y.length > 0);
  const histories = names.map((name) => historyOf(result, name).y);
  const columns = {
    diagnostic: names,
    first: histories.map((values) => values[0]),
    last: histories.map((values) => values.at(-1)!),
    change: histories.map((values) => values.at(-1)! - values[0]),
    least: histories.map((values) => extent([values])[0]),
    greatest: histories.map((values) => extent([values])[1]),
  };
  return table('Diagnostics', columns, 'scientific');
}

function runParts(dir: string, result: Result): string[] {
  const summary = summaryOf(dir, result);
  const reached = `The records reach t = ${formatNumber(result.times.at(-1)!)}. There is no summary for them.`;
  return [
    textHtml('p', String(result.settings.description ?? '')),
    ...(summary ? summaryParts(summary) : [textHtml('p', reached)]),
    tableHtml(diagnosticsTable(result)),
  ];
}

function studyParts(study: StudyResult): string[] {
  const failures = membersOf(study).flatMap(({ dir, error }) =>
    error ? textHtml('p', `${dir} failed: ${error}`) : [],
  );
  const warnings = (study.warnings ?? []).map((text) => textHtml('p', `Warning: ${text}`));
  return [textHtml('p', study.description), ...studyTables(study).map(tableHtml), ...warnings, ...failures];
}

function titleOf({ study, runs, label }: Source): string {
  const kind = study ? { sweep: 'Sweep', converge: 'Convergence study' }[study.kind] : 'Run';
  return label ?? `${kind} of ${study?.name ?? runs[0].result.name}`;
}

function settingsParts({ study, runs, dir }: Source): string[] {
  if (runs.length === 0) return [];
  const lead = study
    ? `The case of the first run in ${dir}. The tables say how the others differ.`
    : `The case in ${dir}.`;
  return [textHtml('p', lead), textHtml('pre', runs[0].result.caseText)];
}

/** One page with the tables, the figures and the settings of runs and studies. */
export function reportHtml(sources: Source[], figures: DrawnFigure[]): string {
  const results = sources.flatMap((source) => [
    ...(sources.length > 1 ? [textHtml('h2', `${titleOf(source)} (${source.dir})`)] : []),
    ...(source.study ? studyParts(source.study) : runParts(source.dir, source.runs[0].result)),
  ]);
  return pageHtml(sources.length > 1 ? 'Comparison' : titleOf(sources[0]), [
    ...results,
    textHtml('h2', 'Figures'),
    figuresHtml(figures),
    textHtml('h2', 'Settings'),
    ...sources.flatMap(settingsParts),
  ]);
}
