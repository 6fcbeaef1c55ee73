import { ALL_FIELDS, fieldIn } from '../case/fields.js';
import { NAME } from '../case/formula/tokens.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { settingOf, whyNotDerivable } from '../store/derived-fields.js';
import type { Result } from '../store/result.js';
import { superscript } from './draw/text.js';
import { placed, type Samples } from './samples.js';

/** A longer formula would not fit along an axis. */
const LONGEST_FORMULA = 30;

/** A field or a profile that can be drawn. */
export interface Quantity {
  name: string;
  title: string;
  symbol: string;
  /** The field whose unit it has, if that is known. */
  like?: string;
  samples(record: number): Promise<Samples>;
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
  if (cause) return `: ${cause}. It has: ${known.join(', ')}.`;
  if (result.diagnosticNames.includes(name)) return `. It is a diagnostic: use --history ${name}.`;
  if (result.profileNames.includes(name)) return `. It is a profile: use --profile ${name}.`;
  return `. ${suggestion(name, known)}`;
}

export function findQuantity(result: Result, asked: string): Quantity {
  const known = drawableFields(result);
  const name = spelledAs(asked, [...known, ...ALL_FIELDS.map((field) => field.name)]);
  if (!known.includes(name))
    throw new InputError(`${result.path} has no field "${asked}"${whyUnknown(result, name)}`);
  const [title, symbol] = fieldCaption(name, result);
  const samples = async (record: number): Promise<Samples> =>
    placed(result.grid, name, result.field(name, record));
  return { name, title, symbol, like: name, samples };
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

/** In a formula, such a name is not the field. */
function isOwnName({ settings }: Result, name: string): boolean {
  return [settings.parameters, settings.define].some((names) => Object.hasOwn(Object(names), name));
}

/** One of `output.profiles`, along the last axis. */
export function findProfile(result: Result, asked: string): Quantity {
  const name = spelledAs(asked, result.profileNames);
  const { axes } = placed(result.grid, 'rho', result.profile(name, 0));
  const formula = String(Object(result.settings.output).profiles[name]);
  const caption = formulaCaption(result, formula);
  return {
    name,
    title: `Profile of ${name}`,
    symbol: caption ? `⟨${caption}⟩` : name,
    like: isOwnName(result, formula) ? undefined : formula,
    samples: async (record) => ({ axes: axes.slice(-1), values: result.profile(name, record) }),
  };
}
