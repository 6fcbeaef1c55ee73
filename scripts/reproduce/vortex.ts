import type { OutputField, Result } from '../../src/index.js';
import { errorNorms } from '../../src/run/norms.js';
import type {
  ConvergenceResult,
  ConvergenceRow,
  LimitFigures,
  SweepResult,
} from '../../src/study/results.js';
import type { Table } from '../../src/study/table/table.js';
import { column, measure } from './measure.js';
import type { NewSection, Section } from './section.js';

const EPS = '1e-1,1e-2,1e-3,1e-4';
const CELLS = [50, 100, 200, 400];

/** The paper's L1 errors on those grids. They are the same to three digits for every ε, and for u and v. */
const PAPER_ERRORS = {
  rho: [0.00504, 0.002714, 0.001413, 0.000647],
  u: [0.00161, 0.000942, 0.000545, 0.000314],
  theta: [0.005078, 0.002724, 0.001415, 0.000647],
};

/** The range of the paper's distances to "the limit solution" over the same values of ε. */
const PAPER_DISTANCES = { rho: '2.8e-4 to 2.9e-4', theta: '2.8e-4 to 2.9e-4', u: '8.1e-4 to 8.2e-4' };

const SYMBOLS = { rho: 'ρ', theta: 'θ', u: 'u' };

function errorTable(title: string, rows: ConvergenceRow[]): Table {
  const columns = (['rho', 'u', 'theta'] as const).flatMap((field) => [
    column(
      'paper',
      rows.map((row) => PAPER_ERRORS[field][CELLS.indexOf(row.cells[0])]),
      'scientific',
      SYMBOLS[field],
    ),
    column(
      'allmach',
      rows.map((row) => row.errors[field]?.l1),
      'scientific',
      SYMBOLS[field],
    ),
    column(
      'order',
      rows.map((row) => row.orders[field]?.l1),
      'order',
      SYMBOLS[field],
    ),
  ]);
  const asymmetry = Math.max(...rows.map(({ errors }) => Math.abs(errors.v!.l1 / errors.u!.l1 - 1)));
  return {
    title,
    keys: [
      column(
        'ε',
        rows.map((row) => row.eps),
        'plain',
      ),
      column(
        'N',
        rows.map((row) => row.cells[0]),
        'plain',
      ),
    ],
    columns,
    sectionStarts: [...rows.keys()].filter((row) => row > 0 && rows[row].eps !== rows[row - 1].eps),
    notes: [`The errors of v differ from those of u by at most ${asymmetry.toExponential(0)} of their size.`],
  };
}

/** The paper's first table. */
export function vortexErrors(newSection: NewSection): Section {
  const section = newSection(
    'Vortex: errors',
    'The L1 errors at t = 1 fall at an order near 1, and are the same to three digits for ε = 0.1 to 1e-4. ' +
      'The paper does not give η, the size of its velocity shift; the second table shows what a larger one does.',
  );
  const { rows } = section.compute<ConvergenceResult>(
    `converge vortex --eps ${EPS} --cells ${CELLS} --out vortex-errors`,
  );
  const damped = section.compute<ConvergenceResult>(
    'converge vortex --eps 1e-2 --cells 50,100,200 --set scheme.eta=3 --set time.rule=sufficient --out vortex-eta-3',
  );
  section.tables.push(
    errorTable('L1 errors of the vortex on N×N cells', rows),
    errorTable('The same with eta = 3 and the sufficient rule', damped.rows),
  );
  section.plot('vortex-errors', 'vortex-errors --field rho,u,theta --norm l1');
  return section;
}

/**
 * The distance to the exact solution at ε = 0, which is ρ = θ = 1 with the initial velocity.
 * Here γ = 2, so L^γ is L². The integral over time is the trapezoidal rule on the records.
 */
function distanceToExactLimit(result: Result): LimitFigures<number> {
  const distances = (field: OutputField, limit: Float64Array): number[] =>
    Array.from(result.times, (_, record) => errorNorms(result, field, result.field(field, record), limit).l2);
  const ones = result.field('rho').fill(1);
  const [u, v] = (['u', 'v'] as const).map((field) => distances(field, result.field(field, 0)));
  const squares = u.map((size, record) => size ** 2 + v[record] ** 2);
  const integral = result.times
    .subarray(1)
    .reduce((sum, time, k) => sum + ((time - result.times[k]) * (squares[k] + squares[k + 1])) / 2, 0);
  return {
    rho: Math.max(...distances('rho', ones)),
    theta: Math.max(...distances('theta', ones)),
    u: Math.sqrt(integral),
  };
}

async function limitTables({ members }: SweepResult): Promise<Table[]> {
  const exact = await Promise.all(members.map(({ dir }) => measure(dir, distanceToExactLimit)));
  const frame = {
    keys: [
      column(
        'ε',
        members.map(({ eps }) => eps),
        'plain',
      ),
    ],
    sectionStarts: [],
    notes: [],
  };
  const fields = ['rho', 'theta', 'u'] as const;
  const toExact = fields.flatMap((field) => [
    column(
      'paper',
      members.map(() => PAPER_DISTANCES[field]),
      'plain',
      SYMBOLS[field],
    ),
    column(
      'allmach',
      exact.map((distance) => distance[field]),
      'scientific',
      SYMBOLS[field],
    ),
  ]);
  const toDiscrete = fields.flatMap((field) => [
    column(
      'distance',
      members.map(({ limit }) => limit?.[field]),
      'scientific',
      SYMBOLS[field],
    ),
    column(
      'rate',
      members.map(({ limit_rates }) => limit_rates?.[field]),
      'order',
      SYMBOLS[field],
    ),
  ]);
  const behaviour = [
    column(
      'steps',
      members.map(({ steps }) => steps),
      'plain',
    ),
    column(
      'kinetic energy kept',
      members.map((member) => member.kinetic_energy_kept),
      'fraction',
    ),
    column(
      '‖ρθ − 1‖',
      members.map((member) => member.rho_theta_deviation),
      'scientific',
    ),
    column(
      'rate',
      members.map((member) => member.rho_theta_deviation_rate),
      'order',
    ),
  ];
  return [
    { ...frame, title: 'The vortex on 100×100 cells as ε falls', columns: behaviour },
    { ...frame, title: 'Distance to the exact solution at ε = 0', columns: toExact },
    { ...frame, title: 'Distance to the run at ε = 0 on the same time steps', columns: toDiscrete },
  ];
}

/** The paper's second table, and its figures of the vortex. */
export async function vortexLimit(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Vortex: the incompressible limit',
    'The Mach number over ε and the kinetic energy do not depend on ε, and ‖ρθ − 1‖ in L∞(L^γ) falls as ε². ' +
      'The distance to "the limit solution", in L∞(L^γ) for ρ and θ and in L²(L²) for u, is nearly flat in ε. ' +
      'Only discretisation error can be flat, so two distances are given here: to the exact limit, and to the ' +
      "scheme's own.",
  );
  const sweep = section.compute<SweepResult>(
    `sweep vortex --eps ${EPS} --limit --set output.every=0.1 --out vortex-limit`,
  );
  section.tables.push(...(await limitTables(sweep)));
  section.plot('vortex-mach', 'vortex-limit --field mach_over_eps --time last');
  section.plot('vortex-energy', 'vortex-limit --history kinetic_energy');
  section.plot('vortex-deviation', 'vortex-limit --history rho_theta_deviation --log');
  section.plot('vortex-limit', 'vortex-limit --against eps', /^(rho_theta_deviation|limit)/);
  return section;
}
