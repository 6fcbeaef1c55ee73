// From a case's formulas and arrays to the state on the grid.
import { constantValue } from '../case/formula/expression.js';
import { type Gas, gasAbout, qOfPi, rhoThetaOfPressure, rhoThetaOfQ } from '../case/gas.js';
import {
  type FieldSource,
  gasFieldsOf,
  type Hydrostatic,
  type Model,
  OUTPUT_FIELDS,
  type OutputField,
  PRESSURE_FIELDS,
  type Problem,
  type StateSource,
} from '../case/problem.js';
import { InputError } from '../errors.js';
import { type Flow, type FlowArrays, type Share, extraKeys, highFaceKey, tracerKey } from '../grid/flow.js';
import { cellCount, describeCell, rowCount, VELOCITY_NAMES } from '../grid/grid.js';
import { partOf } from '../grid/partition.js';
import { sampleHydrostatic } from './hydrostatic.js';
import { sampleCutFaces } from './in-solids.js';
import { fillOnce } from './known-means.js';
import { checkedField, describeValue, firstNotAbove } from './checked-field.js';
import { firstBeyond, Sampling } from './sampling.js';
import { type GaussLine, type Integrand, type LineField, POINTS_IN_PIECE } from './quadrature.js';

/** Of p0: a lower pressure inside a body is replaced, with a margin for the rounding of ρθ. */
const DEEPEST_DROP = 0.999;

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

/** The same for the exact solution. */
export function sampleExact(problem: Problem, into: FlowArrays, share: Share, time: number): Sampled {
  return sampleState(problem, problem.exact!, time, into, share);
}

/** Samples a whole state on this thread. Of an exact one, only the `exactFields` have a meaning. */
export function sampleFlow(problem: Problem, state: 'initial' | 'exact', time = 0): Flow & Sampled {
  const source = problem[state];
  if (!source) throw new Error('The case has no exact solution.');
  return sampleAlone(problem, source, time);
}

/** The same for any state. */
export function sampleAlone(model: Model, source: StateSource, time = 0): Flow & Sampled {
  const { grid } = model;
  const array = (): Float64Array => new Float64Array(cellCount(grid));
  const extras = Object.fromEntries(extraKeys(model).map((key) => [key, array()]));
  const flow = {
    rho: array(),
    q: array(),
    velocity: grid.map(array),
    ...(extraKeys(model)[0] && { extras }),
  };
  const strides = grid.map((_, axis) => cellCount(grid.slice(0, axis)));
  return { ...flow, ...sampleState(model, source, time, { ...flow, strides }, alone(rowCount(grid))) };
}

/** The gas of an atmosphere without its disturbance, on this thread: all of it, or the slab of a rank's `share`. */
export function sampleAtRest(
  model: Model,
  hydrostatic: Hydrostatic,
  share = alone(rowCount(model.grid)),
): Flow {
  const { grid } = model;
  const [first, end] = partOf(share.partition, cellCount(grid));
  const [rho, q] = [0, 1].map(() => new Float64Array(end - first));
  const strides = grid.map((_, axis) => cellCount(grid.slice(0, axis)));
  const flow = { rho, q, velocity: [], strides, origin: -first };
  const sampling = new Sampling(model, model.time.start ?? 0, flow, share);
  return { ...flow, reference: sampleHydrostatic(sampling, { fields: {}, p0: 1, hydrostatic }) };
}

/** Whether the case holds functions, which cannot pass to another thread. */
export function needsCallerThread({ initial, exact }: Problem): boolean {
  return [initial, exact]
    .flatMap((state) => [
      ...Object.values({ ...state?.fields, ...state?.tracers }),
      state?.hydrostatic?.theta,
    ])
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
  return [...OUTPUT_FIELDS.filter((name) => known[name]), ...Object.keys(exact.tracers ?? {})];
}

function isZero(field: FieldSource | undefined): boolean {
  return !field || (Array.isArray(field.data) && constantValue(field.data) === 0);
}

