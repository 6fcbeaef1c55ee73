// Sections at their times: the curves and panels of each frame, and the scale that frames share.
import { formatNumber } from '../format.js';
import { captions, equation } from './captions.js';
import { limits } from './draw/axis.js';
import type { Solid } from './draw/bodies.js';
import type { PlaneFlow } from './draw/flow.js';
import type { Heading } from './draw/frame.js';
import type { Chart, FigureRequest, PlannedFigure } from './figure.js';
import type { Quantity } from './quantities.js';
import { inGas, interpolator, type Samples } from './samples.js';
import { type Section, unitOf } from './sections.js';
import { momentsOf, spread } from './selection.js';

/** A section at one time: a curve or a panel. */
export interface View extends Section {
  record: number;
  /** What is drawn over a map. */
  velocity?: Quantity[];
  role?: 'exact';
}

/** What a chart shows: its views' samples, their words, and the limits of its scale if it shares that. */
export interface Shown extends Heading {
  views: View[];
  parts: (Samples & { label: string; role?: 'exact'; flow?: PlaneFlow; solid?: Solid })[];
  limits?: number[];
  fastest?: number;
}

const MAX_SLIDER_TIMES = 21;

function viewAt(section: Section, record: number): View {
  const [end, start, unit] = [section.times[record], section.starts?.[record], unitOf([section], 'time')];
  const time =
    start === undefined
      ? equation('t', end, unit)
      : equation('t', end, unit).replace('t =', `${equation('t', start)} to`);
  return { ...section, traits: { ...section.traits, time }, record };
}

function samplesOf(view: View, quantity = view.quantity): Samples {
  return view.take(quantity.samples(view.record));
}

function flowOf(view: View): PlaneFlow | undefined {
  if (!view.velocity) return undefined;
  const { solid } = view;
  const components = view.velocity.map((component) => samplesOf(view, component));
  const [u, v] = components.map((samples) => interpolator(samples, solid && inGas));
  // The first component's places along y, and the second's along x, are the cells' centres.
  let fastest = 0;
  for (const y of components[0].axes[1].points)
    for (const x of components[1].axes[0].points)
      fastest = Math.max(fastest, Math.hypot(u([x, y]), v([x, y])) || 0);
  return { at: (point) => (solid?.holds(point) ? [NaN, NaN] : [u(point), v(point)]), fastest };
}

/** The views of each frame: one of each section. */
export function framesOf(sections: Section[], { times, animated }: FigureRequest): View[][] {
  const moments =
    animated && !times
      ? spread(momentsOf(sections, ['all', 'last']), MAX_SLIDER_TIMES)
      : momentsOf(sections, times ?? ['last']);
  return moments.map((records) => sections.map((section, i) => viewAt(section, records[i])));
}

/** All times in one frame. Unless they are chosen, up to `count`, or only the last. */
export function sideBySide(sections: Section[], { times }: FigureRequest, count: number): View[] {
  return sections.flatMap((section) => {
    const moments = momentsOf([section], times ?? [count > 1 ? 'all' : 'last']);
    return spread(moments, times ? Infinity : count).map(([record]) => viewAt(section, record));
  });
}

/** Adds a view of each exact solution that the views have. */
export function withExact(views: View[]): View[] {
  const exact = views.flatMap((view): [string, View][] => {
    if (!view.exact) return [];
    const key = JSON.stringify([view.exact.key, view.traits.time, view.traits.place]);
    const traits = { ...view.traits, scheme: '', cells: '', dt: '' };
    return [[key, { ...view, traits, quantity: view.exact.quantity, role: 'exact' }]];
  });
  return [...views, ...new Map(exact).values()];
}

function sharedScale(views: View[]): Pick<Shown, 'limits' | 'fastest'> {
  const each = views.map((view) =>
    limits([samplesOf(view).values.subarray(view.abscissa?.positive ? 1 : 0)]),
  );
  const fastest = views.reduce((most, view) => Math.max(most, flowOf(view)?.fastest ?? 0), 0);
  return { limits: limits(each), fastest };
}

function show(views: View[], stamped: boolean): Shown {
  const timeless = views.map((view) => ({ ...view, traits: { ...view.traits, time: '' } }));
  const [own, exact] = [undefined, 'exact'].map((role) =>
    (stamped ? timeless : views).filter((view) => view.role === role),
  );
  const { subtitle, labels } = captions(own);
  if (exact.length > 0) labels.push(...captions(exact).labels);
  const lone = views.length === 1 && !views[0].abscissa ? views[0].label : '';
  return {
    title: views[0].quantity.title,
    subtitle: [lone, subtitle].filter(Boolean).join(': '),
    stamp: stamped ? [...new Set(views.map(({ traits }) => traits.time))].join(' and ') : undefined,
    views,
    parts: views.map((view, i) => ({
      ...samplesOf(view),
      label: labels[i],
      role: view.role,
      flow: flowOf(view),
      solid: view.solid,
    })),
  };
}

function timeText({ starts, times, record }: View): string {
  return [...(starts ? [starts[record]] : []), times[record]].map((time) => formatNumber(time)).join('..');
}

/** Each frame's time, if times were chosen. A number before it makes the frames of `all` sort. */
function frameSuffixes(frames: View[][], { times }: FigureRequest): string[] {
  const suffixes = frames.map((views) => {
    const [time, other] = new Set(views.map(timeText));
    return times && !other ? `-t${time}` : '';
  });
  const numbered = frames.length > 1 && (times?.includes('all') || new Set(suffixes).size < frames.length);
  const digits = Math.max(4, String(frames.length - 1).length);
  return suffixes.map((suffix, i) => (numbered ? `-${String(i).padStart(digits, '0')}${suffix}` : suffix));
}

/** A figure for each name and its frames, all on one scale unless each is to have its own. */
export function onOneScale(
  figures: [name: string, frames: View[][]][],
  request: FigureRequest,
  chart: (shown: Shown) => Chart,
): PlannedFigure[] {
  const all = figures.flatMap(([, frames]) => frames);
  let scale: Partial<Shown> | undefined = all.length > 1 && !request.ownScale ? undefined : {};
  return figures.map(([name, frames]) => ({
    name,
    warnings: frames[0].flatMap(({ quantity }) => quantity.warnings ?? []),
    frames: frameSuffixes(frames, request).map((suffix, i) => ({
      suffix,
      time: frames[i][0].times[frames[i][0].record],
      content: () => chart({ ...show(frames[i], frames.length > 1), ...(scale ??= sharedScale(all.flat())) }),
    })),
  }));
}
