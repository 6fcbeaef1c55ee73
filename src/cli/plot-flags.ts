import { parseNumber } from '../case/numbers.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { AXIS_NAMES } from '../grid/grid.js';
import type { Range } from '../plot/draw/axis.js';
import type { FigureRequest, Slice } from '../plot/figure.js';
import { DEFAULT_CONTOURS, MAX_CONTOURS } from '../plot/options.js';
import { splitAssignment } from './flags.js';

/** The entries of a flag that takes commas and may be repeated, each once. */
export function entries(flag: string, texts?: string[]): string[] | undefined {
  const list = texts?.flatMap((text) => text.split(',')).map((entry) => entry.trim());
  if (list?.includes('')) throw new InputError(`--${flag} has an empty entry.`);
  return list && [...new Set(list)];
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
    entry === 'first' || entry === 'last' || entry === 'all'
      ? entry
      : number(entry, `--time takes numbers, first, last or all, not "${entry}".`),
  );
}

export function parseSlice(texts?: string[]): Slice | undefined {
  const cuts = words('slice', texts)?.map((entry): [number, number] => {
    const refusal = `--slice needs an axis and a coordinate, such as z=0.5, not "${entry}".`;
    if (entry.indexOf('=') < 1) throw new InputError(refusal);
    const [axis, coordinate] = splitAssignment('slice', entry);
    return [AXIS_NAMES.indexOf(choice('slice', axis, AXIS_NAMES)), number(coordinate, refusal)];
  });
  if (cuts && new Map(cuts).size < cuts.length)
    throw new InputError('--slice names an axis twice. Draw one slice at a time.');
  return cuts && new Map(cuts.sort(([a], [b]) => a - b));
}

export function parseRange(text?: string): Range | undefined {
  if (text === undefined) return undefined;
  const refusal = `--range needs two increasing numbers, such as 0,1.5, not "${text}".`;
  const ends = text.split(',').map((end) => number(end, refusal));
  if (ends.length !== 2 || ends[0] >= ends[1]) throw new InputError(refusal);
  return [ends[0], ends[1]];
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
