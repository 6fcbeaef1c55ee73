import type { OutputField } from '../case/problem.js';
import type { ConvergenceResult, NormName, StudyMember, StudyResult, SweepMember } from './results.js';
import { NORM_NAMES, membersOf, seriesKey, varyingIn } from './results.js';
import { caseText, finestNote, referenceText, shared, shortStepsNote } from './study-captions.js';
import { tableCsv } from './table/csv.js';
import { math, phrase } from './table/latex-text.js';
import { tableLatex } from './table/latex.js';
import { tableMarkdown } from './table/markdown.js';
import type { Cell, Column, Label, Table } from './table/table.js';
import { tableText } from './table/text.js';

/** In the order in which they print. Other fields follow, under their own names. */
const FIELD_SYMBOLS: Partial<Record<OutputField, string>> = {
  rho: '\\rho',
  u: 'u',
  v: 'v',
  w: 'w',
  theta: '\\theta',
  rho_theta: '\\rho\\theta',
  p2: 'p_2',
};

const NORM_LABELS: Record<NormName, Label> = {
  l1: { text: 'L1 error', latex: '$L^1$ error' },
  l2: { text: 'L2 error', latex: '$L^2$ error' },
  max: { text: 'max error', latex: '$L^\\infty$ error' },
};
const NORM_TITLES: Record<NormName, Label> = {
  l1: math('L1', 'L^1'),
  l2: math('L2', 'L^2'),
  max: math('Maximum', 'L^\\infty'),
};

function fieldLabel(field: OutputField): Label {
  return Object.hasOwn(FIELD_SYMBOLS, field) ? math(field, FIELD_SYMBOLS[field]!) : field;
}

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
    ...(members[0].dt ? [column('dt', [math('dt', '\\delta t')], 'plain', (m) => m.dt)] : []),
  ];
}

function statusColumn(members: StudyMember[]): Column {
  return columnsOver(members)('status', ['status'], 'plain', (m) => m.status);
}

function fieldsWithErrors(study: StudyResult): OutputField[] {
  const measured = new Set(membersOf(study).flatMap(({ errors = {} }) => Object.keys(errors)));
  const fields = study.table_fields ?? new Set([...Object.keys(FIELD_SYMBOLS), ...measured]);
  return [...fields].filter((field) => measured.has(field)) as OutputField[];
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
    const group = phrase(fieldLabel(field), ' to limit');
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

/** A table of the study's members, with a status column only if some are not done. */
function memberTable(
  study: StudyResult,
  title: Label,
  topics: string[],
  columns: Column[],
  notes: string[],
): Table {
  const members = membersOf(study);
  const series = members.map((member) => seriesKey(member, varyingIn(study)));
  const starts = [...series.keys()].filter((row) => row > 0 && series[row] !== series[row - 1]);
  const schemes = shared(members.flatMap(({ scheme }) => scheme ?? []));
  return {
    title,
    id: [study.name, ...schemes, ...topics].join('-'),
    keys: keyColumns(members),
    columns: study.status === 'done' ? columns : [statusColumn(members), ...columns],
    sectionStarts: starts.length < members.length - 1 ? starts : [],
    notes,
  };
}

/** The finished runs that serve only as the reference of their series, and have no errors of their own. */
function finestRows(study: ConvergenceResult): StudyMember[] {
  if (!['finest', 'successive'].includes(study.reference)) return [];
  const last = new Map(study.rows.map((row) => [seriesKey(row, varyingIn(study)), row]));
  return [...last.values()].filter(({ status }) => status === 'done');
}

/** One table for each norm, or one with all norms if there is a single field. */
function convergenceTables(whole: ConvergenceResult): Table[] {
  const finest = finestRows(whole);
  const study = { ...whole, rows: whole.rows.filter((row) => !finest.includes(row)) };
  const notes = [...finestNote(study, finest), ...shortStepsNote(whole.rows)];
  const inTime = study.refined === 'dt';
  const subject = phrase(
    inTime ? 'in time of ' : 'of ',
    caseText(study.name, whole.rows),
    ` against ${referenceText(study)}`,
  );
  const topics = ['converge', ...(inTime ? ['dt'] : []), ...(study.table_fields ?? [])];
  const norms = study.table_norms ?? NORM_NAMES;
  if (study.table_fields?.length === 1 && norms.length > 1) {
    const columns = norms.flatMap((norm) => errorColumns(study, norm));
    return [memberTable(study, phrase('Errors and orders ', subject), topics, columns, notes)];
  }
  return norms.map((norm) => {
    const title = phrase(NORM_TITLES[norm], ' errors and orders ', subject);
    return memberTable(study, title, [...topics, norm], errorColumns(study, norm), notes);
  });
}

/** The study for readers. */
export function studyTables(study: StudyResult): Table[] {
  if (study.kind === 'converge') return convergenceTables(study);
  const { name, members, table_norms: norms = ['l1'] } = study;
  const errors = norms.flatMap((norm) => errorColumns(study, norm));
  const columns = [...workColumns(members), ...errors, ...limitColumns(members)];
  return [memberTable(study, phrase('Sweep of ', caseText(name, members)), ['sweep'], columns, [])];
}

/** Every figure of the study in one table, for CSV. */
function wholeTable(study: StudyResult): Table {
  const members = membersOf(study);
  const column = columnsOver(members);
  const errors = (study.table_norms ?? NORM_NAMES).flatMap((norm) => errorColumns(study, norm));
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
