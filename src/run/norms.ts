import type { OutputField, Problem } from '../case/problem.js';
import { exactFields, sampleFlow } from '../case/sample.js';
import { domainVolume, type Grid } from '../grid/grid.js';
import { integrate, recordFields } from '../io/fields.js';
import type { FieldErrors, Norms } from './types.js';

/** Norms of `values − reference`, weighted by volume and not divided by the domain's. `p2` loses its mean. */
export function errorNorms(
  grid: Grid,
  field: OutputField,
  values: Float64Array,
  reference: Float64Array,
): Norms {
  const mean =
    field === 'p2' ? integrate(grid, field, (i) => values[i] - reference[i]) / domainVolume(grid) : 0;
  const size = (i: number): number => Math.abs(values[i] - reference[i] - mean);
  let max = 0;
  for (let i = 0; i < values.length; i++) max = Math.max(max, size(i));
  return {
    l1: integrate(grid, field, size),
    l2: Math.sqrt(integrate(grid, field, (i) => size(i) ** 2)),
    max,
  };
}

/** The errors of a state at `time`, for each field that the case's exact solution determines. */
export function exactErrors(
  problem: Problem,
  time: number,
  valuesOf: (field: OutputField) => Float64Array,
): FieldErrors {
  const exact = recordFields(problem, sampleFlow(problem, 'exact', time));
  return Object.fromEntries(
    exactFields(problem).map((field) => [
      field,
      errorNorms(problem.grid, field, valuesOf(field), exact.field(field)),
    ]),
  );
}
