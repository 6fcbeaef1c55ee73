// What a run's diagnostics and probes would read, if it followed its exact solution.
import { InputError } from '../errors.js';
import { AXIS_NAMES, VELOCITY_NAMES } from '../grid/grid.js';
import { integrate } from '../store/fields.js';
import { storedCut } from '../store/stored-walls.js';
import { gasLaw, internalEnergy } from '../terms/gas.js';
import { captions } from './captions.js';
import { extent } from './draw/axis.js';
import type { Series } from './draw/line-chart.js';
import { findQuantity, formulaQuantity, ifDetermined } from './quantities.js';
import { inGas, interpolator } from './samples.js';
import type { Run } from './sources.js';
import { exactKey, type ExactResult, exactResult, resampled } from './states.js';

/** Enough times for a smooth curve, and for each the cells that keep the whole to a second or two. */
const [TIMES, CELLS, CELLS_ALONG] = [101, 2 ** 14, 2048];

/** Gives a number for each record. It throws an InputError if the exact solution leaves that open. */
export type Gauge = (exact: ExactResult, run: Required<Pick<Run, 'exact'>>) => (record: number) => number;

/** Our own formulas must not see the case's names. */
function ofFields(exact: ExactResult, formula: string): (record: number) => Float64Array {
  const settings = { ...exact.settings, parameters: {}, define: {}, tables: {}, bodies: undefined };
  const { samples } = formulaQuantity({ ...exact, settings }, '', formula);
  return (record) => samples(record).values;
}

function total(exact: ExactResult, values: Float64Array): number {
  return integrate({ grid: exact.grid, cut: storedCut(exact) }, 'rho', (cell) => values[cell]);
}

function reduced(formula: string, reduce: typeof total = total): Gauge {
  return (exact) => {
    const values = ofFields(exact, formula);
    return (record) => reduce(exact, values(record));
  };
}

const KINETIC = 'rho*speed^2/2';

const energy: Gauge = (exact, run) => {
  findQuantity(exact, 'rho_theta');
  const height = run.exact.gravity.map((g, axis) => `(${-g})*${AXIS_NAMES[axis]}`).join(' + ');
  const mechanical = ofFields(exact, `${KINETIC} + rho*(${height})`);
  return (record) => {
    const { q, reference } = exact.flow(record);
    const gas = gasLaw(run.exact, reference);
    return total(
      exact,
      mechanical(record).map((value, cell) => value + internalEnergy(gas, q[cell])),
    );
  };
};

const DIAGNOSTICS = new Map<string, Gauge>([
  ['mass', reduced('rho')],
  ['rho_theta_total', reduced('rho_theta')],
  ...AXIS_NAMES.map((name, axis) => [`momentum_${name}`, reduced(`rho*${VELOCITY_NAMES[axis]}`)] as const),
  ['kinetic_energy', reduced(KINETIC)],
  ['energy', energy],
  ['min_rho', reduced('rho', (_, values) => extent([values])[0])],
  ['min_theta', reduced('theta', (_, values) => extent([values])[0])],
  ['max_mach', reduced('mach', (_, values) => extent([values])[1])],
]);

export function diagnosticGauge(name: string): Gauge {
  return (exact, run) => {
    const integral = run.exact.output.integrals.find((one) => one.name === name);
    if (!integral && !DIAGNOSTICS.has(name)) throw new InputError(`${name} belongs to the scheme.`);
    if (!integral) return DIAGNOSTICS.get(name)!(exact, run);
    const { samples } = formulaQuantity(exact, name, integral.text);
    return (record) => total(exact, samples(record).values);
  };
}

export function probeGauge(field: string, position: readonly number[]): Gauge {
  return (exact) => {
    const { samples } = findQuantity(exact, field);
    return (record) => interpolator(samples(record), storedCut(exact) && inGas)(position);
  };
}

/** A curve for each exact solution and place among the curves, where the solution determines it. */
export function exactSeries(curves: (Run & { gauge: Gauge })[]): Series[] {
  const [start, end] = extent(curves.map(({ result }) => result.diagnostic('time')));
  const x = Float64Array.from(
    { length: end > start ? TIMES : 1 },
    (_, i) => start + (i * (end - start)) / (TIMES - 1),
  );
  const distinct = new Map(curves.map((curve) => [exactKey(curve.result) + curve.traits.probe, curve]));
  const found = [...distinct.values()].flatMap(({ result, exact, gauge, ...described }) => {
    if (!exact) return [];
    const solution = exactResult({ result, exact }, resampled(result.grid, CELLS, CELLS_ALONG), x);
    const read = ifDetermined(() => gauge(solution, { exact }));
    const traits = { ...described.traits, scheme: '', cells: '', dt: '' };
    return read ? [{ ...described, traits, y: x.map((_, record) => read(record)) }] : [];
  });
  const labels = found.length > 0 ? captions(found).labels : [];
  return found.map(({ y }, i) => ({ label: labels[i], role: 'exact', x, y }));
}
