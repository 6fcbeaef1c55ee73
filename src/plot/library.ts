import { InputError } from '../errors.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { checkOptions } from '../run/options.js';
import { NORM_NAMES } from '../study/results.js';
import {
  A_WIDTH,
  DEFAULT_CONTOURS,
  DEFAULT_FORMATS,
  FORMATS,
  MAX_CONTOURS,
  parseWidth,
  parsePeriod,
  type PlotOptions,
  type PlotSummary,
} from './options.js';

type Test = (value: unknown) => boolean;
type Rule = [needs: string, accepts: Test];

function listOf<Value>(given: Value | readonly Value[]): Value[] {
  return Array.isArray(given) ? [...given] : [given as Value];
}

function distinct<Value>(given?: Value | readonly Value[]): Value[] | undefined {
  return given === undefined ? undefined : [...new Set(listOf(given))];
}

function oneOrMore(what: string, test: Test): Rule {
  return [`${what}, or a list of them`, (value) => listOf(value).length > 0 && listOf(value).every(test)];
}

const among =
  (known: readonly unknown[]): Test =>
  (value) =>
    known.includes(value);
const isText: Test = (value) => typeof value === 'string';
const isName: Test = (value) => typeof value === 'string' && /^[^\0]+$/.test(value);
const isSwitch = among([true, false]);
const yesOrNo: Rule = ['true or false', isSwitch];

const isRange: Test = (value) =>
  Array.isArray(value) && value.length === 2 && value.every(Number.isFinite) && value[0] < value[1];
const isPoint: Test = (value) => Array.isArray(value) && value.length > 0 && value.every(Number.isFinite);

const byAxis =
  (test: Test): Test =>
  (value) => {
    const entries = Object.entries(value ?? {});
    return entries.length > 0 && entries.every(([axis, entry]) => among(AXIS_NAMES)(axis) && test(entry));
  };

function byAxisNumber<Value>(
  given?: Partial<Record<'x' | 'y' | 'z', Value>>,
): Map<number, Value> | undefined {
  const entries = AXIS_NAMES.flatMap((name, axis) =>
    given?.[name] === undefined ? [] : [[axis, given[name]] as const],
  );
  return given && new Map(entries);
}

/** `out` and `onWarning` are checked as for a run. */
const RULES: Record<Exclude<keyof PlotOptions, 'out' | 'onWarning'>, Rule> = {
  field: oneOrMore('a name', isName),
  history: oneOrMore('a name', isName),
  probe: oneOrMore('a name', isName),
  profile: oneOrMore('a name', isName),
  time: oneOrMore(
    'a number, "first", "last", "all" or a window such as "600..1200"',
    (value) =>
      Number.isFinite(value) || Boolean(parsePeriod(value)) || among(['first', 'last', 'all'])(value),
  ),
  slice: ['coordinates, such as { z: 0.5 }', byAxis(Number.isFinite)],
  line: [
    'two points, such as [[0, 0], [1, 1]]',
    (value) => Array.isArray(value) && value.length === 2 && value.every(isPoint),
  ],
  window: ['increasing bounds, such as { x: [0, 0.5] }', byAxis(isRange)],
  overlay: oneOrMore('"exact" or the name of a file', isName),
  spectrum: oneOrMore('a name', isName),
  difference: yesOrNo,
  norm: oneOrMore(`one of ${NORM_NAMES.join(', ')}`, among(NORM_NAMES)),
  against: ['a name', isName],
  title: ['text', isText],
  label: oneOrMore('a text', isText),
  range: ['two increasing numbers', isRange],
  log: yesOrNo,
  aspect: ['a positive number', (value) => Number.isFinite(value) && Number(value) > 0],
  contours: [
    `true, false or a count from 1 to ${MAX_CONTOURS}`,
    (value) =>
      isSwitch(value) || (Number.isInteger(value) && Number(value) >= 1 && Number(value) <= MAX_CONTOURS),
  ],
  levels: oneOrMore('a number', Number.isFinite),
  panels: yesOrNo,
  arrows: yesOrNo,
  streamlines: yesOrNo,
  ownScale: yesOrNo,
  width: [A_WIDTH, (value) => typeof value === 'string' && parseWidth(value) !== undefined],
  fontSize: ['a number of points', Number.isFinite],
  bare: yesOrNo,
  format: oneOrMore(`one of ${FORMATS.join(', ')}`, among(FORMATS)),
  data: yesOrNo,
  report: yesOrNo,
};

function check(dirs: unknown, options: PlotOptions): void {
  const [folders, areFolders] = oneOrMore('the folder of a run or a study, such as summary.dir', isName);
  if (!areFolders(dirs)) throw new InputError(`plot needs ${folders}.`);
  checkOptions(options, [...Object.keys(RULES), 'out', 'onWarning']);
  for (const [key, [needs, accepts]] of Object.entries(RULES)) {
    const value = options[key as keyof PlotOptions];
    if (value !== undefined && !accepts(value)) throw new InputError(`The option "${key}" must be ${needs}.`);
  }
  if (typeof options.contours === 'number' && options.levels !== undefined)
    throw new InputError('Give either a count as "contours", or "levels".');
}

/** Draws runs, sweeps or convergence studies, as `allmach plot` does. Bad input gives an InputError. */
export async function plot(
  dirs: string | readonly string[],
  options: PlotOptions = {},
): Promise<PlotSummary> {
  check(dirs, options);
  const { field, history, time, slice, norm, label, contours, levels, format, onWarning, ...alike } = options;
  const drawing = await import('./plot.js');
  return drawing.plot(listOf(dirs), {
    ...alike,
    fields: distinct(field),
    histories: distinct(history),
    probes: distinct(options.probe),
    profiles: distinct(options.profile),
    times: distinct(time),
    spectra: distinct(options.spectrum),
    overlays: distinct(options.overlay),
    slice: byAxisNumber(slice),
    window: byAxisNumber(options.window),
    line: options.line?.map((point) => [...point]),
    width: options.width === undefined ? undefined : parseWidth(options.width),
    norms: distinct(norm),
    labels: listOf(label ?? []),
    contours: distinct(levels) ?? (contours === true ? DEFAULT_CONTOURS : contours || undefined),
    formats: distinct(format) ?? DEFAULT_FORMATS,
    onWarning: onWarning ?? (() => {}),
  });
}
