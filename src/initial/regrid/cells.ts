// `initial.regrid` for the gas and the tracers.
import type { ArrayOrigin } from '../../case/field-array.js';
import { verticalAxis } from '../../case/fields.js';
import { gasAbout, piOfQ, rhoThetaOfQ } from '../../case/gas.js';
import { gasFieldsOf, type Model, type StateField, type StateSource } from '../../case/problem.js';
import { InputError } from '../../errors.js';
import { formatNumber } from '../../format.js';
import { describeCell, type Grid } from '../../grid/grid.js';
import { onGrid, sampleGas, sharedCopy } from '../sample-gas.js';
import { type Cells, rebalance } from './atmosphere.js';
import { balanceSolidLevels } from './gaps.js';
import { remap } from './remap.js';
import { integral, rangeOf, shiftWithin, volumesOf } from './totals.js';

/** A total that changes by less is kept. */
const KEPT = 1e-11;

function cellsOf(model: Model, grid: Grid, state: StateSource): Cells & { warnings: string[] } {
  const { rho, q, reference, warnings } = sampleGas(onGrid(model, grid), state);
  return { grid, gas: gasAbout(model, reference), rho, q, warnings };
}

function fieldOf({ gas, rho, q }: Cells, name: StateField): Float64Array {
  if (name === 'rho') return rho;
  return q.map((value, cell) => rhoThetaOfQ(gas, value) / (name === 'theta' ? rho[cell] : 1));
}

/**
 * Takes the fields and tracers `names` of the initial data from the file's grid to the model's. ρθ is remapped first,
 * since at a low Mach number it must stay almost uniform. 1/θ is weighted by it, and a tracer by both.
 * `gaps` marks the file's cells inside bodies.
 */
export function regridCells(
  initial: StateSource,
  model: Model,
  fileGrid: Grid,
  names: string[],
  { document, key, name: file }: ArrayOrigin,
  gaps?: Uint8Array,
): void {
  const { grid } = model;
  const old = cellsOf(model, fileGrid, initial);
  document.warnings.push(...old.warnings);
  const vertical = verticalAxis(model.gravity);
  if (gaps && vertical !== undefined && gasFieldsOf(initial).length === 2)
    balanceSolidLevels(
      old,
      gaps,
      vertical,
      model.gravity[vertical],
      backgroundOn(initial, model, fileGrid, 'theta'),
    );
  const rhoTheta = fieldOf(old, 'rho_theta');
  const chain = [rhoTheta, old.rho.map((rho, cell) => rho / rhoTheta[cell])];
  const q = remap([old.q], fileGrid, grid);
  const rho = remap(chain, fileGrid, grid).map((inverse, cell) => inverse * rhoThetaOfQ(old.gas, q[cell]));
  const plain = { grid, gas: old.gas, rho, q };
  const moved = gasFieldsOf(initial).filter((name) => names.includes(name));
  const isWholeGas = moved.length === gasFieldsOf(initial).length;
  const cells = moveGas(initial, model, old, plain, moved);

  const volumes = volumesOf(grid);
  const changes: string[] = [];
  function compare(name: string, lack: number, size: number): void {
    if (Math.abs(lack) > KEPT * size) changes.push(`${name} by ${formatNumber(-lack / size, 2)}`);
  }
  if (isWholeGas) {
    for (const name of ['rho', 'rho_theta'] as const) {
      const [wanted, found] = [plain, cells].map((own) => fieldOf(own, name));
      compare(
        name,
        integral(volumes, (cell) => wanted[cell] - found[cell]),
        integral(volumes, (cell) => wanted[cell]),
      );
    }
  }
  const masses = volumes.map((volume, cell) => volume * cells.rho[cell]);
  for (const [name, tracer] of Object.entries(initial.tracers ?? {}).filter(([name]) =>
    names.includes(name),
  )) {
    const given = tracer.data as Float64Array;
    const bad = given.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0)
      throw new InputError(
        `${tracer.label} must be finite, but is ${given[bad]} at ${describeCell(fileGrid, bad)}.`,
      );
    const values = remap([...chain, given], fileGrid, grid);
    const lack = integral(volumes, (cell) => (rho[cell] - cells.rho[cell]) * values[cell]);
    const size = integral(masses, (cell) => Math.abs(values[cell]));
    if (Math.abs(lack) > 1e-14 * size && !shiftWithin(values, rangeOf(given), masses, lack))
      compare(name, lack, size);
    tracer.data = sharedCopy(values);
  }
  if (changes.length > 0) {
    document.note(
      key,
      `the background weighs a little differently on this grid and on that of ${file}. The departures from it are kept, which changes the relative total of ${changes.join(', ')}`,
    );
  }
}

/** A field of the atmosphere at rest, if a formula gives one. */
function backgroundOn(
  initial: StateSource,
  model: Model,
  grid: Grid,
  name: StateField,
): Float64Array | undefined {
  if (!initial.hydrostatic || initial.hydrostatic.theta.data instanceof Float64Array) return undefined;
  return fieldOf(cellsOf(model, grid, { ...initial, fields: {} }), name);
}

/** Replaces the gas fields that are `moved`, and returns the gas that the initial data then have. */
function moveGas(initial: StateSource, model: Model, old: Cells, plain: Cells, moved: StateField[]): Cells {
  const { grid } = model;
  const { fields } = initial;
  function backgroundsOf(name: StateField): Float64Array[] | undefined {
    const [before, after] = [old.grid, grid].map((own) => backgroundOn(initial, model, own, name));
    return before && [before, after!];
  }
  if (moved.length < 2) {
    for (const name of moved) {
      const [before, after] = (name === 'theta' || name === 'rho' ? backgroundsOf(name) : undefined) ?? [];
      const departure = (fields[name]!.data as Float64Array).map(
        (value, cell) => value - (before?.[cell] ?? 0),
      );
      const values = remap([departure], old.grid, grid).map((value, cell) => value + (after?.[cell] ?? 0));
      fields[name]!.data = sharedCopy(values);
    }
    return cellsOf(model, grid, initial);
  }
  const vertical = verticalAxis(model.gravity);
  const hasGround = vertical !== undefined && !grid[vertical].periodic;
  const cells = hasGround ? rebalance(model, vertical, old, plain, backgroundsOf('theta')) : plain;
  const [{ label }, { label: pressureLabel }] = moved.map((name) => fields[name]!);
  for (const name of moved) delete fields[name];
  fields.rho = { data: sharedCopy(cells.rho), label };
  fields.p2 = { data: sharedCopy(cells.q.map((value) => piOfQ(cells.gas, value))), label: pressureLabel };
  initial.p0 = cells.gas.referencePressure;
  return cells;
}
