// Warnings of orders and rates that stall, with their likely cause.
import { basename } from 'node:path';
import { AXIS_NAMES } from '../grid/grid.js';
import { STALLED_ORDER } from './floors.js';
import { type ConvergenceResult, type ConvergenceRow, NORM_NAMES, type SweepMember } from './results.js';

/** An order has also stalled once it has lost this share of an earlier one, counted up to the schemes' best. */
const [LOST_SHARE, BEST_ORDER] = [0.6, 2];
/** A mean error of this share of a field's range says that the flow is not resolved. */
const UNRESOLVED = 0.02;
/** The loosest of the schemes' own. */
const USUAL_TOLERANCE = 1e-3;

/** The last of the orders, if that stalls. One at a floor is null, and has a note of its own. */
function stalled(orders: (number | null | undefined)[], sharp = true): number | undefined {
  const last = orders.at(-1);
  const best = Math.min(BEST_ORDER, Math.max(...orders.map((order) => order ?? 0)));
  const least = Math.max(STALLED_ORDER, sharp ? (1 - LOST_SHARE) * best : 0);
  return typeof last === 'number' && last < least ? last : undefined;
}

export interface SeriesFacts {
  /** From coarse to fine; those with errors. */
  rows: ConvergenceRow[];
  tolerance: number;
  /** The last row's mean error in a field, over that field's range. */
  shareOfRange(field: string): number;
}

export type Study = Omit<ConvergenceResult, 'rows'>;

function likelyCause(
  { refined, reference, step_bases }: Study,
  facts: SeriesFacts,
  fields: string[],
): string {
  const [coarse, fine] = facts.rows.slice(-2);
  const ownRuns = reference === 'finest' || reference === 'successive';
  const refinement = Math.max(...fine.cells.map((cells, axis) => cells / coarse.cells[axis]));
  const unrefined = AXIS_NAMES.filter(
    (_, axis) => fine.cells[axis] > 1 && fine.cells[axis] === coarse.cells[axis],
  );
  const solver = "the pressure solver's tolerance, which --tolerance lowers";
  if (refined === 'dt')
    return ownRuns ? solver : 'the error of the grid, which --reference successive leaves out';
  if (!fine.steady && fine.steps! < Math.sqrt(refinement) * coarse.steps!) {
    const remedy = step_bases ? 'Give a --dt, which does' : 'A new study, with another --out, caps it';
    return `the time step, which does not fall with the cells (${coarse.steps} steps, then ${fine.steps}). ${remedy}`;
  }
  const causes = [
    facts.tolerance > USUAL_TOLERANCE && solver,
    fields.some((field) => facts.shareOfRange(field) > UNRESOLVED) && 'grids too coarse for the flow',
    !ownRuns &&
      unrefined.length > 0 &&
      `the error along ${unrefined.join(' and ')}, where the grid is not refined`,
    reference === 'exact' && 'an "exact" that does not quite solve this case',
    reference !== 'exact' && !ownRuns && "the reference's own error",
  ];
  return causes.filter(Boolean).slice(0, 2).join(', or else ') || `an unstable flow, or else ${solver}`;
}

function listOf(found: [name: string, order: number][]): string {
  return found.map(([name, order]) => `${name} (${Number(order.toFixed(2))})`).join(', ');
}

/** For the orders of one series that the tables show. */
export function orderStalls(study: Study, facts: SeriesFacts): string[] {
  const last = facts.rows.at(-1);
  if (!last) return [];
  const { table_fields: fields = Object.keys(last.orders), table_norms: norms = NORM_NAMES } = study;
  const [everywhere, locally]: [string, number][][] = [[], []];
  for (const field of fields) {
    const inNorm = (norm: (typeof norms)[number]): number | undefined =>
      stalled(
        facts.rows.map(({ orders }) => orders[field]?.[norm]),
        norm === 'l1',
      );
    const norm = norms.find((one) => inNorm(one) !== undefined);
    if (norm && inNorm('l1') !== undefined) everywhere.push([field, inNorm(norm)!]);
    else if (norm && last.orders[field]?.l1 !== null) locally.push([`${field} in ${norm}`, inNorm(norm)!]);
  }
  const lead = `${basename(last.dir)}: the order stalls for`;
  const cause = (): string =>
    likelyCause(
      study,
      facts,
      everywhere.map(([field]) => field),
    );
  return [
    ...(everywhere.length > 0 ? [`${lead} ${listOf(everywhere)}. The likely cause is ${cause()}.`] : []),
    ...(locally.length > 0
      ? [
          `${lead} ${listOf(locally)}, but not in l1. The likely cause is a jump, or a feature that is not yet resolved.`,
        ]
      : []),
  ];
}

/** `rates` has those of one series by their names, from the largest ε to that of `last`. */
export function rateStalls(last: SweepMember, rates: Record<string, (number | null)[]>): string[] {
  const found = Object.entries(rates).flatMap(([name, series]): [string, number][] => {
    const rate = stalled(series, false);
    return rate === undefined ? [] : [[name, rate]];
  });
  const cause =
    'a case that is not well prepared: its pressure varies by more than eps^2, its velocity has a divergence, or it is heated';
  return found.length > 0
    ? [`${basename(last.dir)}: the rate stalls for ${listOf(found)}. The likely cause is ${cause}.`]
    : [];
}
