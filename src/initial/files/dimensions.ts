// What a file says of its arrays' dimensions, by the conventions of NetCDF and CF.
import { isOfKind, parseUnit } from './units.js';
import { keywordOf, textOf, type Variable } from './variable.js';

/** `z` is only the third of the axes, while `vertical` lies along gravity. */
export type Direction = 'x' | 'y' | 'z' | 'vertical' | 'time';

/** The axis of a 3D grid for each direction in space. */
export const RANKS = { x: 0, y: 1, z: 2, vertical: 2 };

export interface Dimension {
  /** Empty if the file gives none. */
  name: string;
  direction?: Direction;
  coordinate?: Variable;
  /** Whether its coordinate grows downwards, as depth and pressure do. */
  downward: boolean;
}

const DOWNWARD = /^(depth|plev|pres(sure)?(?![a-z])|isobaric|air_pressure|sea_water_pressure)/;

/** Names of dimensions, and standard names. A suffix may tell the staggering, as in `xc` or `lon_u`. */
const NAMES: [Direction, RegExp][] = [
  ['time', /^(t|times?|valid_time)$/],
  ['x', /^(n?x[a-z]?|r?lon|(grid_)?longitude|west_east|easting|projection_x)(?![a-z])/],
  ['y', /^(n?y[a-z]?|r?lat|(grid_)?latitude|south_north|northing|projection_y)(?![a-z])/],
  ['z', /^n?z[a-z]?(?![a-z])/],
  ['vertical', /^((geopotential_)?heights?|alt(itude)?|elevation|i?lev(els?)?|bottom_top)(?![a-z])/],
  ['vertical', /^(model_level_number|(atmosphere|ocean)_\w+_coordinate)$/],
  ['vertical', DOWNWARD],
];
const AXES = new Map<string, Direction>([
  ['x', 'x'],
  ['y', 'y'],
  ['z', 'vertical'],
  ['t', 'time'],
]);

/** Whether a coordinate counts levels of pressure. */
export function isPressure(coordinate?: Variable): boolean {
  const unit = parseUnit(textOf(coordinate, 'units'));
  return Boolean(unit && isOfKind(unit, 'Pa'));
}

function directionByName(name: string): Direction | undefined {
  return NAMES.find(([, pattern]) => pattern.test(name.toLowerCase()))?.[0];
}

function directionByUnits(units: string): Direction | undefined {
  if (/^degrees?_?e(ast)?$/.test(units)) return 'x';
  if (/^degrees?_?n(orth)?$/.test(units)) return 'y';
  return units.includes(' since ') ? 'time' : undefined;
}

/** Attributes count for more than names. */
function describe(name: string, coordinate?: Variable): Dimension {
  const [axis, standardName, positive, units] = ['axis', 'standard_name', 'positive', 'units'].map((key) =>
    keywordOf(coordinate, key),
  );
  const names = [standardName, name, coordinate?.name ?? ''];
  const direction =
    AXES.get(axis) ??
    (positive || isPressure(coordinate) ? 'vertical' : undefined) ??
    directionByUnits(units) ??
    names.map(directionByName).find(Boolean);
  const downward = positive
    ? positive === 'down'
    : isPressure(coordinate) || names.some((name) => DOWNWARD.test(name.toLowerCase()));
  return { name, direction, coordinate, downward };
}

/** The variables that could be coordinates, each as the dimension that it lies along. */
export function coordinatesAmong(variables: Variable[]): Dimension[] {
  return variables.flatMap((variable) => {
    if (variable.shape.length !== 1 || !variable.type) return [];
    const own = describe(variable.name, variable);
    const along = variable.isScale ? '' : variable.dimensions[0];
    // Of the arrays along another dimension, only one that tells a direction is a coordinate.
    return along ? (own.direction ? describe(along, variable) : []) : own;
  });
}

/** The dimensions of an array, from the slowest to the fastest. */
export function dimensionsOf({ shape, dimensions }: Variable, coordinates: Dimension[]): Dimension[] {
  return dimensions.map((name, index) => {
    const along = coordinates.filter((one) => one.name === name && one.coordinate!.shape[0] === shape[index]);
    return along.find(({ coordinate }) => coordinate!.name === name) ?? along[0] ?? describe(name);
  });
}
