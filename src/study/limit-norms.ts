import { gasAbout, rhoThetaOfQ } from '../case/gas.js';
import type { Model } from '../case/problem.js';
import type { Flow } from '../grid/flow.js';
import { widths } from '../grid/grid.js';
import { gasRows } from '../grid/masks.js';
import { slabsOfRows } from '../grid/rows.js';
import type { LimitFigures } from './results.js';

/** The volumes of the gas in the cells, or in the dual cells around their low faces along `faceAxis`. */
function volumes({ grid, cut }: Model, faceAxis?: number): Float64Array {
  const whole = grid.reduce((inner, axis, index) => {
    const cells = widths(axis);
    const lengths = index === faceAxis ? cells.map((width, i) => (cells.at(i - 1)! + width) / 2) : cells;
    const product = new Float64Array(inner.length * lengths.length);
    return product.map((_, i) => inner[i % inner.length] * lengths[Math.floor(i / inner.length)]);
  }, Float64Array.of(1));
  if (!cut) return whole;
  const open = slabsOfRows(cut.cells, gasRows(grid, cut, faceAxis)!)(0, whole.length);
  return whole.map((volume, i) => volume * open[i]);
}

function powerSum(a: Float64Array, b: Float64Array, weights: Float64Array, power: number): number {
  let sum = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] === 0) continue;
    const size = Math.abs(a[i] - b[i]);
    sum += weights[i] * (power === 2 ? size * size : size ** power);
  }
  return sum;
}

/** Returns a function for the distance of a state to its limit: ρ and θ in L^γ, and the velocity in L². */
export function distanceMeter(
  model: Model,
  limit: Model,
): (flow: Flow, limitFlow: Flow) => LimitFigures<number> {
  const cells = volumes(model);
  const duals = model.grid.map((_, axis) => volumes(model, axis));
  const thetas = [cells.slice(), cells.slice()];
  const inLGamma = (a: Float64Array, b: Float64Array): number =>
    powerSum(a, b, cells, model.gamma) ** (1 / model.gamma);

  function theta(law: Model, { rho, q, reference }: Flow, into: Float64Array): Float64Array {
    const gas = gasAbout(law, reference);
    for (let i = 0; i < into.length; i++) into[i] = rhoThetaOfQ(gas, q[i]) / rho[i];
    return into;
  }

  return (flow, limitFlow) => {
    const squares = duals.map((dual, axis) =>
      powerSum(flow.velocity[axis], limitFlow.velocity[axis], dual, 2),
    );
    return {
      rho: inLGamma(flow.rho, limitFlow.rho),
      theta: inLGamma(theta(model, flow, thetas[0]), theta(limit, limitFlow, thetas[1])),
      u: Math.sqrt(squares.reduce((sum, square) => sum + square)),
    };
  };
}