function sampleState(
  model: Model,
  source: StateSource,
  time: number,
  into: FlowArrays,
  share: Share,
): Sampled {
  // With `exact: initial` the solution is steady, whatever its formulas say about t.
  const sampling = new Sampling(model, source.time ?? time, into, share);
  const sampleGas =
    source.hydrostatic && gasFieldsOf(source).length < 2
      ? sampleHydrostatic
      : source.fields.p2
        ? sampleFromP2
        : sampleFromRhoTheta;
  const reference = sampleGas(sampling, source);
  into.velocity.forEach((velocity, axis) => {
    const field = source.fields[VELOCITY_NAMES[axis]];
    const values = (): LineField | undefined =>
      isZero(field) ? undefined : checkedField(model, field!, 'finite');
    fillOnce(sampling, [velocity], [field], ['faces', axis], () =>
      sampling.fillFaceMeans(velocity, axis, values()),
    );
    if (model.cut && field)
      sampling.eachRow((row) =>
        sampleCutFaces(model, field.data, axis, sampling.time, row, sampling.rowOf(velocity, row)),
      );
    if (!model.grid[axis].open?.[1]) return;
    const onHighFaces =
      field?.data instanceof Float64Array
        ? checkedField(model, { ...field, data: field.data.subarray(cellCount(model.grid)) }, 'finite')
        : values();
    sampling.fillHighMeans(into.extras![highFaceKey(axis)], axis, onHighFaces);
  });
  for (const [name, field] of Object.entries(source.tracers ?? {})) {
    const values = checkedField(model, field, 'finite');
    sampling.fillMeans([into.extras![tracerKey(name)]], (line) => [values(line)]);
  }
  return { reference, warnings: sampling.warnings };
}

/** A team of one. */
function alone(rows: number): Share {
  const sumRows = (valueOf: (row: number) => number): number => {
    let sum = 0;
    for (let row = 0; row < rows; row++) sum += valueOf(row);
    return sum;
  };
  return {
    rank: 0,
    size: 1,
    firstRow: 0,
    endRow: rows,
    barrier: () => {},
    pool: (values) => values,
    sumRows,
  };
}

function fillGas(sampling: Sampling, { fields, p0 }: StateSource, integrand: () => Integrand): void {
  const { eps, gamma, pressureConstant } = sampling.model;
  const targets = [sampling.flow.rho, sampling.flow.q];
  const given = [fields.rho, fields.theta, ...PRESSURE_FIELDS.map((name) => fields[name])];
  fillOnce(sampling, targets, given, ['gas', eps, gamma, pressureConstant, p0], () =>
    sampling.fillMeans(targets, integrand()),
  );
}

/** Fills ρ and q from a state that gives `p2`, and returns Θ̄. No digits are lost at any ε. */
function sampleFromP2(sampling: Sampling, source: StateSource): number {
  const { model } = sampling;
  const gas = gasAbout(model, rhoThetaOfPressure(model, source.p0));
  fillGas(sampling, source, () => integrandOfP2(model, gas, source));
  return gas.reference;
}

function integrandOfP2(model: Model, gas: Gas, { fields, p0 }: StateSource): Integrand {
  const p2Of = checkedField(model, fields.p2!, 'finite', (-DEEPEST_DROP * p0) / model.eps ** 2);
  const densityOf = density(model, fields);
  const [q, rhoTheta] = [new Float64Array(POINTS_IN_PIECE), new Float64Array(POINTS_IN_PIECE)];
  return (line) => {
    const p2 = p2Of(line);
    fromP2(line.x.length, gas, p2, q, rhoTheta);
    const bad = firstNotAbove(line.x.length, rhoTheta, 0);
    if (bad < 0) return [densityOf(line, rhoTheta), q];
    const found = describeValue(p0 + model.eps ** 2 * p2[bad], line, bad);
    throw new InputError(
      `${fields.p2!.label}: the pressure p0 + eps² p2 must be positive and finite, but is ${found}.`,
    );
  };
}

function fromP2(count: number, gas: Gas, p2: Float64Array, q: Float64Array, rhoTheta: Float64Array): void {
  for (let i = 0; i < count; i++) {
    q[i] = qOfPi(gas, p2[i]);
    rhoTheta[i] = rhoThetaOfQ(gas, q[i]);
  }
}

/** Fills ρ and q from a state that gives ρθ in full, as `p`, `rho_theta`, or `rho` and `theta`. Returns Θ̄. */
function sampleFromRhoTheta(sampling: Sampling, source: StateSource): number {
  const [{ model }, { fields }] = [sampling, source];
  const { rho, theta, p, rho_theta } = fields;
  const pressure = p ?? rho_theta;
  const sources = pressure ? [pressure] : rho && theta ? [rho, theta] : [];
  const [first, second] = sources.map((source) => checkedField(model, source, 'positive'));
  const densityOf = density(model, fields);
  const values = new Float64Array(POINTS_IN_PIECE).fill(1);
  fillGas(sampling, source, () => (line) => {
    const [a, b] = [first?.(line), second?.(line)];
    if (b) return [a, multiply(line.x.length, a, b, values)];
    const rhoTheta = p ? fromPressure(line.x.length, model, a, values) : (a ?? values);
    return [densityOf(line, rhoTheta), rhoTheta];
  });
  return splitRhoTheta(sampling, sources);
}

