import { InputError } from '../errors.js';
import { AXIS_NAMES } from '../grid/grid.js';
import type { Described } from './captions.js';
import { extent } from './draw/axis.js';
import type { LineChart } from './draw/line-chart.js';
import type { Chart, FigureRequest, PlannedFigure } from './figure.js';
import { isOwnName } from './formulas.js';
import { parsePeriod } from './options.js';
import { findProfile, spelledAs } from './quantities.js';
import {
  lineSuffix,
  planeVelocity,
  type Section,
  sectionsOf,
  sliced,
  sliceSuffix,
  spectrumOf,
  unitOf,
} from './sections.js';
import type { Run } from './sources.js';
import { hasStatistic, statisticOf } from './statistics.js';
import { differenceOf, type Subject, subjectOf } from './subjects.js';
import { framesOf, onOneScale, type Shown, sideBySide, type View, withExact } from './views.js';

const MAX_PROFILE_TIMES = 5;
const MAX_PANEL_TIMES = 6;
const MAX_PANELS = 16;
const MAX_COLUMNS = 4;
/** Atmospheres are shallow, and are drawn with their height stretched. */
const MAX_ATMOSPHERE_ASPECT = 4;
/** Of a spectrum's peak. Waves of 1e-8 of its amplitude show, and the round-off in the empty bins does not. */
const SPECTRUM_DEPTH = 1e-16;

function profile({ views, parts, ...heading }: Shown): LineChart {
  const { name, symbol, like, unit } = views[0].quantity;
  const abscissas = views.map(({ abscissa }) => abscissa!);
  const x = {
    ...abscissas[0],
    label: [...new Set(abscissas.map(({ label }) => label))].join(', '),
    unit: abscissas.every(({ unit }) => unit) ? abscissas[0].unit : undefined,
    range: abscissas[0].range && extent(abscissas.map(({ range }) => range!)),
  };
  return {
    kind: 'lines',
    ...heading,
    x,
    y: {
      key: name,
      label: symbol,
      unit: unitOf(views, like) ?? (views.every(({ si }) => si) ? unit : undefined),
    },
    series: parts.map(({ label, role, axes, values }) => ({ label, role, x: axes[0].points, y: values })),
    upright: views.every(({ free, vertical }) => free[0] === vertical),
  };
}

function spectrum(shown: Shown): Chart {
  const chart = profile(shown);
  return {
    ...chart,
    y: { ...chart.y, log: true, depth: SPECTRUM_DEPTH, aliases: { power: (value) => value } },
  };
}

/** Where the panels vary in two ways, the one that changes first runs along the rows. */
function columnsFor([first, ...others]: Described[]): number | undefined {
  const differing = (other: Described): string[] =>
    Object.keys(first.traits).filter((key) => first.traits[key] !== other.traits[key]);
  const columns = 1 + others.findIndex((other) => differing(other).join() !== differing(others[0]).join());
  return columns > 1 && columns <= MAX_COLUMNS && (others.length + 1) % columns === 0 ? columns : undefined;
}

function map({ views, parts, ...heading }: Shown): Chart {
  const [{ quantity, free, vertical, departure }] = views;
  const [x, y] = free.map((axis) => ({ label: AXIS_NAMES[axis], unit: unitOf(views, 'x') }));
  return {
    kind: 'map',
    ...heading,
    ...{ x, y, colour: { key: quantity.name, label: quantity.symbol, unit: unitOf(views, quantity.like) } },
    panels: parts,
    centred: departure,
    columns: columnsFor(views),
    maxAspect: free[1] === vertical ? MAX_ATMOSPHERE_ASPECT : undefined,
    speedUnit: unitOf(views, 'speed'),
  };
}

/** The maps in one plane, on several pages if their panels are very many. */
function pagesOf(plane: Section[], stem: string, request: FigureRequest): [string, View[][]][] {
  const flowing = request.arrows || request.streamlines;
  const sections = plane.map((section) =>
    flowing ? { ...section, velocity: planeVelocity(section) } : section,
  );
  const frames = request.panels
    ? [sideBySide(sections, request, sections.length > 1 ? MAX_COLUMNS : MAX_PANEL_TIMES)]
    : framesOf(sections, request);
  const count = Math.ceil(frames[0].length / MAX_PANELS);
  return Array.from({ length: count }, (_, page) => [
    stem + sliceSuffix(sections[0].slice) + (count > 1 ? `-page${page + 1}` : ''),
    frames.map((views) => views.slice(page * MAX_PANELS, (page + 1) * MAX_PANELS)),
  ]);
}

