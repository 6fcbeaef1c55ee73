// The fields that follow from those which a result has stored.
import {
  ALL_FIELDS,
  EDDY_VISCOSITY,
  type Setting,
  fieldIn,
  fieldTable,
  GAS_FRACTION,
  needsBackground,
  rowsOf,
  whyAbsent,
} from '../case/fields.js';
import type { Background } from '../case/problem.js';
import { backgroundRows, type Snapshot } from '../case/snapshot.js';
import { cellCount, cellsPerAxis } from '../grid/grid.js';
import { gasSlabs, masked } from '../grid/masks.js';
import { rowsOfSlabs, slabsOfRows } from '../grid/rows.js';
import { hydrostaticOf, storedBackground } from './background.js';
import { fieldCounts } from './fields.js';
import type { Result } from './result.js';
import { hasGasFraction, storedWalls } from './stored-walls.js';

type Stored = Pick<Result, 'grid' | 'eps' | 'gamma' | 'settings' | 'times' | 'pMean' | 'fields'>;

export function settingOf({ grid, settings }: Stored): Setting {
  const tracers = Object.keys(Object(settings.tracers)).map((name) => ({ name }));
  const physics = { turbulence: settings.turbulence as object | undefined };
  return { grid, gravity: (settings.gravity ?? []) as number[], tracers, physics };
}

export function derivableFields(result: Stored): string[] {
  const { fields, settings, grid } = result;
  const derived = fieldTable(settingOf(result), Boolean(storedBackground(settings, grid)))
    .filter(({ name, needs }) => !fields.includes(name) && needs.every((need) => fields.includes(need)))
    .map(({ name }) => name);
  return hasGasFraction(settings) ? [...derived, GAS_FRACTION] : derived;
}

/** Why a field that other results have can be neither read nor derived. */
export function whyNotDerivable(result: Stored, name: string): string | undefined {
  if (name !== EDDY_VISCOSITY && !ALL_FIELDS.some((field) => field.name === name)) return undefined;
  const { fields, settings, grid } = result;
  const field = fieldTable(settingOf(result), Boolean(hydrostaticOf(settings))).find(
    (one) => one.name === name,
  );
  if (!field) return whyAbsent(grid, name);
  if (needsBackground(name) && !storedBackground(settings, grid))
    return 'its initial.hydrostatic.theta came from code, and only a hash of it was kept';
  return `its output.fields leave out ${field.needs.filter((need) => !fields.includes(need)).join(', ')}`;
}

/** `read` gives a record of a stored field. */
export function deriver(
  result: Stored,
  read: (name: string, record: number) => Float64Array,
): (name: string, record: number) => Float64Array {
  const { grid, eps, gamma, settings } = result;
  let background: Background | undefined;
  return (name, record) => {
    const walls = storedWalls(result);
    if (name === GAS_FRACTION) return gasSlabs(grid, walls.cut)!(0, cellCount(grid));
    const setting = { grid, gravity: settingOf(result).gravity, ...walls };
    const stored = new Map(fieldIn(setting, name).needs.map((need) => [need, read(need, record)]));
    const snapshot: Snapshot = {
      ...{ ...setting, eps, gamma, time: result.times[record], pMean: result.pMean[record] },
      rows: (need) =>
        rowsOfSlabs(fieldCounts(grid, need), (first, end) => stored.get(need)!.subarray(first, end)),
      background: () => backgroundRows(grid, (background ??= storedBackground(settings, grid)!())),
    };
    return masked(
      grid,
      walls.cut,
      -1,
      slabsOfRows(cellsPerAxis(grid), rowsOf(snapshot, name)),
    )(0, cellCount(grid));
  };
}
