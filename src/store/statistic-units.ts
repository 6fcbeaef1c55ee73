// The unit of a statistic, as far as its formula shows it.
import type { Expression } from '../case/formula/expression.js';
import { type Statistics, fluxIn, meanIndex } from '../case/statistics.js';
import { fieldUnit } from './units.js';

/** The power of each symbol. A plain number may have any unit, and a tracer's is not known. */
type Unit = Record<string, number> | 'number' | undefined;

/** Any other factor may be a constant with a unit of its own, such as g. */
const PURE_FACTORS = [-1, 0.5];
const KEEPING = ['+', '-', 'abs', 'min', 'max', 'hypot'];
const TESTS = ['<', '<=', '==', 'and', 'or', 'sign'];
const ROOTS: Record<string, number> = { sqrt: 1 / 2, cbrt: 1 / 3 };

function parse(text?: string): Unit {
  if (text === undefined) return undefined;
  const parts = [...text.matchAll(/([A-Za-z]+)(-?\d*)/g)];
  return Object.fromEntries(parts.map(([, symbol, power]) => [symbol, Number(power || 1)]));
}

/** a b^power */
function times(a: Unit, b: Unit, power = 1): Unit {
  if (typeof a !== 'object' || typeof b !== 'object') return undefined;
  const symbols = Object.keys({ ...a, ...b });
  return Object.fromEntries(symbols.map((symbol) => [symbol, (a[symbol] ?? 0) + power * (b[symbol] ?? 0)]));
}

function spell(unit: Unit): string | undefined {
  if (typeof unit !== 'object' || !Object.values(unit).every(Number.isInteger)) return undefined;
  const powers = ['K', 'Pa', 'kg', 'm', 's'].filter((symbol) => unit[symbol]);
  return powers.map((symbol) => symbol + (unit[symbol] === 1 ? '' : unit[symbol])).join(' ') || '1';
}

/** Of values that are added or compared. */
function common(units: Unit[]): Unit {
  const [first = 'number', ...others] = units.filter((unit) => unit !== 'number');
  return !units.includes(undefined) && others.every((unit) => spell(unit) === spell(first))
    ? first
    : undefined;
}

function unitOf(expression: Expression, ofMeans: Unit[]): Unit {
  function ofVariable(name: string): Unit {
    const flux = fluxIn(name);
    if (flux)
      return times(
        parse(fieldUnit(flux.of)),
        parse(fieldUnit(flux.kind === 'conserved_flux' ? 'momentum' : 'u')),
      );
    return meanIndex(name) >= 0 ? ofMeans[meanIndex(name)] : parse(fieldUnit(name === 't' ? 'time' : name));
  }
  const units: Unit[] = [];
  function ofCall(name: string, operands: number[]): Unit {
    const values = operands.map((at) => (expression[at].kind === 'number' ? expression[at].value : NaN));
    const given = operands.map((at) => units[at]);
    const [a, b] = given.map((unit, index) => (PURE_FACTORS.includes(values[index]) ? {} : unit));
    if (name === '*') return times(a, b);
    if (name === '/') return times(values[0] === 1 ? {} : a, values[1] === 2 ? {} : b, -1);
    if (name === 'pow') return times({}, a, values[1]);
    if (name === 'if') return common(given.slice(1));
    if (Object.hasOwn(ROOTS, name)) return times({}, a, ROOTS[name]);
    return KEEPING.includes(name) ? common(given) : TESTS.includes(name) ? {} : undefined;
  }
  for (const term of expression) {
    if (term.kind === 'call') units.push(ofCall(term.name, term.operands));
    else units.push(term.kind === 'number' ? 'number' : ofVariable(term.name));
  }
  return units.at(-1);
}

/** As CF spells it. */
export function statisticUnit({ means }: Statistics, expression: Expression): string | undefined {
  const ofMeans: Unit[] = [];
  for (const mean of means) ofMeans.push(unitOf(mean, ofMeans));
  return spell(unitOf(expression, ofMeans));
}
