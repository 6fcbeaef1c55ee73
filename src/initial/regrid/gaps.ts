// A file has no values inside its bodies. A remap needs some, and they must not disturb the gas beside them.
import type { ArrayOrigin } from '../../case/field-array.js';
import { verticalAxis } from '../../case/fields.js';
import { piOfQ, qOfPi, rhoThetaOfQ } from '../../case/gas.js';
import type { Model, StateField, StateSource } from '../../case/problem.js';
import { centreOf, offsetsWithin, sizesOf, Solids } from '../../case/surface/solids.js';
import { contentAt, WHOLE } from '../../grid/cut.js';
import { extendInto } from '../../grid/extend.js';
import {
  cellCount,
  cellIndices,
  cellsPerAxis,
  describeCell,
  type Grid,
  product,
  widths,
} from '../../grid/grid.js';
import type { Cells } from './atmosphere.js';

/** Each gains the digits of a cell's weight over the pressure. */
const BALANCING_PASSES = 30;

/**
 * The first cell without a value (NaN) in which the model has gas, or −1. On a grid of the file's own, a cell that
 * reaches into one of the model's bodies, or lies outside its domain, needs none.
 */
function firstGapInGas({ grid, cut, physics }: Model, values: Float64Array, fileGrid?: Grid): number {
  if (!fileGrid)
    return values.findIndex(
      (value, cell) => Number.isNaN(value) && !(cut && contentAt(cut, cellIndices(grid, cell)) < WHOLE),
    );
  const solids = new Solids(grid, physics?.bodies ?? []);
  const offsets = offsetsWithin(grid.map(() => 1)).sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
  function isNeeded(at: number[]): boolean {
    const isOutside = grid.some(({ edges }, axis) => {
      const [from, to] = fileGrid![axis].edges.subarray(at[axis]);
      return to <= edges[0] || from >= edges.at(-1)!;
    });
    const sizes = sizesOf(fileGrid!, at);
    const pointAt = (by: number[]): number[] =>
      centreOf(
        fileGrid!,
        at,
        by.map((way, axis) => (way * sizes[axis]) / 2),
      );
    return !isOutside && !offsets.some((by) => solids.level(pointAt(by)) > 0);
  }
  return values.findIndex((value, cell) => Number.isNaN(value) && isNeeded(cellIndices(fileGrid, cell)));
}

/** A closed face holds 0, which is not the velocity of the gas that slips along it. */
export function fillVelocity(values: Float64Array, counts: number[]): Float64Array {
  const reached = extendInto(
    values.map((value) => (Number.isNaN(value) ? 1 : NaN)),
    counts,
    { layers: 1 },
  );
  return extendInto(
    values.map((value, face) => (value === 0 && reached[face] === 1 ? NaN : value)),
    counts,
  );
}

/**
 * Throws an InputError if the fields `names` from a file lack a value in the model's gas. On a grid of the file's own it
 * fills the other gaps, and gives 1 for each cell that had one.
 */
export function fillGaps(
  { fields, tracers }: StateSource,
  model: Model,
  names: string[],
  fileGrid: Grid | undefined,
  { document, key, name: file }: ArrayOrigin,
): Uint8Array | undefined {
  const gaps = fileGrid && new Uint8Array(cellCount(fileGrid));
  for (const name of names) {
    const values = (tracers?.[name] ?? fields[name as StateField]!).data as Float64Array;
    const cell = firstGapInGas(model, values, fileGrid);
    if (cell >= 0) {
      throw document.error(
        key,
        `${file} has no ${name} at ${describeCell(fileGrid ?? model.grid, cell)}, where this case has gas. ` +
          'A file may lack values only inside the bodies of the case that reads it',
      );
    }
    if (!gaps) continue;
    values.forEach((value, cell) => (gaps[cell] ||= Number(Number.isNaN(value))));
    // Along the levels as far as that goes, so that what varies only with height stays so.
    const axes = [...fileGrid.keys()].filter((axis) => axis !== verticalAxis(model.gravity));
    for (const extension of [{ axes }, {}]) extendInto(values, cellsPerAxis(fileGrid), extension);
  }
  return gaps;
}

/** Gives the levels that have no gas the balance with gravity, and the departure of θ from `background` that is nearest. */
export function balanceSolidLevels(
  { grid, gas, rho, q }: Cells,
  isGap: Uint8Array,
  vertical: number,
  gravity: number,
  background?: Float64Array,
): void {
  const [heights, stride] = [widths(grid[vertical]), cellCount(grid.slice(0, vertical))];
  const hasGas = new Uint8Array(heights.length);
  isGap.forEach((gap, cell) => (hasGas[Math.floor(cell / stride) % heights.length] ||= 1 - gap));
  const columns = product(cellsPerAxis(grid)) / heights.length;
  function goOn(level: number, from: number): void {
    for (let column = 0; column < columns; column++) {
      const base = (column % stride) + Math.floor(column / stride) * stride * heights.length;
      const [cell, known] = [base + level * stride, base + from * stride];
      const theta =
        rhoThetaOfQ(gas, q[known]) / rho[known] + (background ? background[cell] - background[known] : 0);
      const halfWeight = ((level - from) * gravity) / 2;
      const between = piOfQ(gas, q[known]) + halfWeight * heights[from] * rho[known];
      for (let pass = 0; pass < BALANCING_PASSES; pass++) {
        const next = qOfPi(gas, between + halfWeight * heights[level] * rho[cell]);
        // A ceiling may reach above the top of the atmosphere.
        if (!(rhoThetaOfQ(gas, next) / theta > 0)) break;
        [q[cell], rho[cell]] = [next, rhoThetaOfQ(gas, next) / theta];
      }
    }
  }
  const first = hasGas.indexOf(1);
  for (let level = first - 1; level >= 0; level--) goOn(level, level + 1);
  for (let level = first + 1; level < heights.length; level++) if (!hasGas[level]) goOn(level, level - 1);
}
