// The walls and bodies of a result, from its resolved case.
import { storedBodies } from '../case/bodies/build.js';
import { bindResolvedNames } from '../case/build-names.js';
import { buildPhysics } from '../case/build-physics.js';
import { buildSurface } from '../case/build-sides.js';
import { CaseDocument } from '../case/document.js';
import { GAS_FRACTION } from '../case/fields.js';
import type { Model } from '../case/problem.js';
import type { CaseSpec } from '../case/schema.js';
import { Scope } from '../case/scope.js';
import type { Grid } from '../grid/grid.js';

export type Walls = Pick<Model, 'cut' | 'physics' | 'tracers'>;

interface Stored {
  settings: Record<string, unknown>;
  grid: Grid;
}

const known = new WeakMap<Grid, WeakMap<Stored['settings'], Walls>>();

function build({ settings, grid }: Stored): Walls {
  const spec = settings as CaseSpec;
  const scope = new Scope(new CaseDocument());
  bindResolvedNames(scope, spec);
  const { start = 0, end } = spec.time as { start?: number; end: number };
  // The checks on bodies were made for the run's own grid, which this need not be.
  const { physics, tracers } = buildPhysics(scope, { ...spec, bodies: undefined }, grid, [], end, start);
  const { bodies: shapes, cut } = storedBodies(settings, grid);
  const setting = { ...physics, grid, tracers: tracers ?? [], start, end, eps: Number(spec.eps) };
  const bodies = shapes.map((shape) => {
    const own = spec.bodies![shape.name];
    const surface = { ...own, type: own.type ?? 'wall', inside: undefined };
    return { ...shape, ...buildSurface(scope, shape.name, surface, undefined, setting) };
  });
  const plain = { coriolis: [], forcing: {}, sides: grid.map(() => []) };
  return { cut, tracers, physics: { ...plain, ...physics, bodies } };
}

/** As much as derived fields need: nothing, where all walls are plain sides along which the gas slips. */
export function storedWalls(stored: Stored): Walls {
  const { settings, grid } = stored;
  if (!settings.bodies && !JSON.stringify(settings.grid ?? '').includes('no-slip')) return {};
  if (!known.has(grid)) known.set(grid, new WeakMap());
  const onGrid = known.get(grid)!;
  if (!onGrid.has(settings)) onGrid.set(settings, build(stored));
  return onGrid.get(settings)!;
}

export function storedCut(stored: Stored): Walls['cut'] {
  return stored.settings.bodies ? storedWalls(stored).cut : undefined;
}

export function bodyNames(settings: Stored['settings']): string[] {
  return Object.keys(settings.bodies ?? {});
}

/** Whether a resolved case's results have the cells' open parts. A tracer of that name wins. */
export function hasGasFraction({ bodies, tracers }: Stored['settings']): boolean {
  return Boolean(bodies) && !Object.hasOwn(Object(tracers), GAS_FRACTION);
}
