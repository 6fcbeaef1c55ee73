// The part of a subject that a figure shows: a plane, a line or a spectrum.
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { AXIS_NAMES, VELOCITY_NAMES } from '../grid/grid.js';
import { fieldUnit } from '../store/units.js';
import { equation } from './captions.js';
import type { Solid } from './draw/bodies.js';
import type { LineChart } from './draw/line-chart.js';
import { typesetNumber } from './draw/text.js';
import type { FigureRequest, Slice } from './figure.js';
import type { Quantity } from './quantities.js';
import { alongSegment, cropped, cut, inGas, type Samples } from './samples.js';
import { checkSegment, middleSlice, sliceFor, windowFor } from './selection.js';
import { outside, solidIn } from './solids.js';
import { powerSpectrum, waveAxes } from './spectrum.js';
import type { Subject } from './subjects.js';

export interface Section extends Subject {
  slice: Slice;
  /** The axes that the slice leaves. */
  free: number[];
  /** What a curve is drawn against. A map has none. */
  abscissa?: LineChart['x'];
  /** The bodies along the free axes. */
  solid?: Solid;
  /** Takes the section out of the whole of a field. */
  take(whole: Samples): Samples;
}

export function unitOf(subjects: Subject[], name?: string): string | undefined {
  return name && subjects.every(({ si }) => si) ? fieldUnit(name) : undefined;
}

export function sliceSuffix(slice: Slice): string {
  return [...slice].map(([axis, coordinate]) => `-${AXIS_NAMES[axis]}${formatNumber(coordinate)}`).join('');
}

export function lineSuffix({ line }: FigureRequest): string {
  return line
    ? `-line${line.map((point) => point.map((at) => formatNumber(at)).join('_')).join('-to-')}`
    : '';
}

/** What `slice` leaves of a subject, within the window. */
export function sliced(
  subject: Subject,
  slice: Slice,
  request: FigureRequest,
  axes = [...subject.grid.keys()],
): Section {
  const place = [...slice].map(([axis, at]) => equation(AXIS_NAMES[axis], at, unitOf([subject], 'x')));
  const free = axes.filter((axis) => !slice.has(axis));
  const bounds = windowFor(subject, request.window);
  const name = AXIS_NAMES[free[0]];
  // A profile is a mean over the gas of its levels.
  const solid =
    subject.solids && axes.length === subject.grid.length ? solidIn(subject.solids, slice, axes) : undefined;
  function take(whole: Samples): Samples {
    const part = cropped(
      [...slice].reduce((samples, [axis, at]) => cut(samples, axis, at, solid && inGas), whole),
      bounds,
    );
    return solid && slice.size > 0 ? outside(solid, part) : part;
  }
  return {
    ...subject,
    traits: { ...subject.traits, place: place.join(', ') },
    ...{ slice, free, solid, take },
    abscissa:
      free.length > 1
        ? undefined
        : { key: name, label: name, unit: unitOf([subject], name), range: bounds[free[0]] },
  };
}

function onSegment(section: Section, [from, to]: number[][]): Section {
  checkSegment(section, section.free, [from, to]);
  const length = Math.hypot(...from.map((start, i) => to[i] - start));
  const [start, end] = [from, to].map((point) => `(${point.map((at) => typesetNumber(at)).join(', ')})`);
  const place = [section.traits.place, `from ${start} to ${end}`].filter(Boolean).join(', ');
  // A table may give the places by any coordinate that changes along the line.
  const coordinates = section.free.flatMap((axis, i) =>
    from[i] === to[i]
      ? []
      : [[AXIS_NAMES[axis], (at: number) => (length * (at - from[i])) / (to[i] - from[i])]],
  );
  const aliases = { s: (distance: number) => distance, ...Object.fromEntries(coordinates) };
  return {
    ...section,
    traits: { ...section.traits, place },
    vertical: undefined,
    abscissa: {
      key: 'distance',
      label: 'distance',
      unit: unitOf([section], 'x'),
      range: [0, length],
      aliases,
    },
    take(whole) {
      const { solid } = section;
      const { axes, values } = alongSegment(section.take(whole), from, to, solid && inGas);
      const pointAt = (i: number): number[] =>
        from.map((start, k) => start + (axes[0].points[i] / length) * (to[k] - start));
      return { axes, values: values.map((value, i) => (solid?.holds(pointAt(i)) ? NaN : value)) };
    },
  };
}

/** The line or the slice asked for, or the three middle planes of what that leaves in 3D. */
export function sectionsOf(subject: Subject, request: FigureRequest): Section[] {
  const given = sliceFor(subject, request.slice);
  if (request.line) return [onSegment(sliced(subject, given, request), request.line)];
  const middle = (axis: number): Slice => middleSlice(subject, [axis], request.window);
  const slices = subject.grid.length - given.size === 3 ? [2, 1, 0].map(middle) : [given];
  return slices.map((slice) => sliced(subject, slice, request));
}

/** The velocity's components in a map's plane. */
export function planeVelocity({ free, sibling }: Section): Quantity[] {
  try {
    return free.map((axis) => sibling(VELOCITY_NAMES[axis]));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`--arrows and --streamlines need the velocity. ${error.message}`);
  }
}

/** The spectrum of a subject, or with `kinetic` half the sum of those of the velocity's components. */
export function spectrumOf(subject: Subject, request: FigureRequest, kinetic: boolean): Section {
  const section = sliced(subject, sliceFor(subject, request.slice), request);
  const { grid, free, path, quantity } = section;
  const along = waveAxes(grid, free, path);
  const parts = kinetic ? grid.map((_, axis) => subject.sibling(VELOCITY_NAMES[axis])) : [quantity];
  if (section.solid && section.take(parts[0].samples(0)).values.some(Number.isNaN))
    throw new InputError(
      `--spectrum needs a field without gaps, but ${path} has bodies. Choose a plane or a line that is all gas, with --slice.`,
    );
  function samples(record: number): Samples {
    const spectra = parts.map((part) => powerSpectrum(section.take(part.samples(record)), grid, along));
    const sum = (shell: number): number => spectra.reduce((total, { values }) => total + values[shell], 0);
    return {
      axes: spectra[0].axes,
      values: spectra[0].values.map((_, shell) => sum(shell) / (kinetic ? 2 : 1)),
    };
  }
  const names = (axes: number[]): string =>
    new Intl.ListFormat('en-GB').format(axes.map((axis) => AXIS_NAMES[axis]));
  const others = free.filter((axis) => !along.includes(axis));
  const waves = `waves along ${names(along)}${others.length > 0 ? `, mean over ${names(others)}` : ''}`;
  return {
    ...section,
    traits: { ...section.traits, waves },
    quantity: {
      name: kinetic ? 'kinetic_energy' : quantity.name,
      title: `Spectrum of ${kinetic ? 'the kinetic energy' : quantity.symbol}`,
      symbol: kinetic ? 'energy in a bin' : `power of ${quantity.symbol} in a bin`,
      warnings: quantity.warnings,
      samples,
    },
    vertical: undefined,
    exact: undefined,
    abscissa: {
      ...{ key: 'k', label: 'wavenumber k', unit: subject.si ? 'm-1' : undefined, log: true, positive: true },
      aliases: { wavenumber: (k) => k },
    },
    take: (spectrum) => spectrum,
  };
}
