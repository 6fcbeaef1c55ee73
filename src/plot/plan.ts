import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../errors.js';
import { fieldFigures } from './field-figures.js';
import type { FigureRequest, PlannedFigure } from './figure.js';
import { historyFigure } from './history-figures.js';
import { drawableFields } from './quantities.js';
import { middleSlice, spread } from './selection.js';
import type { Run, Source } from './sources.js';
import { studyFigures } from './study-figures.js';

/** The default fields of a single run in 1, 2 and 3 dimensions. */
const FIELDS_OF_ONE = [
  ['rho', 'theta', 'theta_prime', 'u', 'p2'],
  ['rho', 'theta', 'theta_prime', 'p2', 'u', 'v', 'mach', 'vorticity'],
  ['rho', 'theta_prime', 'p2', 'speed'],
];
const MAPS_OF_MANY = ['rho', 'theta_prime', 'mach_over_eps'];
const HISTORIES_OF_ONE = ['energy', 'kinetic_energy', 'dt'];
const HISTORIES_OF_MANY = ['energy', 'kinetic_energy'];
const MAX_MAPPED_RUNS = 4;

/** Those of `fields` that every run can give; failing that, whatever they all can. */
function available(runs: Run[], fields: string[]): string[] {
  const drawable = runs.map(({ result }) => drawableFields(result));
  const common = drawable[0].filter((field) => drawable.every((names) => names.includes(field)));
  const preferred = fields.filter((field) => common.includes(field));
  return preferred.length > 0 ? preferred : common.slice(0, 1);
}

function defaultFieldFigures(runs: Run[], request: FigureRequest): PlannedFigure[] {
  const figures = (among: Run[], fields: string[], more?: FigureRequest): PlannedFigure[] =>
    available(among, fields).flatMap((field) => fieldFigures(among, field, { ...request, ...more }));
  const dimensions = Math.max(...runs.map(({ result }) => result.grid.length));
  if (dimensions - (request.slice?.size ?? 0) === 1) return figures(runs, FIELDS_OF_ONE[0]);
  if (runs.length === 1) {
    const fields = FIELDS_OF_ONE[dimensions - 1];
    return figures(
      runs,
      runs[0].result.eps > 0 ? fields : fields.map((field) => (field === 'mach' ? 'speed' : field)),
    );
  }
  // Maps cannot be overlaid, so runs on one domain are also compared along its middle line.
  const mapped = runs.filter(({ result }) => result.grid.length > 1);
  const lines = mapped.map(({ result }) => middleSlice(result, [...result.grid.keys()].slice(1)));
  const comparable = !request.slice && lines.every((line) => isDeepStrictEqual(line, lines[0]));
  return [
    ...(comparable ? figures(runs, ['rho', 'u', 'v', 'p2'], { slice: lines[0] }) : []),
    ...figures(spread(mapped, MAX_MAPPED_RUNS), MAPS_OF_MANY),
  ];
}

/** Names that are safe as file names, and distinct even where a file system ignores case. */
function withFileNames(figures: PlannedFigure[]): PlannedFigure[] {
  const taken = new Set<string>();
  return figures.map((figure) => {
    const stem = figure.name.replace(/[^\w.+=-]+/g, '_').slice(0, 200);
    let name = stem;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${stem}-${count}`;
    taken.add(name.toLowerCase());
    return { ...figure, name };
  });
}

/** Checks a request against the results, and lists its figures. */
export function planFigures(sources: Source[], request: FigureRequest): PlannedFigure[] {
  const { fields, histories, times, slice, norms, against } = request;
  if ((norms || against) && !sources.some(({ study }) => study)) {
    throw new InputError(`--${norms ? 'norm' : 'against'} needs a sweep or a convergence study.`);
  }
  const runs = sources.flatMap((source) => source.runs);
  // Each flag that belongs to one kind of figure asks for that kind.
  const [ofFields, ofStudies] = [!!(times || slice), !!(norms || against)];
  const everything = !(fields || histories || ofFields || ofStudies);
  const figures = everything || ofStudies || (fields && !ofFields) ? studyFigures(sources, request) : [];
  if (runs.length === 0) return withFileNames(figures);

  if (fields && (ofFields || !ofStudies))
    figures.push(...fields.flatMap((field) => fieldFigures(runs, field, request)));
  else if (everything || ofFields) figures.push(...defaultFieldFigures(runs, request));
  const stepped = runs.some(({ result }) => result.times.at(-1)! > 0);
  const defaults = everything && stepped ? (runs.length > 1 ? HISTORIES_OF_MANY : HISTORIES_OF_ONE) : [];
  return withFileNames([...figures, ...(histories ?? defaults).map((name) => historyFigure(runs, name))]);
}
