import type { CaseDefinition } from '../case/definition.js';
import { InputError } from '../errors.js';
import { cellsPerAxis } from '../grid/grid.js';
import type { FieldErrors } from '../store/summary.js';
import { runStudy, type Outcomes } from './run-study.js';
import { MemberPool } from './member-pool.js';
import { identityOf, type Member } from './member.js';
import { checkStudyOptions, type ConvergeOptions } from './options.js';
import { addOrders } from './orders.js';
import { describeMember } from './outcome.js';
import { planStudy, type Plan } from './plan.js';
import { checkReferenceFile, errorsAgainst, gridDoubts, liesIn } from './reference.js';
import { seriesKey, type ConvergenceResult, type ConvergenceRow } from './results.js';
import { shownErrors, type ShownErrors } from './shown-errors.js';
import { orderStalls, type Study } from './stalls.js';
import { baseOf, capSteps } from './step-caps.js';
import { shortStepsNote } from './study-captions.js';

const GRID_ERROR =
  "Against this reference the errors include the grid's, which can hide the order in time. " +
  'The reference "successive" leaves it out.';

/** The members in groups that differ only in what is refined, each from coarse to fine. */
function seriesOf({ members, varying }: Plan): Member[][] {
  const series = new Map<string, Member[]>();
  for (const member of members) {
    const key = seriesKey(identityOf(member), varying);
    series.set(key, [...(series.get(key) ?? []), member]);
  }
  // The plan has sorted the grids.
  return [...series.values()].map((each) => each.toSorted((a, b) => (b.dt ?? 0) - (a.dt ?? 0)));
}

/** The run of its own series that a member is compared with, for the references `finest` and `successive`. */
function finerRun(member: Member, series: Member[], reference: string): Member | undefined {
  return reference === 'finest' ? series.at(-1) : series[series.indexOf(member) + 1];
}

const isOwnRun = (reference: string): boolean => reference === 'finest' || reference === 'successive';

function checkSeries(series: Member[], reference: string, { varying }: Plan): string[] {
  if (series.length < 2) {
    const what = varying === 'dt' ? 'different steps' : 'grids';
    throw new InputError(`With the reference "${reference}", list at least two ${what}.`);
  }
  return series
    .slice(0, -1)
    .flatMap((member) => gridDoubts(member.problem.grid, finerRun(member, series, reference)!.problem.grid));
}

type Comparison = Pick<ConvergenceResult, 'reference' | 'reference_run'> & ShownErrors;

/** What the members are compared with, having checked that it can serve them all. */
async function chooseReference(plan: Plan, options: ConvergeOptions): Promise<Comparison> {
  const { members, dir, varying } = plan;
  const haveExact = members.every(({ problem }) => problem.exact);
  const { reference = haveExact && varying === 'cells' ? 'exact' : 'finest' } = options;
  const warn = (doubts: string[]): void => new Set(doubts).forEach((doubt) => options.onWarning?.(doubt));
  if (isOwnRun(reference)) {
    warn(seriesOf(plan).flatMap((series) => checkSeries(series, reference, plan)));
    return { reference, ...shownErrors(plan, options, 'runs') };
  }
  if (reference === 'exact') {
    if (!haveExact) {
      throw new InputError(
        'The case has no "exact" solution. Take finest, successive or a result file as the reference.',
      );
    }
    if (varying === 'dt') warn([GRID_ERROR]);
    return { reference, ...shownErrors(plan, options, 'exact') };
  }
  const { path, run, fields, doubts } = await checkReferenceFile(reference, members);
  if (options.overwrite && liesIn(path, dir)) {
    throw new InputError(`Overwriting ${dir} would delete the reference ${path}. Move the reference first.`);
  }
  const otherGrid = members.some(({ problem }) => cellsPerAxis(problem.grid).join() !== run!.cells.join());
  warn(varying === 'dt' && otherGrid ? [...doubts, GRID_ERROR] : doubts);
  return { reference: path, reference_run: run, ...shownErrors(plan, options, fields) };
}

async function errorsOf(
  member: Member,
  series: Member[],
  reference: string,
  outcomes: Outcomes,
): Promise<FieldErrors> {
  const isDone = (each: Member): boolean => outcomes.get(each)!.status === 'done';
  if (!isDone(member)) return {};
  if (reference === 'exact') return outcomes.get(member)!.errors ?? {};
  if (!isOwnRun(reference)) return errorsAgainst(reference, member);
  const finer = finerRun(member, series, reference);
  return finer && isDone(finer) ? errorsAgainst(finer.dir, member) : {};
}

async function gatherSeries(
  series: Member[],
  { reference, step_bases }: Study,
  outcomes: Outcomes,
): Promise<ConvergenceRow[]> {
  const rows: ConvergenceRow[] = [];
  for (const member of series) {
    const row = describeMember(member, outcomes.get(member)!);
    const cap = baseOf(step_bases, row)?.dt &&
      member.problem.time.dt === undefined && { max_dt: member.problem.time.maxDt };
    rows.push({ ...row, ...cap, errors: await errorsOf(member, series, reference, outcomes), orders: {} });
  }
  return rows;
}

async function gatherRows(plan: Plan, study: Study, outcomes: Outcomes): Promise<ConvergenceResult> {
  const [rows, warnings]: [ConvergenceRow[], string[]] = [[], []];
  for (const series of seriesOf(plan)) {
    const own = await gatherSeries(series, study, outcomes);
    warnings.push(...orderStalls(study, await addOrders(series, own, study.reference)));
    rows.push(...own);
  }
  return { ...study, warnings, rows };
}

/**
 * Runs a case on a sequence of grids or steps, or resumes that, and measures errors and orders. Rejects with an InputError,
 * before anything is written, if any member is bad. A member that fails later only gets the status `failed`.
 */
export async function converge(
  source: string | CaseDefinition,
  options: ConvergeOptions = {},
): Promise<ConvergenceResult> {
  checkStudyOptions(options, 'reference');
  const uncapped = await planStudy('converge', source, options);
  const comparison = await chooseReference(uncapped, options);
  const coarsest = seriesOf(uncapped).map(([first]) => first);
  const pool = MemberPool.early(uncapped.members.length, options);
  try {
    const { plan, bases, added } = await capSteps(uncapped, coarsest, options, pool);
    const refined = plan.varying === 'dt' ? 'dt' : 'cells';
    const result = await runStudy<ConvergenceResult>({
      ...{ plan, options, pool, renewed: added },
      gather: (header, outcomes) =>
        gatherRows(
          plan,
          { kind: 'converge', ...header, refined, ...comparison, ...(bases && { step_bases: bases }) },
          outcomes,
        ),
    });
    for (const text of shortStepsNote(result.rows)) options.onWarning?.(text);
    return result;
  } finally {
    await pool?.close();
  }
}
