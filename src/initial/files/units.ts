// Units as CF and UDUNITS spell them, and as people type them above a column.
import { plainSigns } from '../../case/numbers.js';

/** value in SI = `scale` × value + `offset` */
export interface Unit {
  scale: number;
  offset: number;
  /** The powers of m, kg, s and K. */
  powers: number[];
  /** The date from which a time counts. */
  since?: string;
}

const BASES = ['m', 'kg', 's', 'K'];
const [NUMBER, LENGTH, MASS, TIME, KELVIN] = [-1, 0, 1, 2, 3].map((base) =>
  BASES.map((_, i) => Number(i === base)),
);
const [SPEED, PRESSURE] = [
  [1, 0, -1, 0],
  [-1, 1, -2, 0],
];

/** Symbols, which take a prefix's symbol; names, which take a prefix's name and a plural; and their unit. */
const UNITS: [symbols: string, names: string, scale: number, powers: number[], offset?: number][] = [
  ['m', 'meter metre gpm', 1, LENGTH],
  ['', 'ft foot feet', 0.3048, LENGTH],
  ['', 'mi mile', 1609.344, LENGTH],
  ['', 'nmi nmile nautical_mile', 1852, LENGTH],
  ['L l', 'liter litre', 1e-3, [3, 0, 0, 0]],
  ['g', 'gram', 1e-3, MASS],
  ['s', 'second sec', 1, TIME],
  ['', 'minute min', 60, TIME],
  ['', 'hour hr h', 3600, TIME],
  ['', 'day d', 86400, TIME],
  ['', 'week', 604800, TIME],
  ['Hz', 'hertz', 1, [0, 0, -1, 0]],
  ['K', 'kelvin', 1, KELVIN],
  ['', 'celsius centigrade', 1, KELVIN, 273.15],
  ['', 'fahrenheit', 5 / 9, KELVIN, (459.67 * 5) / 9],
  ['', 'knot kt kn knt international_knot knot_international', 1852 / 3600, SPEED],
  ['', 'mph', 0.44704, SPEED],
  ['', 'kph kmh', 1 / 3.6, SPEED],
  ['', 'mps', 1, SPEED],
  ['Pa', 'pascal', 1, PRESSURE],
  ['bar', 'bar', 1e5, PRESSURE],
  ['', 'mb', 100, PRESSURE],
  ['', 'atm atmosphere standard_atmosphere', 101325, PRESSURE],
  ['', 'torr', 101325 / 760, PRESSURE],
  ['', 'mmhg mm_hg', 133.322387415, PRESSURE],
  ['', 'inhg in_hg', 3386.389, PRESSURE],
  ['', 'psi', 6894.757293168, PRESSURE],
  ['N', 'newton', 1, [1, 1, -2, 0]],
  ['J', 'joule', 1, [2, 1, -2, 0]],
  ['W', 'watt', 1, [2, 1, -3, 0]],
  ['', 'percent %', 1e-2, NUMBER],
  ['', 'ppm ppmv ppmm', 1e-6, NUMBER],
  ['', 'ppb ppbv', 1e-9, NUMBER],
  ['', 'pptv', 1e-12, NUMBER],
];
const PREFIXES: [symbols: string, names: string, scale: number][] = [
  ['', '', 1],
  ['G', 'giga', 1e9],
  ['M', 'mega', 1e6],
  ['k', 'kilo', 1e3],
  ['h', 'hecto', 100],
  ['da', 'deca deka', 10],
  ['d', 'deci', 0.1],
  ['c', 'centi', 0.01],
  ['m', 'milli', 1e-3],
  ['u µ μ', 'micro', 1e-6],
  ['n', 'nano', 1e-9],
];

/** By symbol, in its own letter case; and by name or symbol in lower case, where M is milli, as in MBAR. */
const [exact, anyCase] = [new Map<string, Unit>(), new Map<string, Unit>()];
for (const [symbols, names, scale, powers, offset = 0] of UNITS) {
  for (const [prefixSymbols, prefixNames, factor] of symbols ? PREFIXES : PREFIXES.slice(0, 1)) {
    const unit = { scale: scale * factor, offset, powers };
    const joined = (prefixes: string, own: string): string[] =>
      own ? prefixes.split(' ').flatMap((prefix) => own.split(' ').map((word) => prefix + word)) : [];
    for (const symbol of joined(prefixSymbols, symbols)) exact.set(symbol, unit);
    const plurals = joined(prefixNames, names).flatMap((name) => (name[1] ? [name, `${name}s`] : name));
    for (const word of [...joined(prefixSymbols, symbols), ...plurals]) anyCase.set(word.toLowerCase(), unit);
  }
}
// Alone and in capitals these are no prefixed symbols: a gram is never meant by G, nor a newton by n.
for (const word of ['g', 'n', 'j', 'w']) anyCase.delete(word);

