// Sets what a run or a study gives beside what it should.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Result, RunSummary } from '../../src/index.js';
import { packagePath } from '../../src/package.js';
import type { ConvergenceResult } from '../../src/study/results.js';
import { studyTables } from '../../src/study/study-tables.js';
import { column, measure } from './measure.js';
import type { Section } from './section.js';

export const caseFile = (name: string): string => packagePath(`scripts/reproduce/cases/${name}.yaml`);

/** Puts one of this folder's cases where the section's commands run, and gives its name there. */
export function brought(section: Section, name: string): string {
  copyFileSync(caseFile(name), join(section.dir, `${name}.yaml`));
  return `${name}.yaml`;
}

/** A published value, and how far from it allmach may be: a share of it, unless the bound has a unit. */
export type Published = [quantity: string, value: number, bound: number, unit?: string];

/** Runs a case, and sets what `of` finds in its result beside the published values. */
export async function compare(
  section: Section,
  line: string,
  published: Published[],
  of: (result: Result) => number[],
): Promise<void> {
  const run = section.compute<RunSummary>(`run ${line}`);
  const found = await measure(`${section.dir}/${run.dir}`, of);
  const rows = published.map(([quantity, value, bound, unit], index) => {
    const difference = (found[index] - value) / (unit ? 1 : value);
    const shown = (size: number): string =>
      `${+((unit ? 1 : 100) * size).toFixed(2)}${unit ? ` ${unit}` : '%'}`;
    if (!(Math.abs(difference) <= bound)) section.misses.push(`${quantity} of ${run.dir}`);
    return [quantity, `${value}`, found[index]?.toPrecision(5), shown(difference), shown(bound)];
  });
  const [key, ...columns] = ['quantity', 'published', 'allmach', 'difference', 'bound'].map(
    (heading, index) =>
      column(
        heading,
        rows.map((row) => row[index]),
        'plain',
      ),
  );
  section.tables.push({
    title: `${run.case} at ε = ${run.eps} on ${run.cells.join('×')} cells, after ${run.steps} steps`,
    keys: [key],
    columns,
    sectionStarts: [],
    notes: [],
  });
}

/** Runs a study, whose L1 orders between its two finest grids must be at least `least` in these fields. */
export function compareOrders(
  section: Section,
  line: string,
  out: string,
  fields: string[],
  least: number,
): void {
  const study = section.compute<ConvergenceResult>(`converge ${line} --out ${out}`);
  const finest = Math.max(...study.rows.map(({ cells }) => cells.at(-1)!));
  section.tables.push({ ...studyTables(study)[0], title: `L1 errors of ${out}` });
  for (const { eps, orders } of study.rows.filter(({ cells }) => cells.at(-1) === finest))
    for (const field of fields.filter((field) => !((orders[field]?.l1 ?? 0) >= least)))
      section.misses.push(`the order of ${field} in ${out} at ε = ${eps}`);
}
