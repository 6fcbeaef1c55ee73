// A task may start days after it was submitted, so it carries the case as it was then.
import { createHash } from 'node:crypto';
import { EDITION } from '../../case/editions.js';
import { type KeptTables, keptTablesOf, openCase } from '../../case/open-case.js';
import type { Problem } from '../../case/problem.js';
import { InputError } from '../../errors.js';
import type { Recipe } from '../member.js';

/** Slurm takes scripts of at most 4 MiB. */
const MAX_CASE_LENGTH = 2 ** 21;

export interface FrozenCase {
  /** The `source` and `edition` of a recipe, on one line. */
  json: string;
  /** The case file's content, if there is one. */
  text?: string;
}

export function portableJson(data: unknown, longest: number): string {
  let hasFunction = false;
  const json = JSON.stringify(data, (_, value) => {
    hasFunction ||= typeof value === 'function';
    return ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value;
  });
  if (hasFunction || json.length > longest) {
    throw new InputError(
      'Functions and large arrays cannot be sent to Slurm. Use formulas, or a case file with initial.file.',
    );
  }
  return json;
}

/** Tables come along if they fit. Larger ones are read from their files. */
export function freezeCase({ source, edition = EDITION }: Recipe, problems: Problem[] = []): FrozenCase {
  const { document, name, folder, text } = openCase(source, edition);
  const frozen = (tables: KeptTables, longest: number): string =>
    portableJson({ source: { kept: document.tree, origin: { name, folder }, tables }, edition }, longest);
  const whole = frozen(keptTablesOf(problems.map(({ resolved }) => resolved)), Infinity);
  return { json: whole.length <= MAX_CASE_LENGTH ? whole : frozen({}, MAX_CASE_LENGTH), text };
}

function digestOf(data: unknown, replacer?: (key: string, value: unknown) => unknown): string {
  return createHash('sha256').update(JSON.stringify(data, replacer)).digest('hex').slice(0, 16);
}

/**
 * It takes in the content of data files. The other numbers come from the frozen case, and are left out, because the
 * node's mathematics may give their formulas other last bits.
 */
export function caseDigest({ resolved }: Problem): string {
  return digestOf([
    digestOf(resolved, (_, value) => (typeof value === 'number' ? 0 : value)),
    keptTablesOf([resolved]),
  ]);
}

/** Scripts of release 1.1.0 have a digest of the whole case. */
export function hasDigest(problem: Problem, digest: string): boolean {
  return digest === caseDigest(problem) || digest === digestOf(problem.resolved);
}
