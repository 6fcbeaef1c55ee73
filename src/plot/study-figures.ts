import { basename } from 'node:path';
import { OUTPUT_FIELDS } from '../case/problem.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { product } from '../grid/grid.js';
import {
  type ConvergenceRow,
  membersOf,
  NORM_NAMES,
  type StudyMember,
  type StudyResult,
  type SweepMember,
} from '../study/results.js';
import { referenceText } from '../study/study-tables.js';
import { captions, type Described, memberTraits, shortKey } from './captions.js';
import type { LineChart } from './draw/line-chart.js';
import type { FigureRequest, PlannedFigure } from './figure.js';
import { fieldCaption } from './quantities.js';
import type { Source } from './sources.js';

/** A finished run of either kind of study. */
type Row = Partial<SweepMember> &
  Pick<ConvergenceRow, 'eps' | 'cells' | 'values'> &
  Described & { source: Source };

/** The horizontal axis of a study's charts. */
interface Abscissa {
  /** As `--against` names it. */
  key: string;
  /** The trait that changes along a curve. */
  trait: string;
  axis: LineChart['x'];
  of(member: Row): number;
  /** The slopes that errors are compared with. */
  slopes?: number[];
}

interface Measure {
  /** Its name in the legend of a chart with several. */
  label?: string;
  of(member: Row): number | null | undefined;
}

interface StudyChart {
  name: string;
  title: string;
  y: LineChart['y'];
  measures: Measure[];
  slopes?: number[];
}

const NORM_SYMBOLS = { l1: 'L¹', l2: 'L²', max: 'max' };

/** The finest grid's errors against itself are zero, and say nothing. */
function isReference({ cells }: StudyMember, study: StudyResult): boolean {
  return (
    study.kind === 'converge' &&
    study.reference === 'finest' &&
    study.rows.every((row) => product(row.cells) <= product(cells))
  );
}

function finishedMembers(source: Source): Row[] {
  if (!source.study) return [];
  const { study, label } = source;
  return membersOf(study).flatMap((member) => {
    const scheme = source.runs.find((run) => run.folder === basename(member.dir))?.traits.scheme ?? '';
    const reference = study.kind === 'converge' ? `against ${referenceText(study)}` : '';
    const traits = { name: study.name, scheme, ...memberTraits(member), reference };
    const shown = member.status === 'done' && !isReference(member, study);
    return shown ? [{ ...member, source, label, traits, folder: basename(study.dir) }] : [];
  });
}

function abscissas(members: Row[]): Abscissa[] {
  const counts = [...new Set(members.map((member) => member.cells[0]))].sort((a, b) => a - b);
  const varied = Object.keys(members[0].values).filter((key) =>
    members.every((m) => typeof m.values[key] === 'number'),
  );
  const cellsAxis = { label: 'cells along x', log: true, tickValues: counts };
  return [
    { key: 'eps', trait: 'eps', axis: { label: 'ε', log: true }, of: (m) => m.eps },
    ...varied.map((key) => {
      const of = (member: Row): number => Number(member.values[key]);
      const log =
        Math.max(...members.map(of)) >= 100 * Math.min(...members.map(of)) && members.every((m) => of(m) > 0);
      return { key, trait: key, axis: { label: shortKey(key), log }, of };
    }),
    { key: 'cells', trait: 'cells', axis: cellsAxis, of: (m) => m.cells[0], slopes: [-1, -2] },
    {
      key: 'seconds',
      trait: 'cells',
      axis: { label: 'stepping time (s)', log: true },
      of: (m) => m.stepping_seconds!,
    },
  ];
}

/** The axis asked for; otherwise the grid in a convergence study, and in a sweep the first number that varies. */
function chooseAbscissa(members: Row[], against?: string): Abscissa | undefined {
  const all = abscissas(members);
  const key = against ?? (members[0].source.study?.kind === 'converge' ? 'cells' : undefined);
  if (key === undefined)
    return all.find((one) => one.key !== 'seconds' && new Set(members.map(one.of)).size > 1);
  const keys = all.map((one) => one.key);
  if (!keys.includes(key)) throw new InputError(`Cannot plot against "${key}". ${suggestion(key, keys)}`);
  return all[keys.indexOf(key)];
}

