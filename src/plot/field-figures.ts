import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { fieldUnit } from '../store/units.js';
import { captions, type Described, equation } from './captions.js';
import { extent, limits, type Measured } from './draw/axis.js';
import type { Heading } from './draw/frame.js';
import type { Chart, FigureRequest, PlannedFigure, Slice } from './figure.js';
import { findProfile } from './quantities.js';
import { cut, type Samples } from './samples.js';
import { middleSlice, momentsOf, sliceFor, spread } from './selection.js';
import type { Run } from './sources.js';
import { differenceOf, type Subject, subjectOf } from './subjects.js';

/** A subject on one slice. */
interface Section extends Subject {
  slice: Slice;
  /** The axes that the slice leaves. */
  free: number[];
}

/** A section at one time: a curve or a panel. */
interface View extends Section {
  record: number;
}

/** What a chart shows: its views' samples, their words, and the limits of its scale if it shares that. */
interface Shown extends Heading {
  views: View[];
  parts: (Samples & { label: string })[];
  limits?: number[];
}

const MAX_PROFILE_TIMES = 5;
const MAX_PANEL_TIMES = 6;
const MAX_SLIDER_TIMES = 21;
const MAX_PANELS = 16;
const MAX_COLUMNS = 4;
/** Atmospheres are shallow, and are drawn with their height stretched. */
const MAX_ATMOSPHERE_ASPECT = 4;

function unitOf(subjects: Subject[], name?: string): string | undefined {
  return name && subjects.every(({ si }) => si) ? fieldUnit(name) : undefined;
}

function measured(views: View[], key: string, label = key): Measured {
  return { key, label, unit: unitOf(views, key) };
}

function sliceSuffix(slice: Slice): string {
  return [...slice].map(([axis, coordinate]) => `-${AXIS_NAMES[axis]}${formatNumber(coordinate)}`).join('');
}

/** The slice asked for, or the three middle planes of what it leaves in 3D. */
function sectionsOf(subject: Subject, asked: Slice): Section[] {
  const given = sliceFor(subject, asked);
  const slices =
    subject.grid.length - given.size === 3 ? [2, 1, 0].map((axis) => middleSlice(subject, [axis])) : [given];
  return slices.map((slice) => {
    const place = [...slice].map(([axis, at]) => equation(AXIS_NAMES[axis], at, unitOf([subject], 'x')));
    const free = [...subject.grid.keys()].filter((axis) => !slice.has(axis));
    return { ...subject, traits: { ...subject.traits, place: place.join(', ') }, slice, free };
  });
}

function viewAt(section: Section, record: number): View {
  const time = equation('t', section.times[record], unitOf([section], 'time'));
  return { ...section, traits: { ...section.traits, time }, record };
}

async function samplesOf({ quantity, record, slice }: View): Promise<Samples> {
  const whole = await quantity.samples(record);
  return [...slice].reduce((samples, [axis, coordinate]) => cut(samples, axis, coordinate), whole);
}

/** The views of each frame: one of each section. */
function framesOf(sections: Section[], { times, animated }: FigureRequest): View[][] {
  const moments =
    animated && !times
      ? spread(momentsOf(sections, ['all', 'last']), MAX_SLIDER_TIMES)
      : momentsOf(sections, times ?? ['last']);
  return moments.map((records) => sections.map((section, i) => viewAt(section, records[i])));
}

/** All times in one frame. Unless they are chosen, up to `count`, or only the last. */
function sideBySide(sections: Section[], { times }: FigureRequest, count: number): View[] {
  return sections.flatMap((section) => {
    const moments = momentsOf([section], times ?? [count > 1 ? 'all' : 'last']);
    return spread(moments, times ? Infinity : count).map(([record]) => viewAt(section, record));
  });
}

/** The limits of all the views, worked out once and only when needed. */
function sharedLimits(views: View[]): () => Promise<number[]> {
  let known: number[] | undefined;
  return async () => {
    if (known) return known;
    const each: number[][] = [];
    for (const view of views) each.push(limits([(await samplesOf(view)).values]));
    return (known = limits(each));
  };
}

