import type { CaseDefinition } from '../case/definition.js';
import { InputError } from '../errors.js';
import type { FieldErrors } from '../store/summary.js';
import { runStudy, type Outcomes } from './run-study.js';
import { identityOf, type Member } from './member.js';
import { checkStudyOptions, type ConvergeOptions } from './options.js';
import { describeMember } from './outcome.js';
import { planStudy, type Plan } from './plan.js';
import { mapValues, rateOf } from './rates.js';
import { checkReferenceFile, checkFinest, errorsAgainst, liesIn } from './reference.js';
import { seriesKey, type ConvergenceResult, type ConvergenceRow } from './results.js';

/** The members in groups that differ only in their grid, each from coarse to fine. */
function seriesOf(members: Member[]): Member[][] {
  const series = new Map<string, Member[]>();
  for (const member of members) {
    const key = seriesKey(identityOf(member), 'cells');
    series.set(key, [...(series.get(key) ?? []), member]);
  }
  return [...series.values()];
}

/** Returns `exact`, `finest` or an absolute path, having checked that it can serve every member. */
async function chooseReference({ members, dir }: Plan, options: ConvergeOptions): Promise<string> {
  const haveExact = members.every(({ problem }) => problem.exact);
  const { reference = haveExact ? 'exact' : 'finest' } = options;
  if (reference === 'exact') {
    if (haveExact) return reference;
    throw new InputError(
      'The case has no "exact" solution. Take the finest grid or a result file as the reference.',
    );
  }
  const { path, doubts } =
    reference === 'finest'
      ? { path: reference, doubts: seriesOf(members).flatMap(checkFinest) }
      : await checkReferenceFile(reference, members);
  if (path !== 'finest' && options.overwrite && liesIn(path, dir)) {
    throw new InputError(`Overwriting ${dir} would delete the reference ${path}. Move the reference first.`);
  }
  for (const doubt of new Set(doubts)) options.onWarning?.(doubt);
  return path;
}

async function errorsOf(
  member: Member,
  finest: Member,
  reference: string,
  outcomes: Outcomes,
): Promise<FieldErrors> {
  const isDone = (each: Member): boolean => outcomes.get(each)!.status === 'done';
  if (!isDone(member)) return {};
  if (reference === 'exact') return outcomes.get(member)!.errors ?? {};
  if (reference !== 'finest') return errorsAgainst(reference, member);
  return isDone(finest) ? errorsAgainst(finest.dir, member) : {};
}

/** The fine cells' width over the coarse ones': the geometric mean over the axes that are refined. */
function widthRatio(fine: number[], coarse: number[] = fine): number {
  const ratios = coarse.map((cells, axis) => cells / fine[axis]).filter((ratio) => ratio !== 1);
  return ratios.reduce((product, ratio) => product * ratio, 1) ** (1 / ratios.length);
}

async function gatherSeries(
  series: Member[],
  reference: string,
  outcomes: Outcomes,
): Promise<ConvergenceRow[]> {
  const rows: ConvergenceRow[] = [];
  for (const member of series) {
    const row = describeMember(member, outcomes.get(member)!);
    const errors = await errorsOf(member, series.at(-1)!, reference, outcomes);
    const coarser = rows.findLast(({ status }) => status === 'done');
    const ratio = widthRatio(row.cells, coarser?.cells);
    const orders = mapValues(errors, (norms, field) =>
      mapValues(norms, (error, norm) => rateOf(error, coarser?.errors[field]?.[norm], ratio)),
    );
    rows.push({ ...row, errors, orders });
  }
  return rows;
}

/**
 * Runs a case on a sequence of grids, or resumes that, and measures errors and orders. Rejects with an InputError,
 * before anything is written, if any member is bad. A member that fails later only gets the status `failed`.
 */
export async function converge(
  source: string | CaseDefinition,
  options: ConvergeOptions = {},
): Promise<ConvergenceResult> {
  checkStudyOptions(options, 'reference');
  const plan = await planStudy('converge', source, options);
  const reference = await chooseReference(plan, options);
  return runStudy<ConvergenceResult>({
    plan,
    options,
    async gather(header, outcomes) {
      const rows = [];
      for (const series of seriesOf(plan.members))
        rows.push(...(await gatherSeries(series, reference, outcomes)));
      return { kind: 'converge', ...header, reference, rows };
    },
  });
}