/** Groups the members that differ only along the abscissa. */
function curvesOf(members: Row[], { trait, of }: Abscissa): Row[][] {
  const curves = new Map<string, Row[]>();
  for (const member of members.toSorted((a, b) => of(a) - of(b))) {
    const traits = { ...member.traits, [trait]: '' };
    const key = JSON.stringify([member.source.dir, traits]);
    curves.set(key, [...(curves.get(key) ?? []), { ...member, traits }]);
  }
  const rank = ([first]: Row[]): number => members.findIndex((member) => member.dir === first.dir);
  return [...curves.values()].sort((a, b) => rank(a) - rank(b));
}

function errorCharts(request: FigureRequest, abscissa: Abscissa, curveCount: number): StudyChart[] {
  const norms = request.norms ?? (curveCount === 1 ? NORM_NAMES : (['l1'] as const));
  return OUTPUT_FIELDS.filter((field) => request.fields?.includes(field) ?? true).map((field) => ({
    name: `error-${field}`,
    title: `Error in ${fieldCaption(field)[1]}`,
    y: { label: norms.length === 1 ? `${NORM_SYMBOLS[norms[0]]} error` : 'error', log: true },
    measures: norms.map((norm) => ({
      label: norms.length > 1 ? NORM_SYMBOLS[norm] : '',
      of: (member) => member.errors?.[field]?.[norm],
    })),
    slopes: abscissa.slopes,
  }));
}

function sweepCharts({ key }: Abscissa): StudyChart[] {
  const slopes = key === 'eps' ? [2] : [];
  const chart = (name: string, title: string, label: string, of: Measure['of']): StudyChart => {
    // From zero, or a figure that hardly depends on ε would seem to swing widely.
    return { name, title, y: { label, fromZero: true }, measures: [{ of }] };
  };
  const deviation: StudyChart = {
    name: 'rho_theta_deviation',
    title: 'Deviation of ρθ from its reference',
    y: { label: '‖ρθ − Θ̄‖ in L∞(Lᵞ)', log: true },
    measures: [{ of: (m) => m.rho_theta_deviation }],
    slopes,
  };
  const limit: StudyChart = {
    name: 'limit',
    title: 'Distance to the run at ε = 0',
    y: { label: 'distance', log: true },
    measures: [
      { label: 'ρ in L∞(Lᵞ)', of: (m) => m.limit?.rho },
      { label: 'θ in L∞(Lᵞ)', of: (m) => m.limit?.theta },
      { label: 'u in L²(L²)', of: (m) => m.limit?.u },
    ],
    slopes,
  };
  return [
    deviation,
    limit,
    chart('kinetic_energy_kept', 'Kinetic energy kept', 'last over first', (m) => m.kinetic_energy_kept),
    chart('steps', 'Time steps', 'steps', (m) => m.steps),
    chart(
      'linear_iterations',
      'Work of the pressure solver',
      'CG iterations a step',
      (m) => m.linear_iterations! / m.steps!,
    ),
  ];
}

/** The chart as a figure, unless no member has a value for it. */
function figureOf(chart: StudyChart, curves: Row[][], abscissa: Abscissa): PlannedFigure[] {
  const lines = curves
    .flatMap((curve) =>
      chart.measures.map(({ label = '', of }) => {
        const known = curve.filter((member) => Number.isFinite(of(member)));
        const traits = { ...curve[0].traits, measure: label };
        return { ...curve[0], traits, x: known.map(abscissa.of), y: known.map((member) => of(member)!) };
      }),
    )
    .filter(({ x }) => x.length > 0);
  if (lines.length === 0) return [];
  const { subtitle, labels } = captions(lines);
  const series = lines.map(({ x, y }, i) => ({ label: labels[i], x, y }));
  const { name, title, y, slopes } = chart;
  const content: LineChart = {
    kind: 'lines',
    title,
    subtitle,
    x: abscissa.axis,
    y,
    series,
    slopes,
    markers: true,
  };
  return [{ name, content: async () => content }];
}

/** Charts with one point a run: errors, and in a sweep's default set the other columns of its table. */
export function studyFigures(sources: Source[], request: FigureRequest): PlannedFigure[] {
  const members = sources.flatMap(finishedMembers);
  const abscissa = members.length > 0 ? chooseAbscissa(members, request.against) : undefined;
  if (!abscissa) return [];
  const curves = curvesOf(members, abscissa);
  const hasSweep = sources.some(({ study }) => study?.kind === 'sweep');
  const charts = [
    ...(hasSweep && !request.fields ? sweepCharts(abscissa) : []),
    ...errorCharts(request, abscissa, curves.length),
  ];
  const suffix = request.against ? `-by-${request.against}` : '';
  return charts.flatMap((chart) => figureOf({ ...chart, name: chart.name + suffix }, curves, abscissa));
}
