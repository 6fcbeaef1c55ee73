// The rough walls of a case, as the cells beside them see them: each rough side, and all rough bodies together.
import { END_NAMES, type KeyedFormula, ROUGHNESS, type Side, fluxKey } from '../case/physics.js';
import { indicesOf, placesOnSide } from '../case/formula/lattice.js';
import type { Stored } from '../compile/stencil.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { type WallCheck, WallField, once, writeEntries } from '../formulas/wall-field.js';
import { type WallEntry, wallCells } from '../grid/cut.js';
import { AXIS_NAMES, product } from '../grid/grid.js';
import { geometric } from '../mesh/cut-cells.js';
import { type Graded, exactWidths } from '../mesh/metrics.js';
import type { Site } from './sides/kind.js';
import type { Host } from './term.js';

/** Of half a cell's width. Nearer to its roughness elements the wind has no logarithmic profile. */
const ROUGHEST = 1 / 4;

type Value = { value: Graded };

export interface Ground {
  /** `bodies`, or a side as diagnostics name it. */
  on: string;
  /** Of a side. */
  side?: { axis: (typeof AXIS_NAMES)[number]; isHigh: boolean };
  /** Of the wall in a cell, over the cell's volume. For a side, bodies have not yet been taken off it. */
  area: Stored;
  /** Into the gas. A side has only one component. */
  normal: (Graded | undefined)[];
  /** Of the gas above the wall. */
  height: Graded;
  z0: Value;
  z0h?: Value;
  heatFlux?: Value;
  thetaFlux?: Value;
  /** By quantity: the wall's value, and 1 where it has one, unless that is everywhere. */
  held: Record<string, { wall: Value; holds?: Stored }>;
}

/** `half` is half the cell's width across the wall. */
type Entry = WallEntry & { half: number };
type Shape = Pick<Ground, 'on' | 'side' | 'area' | 'normal' | 'height'>;

const checkRoughness: WallCheck<Entry> = (z0, { half }, { label }, place) => {
  if (z0 <= ROUGHEST * half) return;
  throw new InputError(
    `${label} must be well below the first cell's height, ${formatNumber(half, 3)}, and so at most ${formatNumber(ROUGHEST * half, 3)}, ` +
      `but is ${formatNumber(z0)} at ${place()}. Use thicker cells beside this wall.`,
  );
};

/** `surfaces` has nothing for those that are not rough. */
function groundOf(
  host: Host,
  shape: Shape,
  surfaces: (Side | undefined)[],
  entries: () => Entry[],
): { ground: Ground; z0: WallField<Entry> } {
  const { loops, layout, boundaries, leastWidth, names, setUp } = host;
  const rough = surfaces.flatMap((surface) => surface ?? []);
  const gives = (key: string): boolean => rough.some(({ values }) => Object.hasOwn(values, key));
  function field(key: string, check?: WallCheck<Entry>, otherwise = key): WallField<Entry> {
    const formulas = surfaces.map(
      (own): KeyedFormula | undefined => own?.values[key] ?? own?.values[otherwise],
    );
    const own = new WallField(loops, layout, key, formulas, entries, leastWidth, rough.length === 1, check);
    return boundaries.watch(key, 'solved', own);
  }
  const held = ['theta', ...names].filter(gives).map((name) => {
    const holds = rough.every(({ values }) => values[name]) ? undefined : geometric(layout, undefined, 1);
    if (holds)
      setUp.push(() =>
        writeEntries(loops, holds, entries(), ({ surface }) => Number(name in surfaces[surface]!.values)),
      );
    return [name, { wall: field(name).own, holds }];
  });
  const z0 = field(ROUGHNESS.momentum, checkRoughness);
  const [heatFlux, thetaFlux] = [fluxKey('theta'), 'theta_flux'].map((key) =>
    gives(key) ? field(key).own : undefined,
  );
  const z0h = gives(ROUGHNESS.heat)
    ? field(ROUGHNESS.heat, checkRoughness, ROUGHNESS.momentum).own
    : undefined;
  return { ground: { ...shape, z0: z0.own, z0h, heatFlux, thetaFlux, held: Object.fromEntries(held) }, z0 };
}

function sideGround(host: Host, site: Site): ReturnType<typeof groundOf> {
  const [{ model, layout }, { axis, end }] = [host, site];
  const [first, places] = [end * (layout.cells[axis] - 1), placesOnSide(model.grid, axis, end)];
  const half = exactWidths(model.grid[axis])[first] / 2;
  const entries = once(() =>
    Array.from({ length: product(places.map(({ length }) => length)) }, (_, point): Entry => {
      const at = indicesOf(places, point);
      return {
        at: at.with(axis, first),
        surface: 0,
        point: at.map((index, other) => places[other][index]),
        half,
      };
    }),
  );
  const shape: Shape = {
    on: `${AXIS_NAMES[axis]}_${END_NAMES[end]}`,
    side: { axis: AXIS_NAMES[axis], isHigh: end === 1 },
    area: layout.table(axis, (cell) => Number(cell === first) / (2 * half)),
    normal: layout.cells.map((_, other) => (other === axis ? 1 - 2 * end : undefined)),
    height: half,
  };
  return groundOf(host, shape, [site], entries);
}

function bodiesGround(host: Host): ReturnType<typeof groundOf> {
  const { model, layout, loops, setUp } = host;
  const [{ grid }, { bodies }] = [model, model.physics!];
  const entries = once(() =>
    wallCells(grid, model.cut!, (body) => bodies[body].type === 'rough').map((piece) => {
      const widths = piece.at.map((index, axis) => exactWidths(grid[axis])[index]);
      const across =
        Math.hypot(...piece.normal) / Math.hypot(...piece.normal.map((part, axis) => part / widths[axis]));
      return { ...piece, half: (across || Math.min(...widths)) / 2 };
    }),
  );
  function stored(valueOf: (entry: ReturnType<typeof entries>[0]) => number): Stored {
    const variable = geometric(layout, undefined, 1);
    setUp.push(() => writeEntries(loops, variable, entries(), valueOf));
    return variable;
  }
  const shape: Shape = {
    on: 'bodies',
    area: stored(({ area }) => area),
    normal: grid.map((_, axis) => stored(({ normal }) => normal[axis])),
    // A thin cell moves as if it were half full, and so has that one's wind.
    height: stored(({ distance, half }) => Math.max(distance, half / 2)),
  };
  return groundOf(
    host,
    shape,
    bodies.map((body) => (body.type === 'rough' ? body : undefined)),
    entries,
  );
}

export function planGrounds(host: Host): ReturnType<typeof groundOf>[] {
  const hasRoughBody = host.model.physics?.bodies.some(({ type }) => type === 'rough');
  return [
    ...host.boundaries.sides.filter(({ type }) => type === 'rough').map((site) => sideGround(host, site)),
    ...(hasRoughBody ? [bodiesGround(host)] : []),
  ];
}
