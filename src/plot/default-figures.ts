import { isDeepStrictEqual } from 'node:util';
import { hydrostaticOf } from '../store/background.js';
import type { Result } from '../store/result.js';
import { fieldFigures } from './field-figures.js';
import type { FigureRequest, PlannedFigure } from './figure.js';
import { usersHistories } from './history-figures.js';
import { drawableFields, usersFields } from './quantities.js';
import { middleSlice, spread } from './selection.js';
import type { Run, Source } from './sources.js';

/** The default fields of a single run in 1, 2 and 3 dimensions. */
const FIELDS_OF_ONE = [
  ['rho', 'theta', 'theta_prime', 'u', 'p2'],
  ['rho', 'theta', 'theta_prime', 'p2', 'u', 'v', 'mach', 'vorticity'],
  ['rho', 'theta_prime', 'p2', 'speed'],
];
const PROFILES_OF_MANY = ['rho', 'u', 'v', 'p2'];
const MAPS_OF_MANY = ['rho', 'theta_prime', 'mach_over_eps'];
const HISTORIES_OF_ONE = ['energy', 'kinetic_energy', 'dt'];
const HISTORIES_OF_MANY = ['energy', 'kinetic_energy'];
const MAX_MAPPED_VALUES = 4;

/** The names that `namesOf` gives for every run. */
export function commonNames(runs: Run[], namesOf: (result: Result) => string[]): string[] {
  const [first = [], ...others] = runs.map(({ result }) => namesOf(result));
  return first.filter((name) => others.every((names) => names.includes(name)));
}

/** What may stand for a field, best first. Under gravity, ρ and p2 would show only the stratification. */
function standIns(field: string, results: Result[]): string[] {
  if (field === 'mach' && results.some(({ eps }) => eps === 0)) return ['speed'];
  if (field === 'theta_prime') return [field, 'theta_anomaly'];
  if (field === 'rho' && results.every(({ settings }) => hydrostaticOf(settings)))
    return ['rho_prime', 'rho_anomaly', field];
  if (field !== 'p2') return [field];
  return [results.every(({ eps }) => eps === 1) ? 'p_prime' : 'p2_prime', 'p2_anomaly', field];
}

/** For each of `fields` the best that every run can give, and the user's own; failing that, whatever they all can. */
function available(runs: Run[], fields: string[], keepPlain: boolean): string[] {
  const common = commonNames(runs, drawableFields);
  const results = runs.map(({ result }) => result);
  const best = fields.flatMap((field) => [
    ...(keepPlain && common.includes(field) ? [field] : []),
    ...standIns(field, results)
      .filter((name) => common.includes(name))
      .slice(0, 1),
  ]);
  const chosen = [...new Set([...best, ...commonNames(runs, usersFields)])];
  return chosen.length > 0 ? chosen : common.slice(0, 1);
}

/**
 * The runs of a study that get maps: a few values each of the first two things that vary, in all combinations.
 * Anything else that varies is held at its last value, which for a grid or a time step is the finest.
 */
function mappedRuns({ runs }: Source): Run[] {
  const valuesOf = (key: string): string[] => [...new Set(runs.map(({ traits }) => traits[key]))];
  const varying = Object.keys(runs[0]?.traits ?? {}).filter((key) => valuesOf(key).length > 1);
  const kept = varying.map((key, i) =>
    i < 2 ? spread(valuesOf(key), MAX_MAPPED_VALUES) : valuesOf(key).slice(-1),
  );
  return runs.filter(({ traits }) => varying.every((key, i) => kept[i].includes(traits[key])));
}

export function defaultFieldFigures(sources: Source[], request: FigureRequest): PlannedFigure[] {
  const runs = sources.flatMap((source) => source.runs);
  const dimensions = Math.max(...runs.map(({ result }) => result.grid.length));
  const profiles = !!request.line || dimensions - (request.slice?.size ?? 0) === 1;
  const figures = (among: Run[], fields: string[], more?: FigureRequest): PlannedFigure[] =>
    available(among, fields, profiles).flatMap((field) =>
      fieldFigures(among, field, { ...request, ...more }),
    );
  if (profiles) return figures(runs, FIELDS_OF_ONE[0]);
  if (runs.length === 1 || request.difference) return figures(runs, FIELDS_OF_ONE[dimensions - 1]);
  // Runs on one domain are also compared along its middle line.
  const hasMaps = ({ result }: Run): boolean => result.grid.length > 1;
  const lines = runs
    .filter(hasMaps)
    .map(({ result }) => middleSlice(result, [...result.grid.keys()].slice(1), request.window));
  const comparable =
    !(request.slice || request.arrows || request.streamlines) &&
    lines.every((line) => isDeepStrictEqual(line, lines[0]));
  return [
    ...(comparable ? figures(runs, PROFILES_OF_MANY, { slice: lines[0] }) : []),
    ...figures(sources.flatMap(mappedRuns).filter(hasMaps), MAPS_OF_MANY),
  ];
}

const frictionVelocities = ({ diagnosticNames }: Result): string[] =>
  diagnosticNames.filter((name) => name.startsWith('friction_velocity_'));

export function defaultHistories(runs: Run[]): string[] {
  if (!runs.some(({ result }) => result.times.length > 1)) return [];
  return [
    ...(runs.length > 1 ? HISTORIES_OF_MANY : HISTORIES_OF_ONE),
    ...new Set([usersHistories, frictionVelocities].flatMap((of) => commonNames(runs, of))),
  ];
}
