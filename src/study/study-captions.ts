// The words around a study's tables. They go into papers, so they name no path.
import { formatNumber } from '../format.js';
import type { ConvergenceResult, StudyMember } from './results.js';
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

export function shortStepsNote(rows: StudyMember[]): string[] {
  const cut = rows.filter(
    ({ status, dt, steps, end }) => status === 'done' && dt && steps! * dt > EXTRA_STEPS * end!,
  );
  const steps = [...new Set(cut.map(({ dt }) => formatNumber(dt!)))].join(', ');
  const note = `Steps of ${steps} were cut short to land on a record or the end, so the orders may mislead.`;
  return steps ? [`${note} Choose steps that divide the time between records.`] : [];
}
