import { existsSync } from 'node:fs';
import { parseNumber } from '../case/numbers.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { AXIS_NAMES } from '../grid/grid.js';
import type { Range } from '../plot/draw/axis.js';
import type { FigureRequest, Slice } from '../plot/figure.js';
import {
  A_WIDTH,
  DEFAULT_CONTOURS,
  MAX_CONTOURS,
  type Moment,
  parseWidth,
  parsePeriod,
} from '../plot/options.js';
import { splitList } from '../study/value-lists.js';
import { splitAssignment } from './flags.js';

/** The entries of a flag that takes commas and may be repeated, each once. */
export function entries(flag: string, texts?: string[]): string[] | undefined {
  const list = texts?.flatMap((text) => text.split(',')).map((entry) => entry.trim());
  if (list?.includes('')) throw new InputError(`--${flag} has an empty entry.`);
  return list && [...new Set(list)];
}

/** The same for formulas, in whose brackets commas do not split. */
export function formulas(flag: string, texts?: string[]): string[] | undefined {
  return texts && [...new Set(texts.flatMap((text) => splitList(text, `--${flag}`)))];
}

/** The same for files, whose names may hold commas. */
export function files(flag: string, texts?: string[]): string[] | undefined {
  return texts && [...new Set(texts.flatMap((text) => (existsSync(text) ? text : entries(flag, [text])!)))];
}

/** The entries of a flag whose words are all ours, and so have no capitals. */
function words(flag: string, texts?: string[]): string[] | undefined {
  return entries(
    flag,
    texts?.map((text) => text.toLowerCase()),
  );
}

function choice<Choice extends string>(flag: string, word: string, known: readonly Choice[]): Choice {
  if (known.includes(word as Choice)) return word as Choice;
  throw new InputError(`--${flag} does not take "${word}". ${suggestion(word, known)}`);
}

export function choices<Choice extends string>(
  flag: string,
  texts: string[] | undefined,
  known: readonly Choice[],
): Choice[] | undefined {
  return words(flag, texts)?.map((word) => choice(flag, word, known));
}

function number(text: string, refusal: string): number {
  const value = parseNumber(text);
  if (value === undefined) throw new InputError(refusal);
  return value;
}

export function parseTimes(texts?: string[]): FigureRequest['times'] {
  return words('time', texts)?.map((entry) =>
    entry === 'first' || entry === 'last' || entry === 'all' || parsePeriod(entry)
      ? (entry as Moment)
      : number(
          entry,
          `--time takes numbers, first, last, all or a window such as 600..1200, not "${entry}".`,
        ),
  );
}

/** Entries such as z=0.5, by the axis's number. */
function byAxis<Value>(
  flag: string,
  texts: string[] | undefined,
  needs: string,
  read: (text: string, refusal: string) => Value,
): Map<number, Value> | undefined {
  const pairs = words(flag, texts)?.map((entry): [number, Value] => {
    const refusal = `--${flag} needs an axis and ${needs}, not "${entry}".`;
    if (entry.indexOf('=') < 1) throw new InputError(refusal);
    const [axis, value] = splitAssignment(flag, entry);
    return [AXIS_NAMES.indexOf(choice(flag, axis, AXIS_NAMES)), read(value, refusal)];
  });
  if (pairs && new Map(pairs).size < pairs.length)
    throw new InputError(`--${flag} names an axis twice. Draw one ${flag} at a time.`);
  return pairs && new Map(pairs.sort(([a], [b]) => a - b));
}

function increasing(texts: string[], refusal: string): Range {
  const ends = texts.map((end) => number(end, refusal));
  if (ends.length !== 2 || ends[0] >= ends[1]) throw new InputError(refusal);
  return [ends[0], ends[1]];
}

export function parseSlice(texts?: string[]): Slice | undefined {
  return byAxis('slice', texts, 'a coordinate, such as z=0.5', number);
}

export function parseWindow(texts?: string[]): FigureRequest['window'] {
  return byAxis('window', texts, 'two increasing bounds, such as x=0:5000', (text, refusal) =>
    increasing(text.split(':'), refusal),
  );
}

export function parseLine(text?: string): FigureRequest['line'] {
  const refusal = `--line needs two points, such as 0,0:1,1, not "${text}".`;
  const ends = text?.split(':').map((point) => point.split(',').map((at) => number(at, refusal)));
  if (ends && ends.length !== 2) throw new InputError(refusal);
  return ends;
}

export function widthInPoints(text?: string): number | undefined {
  if (text === undefined) return undefined;
  const points = parseWidth(text);
  if (points === undefined) throw new InputError(`--width needs ${A_WIDTH}, not "${text}".`);
  return points;
}

export function parseRange(text?: string): Range | undefined {
  if (text === undefined) return undefined;
  return increasing(text.split(','), `--range needs two increasing numbers, such as 0,1.5, not "${text}".`);
}

/** `--contours` may stand without its count. */
export function parseContours(count?: string | string[], levels?: string[]): FigureRequest['contours'] {
  if (levels && count) throw new InputError('Give either a count with --contours, or --levels.');
  if (levels)
    return entries('levels', levels)!.map((one) => number(one, `--levels takes numbers, not "${one}".`));
  if (count === undefined) return undefined;
  const text = [count].flat().at(-1) || String(DEFAULT_CONTOURS);
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_CONTOURS) return Number(text);
  throw new InputError(
    `--contours takes a count from 1 to ${MAX_CONTOURS}, not "${text}". For values, use --levels.`,
  );
}
