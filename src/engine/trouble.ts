import { rhoThetaOfQ } from '../case/gas.js';
import { formatNumber } from '../format.js';
import { describeCell } from '../grid/grid.js';
import { findCell } from '../mesh/layout.js';
import type { Trouble } from '../scheme/scheme.js';
import { type Measures, totalEnergy } from '../scheme/survey.js';
import type { Context } from '../terms/context.js';
import type { Limit } from './limits.js';

/** What is wrong with a surveyed state, if anything. */
export function troubleWith({ layout, gas, state }: Context, measures: Measures): Trouble | undefined {
  const positive = measures.minRho > 0 && measures.minTheta > 0;
  if (positive && Number.isFinite(measures.mass + totalEnergy(measures))) return undefined;
  const fields = [state.rho, state.q, ...state.u].map((variable) => variable.values());
  const [rho, q] = fields;
  if (measures.minRho <= 0)
    return {
      what: `the density fell to ${formatNumber(measures.minRho, 3)}`,
      cell: findCell(layout, (at) => -rho[at]),
    };
  if (measures.minTheta <= 0)
    return { what: 'θ lost its positivity', cell: findCell(layout, (at) => -rhoThetaOfQ(gas, q[at])) };
  const cell = findCell(layout, (at) => fields.reduce((sum, field) => sum + Math.abs(field[at]), 0));
  return { what: 'the solution is no longer finite (NaN or overflow)', cell };
}

/** A step limit that has collapsed, placed where the flow is fastest for its density. */
export function collapse({ layout, state }: Context, { dt, name, label }: Limit): Trouble {
  const [rho, ...velocity] = [state.rho, ...state.u].map((variable) => variable.values());
  const cell = findCell(layout, (at) => velocity.reduce((sum, u) => sum + Math.abs(u[at]), 0) / rho[at]);
  return {
    what: `the time step collapsed to ${formatNumber(dt, 3)}, bound by ${label ?? `the limit "${name}"`}`,
    cell,
    limit: name,
  };
}

/** `excess` is the failed step over the longest one that the scheme's own rule allows. */
export function explainFailure(
  { model }: Context,
  trouble: Trouble,
  time: number,
  step: number,
  excess: number,
): string {
  const place = trouble.cell === undefined ? '' : ` near ${describeCell(model.grid, trouble.cell)},`;
  return `At t = ${formatNumber(time)}, in step ${step},${place} ${trouble.what}. ${likelyCause(model, excess, trouble.limit)}`;
}

function likelyCause({ time, scheme, physics }: Context['model'], excess: number, limit?: string): string {
  if (excess > 1.001) {
    const key = time.dt === undefined ? 'time.cfl' : 'time.dt';
    return `The likely cause is a step ${formatNumber(excess, 3)} times the stability limit: lower or remove ${key}.`;
  }
  if (time.dt !== undefined)
    return 'The likely cause is a fixed step too long for the pressure forces: lower or remove time.dt.';
  if (scheme.name === 'first-order' && scheme.eta < 1.5)
    return 'The likely cause is scheme.eta: the scheme is stable from 1.5 upward.';
  const forced = Object.keys(physics?.forcing ?? {}).map((name) => `forcing.${name}`);
  if (limit === 'formulas') return 'The likely cause is a formula that varies ever faster in time.';
  // A limit of the flow's own falls with the flow, whatever else the case has.
  if (forced.length > 0 && (limit ?? 'forcing') === 'forcing')
    return `The likely cause is a forcing that is singular or runs away: check ${forced.join(', ')}.`;
  return 'The likely cause is a near vacuum, or data of extreme size or contrast: check them, or try a lower time.cfl.';
}
