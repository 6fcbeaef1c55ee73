import { basename } from 'node:path';
import type { OutputField } from '../case/problem.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { product } from '../grid/grid.js';
import { fieldUnit } from '../store/units.js';
import {
  type ConvergenceRow,
  membersOf,
  NORM_NAMES,
  type StudyResult,
  type SweepMember,
} from '../study/results.js';
import { referenceText, shared } from '../study/study-captions.js';
import { captions, type Described, equation, memberTraits, shortKey } from './captions.js';
import type { Measured } from './draw/axis.js';
import type { LineChart } from './draw/line-chart.js';
import { type FigureRequest, type PlannedFigure, still } from './figure.js';
import { fieldCaption, spelledAs } from './quantities.js';
import { inSiUnits, type Source } from './sources.js';

/** A finished run of either kind of study. */
type Row = Partial<SweepMember> &
  Pick<ConvergenceRow, 'eps' | 'cells' | 'dt' | 'values'> &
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

const NORM_SYMBOLS = { l1: 'L¹', l2: 'L²', max: 'L∞' };

/** The finest run's errors against itself are zero, and say nothing. */
function isReference({ cells, dt = 0 }: Pick<Row, 'cells' | 'dt'>, study: StudyResult): boolean {
  return (
    study.kind === 'converge' &&
    study.reference === 'finest' &&
    study.rows.every((row) => product(row.cells) <= product(cells) && (row.dt ?? 0) >= dt)
  );
}

function timeUnit(sources: Source[]): string | undefined {
  return sources.every(({ runs }) => runs.length > 0 && inSiUnits(runs)) ? fieldUnit('time') : undefined;
}

function finishedMembers(source: Source): Row[] {
  if (!source.study) return [];
  const { study, label } = source;
  const ends = shared(membersOf(study).flatMap(({ end }) => end ?? []));
  const time = ends.map((end) => equation('t', end, timeUnit([source]))).join();
  return membersOf(study).flatMap((member) => {
    const { scheme = '' } = member;
    const reference = study.kind === 'converge' ? `against ${referenceText(study)}` : '';
    const traits = { name: study.name, scheme, ...memberTraits(member), time, reference };
    const shown = member.status === 'done' && !isReference(member, study);
    return shown ? [{ ...member, source, label, traits, folder: basename(study.dir) }] : [];
  });
}

/** What gets finer in a convergence study. */
function refinedIn(members: Row[]): 'cells' | 'dt' {
  return members.every(({ dt }) => dt !== undefined) ? 'dt' : 'cells';
}

function abscissas(members: Row[]): Abscissa[] {
  const refinement = (key: string, measured: Measured, of: Abscissa['of'], slopes: number[]): Abscissa => {
    const tickValues = [...new Set(members.map(of))].sort((a, b) => a - b);
    return { key, trait: key, axis: { ...measured, log: true, tickValues }, of, slopes };
  };
  const refined = refinedIn(members);
  const step = { label: 'δt', unit: timeUnit(members.map(({ source }) => source)) };
  const varied = Object.keys(members[0].values).filter((key) =>
    members.every((m) => typeof m.values[key] === 'number'),
  );
  return [
    { key: 'eps', trait: 'eps', axis: { label: 'ε', log: true }, of: (m) => m.eps },
    ...varied.map((key) => {
      const of = (member: Row): number => Number(member.values[key]);
      const log =
        Math.max(...members.map(of)) >= 100 * Math.min(...members.map(of)) && members.every((m) => of(m) > 0);
      return { key, trait: key, axis: { label: shortKey(key), log }, of };
    }),
    refinement('cells', { label: 'cells along x' }, (m) => m.cells[0], [-1, -2]),
    ...(refined === 'dt' ? [refinement('dt', step, (m) => m.dt!, [1, 2])] : []),
    {
      key: 'seconds',
      trait: refined,
      axis: { label: 'stepping time', unit: 's', log: true },
      of: (m) => m.stepping_seconds!,
    },
  ];
}

