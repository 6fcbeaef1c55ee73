// Each grid has its own discrete balance with gravity, so an interpolated pressure would set the air in motion. What is
// remapped is θ's departure from the background, and the pressure's from the balance of the mean column.
import { type Gas, piOfQ, qOfPi, rhoThetaOfQ } from '../../case/gas.js';
import type { Model } from '../../case/problem.js';
import { cellCount, type Grid, widths } from '../../grid/grid.js';
import { balancedColumn } from '../hydrostatic.js';
import { remap } from './remap.js';
import { integral, rangeOf, shiftWithin, volumesOf } from './totals.js';

/** The gas in the cells of a grid. */
export interface Cells {
  grid: Grid;
  gas: Gas;
  rho: Float64Array;
  q: Float64Array;
}

const MOST_PASSES = 20;
/** Of the totals. */
const ROUND_OFF = 1e-14;

/** The levels of a grid along gravity. */
class Levels {
  readonly volumes: Float64Array;
  private readonly heights: Float64Array;
  private readonly stride: number;

  constructor(
    grid: Grid,
    vertical: number,
    private readonly gravity: number,
  ) {
    this.volumes = volumesOf(grid);
    this.heights = widths(grid[vertical]);
    this.stride = cellCount(grid.slice(0, vertical));
  }

  /** The π on the ground that bears the lowest cells' own, and their weight. */
  piOnGround({ gas, rho, q }: Cells): number {
    const lowest = this.gravity > 0 ? this.heights.length - 1 : 0;
    const halfWeight = (Math.abs(this.gravity) * this.heights[lowest]) / 2;
    return this.means((cell) => piOfQ(gas, q[cell]) + halfWeight * rho[cell])[lowest];
  }

  /** The π in each cell of an atmosphere at rest that has the mean 1/θ of each level. */
  atRest(gas: Gas, theta: Float64Array, piOnGround: number): Float64Array {
    const inverses = this.means((cell) => 1 / theta[cell]);
    const pi = balancedColumn(gas, this.heights, this.gravity, piOnGround, inverses).map((q) =>
      piOfQ(gas, q),
    );
    return theta.map((_, cell) => pi[this.levelOf(cell)]);
  }

  private levelOf(cell: number): number {
    return Math.floor(cell / this.stride) % this.heights.length;
  }

  private means(valueAt: (cell: number) => number): Float64Array {
    const [means, totals] = [0, 1].map(() => new Float64Array(this.heights.length));
    this.volumes.forEach((volume, cell) => {
      const level = this.levelOf(cell);
      means[level] += (volume / (totals[level] += volume)) * (valueAt(cell) - means[level]);
    });
    return means;
  }
}

/**
 * Gives `plain`, the conservative remap of `old`, the balance of its own grid, and keeps its totals. The pressure on the
 * ground is chosen for the total of ρθ, and θ is shifted within its range for the mass. Where that range has no room, as
 * in stratified air at rest, no state has both totals. The ground then keeps its pressure, and so all departures stay.
 * `backgrounds` has θ on the old grid and the new.
 */
export function rebalance(
  model: Model,
  vertical: number,
  old: Cells,
  plain: Cells,
  backgrounds?: Float64Array[],
): Cells {
  const { grid } = plain;
  const [before, after] = [old.grid, grid].map((own) => new Levels(own, vertical, model.gravity[vertical]));
  const oldTheta = old.q.map((q, cell) => rhoThetaOfQ(old.gas, q) / old.rho[cell]);
  const oldAnomaly = oldTheta.map((theta, cell) => theta - (backgrounds?.[0][cell] ?? 0));
  const oldPiOnGround = before.piOnGround(old);
  const oldRest = before.atRest(old.gas, oldTheta, oldPiOnGround);
  const excess = remap([old.q.map((q, cell) => piOfQ(old.gas, q) - oldRest[cell])], old.grid, grid);
  const [anomaly, range] = [remap([old.rho, oldAnomaly], old.grid, grid), rangeOf(oldAnomaly)];

  const { volumes } = after;
  const epsSquared = model.eps * model.eps;
  const [mass, sizeOfQ] = [plain.rho, plain.q].map((values) =>
    integral(volumes, (cell) => Math.abs(values[cell])),
  );
  const { gas } = plain;
  let [piOnGround, hasRoom] = [after.piOnGround(plain), true];
  const groundOf = ({ grid }: Cells): number =>
    grid[vertical].edges.at(model.gravity[vertical] > 0 ? -1 : 0)!;
  const keepsGround = (): boolean => !hasRoom && groundOf(old) === groundOf(plain);
  for (let pass = 1; ; pass++) {
    const theta = anomaly.map((value, cell) => value + (backgrounds?.[1][cell] ?? 0));
    const atRest = after.atRest(gas, theta, keepsGround() ? oldPiOnGround : piOnGround);
    const pi = atRest.map((value, cell) => value + excess[cell]);
    const q = pi.map((value) => qOfPi(gas, value));
    const rhoTheta = q.map((value) => rhoThetaOfQ(gas, value));
    const rho = rhoTheta.map((value, cell) => value / theta[cell]);
    // Data that are far from any balance have no column at rest.
    if (!rho.every((value) => value > 0)) return plain;
    const lackOfQ = integral(volumes, (cell) => plain.q[cell] - q[cell]);
    const lackOfMass = hasRoom ? integral(volumes, (cell) => plain.rho[cell] - rho[cell]) : 0;
    const isKept = Math.abs(lackOfQ) <= ROUND_OFF * sizeOfQ && Math.abs(lackOfMass) <= ROUND_OFF * mass;
    if (isKept || keepsGround() || pass === MOST_PASSES) return { grid, gas, rho, q };

    // More pressure on the ground raises that of each level in proportion to its ρθ.
    const onGround = rhoThetaOfQ(gas, qOfPi(gas, piOnGround));
    const response = (cell: number): number =>
      rhoTheta[cell] ** 2 / (onGround * gas.gamma * (gas.referencePressure + epsSquared * pi[cell]));
    const rise = lackOfQ / integral(volumes, response);
    piOnGround += rise;
    const left = lackOfMass - epsSquared * rise * integral(volumes, (cell) => response(cell) / theta[cell]);
    const weights = volumes.map((volume, cell) => (volume * rho[cell]) / theta[cell]);
    if (hasRoom && Math.abs(left) > ROUND_OFF * mass) hasRoom = shiftWithin(anomaly, range, weights, -left);
  }
}