const DEGREES =
  /(?:[°º˚]|(?<![a-z])deg(?:rees?)?\.?)[ _]?(c|f|k)(?:elsius|entigrade|ahrenheit|elvin)?(?![a-z])|^([cf])$/gi;
const SCALES: Record<string, string> = { c: 'celsius', f: 'fahrenheit', k: 'K' };
const FACTOR =
  /^(?:(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)|([\p{L}_%]+)|\(([^()]*)\))(?:\^?([+-]?\d+)|\^[({]([+-]?\d+)[)}])?/iu;

/** Factors, each with its power, that are joined by spaces, dots, stars, dashes or slashes. */
function productOf(text: string): Unit | undefined {
  const factors: [Unit, number][] = [];
  for (let rest = text.trim(); rest;) {
    const [joint] = factors.length > 0 ? /^\s*[/*.-]?\s*/.exec(rest)! : /^\/?\s*/.exec(rest)!;
    const [found, number, word, inner, power, bracketed] = FACTOR.exec(rest.slice(joint.length)) ?? [];
    if (!found) return undefined;
    const unit = number
      ? { scale: Number(number), offset: 0, powers: NUMBER }
      : word
        ? (exact.get(word) ?? anyCase.get(word.toLowerCase()))
        : productOf(inner);
    if (!unit?.scale) return undefined;
    factors.push([unit, Number(power ?? bracketed ?? 1) * (joint.includes('/') ? -1 : 1)]);
    rest = rest.slice(joint.length + found.length);
  }
  if (factors.length === 0 || factors.some(([, power]) => Math.abs(power) > 30)) return undefined;
  // Not by Math.pow, whose last bit differs between platforms.
  const sizeOf = (sign: number): number =>
    factors.reduce(
      (size, [{ scale }, power]) =>
        Array(Math.max(0, sign * power))
          .fill(scale)
          .reduce((a, b) => a * b, size),
      1,
    );
  return {
    scale: sizeOf(1) / sizeOf(-1),
    // In a product, as in degC/h, a temperature is a difference.
    offset: factors.length === 1 && factors[0][1] === 1 ? factors[0][0].offset : 0,
    powers: BASES.map((_, base) =>
      factors.reduce((sum, [{ powers }, power]) => sum + power * powers[base], 0),
    ),
  };
}

/** Undefined if the unit is not known. */
export function parseUnit(text: string): Unit | undefined {
  const [, written, since] = /^(.*?)(?:\s+(?:since|after|from|ref)\s+(\S.*))?$/is.exec(
    text.trim().slice(0, 200),
  )!;
  const plain = plainSigns(written)
    .replace('℃', 'degC')
    .replace('℉', 'degF')
    .replace(DEGREES, (_, after, alone) => SCALES[(after ?? alone).toLowerCase()])
    .replace(/\*\*/g, '^')
    .replace(/(^|\s)per\s/gi, '/')
    // To UDUNITS this is one per millisecond, which no file means.
    .replace(/^ms(?=\^?-[12]$)/i, 'm s');
  const unit = productOf(plain);
  return since ? (unit && isOfKind(unit, 's') ? { ...unit, since } : undefined) : unit;
}

/** Whether a text says that there is no unit. */
export function isNoUnit(text: string): boolean {
  return /^(|1|1\.0*|-+|none|n\/?a|no[ _]?units?|unitless|(non-?)?dimension(less|al))$/i.test(
    plainSigns(text).trim(),
  );
}

export function isOfKind(unit: Unit, si: string): boolean {
  return parseUnit(si)!.powers.every((power, base) => power === unit.powers[base]);
}

/** The SI unit of the same kind. */
export function siOf(unit: Unit): string {
  if (isOfKind(unit, 'Pa')) return 'Pa';
  const factors = [3, 1, 0, 2].flatMap((base) => {
    const power = unit.powers[base];
    return power === 0 ? [] : `${BASES[base]}${power === 1 ? '' : power}`;
  });
  return `${factors.join(' ') || 'a plain ratio'}${unit.since ? ` since ${unit.since}` : ''}`;
}
