import type { ConvergenceResult, NormName, StudyMember, StudyResult, SweepResult } from './results.js';
import { NORM_NAMES, membersOf, seriesKey, varyingIn } from './results.js';
import {
  capNote,
  caseText,
  finestNote,
  floorNote,
  referenceText,
  shared,
  shortStepsNote,
} from './study-captions.js';
import {
  columnsOver,
  errorBlocks,
  fieldLabel,
  keyColumns,
  NORM_LABELS,
  statusColumn,
  stepsColumn,
  sweepBlocks,
} from './study-columns.js';
import { tableCsv } from './table/csv.js';
import { math, phrase } from './table/latex-text.js';
import { tableLatex } from './table/latex.js';
import { tableMarkdown } from './table/markdown.js';
import { type Block, sideBySide, widened } from './table/side-by-side.js';
import type { Column, Label, Table } from './table/table.js';
import { tableText } from './table/text.js';

const NORM_TITLES: Record<NormName, Label> = {
  l1: math('L1', 'L^1'),
  l2: math('L2', 'L^2'),
  max: math('Maximum', 'L^\\infty'),
};

const NORM_SYMBOLS = { ...NORM_TITLES, max: math('max', 'L^\\infty') };

const columnsIn = (blocks: Block[]): Column[] => blocks.flatMap(({ columns }) => columns);

/** A table's figures. With `table_columns` the blocks are stacked, under the name `topic` and these `headings`. */
interface Content {
  blocks: Block[];
  topic: string;
  headings: Label[];
  /** What follows the blocks. */
  after: Column[];
}

/** A table of the study's members, with a status column only if some are not done. */
function memberTable(
  study: StudyResult,
  title: Label,
  topics: string[],
  content: Content,
  notes: string[],
): Table {
  const { blocks, topic, headings, after } = content;
  const members = membersOf(study);
  const series = members.map((member) => seriesKey(member, varyingIn(study)));
  const starts = [...series.keys()].filter((row) => row > 0 && series[row] !== series[row - 1]);
  const schemes = shared(members.flatMap(({ scheme }) => scheme ?? []));
  const status = study.status === 'done' ? [] : [statusColumn(members)];
  const shown = columnsIn(blocks).map(({ key }) => key);
  const table = {
    title,
    id: [study.name, ...schemes, ...topics].join('-'),
    keys: keyColumns(members),
    columns: [...status, ...columnsIn(blocks), ...after],
    sectionStarts: starts.length < members.length - 1 ? starts : [],
    notes: [...notes, ...floorNote(members, shown, study.kind === 'sweep' ? 'A rate' : 'An order')],
  };
  if (!study.table_columns || blocks.length === 0) return table;
  const headed = blocks.map(({ label, columns }) => ({
    label,
    columns: columns.map((column, i) => ({ ...column, heading: headings[i] })),
  }));
  return sideBySide({ ...table, columns: [...status, ...after] }, study.table_columns, topic, headed);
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
  const notes = [...finestNote(study, finest), ...shortStepsNote(whole.rows), ...capNote(whole.rows)];
  const inTime = study.refined === 'dt';
  const subject = phrase(
    inTime ? 'in time of ' : 'of ',
    caseText(study.name, whole.rows),
    ` against ${referenceText(study)}`,
  );
  const topics = ['converge', ...(inTime ? ['dt'] : []), ...(study.table_fields ?? [])];
  const norms = study.table_norms ?? NORM_NAMES;
  const after = [stepsColumn(study.rows)];
  if (study.table_fields?.length === 1 && norms.length > 1) {
    const [field] = study.table_fields;
    const blocks = norms.flatMap((norm) =>
      errorBlocks(study, norm).map((block) => ({ ...block, label: NORM_SYMBOLS[norm] })),
    );
    const title = phrase(
      'Errors and orders ',
      ...(study.table_columns ? ['for ', fieldLabel(field), ' '] : []),
      subject,
    );
    return [
      memberTable(
        study,
        title,
        topics,
        { blocks, topic: 'norm', headings: ['error', 'order'], after },
        notes,
      ),
    ];
  }
  return norms.map((norm) => {
    const title = phrase(NORM_TITLES[norm], ' errors and orders ', subject);
    const content = {
      blocks: errorBlocks(study, norm),
      topic: 'field',
      headings: [NORM_LABELS[norm], 'order'],
      after,
    };
    return memberTable(study, title, [...topics, norm], content, notes);
  });
}

function sweepTable(study: SweepResult): Table {
  const { name, members, table_norms: norms = ['l1'] } = study;
  const blocks = sweepBlocks(
    members,
    norms.flatMap((norm) => errorBlocks(study, norm)),
  );
  const content = { blocks, topic: 'figure', headings: ['value', 'rate'], after: [] };
  return memberTable(study, phrase('Sweep of ', caseText(name, members)), ['sweep'], content, []);
}

/** The study for readers. */
export function studyTables(study: StudyResult): Table[] {
  return study.kind === 'converge' ? convergenceTables(study) : [sweepTable(study)];
}

/** Every figure of the study in one table, for CSV. */
function wholeTable(study: StudyResult): Table {
  const members = membersOf(study);
  const column = columnsOver(members);
  const errors = (study.table_norms ?? NORM_NAMES).flatMap((norm) => errorBlocks(study, norm));
  const figures =
    study.kind === 'sweep'
      ? columnsIn(sweepBlocks(study.members, errors, true))
      : [
          ...columnsIn(errors),
          column('reference', ['reference'], 'plain', () => study.reference),
          stepsColumn(members),
        ];
  const columns = [
    statusColumn(members),
    ...figures,
    column('stepping_seconds', ['seconds'], 'plain', (m) => m.stepping_seconds),
    column('dir', ['folder'], 'plain', (m) => m.dir),
  ];
  const table = { title: study.name, keys: keyColumns(members), columns, sectionStarts: [], notes: [] };
  return study.table_columns ? widened(table, study.table_columns) : table;
}

/** The forms in which a study prints, each with the extension of its file. */
export const STUDY_FORMATS = {
  text: { extension: 'txt', print: (study) => studyTables(study).map(tableText).join('\n') },
  markdown: { extension: 'md', print: (study) => studyTables(study).map(tableMarkdown).join('\n') },
  latex: { extension: 'tex', print: (study) => studyTables(study).map(tableLatex).join('\n') },
  csv: { extension: 'csv', print: (study) => tableCsv(wholeTable(study)) },
  json: { extension: 'json', print: (study) => `${JSON.stringify(study, null, 2)}\n` },
} satisfies Record<string, { extension: string; print(study: StudyResult): string }>;
