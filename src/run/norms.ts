import type { OutputField, Problem } from '../case/problem.js';
import { exactFields } from '../initial/sample.js';
import type { Flow } from '../grid/flow.js';
import { domainVolume, product, type Grid } from '../grid/grid.js';
import { fieldCounts, integrate, recordFields } from '../store/fields.js';
import type { FieldErrors, Norms } from '../store/summary.js';

/** Small enough to stay in the cache, and to add nothing to a large run's memory. */
const SLAB = 4096;

function subtract(into: Float64Array, values: Float64Array, reference: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) into[i] = values[i] - reference[i];
  return into;
}

function largestDistance(values: Float64Array, from: number): number {
  let max = 0;
  for (let i = 0; i < values.length; i++) max = Math.max(max, Math.abs(values[i] - from));
  return max;
}

function normsOf(grid: Grid, field: OutputField, error: Float64Array): Norms {
  const mean = field === 'p2' ? integrate(grid, field, (i) => error[i]) / domainVolume(grid) : 0;

  return {
    l1: integrate(grid, field, (i) => Math.abs(error[i] - mean)),
    l2: Math.sqrt(integrate(grid, field, (i) => (error[i] - mean) ** 2)),
    max: largestDistance(error, mean),
  };
}

/** Norms of `values − reference`, weighted by volume and not divided by the domain's. `p2` loses its mean. */
export function errorNorms(
  grid: Grid,
  field: OutputField,
  values: Float64Array,
  reference: Float64Array,
): Norms {
  return normsOf(grid, field, subtract(new Float64Array(values.length), values, reference));
}

/** The errors of a flow, for each field that the case's exact solution determines. */
export function exactErrors(problem: Problem, flow: Flow, exact: Flow): FieldErrors {
  const { grid } = problem;
  const both = [flow, exact].map((flow) => recordFields(problem, flow));
  const sizeOf = (field: OutputField): number => product(fieldCounts(grid, field));
  const fields = exactFields(problem);
  const buffer = new Float64Array(Math.max(0, ...fields.map(sizeOf)));

  function errorOf(field: OutputField): Float64Array {
    const error = buffer.subarray(0, sizeOf(field));
    for (let first = 0; first < error.length; first += SLAB) {
      const [values, exact] = both.map((record) =>
        record.field(field, first, Math.min(first + SLAB, error.length)),
      );
      subtract(error.subarray(first), values, exact);
    }
    return error;
  }

  return Object.fromEntries(fields.map((field) => [field, normsOf(grid, field, errorOf(field))]));
}
