import type { OutputField } from '../case/problem.js';
import type { ConvergenceResult, NormName, StudyMember, StudyResult, SweepMember } from './results.js';
import { NORM_NAMES, membersOf, seriesKey } from './results.js';
import { tableCsv } from './table/csv.js';
import { tableLatex } from './table/latex.js';
import { tableMarkdown } from './table/markdown.js';
import type { Cell, Column, Label, Table } from './table/table.js';
import { tableText } from './table/text.js';

const math = (text: string, latex: string): Label => ({ text, latex: `$${latex}$` });

const FIELD_SYMBOLS: Record<OutputField, string> = {
  rho: '\\rho',
  u: 'u',
  v: 'v',
  w: 'w',
  theta: '\\theta',
  rho_theta: '\\rho\\theta',
  p2: 'p_2',
};
const FIELDS_AS_PRINTED = Object.keys(FIELD_SYMBOLS) as OutputField[];

const NORM_LABELS: Record<NormName, Label> = {
  l1: { text: 'L1 error', latex: '$L^1$ error' },
  l2: { text: 'L2 error', latex: '$L^2$ error' },
  max: { text: 'max error', latex: '$L^\\infty$ error' },
};
const NORM_TITLES: Record<NormName, string> = { l1: 'L1', l2: 'L2', max: 'Maximum' };

const fieldLabel = (field: OutputField): Label => math(field, FIELD_SYMBOLS[field]);

type ColumnMaker<Row> = (
  key: string,
  labels: [heading: Label, group?: Label],
  format: Column['format'],
  cellOf: (row: Row) => Cell | undefined,
) => Column;

function columnsOver<Row>(rows: Row[]): ColumnMaker<Row> {
  return (key, [heading, group], format, cellOf) => {
    return { key, heading, group, format, cells: rows.map((row) => cellOf(row) ?? null) };
  };
}

function keyColumns(members: StudyMember[]): Column[] {
  const column = columnsOver(members);
  return [
    ...Object.keys(members[0].values).map((key) => column(key, [key], 'plain', (m) => m.values[key])),
    column('eps', [math('eps', '\\varepsilon')], 'plain', (m) => m.eps),
    column('cells', ['cells'], 'plain', (m) => m.cells.join('x')),
  ];
}

function statusColumn(members: StudyMember[]): Column {
  return columnsOver(members)('status', ['status'], 'plain', (m) => m.status);
}

function fieldsWithErrors(study: StudyResult): OutputField[] {
  return FIELDS_AS_PRINTED.filter((field) => membersOf(study).some((member) => member.errors?.[field]));
}

function workColumns(members: SweepMember[]): Column[] {
  const column = columnsOver(members);
  const deviation = math('|rho_theta-1|', '\\|\\rho\\theta-1\\|');
  return [
    column('steps', ['steps'], 'plain', (m) => m.steps),
    column('newton_iterations', ['Newton', 'iterations'], 'plain', (m) => m.newton_iterations),
    column('linear_iterations', ['CG', 'iterations'], 'plain', (m) => m.linear_iterations),
    column('kinetic_energy_kept', ['kept', 'kin. energy'], 'fraction', (m) => m.kinetic_energy_kept),
    column('rho_theta_deviation', ['norm', deviation], 'scientific', (m) => m.rho_theta_deviation),
    column('rho_theta_deviation_rate', ['rate', deviation], 'order', (m) => m.rho_theta_deviation_rate),
  ];
}

function limitColumns(members: SweepMember[]): Column[] {
  if (!members.some((member) => member.limit)) return [];
  const column = columnsOver(members);
  return (['rho', 'theta', 'u'] as const).flatMap((field) => {
    const group = { text: `${field} to limit`, latex: `$${FIELD_SYMBOLS[field]}$ to limit` };
    return [
      column(`limit_${field}`, ['distance', group], 'scientific', (m) => m.limit?.[field]),
      column(`limit_${field}_rate`, ['rate', group], 'order', (m) => m.limit_rates?.[field]),
    ];
  });
}

