// The columns of a study's tables.
import type { OutputField } from '../case/problem.js';
import { membersOf, type NormName, type StudyMember, type StudyResult, type SweepMember } from './results.js';
import { math, phrase } from './table/latex-text.js';
import type { Block } from './table/side-by-side.js';
import type { Cell, Column, Label } from './table/table.js';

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

export const NORM_LABELS: Record<NormName, Label> = {
  l1: { text: 'L1 error', latex: '$L^1$ error' },
  l2: { text: 'L2 error', latex: '$L^2$ error' },
  max: { text: 'max error', latex: '$L^\\infty$ error' },
};

export function fieldLabel(field: OutputField): Label {
  return Object.hasOwn(FIELD_SYMBOLS, field) ? math(field, FIELD_SYMBOLS[field]!) : field;
}

type ColumnMaker<Row> = (
  key: string,
  labels: [heading: Label, group?: Label],
  format: Column['format'],
  cellOf: (row: Row) => Cell | undefined,
) => Column;

export function columnsOver<Row>(rows: Row[]): ColumnMaker<Row> {
  return (key, [heading, group], format, cellOf) => {
    return { key, heading, group, format, cells: rows.map((row) => cellOf(row) ?? null) };
  };
}

export function keyColumns(members: StudyMember[]): Column[] {
  const column = columnsOver(members);
  return [
    ...Object.keys(members[0].values).map((key) => column(key, [key], 'plain', (m) => m.values[key])),
    column('eps', [math('eps', '\\varepsilon')], 'plain', (m) => m.eps),
    column('cells', ['cells'], 'plain', (m) => m.cells.join('x')),
    ...(members[0].dt ? [column('dt', [math('dt', '\\delta t')], 'plain', (m) => m.dt)] : []),
  ];
}

export function statusColumn(members: StudyMember[]): Column {
  return columnsOver(members)('status', ['status'], 'plain', (m) => m.status);
}

function fieldsWithErrors(study: StudyResult): OutputField[] {
  const measured = new Set(membersOf(study).flatMap(({ errors = {} }) => Object.keys(errors)));
  const fields = study.table_fields ?? new Set([...Object.keys(FIELD_SYMBOLS), ...measured]);
  return [...fields].filter((field) => measured.has(field)) as OutputField[];
}

export function stepsColumn(members: StudyMember[]): Column {
  return columnsOver(members)('steps', ['steps'], 'plain', (m) => m.steps);
}

/** For each field its error, and in a convergence study its order. */
export function errorBlocks(study: StudyResult, norm: NormName): Block[] {
  const column = columnsOver(membersOf(study));
  return fieldsWithErrors(study).map((field) => {
    const [key, symbol] = [`${field}_${norm}`, fieldLabel(field)];
    const error = (labels: [Label, Label]): Column =>
      column(key, labels, 'scientific', (member) => member.errors?.[field]?.[norm]);
    if (study.kind === 'sweep')
      return {
        label: phrase(NORM_LABELS[norm], ' in ', symbol),
        columns: [error([symbol, NORM_LABELS[norm]])],
      };
    const order = columnsOver(study.rows)(
      `${key}_order`,
      ['order', symbol],
      'order',
      (row) => row.orders[field]?.[norm],
    );
    return { label: symbol, columns: [error([NORM_LABELS[norm], symbol]), order] };
  });
}

/** A sweep's figures, around its `errors`. An atmosphere's ‖ρθ − 1‖ is only for a table that is `whole`. */
export function sweepBlocks(members: SweepMember[], errors: Block[], whole = false): Block[] {
  const column = columnsOver(members);
  const single = (label: Label, ...made: Parameters<typeof column>): Block => ({
    label,
    columns: [column(...made)],
  });
  type Figure = (member: SweepMember) => number | null | undefined;
  const falling = (key: string, label: Label, heading: string, of: Figure, rateOf: Figure): Block[] => {
    const columns = [
      column(key, [heading, label], 'scientific', of),
      column(`${key}_rate`, ['rate', label], 'order', rateOf),
    ];
    return members.some((member) => of(member) !== undefined) ? [{ label, columns }] : [];
  };
  const deviation = falling(
    'rho_theta_deviation',
    math('|rho_theta-1|', '\\|\\rho\\theta-1\\|'),
    'norm',
    (m) => m.rho_theta_deviation,
    (m) => m.rho_theta_deviation_rate,
  );
  const background = falling(
    'background_distance',
    phrase(fieldLabel('rho_theta'), ' to background'),
    'distance',
    (m) => m.background_distance,
    (m) => m.background_distance_rate,
  );
  return [
    { label: 'steps', columns: [stepsColumn(members)] },
    single(
      'Newton iterations',
      'newton_iterations',
      ['Newton', 'iterations'],
      'plain',
      (m) => m.newton_iterations,
    ),
    single('CG iterations', 'linear_iterations', ['CG', 'iterations'], 'plain', (m) => m.linear_iterations),
    single(
      'kin. energy kept',
      'kinetic_energy_kept',
      ['kept', 'kin. energy'],
      'fraction',
      (m) => m.kinetic_energy_kept,
    ),
    ...(whole || background.length === 0 ? deviation : []),
    ...background,
    ...errors,
    ...(['rho', 'theta', 'u'] as const).flatMap((field) =>
      falling(
        `limit_${field}`,
        phrase(fieldLabel(field), ' to limit'),
        'distance',
        (m) => m.limit?.[field],
        (m) => m.limit_rates?.[field],
      ),
    ),
  ];
}
