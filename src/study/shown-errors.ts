// The options `field`, `norm` and `columns`, which choose what a study's tables show.
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { exactFields } from '../initial/sample.js';
import { identityOf, type Member } from './member.js';
import type { AnyStudyOptions } from './options.js';
import type { Plan } from './plan.js';
import { NORM_NAMES, type StudyHeader } from './results.js';
import { expandList } from './value-lists.js';

export type ShownErrors = Pick<StudyHeader, 'table_fields' | 'table_norms' | 'table_columns'>;

function choose<Name extends string>(
  list: string | readonly string[],
  what: string,
  known: readonly Name[],
): Name[] {
  const chosen = expandList<string>(list, what).map((given) => {
    const spellings = [String(given), String(given).toLowerCase()];
    const name = spellings.map((text) => known.find((each) => each === text)).find(Boolean);
    if (name) return name;
    const advice = known.length > 0 ? suggestion(String(given), known) : 'The case has no "exact" solution.';
    throw new InputError(`The study has no errors in the ${what} "${given}". ${advice}`);
  });
  return [...new Set(chosen)];
}

/** The key as the tables have it. Its sections, such as `parameters.`, may be left out. */
function varyingKey(members: Member[], asked: string): string {
  const rows = members.map(identityOf).map(({ eps, cells, dt, values }): Record<string, unknown> => ({
    ...values,
    eps,
    cells: cells.join(),
    dt,
  }));
  const varying = Object.keys(rows[0]).filter((key) => rows.some((row) => row[key] !== rows[0][key]));
  const name = asked.trim();
  const endings = varying.filter((key) => `.${key.toLowerCase()}`.endsWith(`.${name.toLowerCase()}`));
  if (varying.includes(name) || endings.length === 1) return varying.includes(name) ? name : endings[0];
  const advice = varying.length > 0 ? suggestion(name, varying) : 'Nothing varies in this study.';
  throw new InputError(`--columns needs a key that varies, not "${asked}". ${advice}`);
}

/** Throws an InputError for a choice in which there will be no errors. A reference file gives its fields. */
export function shownErrors(
  { members }: Plan,
  { field, norm, columns }: AnyStudyOptions,
  against: 'exact' | 'runs' | readonly string[],
): ShownErrors {
  const fields = members
    .flatMap(({ problem }) =>
      against !== 'exact' ? problem.output.fields : problem.exact ? exactFields(problem) : [],
    )
    .filter((name) => typeof against === 'string' || against.includes(name));
  return {
    ...(field !== undefined && { table_fields: choose(field, 'field', [...new Set(fields)]) }),
    ...(norm !== undefined && { table_norms: choose(norm, 'norm', fields.length > 0 ? NORM_NAMES : []) }),
    ...(columns !== undefined && { table_columns: varyingKey(members, columns) }),
  };
}
