// What a file says of its arrays' dimensions, by the conventions of NetCDF and CF.
import type { Dataset } from 'h5wasm/node';
import { textAttribute } from './stored-values.js';

/** `z` is only the third of the axes, while `vertical` lies along gravity. */
export type Direction = 'x' | 'y' | 'z' | 'vertical' | 'time';

export interface Dimension {
  /** Empty if the file gives none. */
  name: string;
  direction?: Direction;
  coordinate?: Dataset;
  /** Whether its coordinate grows downwards, as depth and pressure do. */
  downward: boolean;
}

const PRESSURE_UNITS = /^([hk]?pa|mbar|millibars?|d?bar|decibars?|atm)$/;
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

export function nameOf(dataset: Dataset): string {
  return dataset.path.replace(/^.*\//, '');
}

function directionByName(name: string): Direction | undefined {
  return NAMES.find(([, pattern]) => pattern.test(name.toLowerCase()))?.[0];
}

function directionByUnits(units: string): Direction | undefined {
  if (/^degrees?_?e(ast)?$/.test(units)) return 'x';
  if (/^degrees?_?n(orth)?$/.test(units)) return 'y';
  if (units.includes(' since ')) return 'time';
  return PRESSURE_UNITS.test(units) ? 'vertical' : undefined;
}

/** Attributes count for more than names. */
function describe(name: string, coordinate?: Dataset): Dimension {
  const [axis, standardName, positive, units] = ['axis', 'standard_name', 'positive', 'units'].map((key) =>
    textAttribute(coordinate, key),
  );
  const names = [standardName, name, coordinate ? nameOf(coordinate) : ''];
  const direction =
    AXES.get(axis) ??
    (positive ? 'vertical' : undefined) ??
    directionByUnits(units) ??
    names.map(directionByName).find(Boolean);
  const downward = positive
    ? positive === 'down'
    : PRESSURE_UNITS.test(units) || names.some((name) => DOWNWARD.test(name.toLowerCase()));
  return { name, direction, coordinate, downward };
}

function dimensionName(dataset: Dataset, index: number): string {
  return (dataset.get_attached_scales(index)[0] ?? dataset.get_dimension_labels()[index] ?? '').replace(
    /^.*\//,
    '',
  );
}

/** The datasets that could be coordinates, each as the dimension that it lies along. */
export function coordinatesAmong(datasets: Dataset[]): Dimension[] {
  return datasets.flatMap((dataset) => {
    const scale = dataset.get_scale_name();
    // NetCDF stores a dimension without coordinates as a dataset with this name.
    if (dataset.shape?.length !== 1 || scale?.startsWith('This is a netCDF dimension')) return [];
    if (typeof dataset.dtype !== 'string' || /^[SA]/.test(dataset.dtype)) return [];
    const own = describe(nameOf(dataset), dataset);
    const along = scale === null ? dimensionName(dataset, 0) : '';
    // Of the arrays along another dimension, only one that tells a direction is a coordinate.
    return along ? (own.direction ? describe(along, dataset) : []) : own;
  });
}

/** The dimensions of an array, from the slowest to the fastest. */
export function dimensionsOf(dataset: Dataset, coordinates: Dimension[]): Dimension[] {
  return (dataset.shape ?? []).map((size, index) => {
    const name = dimensionName(dataset, index);
    const along = coordinates.filter((one) => one.name === name && one.coordinate!.shape![0] === size);
    return along.find(({ coordinate }) => nameOf(coordinate!) === name) ?? along[0] ?? describe(name);
  });
}