/** The axis asked for; otherwise what a convergence study refines, and in a sweep the first number that varies. */
function chooseAbscissa(members: Row[], against?: string): Abscissa | undefined {
  const all = abscissas(members);
  const key = against ?? (members[0].source.study?.kind === 'converge' ? refinedIn(members) : undefined);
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

/** The fields that have errors in any of the studies. */
export function fieldsWithErrors(sources: Source[]): OutputField[] {
  const members = sources.flatMap(finishedMembers);
  return [...new Set(members.flatMap(({ errors }) => Object.keys(errors ?? {}) as OutputField[]))];
}

function errorCharts(
  known: OutputField[],
  request: FigureRequest,
  abscissa: Abscissa,
  curveCount: number,
): StudyChart[] {
  const asked = request.fields?.map((field) => spelledAs(field, known));
  const norms = request.norms ?? (curveCount === 1 ? NORM_NAMES : (['l1'] as const));
  const measured =
    norms.length === 1
      ? { label: `${NORM_SYMBOLS[norms[0]]} error`, key: `${norms[0]}_error` }
      : { label: 'error' };
  return known
    .filter((field) => asked?.includes(field) ?? true)
    .map((field) => ({
      name: `error-${field}`,
      title: `Error in ${fieldCaption(field)[1]}`,
      y: { ...measured, log: true },
      measures: norms.map((norm) => ({
        label: norms.length > 1 ? NORM_SYMBOLS[norm] : '',
        of: (member) => member.errors?.[field]?.[norm],
      })),
      slopes: abscissa.slopes,
    }));
}

function sweepCharts({ key }: Abscissa, members: Row[]): StudyChart[] {
  const slopes = key === 'eps' ? [2] : [];
  const chart = (name: string, title: string, label: string, of: Measure['of']): StudyChart => {
    // From zero, or a figure that hardly depends on ε would seem to swing widely.
    return { name, title, y: { label, key: name, fromZero: true }, measures: [{ of }] };
  };
  const deviation: StudyChart = {
    name: 'rho_theta_deviation',
    title: 'Deviation of ρθ from its reference',
    y: { label: '‖ρθ − Θ̄‖ in L∞(Lᵞ)', key: 'rho_theta_deviation', log: true },
    measures: [{ of: (m) => m.rho_theta_deviation }],
    slopes,
  };
  const background: StudyChart = {
    name: 'background_distance',
    title: 'Distance of ρθ from the background',
    y: { label: '‖(ρθ)′‖ in L∞(Lᵞ)', key: 'background_distance', log: true },
    measures: [{ of: (m) => m.background_distance }],
    slopes,
  };
  // The run at ε = 0 has no distance to itself.
  const distance = (m: Row): Row['limit'] => (m.eps > 0 ? m.limit : undefined);
  const limit: StudyChart = {
    name: 'limit',
    title: 'Distance to the run at ε = 0',
    y: { label: 'distance', log: true },
    measures: [
      { label: 'ρ in L∞(Lᵞ)', of: (m) => distance(m)?.rho },
      { label: 'θ in L∞(Lᵞ)', of: (m) => distance(m)?.theta },
      { label: 'u in L²(L²)', of: (m) => distance(m)?.u },
    ],
    slopes,
  };
  return [
    members.some((m) => m.background_distance !== undefined) ? background : deviation,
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
    x: { ...abscissa.axis, key: abscissa.key },
    y,
    series,
    slopes,
    markers: true,
  };
  return [still(name, content)];
}

/** Charts with one point a run: errors, and in a sweep's default set the other columns of its table. */
export function studyFigures(sources: Source[], request: FigureRequest): PlannedFigure[] {
  const members = sources.flatMap(finishedMembers);
  const abscissa = members.length > 0 ? chooseAbscissa(members, request.against) : undefined;
  if (!abscissa) return [];
  const curves = curvesOf(members, abscissa);
  const hasSweep = sources.some(({ study }) => study?.kind === 'sweep');
  const charts = [
    ...(hasSweep && !request.fields ? sweepCharts(abscissa, members) : []),
    ...errorCharts(fieldsWithErrors(sources), request, abscissa, curves.length),
  ];
  const suffix = request.against ? `-by-${request.against}` : '';
  return charts.flatMap((chart) => figureOf({ ...chart, name: chart.name + suffix }, curves, abscissa));
}
