import { parseNumber } from '../case/numbers.js';
import { InputError } from '../errors.js';

/** Values one by one, or text as on the command line: "1e-1,1e-2,0", or "1e-1..1e-8:15" for a range. */
export type ValueList<Value> = string | number | readonly (Value | string)[];

const MAX_MEMBERS = 10_000;

/** Splits at the commas that lie outside brackets and quotes. */
export function splitList(text: string, name: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"]*"|'[^']*'|./gs)) {
    if (/^[([{]$/.test(token)) depth++;
    if (/^[)\]}]$/.test(token) && --depth < 0) break;
    if (token === ',' && depth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  if (depth !== 0) throw new InputError(`${name}: the brackets in "${text}" do not match.`);
  if (items.some((item) => !item.trim())) throw new InputError(`${name}: "${text}" has an empty value.`);
  return items.map((item) => item.trim());
}

/** The values of FROM..TO:COUNT, evenly spaced in the logarithm; undefined if the item is no range. */
function expandRange(item: string, name: string): number[] | undefined {
  const [, ...parts] = /^(.+?)\.\.([^:]+)(?::(.*))?$/.exec(item) ?? [];
  const [from, to, count = 0] = parts.map((part = '') => parseNumber(part));
  if (from === undefined || to === undefined) return undefined;
  if (!Number.isInteger(count) || count < 2 || count > MAX_MEMBERS) {
    throw new InputError(
      `${name}: the range "${item}" needs a count from 2 to ${MAX_MEMBERS}, as in 1e-1..1e-8:15.`,
    );
  }
  if (Math.sign(from) * Math.sign(to) <= 0) {
    throw new InputError(
      `${name}: the range "${item}" is spaced in the logarithm, so it cannot reach or cross 0. ` +
        'List 0 beside it, as in 1e-1..1e-8:15,0.',
    );
  }
  const [first, last] = [from, to].map((end) => Math.log10(Math.abs(end)));
  // Rounding makes 1e-2 exactly 1e-2, whichever range it comes from.
  const inner = (i: number): number =>
    Math.sign(from) * Number((10 ** (first + ((last - first) * (i + 1)) / (count - 1))).toPrecision(13));
  return [from, ...Array.from({ length: count - 2 }, (_, i) => inner(i)), to];
}

/** A list's values, with numbers read and ranges expanded. `roundRanges` is for counts. */
export function expandList<Value>(
  list: ValueList<Value>,
  name: string,
  { roundRanges = false } = {},
): (Value | number | string)[] {
  const items = typeof list === 'string' ? splitList(list, name) : Array.isArray(list) ? list : [list];
  if (items.length === 0) throw new InputError(`${name}: the list is empty.`);
  return items.flatMap((item) => {
    if (typeof item !== 'string') return [item];
    const range = expandRange(item, name);
    return (roundRanges ? range?.map(Math.round) : range) ?? [parseNumber(item) ?? item];
  });
}

/** Every way to take one value from each list. The last list runs fastest. */
export function combinations<Value>(lists: Value[][]): Value[][] {
  const count = lists.reduce((product, list) => product * list.length, 1);
  if (count > MAX_MEMBERS) {
    throw new InputError(`The lists make ${count} combinations; a study may have ${MAX_MEMBERS}.`);
  }
  return lists.reduce<Value[][]>(
    (heads, list) => heads.flatMap((head) => list.map((value) => [...head, value])),
    [[]],
  );
}
