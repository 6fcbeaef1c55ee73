// A task may start days after it was submitted, so it carries the case as it was then.
import { createHash } from 'node:crypto';
import { openCase } from '../../case/build-problem.js';
import { EDITION } from '../../case/editions.js';
import type { Problem } from '../../case/problem.js';
import { InputError } from '../../errors.js';
import type { Recipe } from '../member.js';

/** Slurm takes scripts of at most 4 MiB. */
const MAX_CASE_LENGTH = 2 ** 21;

export interface FrozenCase {
  /** The `source`, `origin` and `edition` of a recipe, on one line. */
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

export function freezeCase({ source, edition = EDITION }: Recipe): FrozenCase {
  if (typeof source !== 'string') return { json: portableJson({ source, edition }, MAX_CASE_LENGTH) };
  const { document, name, folder, text } = openCase(source, edition);
  return {
    json: portableJson({ source: document.tree, origin: { name, folder }, edition }, MAX_CASE_LENGTH),
    text,
  };
}

/** It takes in the content of an initial file. */
export function caseDigest({ resolved }: Problem): string {
  return createHash('sha256').update(JSON.stringify(resolved)).digest('hex').slice(0, 16);
}
