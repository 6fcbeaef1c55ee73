// What each dataset of solution.h5 says about itself. With `units: SI` that follows the CF conventions.
import { basename, dirname } from 'node:path/posix';
import { GAS_FRACTION, verticalAxis } from '../case/fields.js';
import { observersOf } from '../case/observers.js';
import type { Model, Problem } from '../case/problem.js';
import { statisticPath } from '../case/statistics.js';
import { longDiagnosticName } from '../engine/diagnostics.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { longNameOf } from './fields.js';
import { describeStatistic } from './statistics-group.js';
import { bodyNames, hasGasFraction } from './stored-walls.js';
import { bodyDiagnostic, diagnosticUnit, fieldUnit } from './units.js';

/** An attribute that a dataset must not have is undefined. */
export type Attributes = Record<string, string | undefined>;

/** Of the datasets that are neither fields nor diagnostics, in whichever group. */
const LONG_NAMES = new Map([
  ['time', 'time'],
  ['step', 'step number'],
  ['p_mean', 'mean pressure'],
  ['component', 'vector component (x, y, z)'],
  ['velocity', 'velocity at cell centres'],
  ...AXIS_NAMES.flatMap((name): [string, string][] => [
    [name, `${name} of cell centres`],
    [`${name}_face`, `${name} of cell edges`],
  ]),
]);

const STANDARD_NAMES = new Map([
  ['rho', 'air_density'],
  ['theta', 'air_potential_temperature'],
  ['p', 'air_pressure'],
]);

/** CF has room for a height only as the last axis, so any other vertical leaves the axes without their letters. */
function orientation({ grid, gravity }: Model, name: string): Attributes {
  const axis = AXIS_NAMES.findIndex((own) => name === own || name === `${own}_face`);
  const vertical = verticalAxis(gravity);
  if (axis < 0 || (vertical !== undefined && (vertical < grid.length - 1 || gravity[vertical] > 0)))
    return {};
  return axis === vertical || axis === 2 ? { axis: 'Z', positive: 'up' } : { axis: 'XY'[axis] };
}

/** Gives the attributes of a dataset, by its path. */
export function attributesOf(
  model: Model & Pick<Problem, 'output' | 'resolved'>,
): (path: string) => Attributes {
  const observers = new Map(observersOf(model.output).map((observer) => [observer.path, observer]));
  const averaged = new Set(model.output.statistics?.profiles.map(({ name }) => statisticPath(name)));

  function describe(path: string): [longName: string, si: Attributes] {
    const [name, observer] = [basename(path), observers.get(path)];
    if (observer) return [observer.longName, { units: observer.like && fieldUnit(observer.like) }];
    const statistic = describeStatistic(model.output.statistics, path);
    if (statistic) return statistic;
    if (name === 'step' || dirname(path) === 'diagnostics') {
      const bodies = bodyNames(model.resolved);
      const longName =
        LONG_NAMES.get(name) ?? bodyDiagnostic(name, bodies)?.longName ?? longDiagnosticName(name) ?? name;
      return [longName, { units: diagnosticUnit(name, model.grid.length, bodies) }];
    }
    if (path === GAS_FRACTION && hasGasFraction(model.resolved))
      return ['part of the cell that holds gas', { units: '1' }];
    const si = {
      units: fieldUnit(name),
      standard_name: STANDARD_NAMES.get(name),
      ...orientation(model, name),
    };
    return [LONG_NAMES.get(name) ?? longNameOf(model, name), si];
  }

  return (path) => {
    const [longName, si] = describe(path);
    const isSeries = /^(diagnostics|probes)\//.test(path) && !['step', 'time'].includes(basename(path));
    return {
      long_name: longName,
      coordinates: isSeries ? 'time' : averaged.has(path) ? 'start' : undefined,
      cell_methods: averaged.has(path) ? 'time: mean' : undefined,
      ...Object.fromEntries(
        Object.entries(si).map(([key, value]) => [key, model.resolved.units ? value : undefined]),
      ),
    };
  };
}
