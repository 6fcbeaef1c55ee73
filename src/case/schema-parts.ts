// What the schema is built from. It checks the shape of a case. Any number may be a formula, so ranges are checked
// after evaluation.
import * as z from 'zod';
import type { FieldFunction } from './problem.js';
import { spelling, suggestion } from './suggest.js';

export function formula(description: string): z.ZodType<number | string> {
  return z.union([z.number(), z.string()], 'must be a finite number or a formula').describe(description);
}

/** A formula, or from code also a function or an array. */
export function field(
  description: string,
): z.ZodOptional<z.ZodType<number | string | FieldFunction | ArrayLike<unknown>>> {
  const accepts = (value: unknown): boolean =>
    ['string', 'function'].includes(typeof value) ||
    Number.isFinite(value) ||
    Array.isArray(value) ||
    ArrayBuffer.isView(value);
  return z
    .custom<number | string | FieldFunction | ArrayLike<unknown>>(accepts, {
      error: ({ input }) => (input === undefined ? MISSING : 'must be a finite number or a formula'),
    })
    .meta({ description, type: ['number', 'string'] })
    .optional();
}

export function keyword<const Word extends string>(words: readonly Word[]): z.ZodType<Word> {
  const error = ({ input }: { input: unknown }): string =>
    `"${String(input).slice(0, 40)}" is not known. ${suggestion(String(input), words)}`;
  return z.preprocess(
    (value) => words.find((word) => typeof value === 'string' && spelling(word) === spelling(value)) ?? value,
    z.enum(words, { error }),
  );
}

export function flag(description: string): z.ZodOptional<z.ZodType<boolean>> {
  const read = (value: unknown): unknown =>
    /^(true|yes|on)$/i.test(String(value)) || (/^(false|no|off)$/i.test(String(value)) ? false : value);
  return z.preprocess(read, z.boolean('must be true or false')).describe(description).optional();
}

export function list<Item>(
  item: z.ZodType<Item>,
  split = (value: unknown): unknown[] => [value],
): z.ZodType<Item[]> {
  const asList = (value: unknown): unknown[] =>
    Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as unknown[]) : split(value);
  return z.preprocess(asList, z.array(item));
}

export const MISSING = 'this key is required';

function notAMapping({ input }: { input: unknown }): string {
  return input === undefined
    ? MISSING
    : 'must hold keys with values, each as "key: value" with a space after the colon';
}

/** Every key of a case, to tell users where a misplaced one belongs. */
export const sectionKeys = new Map<string, string[]>();

export function section<Shape extends z.ZodRawShape>(
  name: string,
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>>> {
  sectionKeys.set(name, Object.keys(shape));
  return z.preprocess((value) => (value === '' ? {} : value), z.strictObject(shape, { error: notAMapping }));
}

/** A section whose further keys are the names of tracers. They are checked when those are known. */
export function withTracers<Shape extends z.ZodRawShape, Rest>(
  name: string,
  shape: Shape,
  rest: z.ZodType<Rest>,
): z.ZodType<z.output<z.ZodObject<Shape>> & Record<string, unknown>> {
  if (name) sectionKeys.set(name, Object.keys(shape));
  const keys = z.object(shape, { error: notAMapping }).catchall(rest);
  return z.preprocess((value) => (value === '' ? {} : value), keys) as never;
}

export function named<Item>(
  item: z.ZodType<Item>,
  description: string,
): z.ZodOptional<z.ZodType<Record<string, Item>>> {
  const names = z.record(z.string(), item, { error: notAMapping });
  return z
    .preprocess((value) => (value === '' ? {} : value), names)
    .describe(description)
    .optional();
}

export function namedFormulas(
  description: string,
): z.ZodOptional<z.ZodType<Record<string, number | string>>> {
  return named(formula('A number or a formula.'), description);
}

/** A list, or beside `file` a name. Lists may be long, so their entries are checked as they are read. */
export function column(description: string): z.ZodOptional<z.ZodType<number | string | ArrayLike<unknown>>> {
  const accepts = (value: unknown): boolean =>
    ['string', 'number'].includes(typeof value) || Array.isArray(value) || ArrayBuffer.isView(value);
  return z
    .custom<number | string | ArrayLike<unknown>>(accepts, 'must be a list of numbers, or a name')
    .meta({ description, type: ['array', 'string'] })
    .optional();
}
