import { InputError } from '../errors.js';
import { cellsPerAxis, describeCell, widths } from '../grid/grid.js';
import { partOf } from '../grid/partition.js';
import { type Gas, gasAbout, piOfQ, qOfPi, rhoThetaOfPressure, rhoThetaOfQ } from '../case/gas.js';
import type { FieldSource, StateSource } from '../case/problem.js';
import { checkedField } from './checked-field.js';
import { POINTS_IN_PIECE } from './quadrature.js';
import { type Sampling } from './sampling.js';

/**
 * Fills ρ and q so that ∂π = ρσ g holds on the faces for the background θ, and returns Θ̄. Both the background's
 * and the actual density are Θ times the mean of 1/θ, so an unperturbed atmosphere is at rest.
 */
export function sampleHydrostatic(sampling: Sampling, { fields, hydrostatic }: StateSource): number {
  const { model, flow, cellsInRow } = sampling;
  const { theta: background, surfacePressure, label } = hydrostatic!;
  const surface = gasAbout(model, rhoThetaOfPressure(model, surfacePressure));
  fillInverseMeans(sampling, flow.q, background);
  const rho = fields.rho && checkedField(model, fields.rho, 'positive');
  if (rho) sampling.fillMeans([flow.rho], (line) => [rho(line)]);
  else fillInverseMeans(sampling, flow.rho, fields.theta ?? background);
  balanceColumns(sampling, surface);

  const mean = sampling.volumeMean(flow.q);
  sampling.eachRow((row, offset) => {
    for (let i = 0; i < cellsInRow; i++) {
      const rhoTheta = rhoThetaOfQ(surface, flow.q[offset + i]);
      if (!(rhoTheta > 0)) {
        throw new InputError(
          `${label}: the pressure falls to zero below the top, near ${describeCell(model.grid, row * cellsInRow + i)}. ` +
            'Lower the top, or check p_surface, gravity and pressure_constant.',
        );
      }
      if (!fields.rho) flow.rho[offset + i] *= rhoTheta;
      flow.q[offset + i] -= mean;
    }
  });
  return rhoThetaOfQ(surface, mean);
}

function fillInverseMeans(sampling: Sampling, target: Float64Array, source: FieldSource): void {
  const field = checkedField(sampling.model, source, 'positive');
  const inverses = new Float64Array(POINTS_IN_PIECE);
  sampling.fillMeans([target], (line) => {
    const values = field(line);
    for (let i = 0, count = line.x.length; i < count; i++) inverses[i] = 1 / values[i];
    return [inverses];
  });
}

/**
 * Replaces the background's 1/θ in `flow.q` by q about the surface's ρθ, column by column from the ground,
 * which is the wall that gravity points to. Columns cross rows, so the team shares them out afresh.
 */
function balanceColumns({ model, flow, share }: Sampling, surface: Gas): void {
  const vertical = Math.max(
    0,
    model.gravity.findIndex((component) => component !== 0),
  );
  const gravity = model.gravity[vertical];
  const cells = cellsPerAxis(model.grid);
  const { partition } = share;
  const axes = [0, 1, 2].map((axis) => {
    const [from, to] = partOf(axis === partition?.axis ? partition : undefined, cells[axis] ?? 1);
    return { from, count: to - from, stride: flow.strides[axis] ?? 0 };
  });
  const origin = axes.reduce((index, { from, stride }) => index + from * stride, flow.origin ?? 0);
  const [{ from, count, stride }, [inner, outer]] = [axes[vertical], axes.toSpliced(vertical, 1)];
  const heights = widths(model.grid[vertical]).subarray(from, from + count);
  const columns = inner.count * outer.count;
  const [first, end] = [share.rank, share.rank + 1].map((rank) => Math.floor((columns * rank) / share.size));

  /** From the π below this rank's part of each column, to that above it. */
  function balance(below: Float64Array): Float64Array {
    const above = new Float64Array(columns);
    for (let column = first; column < end; column++) {
      const base =
        origin + (column % inner.count) * inner.stride + Math.floor(column / inner.count) * outer.stride;
      const values = heights.map((_, level) => flow.q[base + level * stride]);
      above[column] = climb(surface, heights, gravity, below[column], values);
      values.forEach((value, level) => (flow.q[base + level * stride] = value));
    }
    return above;
  }

  let pi: Float64Array = new Float64Array(columns);
  if (partition?.axis === vertical) {
    // Slabs that lie on each other take their turns, from the ground up.
    const ranks = [...partition.edges.slice(1).keys()];
    for (const rank of gravity > 0 ? ranks.reverse() : ranks)
      pi = share.pool(rank === partition.own ? balance(pi) : pi.fill(0));
  } else balance(pi);
  share.barrier();
}

/** The q of a column at rest, from its cells' mean 1/θ and the π on its ground. */
export function balancedColumn(
  gas: Gas,
  heights: Float64Array,
  gravity: number,
  piOnGround: number,
  inverseTheta: Float64Array,
): Float64Array {
  const q = inverseTheta.slice();
  climb(gas, heights, gravity, piOnGround, q);
  return q;
}

/** Turns a column's `values` from 1/θ into q, and gives the π on its top. */
function climb(
  gas: Gas,
  heights: Float64Array,
  gravity: number,
  piBelow: number,
  values: Float64Array,
): number {
  for (let step = 0; step < heights.length; step++) {
    const level = gravity > 0 ? heights.length - 1 - step : step;
    const halfWeight = (Math.abs(gravity) * heights[level] * values[level]) / 2;
    const q = (values[level] = balancedQ(gas, piBelow, halfWeight));
    piBelow = piOfQ(gas, q) - halfWeight * rhoThetaOfQ(gas, q);
  }
  return piBelow;
}

/**
 * Solves π(q) + halfWeight Θ(q) = piBelow, the balance of a cell's lower half, or gives NaN if no pressure is left.
 * The left side is convex and rising, so Newton's iterates fall to the root from the q of the face below.
 */
function balancedQ(gas: Gas, piBelow: number, halfWeight: number): number {
  const epsSquared = gas.eps * gas.eps;
  for (let q = qOfPi(gas, piBelow); ;) {
    const [pi, rhoTheta] = [piOfQ(gas, q), rhoThetaOfQ(gas, q)];
    const slope =
      (gas.gamma * (gas.referencePressure + epsSquared * pi)) / rhoTheta + halfWeight * epsSquared;
    const next = q - (pi + halfWeight * rhoTheta - piBelow) / slope;
    if (!(q - next > 1e-12 * Math.abs(next))) return next;
    q = next;
  }
}
