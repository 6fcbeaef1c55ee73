import { ALL_FIELDS, fieldIn } from '../case/fields.js';
import { NAME } from '../case/formula/tokens.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { faceAxis } from '../grid/grid.js';
import { settingOf, whyNotDerivable } from '../store/derived-fields.js';
import type { Result } from '../store/result.js';
import { inGasOnly } from '../study/averaging.js';
import { superscript } from './draw/text.js';
import { isOwnName, parseFormula } from './formulas.js';
import { placed, type Samples } from './samples.js';

/** A longer formula would not fit along an axis. */
const LONGEST_FORMULA = 30;
const ERROR = 'error_';
const LONE_NAME = new RegExp(`^${NAME.source}$`, 'u');
const NAMED_FORMULA = new RegExp(`^(${NAME.source})\\s*=(?!=)(.*)$`, 'su');

/** A field or a profile that can be drawn. */
export interface Quantity {
  name: string;
  title: string;
  symbol: string;
  /** The field whose unit and places it has, if that is known. */
  like?: string;
  /** In SI, if it is like no field. */
  unit?: string;
  /** About how its formula was read. */
  warnings?: string[];
  samples(record: number): Samples;
}

/** A field that the user has named, such as a tracer, goes by that name. */
export function fieldCaption(name: string, result?: Result): [title: string, symbol: string] {
  const field = result ? fieldIn(settingOf(result), name) : ALL_FIELDS.find((one) => one.name === name);
  return [field?.title ?? name, field?.symbol ?? name];
}

/** The fields that a run has stored because its case names them: tracers, and derived fields. */
export function usersFields(result: Result): string[] {
  return result.fields.filter((name) => !ALL_FIELDS.some((field) => field.name === name && !field.derive));
}

/** The name as `known` spells it, where only its case differs. */
export function spelledAs(name: string, known: readonly string[]): string {
  return known.includes(name)
    ? name
    : (known.find((one) => one.toLowerCase() === name.toLowerCase()) ?? name);
}

/** The names of all that can be drawn from the fields that a run has stored. */
export function drawableFields({ fields, derivedFields }: Result): string[] {
  return [...fields, ...derivedFields];
}

function whyUnknown(result: Result, name: string): string {
  const known = drawableFields(result);
  const [cause, instead] = [
    whyNotDerivable(result, name),
    name.replace(/^p_/, 'p2_').replace('prime', 'anomaly'),
  ];
  if (cause && known.includes(instead))
    return `: ${cause}. Draw ${instead}, the field less its horizontal mean.`;
  if (name.startsWith(ERROR) && !result.settings.exact) return `: its case has no "exact" solution.`;
  if (cause) return `: ${cause}. It has: ${known.join(', ')}.`;
  if (result.diagnosticNames.includes(name)) return `. It is a diagnostic: use --history ${name}.`;
  if ([...result.profileNames, ...result.statistics.names].includes(name))
    return `. It is a profile: use --profile ${name}.`;
  return `. ${suggestion(name, known)}`;
}

/** Whether a field, or a formula, needs the exact solution. */
export function namesAnError(result: Result, asked: string): boolean {
  const names = (NAMED_FORMULA.exec(asked)?.[2] ?? asked).match(new RegExp(NAME.source, 'gu')) ?? [];
  const isOurs = (name: string): boolean => !result.fields.includes(name) && !isOwnName(result, name);
  return names.some((name) => name.toLowerCase().startsWith(ERROR) && isOurs(name));
}

/** Undefined if `find` refuses, as it does what an exact solution leaves open. */
export function ifDetermined<Found>(find: () => Found): Found | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function storedQuantity(result: Result, name: string): Quantity {
  const [title, symbol] = fieldCaption(name, result);
  return {
    name,
    title,
    symbol,
    like: name,
    samples: (record) =>
      placed(result.grid, name, inGasOnly(result, result.field(name, record), faceAxis(name))),
  };
}

/** The fields that have an error, as in `error_u`. */
function errorNames(result: Result, exact?: Result): string[] {
  const determined = exact ? drawableFields(exact) : [];
  return drawableFields(result).flatMap((name) => (determined.includes(name) ? ERROR + name : []));
}