function errorColumns(study: StudyResult, norm: NormName): Column[] {
  const column = columnsOver(membersOf(study));
  return fieldsWithErrors(study).flatMap((field) => {
    const [key, symbol] = [`${field}_${norm}`, fieldLabel(field)];
    const error = (labels: [Label, Label]): Column =>
      column(key, labels, 'scientific', (member) => member.errors?.[field]?.[norm]);
    if (study.kind === 'sweep') return [error([symbol, NORM_LABELS[norm]])];
    const order = columnsOver(study.rows)(
      `${key}_order`,
      ['order', symbol],
      'order',
      (row) => row.orders[field]?.[norm],
    );
    return [error([NORM_LABELS[norm], symbol]), order];
  });
}

export function referenceText({ reference }: ConvergenceResult): string {
  if (reference === 'exact') return 'the exact solution';
  return reference === 'finest' ? 'the finest grid' : reference;
}

/** A table of the study's members, with a status column only if some are not done. */
function memberTable(study: StudyResult, title: string, columns: Column[], notes: string[]): Table {
  const members = membersOf(study);
  const series = members.map((member) => seriesKey(member, study.kind === 'sweep' ? 'eps' : 'cells'));
  const starts = [...series.keys()].filter((row) => row > 0 && series[row] !== series[row - 1]);
  return {
    title,
    keys: keyColumns(members),
    columns: study.status === 'done' ? columns : [statusColumn(members), ...columns],
    sectionStarts: starts.length < members.length - 1 ? starts : [],
    notes,
  };
}

/** The study for readers: one table for a sweep, and one for each norm for a convergence study. */
export function studyTables(study: StudyResult): Table[] {
  if (study.kind === 'converge') {
    const notes =
      study.reference === 'finest'
        ? ['Errors on grids close to the finest come out too small, and their orders too high.']
        : [];
    return NORM_NAMES.map((norm) => {
      const title = `${NORM_TITLES[norm]} errors and orders of ${study.name} against ${referenceText(study)}`;
      return memberTable(study, title, errorColumns(study, norm), notes);
    });
  }
  const columns = [
    ...workColumns(study.members),
    ...errorColumns(study, 'l1'),
    ...limitColumns(study.members),
  ];
  return [memberTable(study, `Sweep of ${study.name}`, columns, [])];
}

/** Every figure of the study in one table, for CSV. */
function wholeTable(study: StudyResult): Table {
  const members = membersOf(study);
  const column = columnsOver(members);
  const errors = NORM_NAMES.flatMap((norm) => errorColumns(study, norm));
  const figures =
    study.kind === 'sweep'
      ? [...workColumns(study.members), ...errors, ...limitColumns(study.members)]
      : [...errors, column('reference', ['reference'], 'plain', () => study.reference)];
  const columns = [
    statusColumn(members),
    ...figures,
    column('stepping_seconds', ['seconds'], 'plain', (m) => m.stepping_seconds),
    column('dir', ['folder'], 'plain', (m) => m.dir),
  ];
  return { title: study.name, keys: keyColumns(members), columns, sectionStarts: [], notes: [] };
}

/** The forms in which a study prints, each with the extension of its file. */
export const STUDY_FORMATS = {
  text: { extension: 'txt', print: (study) => studyTables(study).map(tableText).join('\n') },
  markdown: { extension: 'md', print: (study) => studyTables(study).map(tableMarkdown).join('\n') },
  latex: { extension: 'tex', print: (study) => studyTables(study).map(tableLatex).join('\n') },
  csv: { extension: 'csv', print: (study) => tableCsv(wholeTable(study)) },
  json: { extension: 'json', print: (study) => `${JSON.stringify(study, null, 2)}\n` },
} satisfies Record<string, { extension: string; print(study: StudyResult): string }>;