function profile({ views, parts, ...heading }: Shown): Chart {
  const { name, symbol, like } = views[0].quantity;
  const names = [...new Set(views.map(({ free }) => AXIS_NAMES[free[0]]))];
  const range = extent(views.map(({ grid, free }) => grid[free[0]].edges));
  return {
    kind: 'lines',
    ...heading,
    x: { ...measured(views, names[0], names.join(', ')), range },
    y: { key: name, label: symbol, unit: unitOf(views, like) },
    series: parts.map(({ label, axes, values }) => ({ label, x: axes[0].points, y: values })),
    upright: views.every(({ free, vertical }) => free[0] === vertical),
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
  const [x, y] = free.map((axis) => measured(views, AXIS_NAMES[axis]));
  return {
    kind: 'map',
    ...heading,
    ...{ x, y, colour: measured(views, quantity.name, quantity.symbol) },
    panels: parts,
    centred: departure,
    columns: columnsFor(views),
    maxAspect: free[1] === vertical ? MAX_ATMOSPHERE_ASPECT : undefined,
  };
}

async function show(views: View[], stamped: boolean): Promise<Shown> {
  const timeless = views.map((view) => ({ ...view, traits: { ...view.traits, time: '' } }));
  const { subtitle, labels } = captions(stamped ? timeless : views);
  const parts: Shown['parts'] = [];
  for (const [i, view] of views.entries()) parts.push({ ...(await samplesOf(view)), label: labels[i] });
  const lone = views.length === 1 && views[0].free.length === 2 ? views[0].label : '';
  return {
    title: views[0].quantity.title,
    subtitle: [lone, subtitle].filter(Boolean).join(': '),
    stamp: stamped ? [...new Set(views.map(({ traits }) => traits.time))].join(' and ') : undefined,
    views,
    parts,
  };
}

/** Each frame's time, if times were chosen. A number before it makes the frames of `all` sort. */
function frameSuffixes(frames: View[][], { times }: FigureRequest): string[] {
  const suffixes = frames.map((views) => {
    const [time, other] = new Set(views.map((view) => formatNumber(view.times[view.record])));
    return times && !other ? `-t${time}` : '';
  });
  const numbered = frames.length > 1 && (times?.includes('all') || new Set(suffixes).size < frames.length);
  const digits = Math.max(4, String(frames.length - 1).length);
  return suffixes.map((suffix, i) => (numbered ? `-${String(i).padStart(digits, '0')}${suffix}` : suffix));
}

/** A figure for each name and its frames, all on one scale. */
function onOneScale(
  figures: [name: string, frames: View[][]][],
  request: FigureRequest,
  chart: (shown: Shown) => Chart,
): PlannedFigure[] {
  const all = figures.flatMap(([, frames]) => frames);
  const scale = all.length > 1 ? sharedLimits(all.flat()) : undefined;
  return figures.map(([name, frames]) => ({
    name,
    frames: frameSuffixes(frames, request).map((suffix, i) => ({
      suffix,
      content: async () => chart({ ...(await show(frames[i], frames.length > 1)), limits: await scale?.() }),
    })),
  }));
}

/** The maps in one plane, on several pages if their panels are very many. */
function pagesOf(sections: Section[], stem: string, request: FigureRequest): [string, View[][]][] {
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
function lineFigures(name: string, lines: Section[], request: FigureRequest): PlannedFigure[] {
  const frames = request.animated
    ? framesOf(lines, request)
    : [sideBySide(lines, request, lines.length === 1 ? MAX_PROFILE_TIMES : 1)];
  return onOneScale([[name, frames]], request, profile);
}

/** A field's figures: one chart that overlays all that is 1D, and for each plane one with a panel a run. */
export function fieldFigures(runs: Run[], field: string, request: FigureRequest): PlannedFigure[] {
  const { slice = new Map(), difference } = request;
  const dimensions = Math.max(...runs.map(({ result }) => result.grid.length));
  for (const axis of slice.keys()) {
    if (axis >= dimensions)
      throw new InputError(`--slice names ${AXIS_NAMES[axis]}, which a ${dimensions}D run lacks.`);
  }
  const subjects = difference ? [differenceOf(runs, field)] : runs.map((run) => subjectOf(run, field));
  const stem = subjects[0].quantity.name + (difference ? '-difference' : '');
  const sections = subjects.flatMap((subject) => sectionsOf(subject, slice));

  const planes = ['0,1', '0,2', '1,2'].map((axes) => sections.filter(({ free }) => free.join() === axes));
  const pages = planes.flatMap((plane) => (plane.length > 0 ? pagesOf(plane, stem, request) : []));
  const maps = onOneScale(pages, request, map);
  const lines = sections.filter(({ free }) => free.length === 1);
  if (lines.length === 0) return maps;
  return [...lineFigures(stem + sliceSuffix(slice), lines, request), ...maps];
}

/** One of `output.profiles`. In 2D and 3D its axis is the height. */
export function profileFigures(runs: Run[], name: string, request: FigureRequest): PlannedFigure[] {
  const lines = runs.map((run): Section => {
    const subject = subjectOf(run, name, findProfile);
    const last = subject.grid.length - 1;
    return { ...subject, vertical: last > 0 ? last : subject.vertical, slice: new Map(), free: [last] };
  });
  return lineFigures(`profile-${lines[0].quantity.name}`, lines, request);
}