function errorQuantity(result: Result, name: string, exact: Result): Quantity {
  const [own, truth] = [result, exact].map((one) => storedQuantity(one, name.slice(ERROR.length)));
  function samples(record: number): Samples {
    const [{ axes, values }, { values: exactly }] = [own.samples(record), truth.samples(record)];
    return { axes, values: values.map((value, i) => value - exactly[i]) };
  }
  return { name, title: `Error in ${own.symbol}`, symbol: `error in ${own.symbol}`, like: own.like, samples };
}

/** A stored or derived field, or its error. */
function fieldQuantity(result: Result, name: string, exact?: Result): Quantity {
  if (drawableFields(result).includes(name)) return storedQuantity(result, name);
  const errors = errorNames(result, exact);
  if (errors.includes(name)) return errorQuantity(result, name, exact!);
  const why =
    exact && name.startsWith(ERROR)
      ? `. With its exact solution it has: ${errors.join(', ')}.`
      : whyUnknown(result, name);
  throw new InputError(`${result.path} has no field "${name}"${why}`);
}

/** A formula's values in the cells. */
export function formulaQuantity(result: Result, name: string, text: string, exact?: Result): Quantity {
  // It also sees the fields of other cases, so that we can say why this one lacks them.
  const fields = [...new Set([...drawableFields(result), ...ALL_FIELDS.map((field) => field.name)])];
  const errors = namesAnError(result, text) ? fields.map((field) => ERROR + field) : [];
  const known = [...fields, ...errors].filter((one) => one !== text || !isOwnName(result, one));
  const formula = parseFormula(result, `The formula "${name}"`, text, known);
  const inputs = formula.fields.map((field) => fieldQuantity(result, field, exact));
  const caption = formulaCaption(result, text.trim());
  function samples(record: number): Samples {
    const values = formula.values(
      result.times[record],
      inputs.map((input) => input.samples(record)),
    );
    const { axes } = placed(result.grid, 'rho', values);
    // A coordinate does not repeat, even where the flow does.
    return {
      axes: axes.map((one) => (formula.axes.includes(one.axis) ? { ...one, period: undefined } : one)),
      values,
    };
  }
  const symbol = name === text ? (caption ?? 'formula') : name;
  const title = name === text ? (caption ?? text) : `${name} = ${caption ?? text}`;
  return { name, title, symbol, warnings: formula.warnings, samples };
}

/** A field, an error against `exact`, or a formula with or without a name. The case's own names come before ours. */
export function findQuantity(result: Result, asked: string, exact?: Result): Quantity {
  const stored = drawableFields(result);
  if (stored.includes(asked)) return storedQuantity(result, asked);
  const [, named = asked, formula] = NAMED_FORMULA.exec(asked) ?? [];
  if (formula !== undefined || !LONE_NAME.test(asked) || isOwnName(result, asked))
    return formulaQuantity(result, named, formula ?? asked, exact);
  const known = [...stored, ...errorNames(result, exact), ...ALL_FIELDS.map((field) => field.name)];
  return fieldQuantity(result, spelledAs(asked, known), exact);
}

/** The formula of an integral or a profile, with the fields' symbols. Undefined if it is too long. */
export function formulaCaption(result: Result, formula: string): string | undefined {
  const isLone = /^\w+$/.test(formula);
  const caption = formula
    .replace(new RegExp(NAME.source, 'gu'), (name) => {
      // The components of the vorticity share a symbol.
      if (isOwnName(result, name) || name.startsWith('vorticity_')) return name;
      const [, symbol] = fieldCaption(name, result);
      return isLone || symbol === name || /^(.₂?′?|\|.\|)$/.test(symbol) ? symbol : `(${symbol})`;
    })
    .replace(/(?:\^|\*\*)(\d)(?=$|\s*(?:[-+/),]|\*[^*]))/g, (_, power) => superscript(Number(power)))
    .replace(/(?<!\*)\*(?!\*)/g, '·');
  return caption.length <= LONGEST_FORMULA ? caption : undefined;
}

/** One of `output.profiles`, along the last axis. */
export function findProfile(result: Result, asked: string): Quantity {
  const name = spelledAs(asked, result.profileNames);
  const { axes } = placed(result.grid, 'rho', result.profile(name, result.times.length - 1));
  const formula = String(Object(result.settings.output).profiles[name]);
  const caption = formulaCaption(result, formula);
  return {
    name,
    title: `Profile of ${name}`,
    symbol: caption ? `⟨${caption}⟩` : name,
    like: isOwnName(result, formula) ? undefined : formula,
    samples: (record) => ({ axes: axes.slice(-1), values: result.profile(name, record) }),
  };
}