/** A power is dear, and the pressure is often the same from point to point. */
function fromPressure(count: number, model: Model, p: Float64Array, into: Float64Array): Float64Array {
  for (let i = 0; i < count; i++)
    into[i] = i > 0 && p[i] === p[i - 1] ? into[i - 1] : rhoThetaOfPressure(model, p[i]);
  return into;
}

function multiply(count: number, a: Float64Array, b: Float64Array, into: Float64Array): Float64Array {
  for (let i = 0; i < count; i++) into[i] = a[i] * b[i];
  return into;
}

function divide(count: number, a: Float64Array, b: Float64Array, into: Float64Array): Float64Array {
  for (let i = 0; i < count; i++) into[i] = a[i] / b[i];
  return into;
}

/** ρ as given, or ρθ/θ. An exact solution that gives neither gets θ = 1. */
function density(
  model: Model,
  { rho, theta }: StateSource['fields'],
): (line: GaussLine, rhoTheta: Float64Array) => Float64Array {
  if (rho) return checkedField(model, rho, 'positive');
  if (!theta) return (_, rhoTheta) => rhoTheta;
  const thetaOf = checkedField(model, theta, 'positive');
  const values = new Float64Array(POINTS_IN_PIECE);
  return (line, rhoTheta) => divide(line.x.length, rhoTheta, thetaOf(line), values);
}

/** Turns the means of ρθ, which `flow.q` holds, into Θ̄ + ε² q. A variation within round-off is dropped. */
function splitRhoTheta(sampling: Sampling, sources: FieldSource[]): number {
  const { model, flow, cellsInRow } = sampling;
  const first = sampling.levelSolids(flow.q);
  const roundOff = Math.max(Number.EPSILON, ...sources.map((source) => source.roundOff ?? 0));
  const noise = (2 * roundOff + 8 * Number.EPSILON) * first;
  const uniform = sampling.allWithin(flow.q, first, noise);
  const reference = uniform ? first : first + sampling.volumeMean(flow.q, first);
  warnOfLostDigits(sampling, sources, { first, roundOff, uniform });

  const gas = gasAbout(model, reference);
  const isLimit = model.eps * model.eps === 0;
  sampling.eachRow((row) => {
    const values = sampling.rowOf(flow.q, row);
    if (uniform) values.fill(0);
    const bad = uniform ? -1 : isLimit ? firstBeyond(values, first, noise) : intoQ(values, gas);
    if (bad < 0) return;
    const found = `${values[bad]} at ${describeCell(model.grid, row * cellsInRow + bad)}`;
    const trouble = isLimit
      ? `at eps = ${model.eps} rho*theta must be uniform, but it is ${first} at ${model.cut ? 'one place' : describeCell(model.grid, 0)} and ${found}. Give the pressure as p2.`
      : `rho*theta = ${found} is too far from its mean, ${reference}, to be stored.`;
    throw new InputError(`${sources.at(-1)!.label}: ${trouble}`);
  });
  return reference;
}

/** Turns ρθ into q. It stops at a value that q cannot hold, and gives its position; otherwise -1. */
function intoQ(values: Float64Array, gas: Gas): number {
  for (let i = 0; i < values.length; i++) {
    const q = (values[i] - gas.reference) / (gas.eps * gas.eps);
    if (!(rhoThetaOfQ(gas, q) > 0 && rhoThetaOfQ(gas, q) < Infinity)) return i;
    values[i] = q;
  }
  return -1;
}

/** Warns if the variation of ρθ, which is all that moves the fluid, has kept under 40% of its digits. */
function warnOfLostDigits(
  sampling: Sampling,
  sources: FieldSource[],
  { first, roundOff, uniform }: { first: number; roundOff: number; uniform: boolean },
): void {
  const { eps } = sampling.model;
  const { q } = sampling.flow;
  const faint = roundOff ** 0.6;
  const varying = sources.findLast(({ data }) => !Array.isArray(data) || constantValue(data) === undefined);
  if (!varying || eps === 0 || (uniform && eps * eps > faint)) return;
  if (!sampling.allWithin(q, first, faint * first)) return;
  const spread = Math.sqrt(sampling.volumeMean(q, first, true)) / first;
  const digits = Math.max(1, Math.round(Math.log10(spread / roundOff)));
  const loss = uniform
    ? 'is uniform to round-off, so any variation of order eps² has lost all its digits'
    : `varies so little that the variation keeps only about ${digits} of its digits`;
  sampling.warnings.push(
    `${varying.label}: at eps = ${eps} the pressure ${loss}. Give it as p2, with p = p0 + eps² p2.`,
  );
}