/** One chart that overlays the sections: a few times of one, or one time of several. */
function lineFigures(
  name: string,
  lines: Section[],
  request: FigureRequest,
  chart: (shown: Shown) => Chart = profile,
): PlannedFigure[] {
  const frames = request.animated
    ? framesOf(lines, request)
    : [sideBySide(lines, request, lines.length === 1 ? MAX_PROFILE_TIMES : 1)];
  return onOneScale([[name, request.exact ? frames.map(withExact) : frames]], request, chart);
}

function subjectsOf(runs: Run[], field: string, { slice, window, difference }: FigureRequest): Subject[] {
  const dimensions = Math.max(...runs.map(({ result }) => result.grid.length));
  for (const [flag, byAxis] of Object.entries({ slice, window })) {
    const absent = [...(byAxis?.keys() ?? [])].find((axis) => axis >= dimensions);
    if (absent)
      throw new InputError(`--${flag} names ${AXIS_NAMES[absent]}, which a ${dimensions}D run lacks.`);
  }
  return difference ? [differenceOf(runs, field)] : runs.map((run) => subjectOf(run, field));
}

function stemOf({ quantity }: Subject, { difference }: FigureRequest): string {
  return quantity.name + (difference ? '-difference' : '');
}

/** A field's figures: one chart that overlays all that is 1D, and for each plane one with a panel a run. */
export function fieldFigures(runs: Run[], field: string, request: FigureRequest): PlannedFigure[] {
  const sections = subjectsOf(runs, field, request).flatMap((subject) => sectionsOf(subject, request));
  const stem = stemOf(sections[0], request);
  const planes = ['0,1', '0,2', '1,2'].map((axes) =>
    sections.filter(({ free, abscissa }) => !abscissa && free.join() === axes),
  );
  const pages = planes.flatMap((plane) => (plane.length > 0 ? pagesOf(plane, stem, request) : []));
  if (pages.length === 0 && (request.arrows || request.streamlines))
    throw new InputError('--arrows and --streamlines are drawn over a map, which needs two free axes.');
  const maps = onOneScale(pages, request, map);
  const lines = sections.filter(({ abscissa }) => abscissa);
  if (lines.length === 0) return maps;
  return [
    ...lineFigures(stem + sliceSuffix(request.slice ?? new Map()) + lineSuffix(request), lines, request),
    ...maps,
  ];
}

/** In 2D and 3D its axis is the height. */
function alongLastAxis(subject: Subject, request: FigureRequest): Section {
  const last = subject.grid.length - 1;
  if (!request.fields && [...(request.window?.keys() ?? [])].some((axis) => axis !== last))
    throw new InputError(
      `A profile is a mean over whole levels, so --window can only bound its ${AXIS_NAMES[last]}.`,
    );
  return { ...sliced(subject, new Map(), request, [last]), vertical: last > 0 ? last : subject.vertical };
}

/** One of `output.profiles` or of `output.statistics`, or both if they share the name. */
export function profileFigures(runs: Run[], name: string, request: FigureRequest): PlannedFigure[] {
  const { profileNames, statistics } = runs[0].result;
  const isProfile = profileNames.includes(spelledAs(name, profileNames));
  const isStatistic = isProfile
    ? runs.every(({ result }) => hasStatistic(result, name))
    : statistics.names.length > 0;
  const figures = (kind: string, subjects: Subject[], asked: FigureRequest): PlannedFigure[] =>
    lineFigures(
      `${kind}-${subjects[0].quantity.name}`,
      subjects.map((subject) => alongLastAxis(subject, request)),
      asked,
    );
  const isAveraged = isStatistic && (!isProfile || request.times?.some(parsePeriod));
  // A statistic's records are those that were chosen.
  const chosen: FigureRequest = { ...request, times: request.times && ['all', 'last'] };
  return [
    ...(isAveraged
      ? []
      : figures(
          'profile',
          runs.map((run) => subjectOf(run, name, findProfile)),
          request,
        )),
    ...(isStatistic
      ? figures(
          'statistic',
          runs.map((run) => statisticOf(run, name, request)),
          chosen,
        )
      : []),
  ];
}

/** The power of a field by wavenumber, with a curve for each run or time. */
export function spectrumFigures(runs: Run[], field: string, request: FigureRequest): PlannedFigure[] {
  const kinetic =
    field.toLowerCase() === 'kinetic_energy' &&
    !runs.some(({ result }) => result.fields.includes(field) || isOwnName(result, field));
  const lines = subjectsOf(runs, kinetic ? 'u' : field, request).map((one) =>
    spectrumOf(one, request, kinetic),
  );
  const name = `spectrum-${stemOf(lines[0], request)}${sliceSuffix(request.slice ?? new Map())}`;
  return lineFigures(name, lines, request, spectrum);
}
