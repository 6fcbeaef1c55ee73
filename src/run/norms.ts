import { gasVolume, type Model, type OutputField, type Problem } from '../case/problem.js';
import { gasSlabs } from '../grid/masks.js';
import { exactFields } from '../initial/sample.js';
import type { Entries, Flow } from '../grid/flow.js';
import { faceAxis } from '../grid/grid.js';
import type { Slabs } from '../grid/rows.js';
import { entryWidths, integrateRows, recordFields } from '../store/fields.js';
import type { FieldErrors, Norms } from '../store/summary.js';

type Domain = Pick<Model, 'grid' | 'cut'>;

function subtract(into: Float64Array, values: Float64Array, reference: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) into[i] = values[i] - reference[i];
  return into;
}

/** Adds a row to the norms, with `l2` as its square. */
function addRow(norms: Norms, row: Float64Array, mean: number, widths: Float64Array, area: number): void {
  let [l1, l2, max] = [0, 0, norms.max];
  for (let i = 0; i < widths.length; i++) {
    if (widths[i] === 0) continue;
    const size = Math.abs(row[i] - mean);
    l1 += widths[i] * size;
    l2 += widths[i] * (size * size);
    max = Math.max(max, size);
  }
  norms.l1 += area * l1;
  norms.l2 += area * l2;
  norms.max = max;
}

function normsOf(domain: Domain, field: OutputField, error: Slabs): Norms {
  const { grid, cut } = domain;
  const mean = field === 'p2' ? integrateRows(domain, field, error) / gasVolume(domain) : 0;
  const [alongX, alongY, alongZ] = entryWidths(grid, field);
  const norms = { l1: 0, l2: 0, max: 0 };
  const gas = gasSlabs(grid, cut, faceAxis(field));
  let first = 0;
  for (const depth of alongZ) {
    for (const height of alongY) {
      const widths = gas?.(first, first + alongX.length).map((open, i) => open * alongX[i]) ?? alongX;
      addRow(norms, error(first, first + alongX.length), mean, widths, depth * height);
      first += alongX.length;
    }
  }
  return { ...norms, l2: Math.sqrt(norms.l2) };
}

/** Norms of `values − reference`, weighted by the gas's volume and not divided by the domain's. `p2` loses its mean. */
export function errorNorms(
  domain: Domain,
  field: OutputField,
  values: Float64Array,
  reference: Float64Array,
): Norms {
  const error = subtract(new Float64Array(values.length), values, reference);
  return normsOf(domain, field, (first, end) => error.subarray(first, end));
}

/** The errors of the exact solution itself. */
export function noErrors(problem: Problem): FieldErrors {
  return Object.fromEntries(exactFields(problem).map((field) => [field, { l1: 0, l2: 0, max: 0 }]));
}

/** The errors of a flow, for each field that the case's exact solution determines. */
export function exactErrors(problem: Problem, flow: Flow<Entries>, exact: Flow<Entries>): FieldErrors {
  const [found, wanted] = [flow, exact].map((flow) => recordFields(problem, flow));
  const errorOf =
    (field: OutputField): Slabs =>
    (first, end) => {
      const values = found.field(field, first, end);
      return subtract(values, values, wanted.field(field, first, end));
    };
  return Object.fromEntries(
    exactFields(problem).map((field) => [field, normsOf(problem, field, errorOf(field))]),
  );
}
