// The words around a study's tables. They go into papers, so they name no path.
import { formatNumber } from '../format.js';
import type { ConvergenceResult, ConvergenceRow, Floor, StudyMember } from './results.js';
import { cellLatex, phrase } from './table/latex-text.js';
import type { Label } from './table/table.js';

/** Steps that land on a record are shorter. Beyond this factor in their number, they bend an order. */
const EXTRA_STEPS = 1.02;

/** The value that all of a list have, as a list of one; otherwise none. */
export function shared<Value>(values: Value[]): Value[] {
  return new Set(values).size === 1 ? values.slice(0, 1) : [];
}

export function referenceText({ reference, reference_run: run, refined, rows }: ConvergenceResult): string {
  if (reference === 'exact') return 'the exact solution';
  if (reference === 'finest') return refined === 'dt' ? 'the smallest step' : 'the finest grid';
  if (reference === 'successive') return refined === 'dt' ? 'the next smaller step' : 'the next finer grid';
  if (!run) return 'a stored result';
  const eps = rows.every((row) => row.eps === run.eps) ? '' : ` at ε = ${formatNumber(run.eps)}`;
  return `a ${run.scheme} run on ${run.cells.join('×')} cells${eps}`;
}

/** Such as "vortex (second-order) at t = 1". */
export function caseText(name: string, members: StudyMember[]): Label {
  const started = members.filter(({ scheme }) => scheme);
  const scheme = shared(started.map(({ scheme }) => ` (${scheme})`));
  const time = shared(started.map(({ end }) => formatNumber(end!))).map((end) => ({
    text: ` at t = ${end}`,
    latex: ` at $t$~=~${cellLatex(end)}`,
  }));
  return phrase(name, ...scheme, ...time);
}

/** Says what the finest runs are, which have no rows of their own. */
export function finestNote({ reference, refined }: ConvergenceResult, finest: StudyMember[]): string[] {
  const sizes = finest.map(({ cells, dt }) =>
    refined === 'dt'
      ? `The smallest step is ${formatNumber(dt!)}.`
      : `The finest grid has ${cells.join('×')} cells.`,
  );
  const bias = 'Errors close to the reference come out too small, and their orders too high.';
  return [...shared(sizes), ...(reference === 'finest' ? [bias] : [])];
}

const FLOOR_NAMES: Record<Floor, string> = { 'round-off': 'round-off', tolerance: "the solver's tolerance" };

/** Explains the dashes among the orders or rates of the figures with these keys. */
export function floorNote(members: StudyMember[], keys: string[], what: 'An order' | 'A rate'): string[] {
  const floors = new Set(members.flatMap(({ floors = {} }) => keys.flatMap((key) => floors[key] ?? [])));
  const names = [...floors].sort().map((floor) => FLOOR_NAMES[floor]);
  return names.length > 0 ? [`${what} is a dash where its errors are at ${names.join(' or at ')}.`] : [];
}

export function capNote(rows: ConvergenceRow[]): string[] {
  const capped = rows.filter(({ max_dt }) => max_dt).length;
  const where = capped < rows.length ? 'Where the CFL number does not bind it, the' : 'The';
  return capped > 0 ? [`${where} time step is capped in proportion to the cells' width.`] : [];
}

export function shortStepsNote(rows: StudyMember[]): string[] {
  const cut = rows.filter(
    ({ status, dt, steps, start = 0, end }) =>
      status === 'done' && dt && steps! * dt > EXTRA_STEPS * (end! - start),
  );
  const steps = [...new Set(cut.map(({ dt }) => formatNumber(dt!)))].join(', ');
  const note = `Steps of ${steps} were cut short to land on a record or the end, so the orders may mislead.`;
  return steps ? [`${note} Choose steps that divide the time between records.`] : [];
}
