import type { Flow, FlowArrays, Share } from '../grid/flow.js';
import { cellCount, cellIndices, rowCount, VELOCITY_NAMES } from '../grid/grid.js';
import { constantValue } from '../case/formula/expression.js';
import { sampleHydrostatic } from './hydrostatic.js';
import {
  type FieldSource,
  OUTPUT_FIELDS,
  type OutputField,
  PRESSURE_FIELDS,
  type Problem,
  type StateSource,
} from '../case/problem.js';
import { checkedField, RowMeans } from './quadrature.js';
import { sampleFromP2, sampleFromRhoTheta } from './sample-gas.js';
import { Sampling } from './sampling.js';

export interface Sampled {
  /** Θ̄ */
  reference: number;
  warnings: string[];
}

/**
 * Fills `into` with the means of the initial data over cells and dual cells. All threads of a team call it
 * together, and get the same bits and warnings for any team size. Bad data give an InputError.
 */
export function sampleInitial(problem: Problem, into: FlowArrays, share: Share): Sampled {
  return sampleState(problem, problem.initial, 0, into, share);
}

/** The same for the exact solution at the end. */
export function sampleExact(problem: Problem, into: FlowArrays, share: Share): Sampled {
  return sampleState(problem, problem.exact!, problem.time.end, into, share);
}

/** Samples a whole state on this thread. Of an exact one, only the `exactFields` have a meaning. */
export function sampleFlow(problem: Problem, state: 'initial' | 'exact', time = 0): Flow & Sampled {
  const { grid } = problem;
  const source = problem[state];
  if (!source) throw new Error('The case has no exact solution.');
  const array = (): Float64Array => new Float64Array(cellCount(grid));
  const flow = { rho: array(), q: array(), velocity: grid.map(array) };
  const strides = grid.map((_, axis) => cellCount(grid.slice(0, axis)));
  return { ...flow, ...sampleState(problem, source, time, { ...flow, strides }, alone(rowCount(grid))) };
}

/** Whether the case holds functions, which cannot pass to another thread. */
export function needsCallerThread({ initial, exact }: Problem): boolean {
  return [initial, exact]
    .flatMap((state) => [...Object.values(state?.fields ?? {}), state?.hydrostatic?.theta])
    .some((field) => typeof field?.data === 'function');
}

/**
 * The fields that the exact solution determines. A velocity that it leaves out is 0 if it fixes the gas
 * and that velocity starts as 0; otherwise nothing is known about it.
 */
export function exactFields({ exact, initial, grid, eps }: Problem): OutputField[] {
  if (!exact) return [];
  const { fields, hydrostatic } = exact;
  const pressure = Boolean(hydrostatic) || PRESSURE_FIELDS.some((name) => fields[name]);
  const wholeGas = [fields.rho, fields.theta, pressure].filter(Boolean).length === 2;
  const known: Partial<Record<OutputField, unknown>> = {
    rho: wholeGas || fields.rho,
    theta: wholeGas || fields.theta,
    rho_theta: wholeGas || pressure,
    p2: fields.p2 || hydrostatic || (eps > 0 && (wholeGas || pressure)),
  };
  for (const name of VELOCITY_NAMES.slice(0, grid.length)) {
    known[name] = fields[name] || (wholeGas && isZero(initial.fields[name]));
  }
  return OUTPUT_FIELDS.filter((name) => known[name]);
}

function isZero(field: FieldSource | undefined): boolean {
  return !field || (Array.isArray(field.data) && constantValue(field.data) === 0);
}

function sampleState(
  problem: Problem,
  source: StateSource,
  time: number,
  into: FlowArrays,
  share: Share,
): Sampled {
  // With `exact: initial` the solution is steady, whatever its formulas say about t.
  const sampling = new Sampling(problem, source === problem.initial ? 0 : time, into, share);
  const sampleGas = source.hydrostatic
    ? sampleHydrostatic
    : source.fields.p2
      ? sampleFromP2
      : sampleFromRhoTheta;
  const reference = sampleGas(sampling, source);
  sampling.model.grid.forEach((_, axis) =>
    sampleVelocity(sampling, axis, source.fields[VELOCITY_NAMES[axis]]),
  );
  return { reference, warnings: sampling.warnings };
}

function sampleVelocity(sampling: Sampling, axis: number, source: FieldSource | undefined): void {
  const { model, time, flow, cellsInRow } = sampling;
  const velocity = flow.velocity[axis];
  const walled = !model.grid[axis].periodic;
  const means = new RowMeans(model.grid, time, axis);
  const field = isZero(source) ? undefined : checkedField(source!, 'finite');
  sampling.eachRow((row, offset) => {
    const onWall = walled && axis > 0 && cellIndices(model.grid, row * cellsInRow)[axis] === 0;
    if (field && !onWall) means.fill(row, (line) => [field(line)], [velocity], offset);
    else velocity.fill(0, offset, offset + cellsInRow);
    if (walled && axis === 0) velocity[offset] = 0;
  });
}

/** A team of one. */
function alone(rows: number): Share {
  const sumRows = (valueOf: (row: number) => number): number => {
    let sum = 0;
    for (let row = 0; row < rows; row++) sum += valueOf(row);
    return sum;
  };
  return { rank: 0, size: 1, firstRow: 0, endRow: rows, barrier: () => {}, sumRows };
}
