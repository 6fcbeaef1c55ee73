import { sameTime } from '../case/times.js';
import { InputError } from '../errors.js';
import { formatCount, formatNumber } from '../format.js';
import { commonNames, defaultFieldFigures, defaultHistories } from './default-figures.js';
import { checkPage } from './draw/page.js';
import { fieldFigures, profileFigures, spectrumFigures } from './field-figures.js';
import type { FigureRequest, PlannedFigure } from './figure.js';
import { drawableHistories, historyFigure } from './history-figures.js';
import { parsePeriod } from './options.js';
import { probeFigures } from './probe-figures.js';
import { drawableFields } from './quantities.js';
import type { Source } from './sources.js';
import { drawableStatistics } from './statistics.js';
import { fieldsWithErrors, studyFigures } from './study-figures.js';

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

function checkDifference(sources: Source[], request: FigureRequest): void {
  const { histories, probes, profiles, norms, against, times } = request;
  const ends = sources.flatMap(({ runs }) => runs.map(({ result }) => result.times.at(-1)!));
  if (ends.length !== 2)
    throw new InputError(`--difference needs two runs, not ${formatCount(ends.length, 'run')}.`);
  if (histories || probes || profiles || norms || against)
    throw new InputError(
      '--difference draws fields. Ask for histories, probes, profiles or errors without it.',
    );
  if (!times && !sameTime(ends[0], ends[1])) {
    const [first, second] = ends.map((end) => formatNumber(end));
    throw new InputError(
      `The runs end at t = ${first} and ${second}. For --difference, give a --time that both have.`,
    );
  }
}

/** Refuses flags that contradict each other. */
function checkAgreement(request: FigureRequest): void {
  const { line, window, spectra, ownScale, range, bare, title, arrows, streamlines } = request;
  const clashes: [unknown, string][] = [
    [line && window, '--line is drawn between its ends. Move those, in place of --window.'],
    [
      spectra && (line || window),
      '--spectrum takes whole periodic axes, so it goes with --slice, not with --line or --window.',
    ],
    [
      line && (arrows || streamlines),
      '--arrows and --streamlines are drawn over a map, but --line gives a profile.',
    ],
    [
      ownScale && range,
      '--range gives all panels one scale, and --own-scale each its own. Drop one of the two.',
    ],
    [bare && title, '--bare leaves out the title. Drop it, or --title.'],
    [line && String(line[0]) === String(line[1]), '--line needs two different ends.'],
  ];
  const clash = clashes.find(([holds]) => holds);
  if (clash) throw new InputError(clash[1]);
  checkPage(request);
}

/** Checks a request against the results, and lists its figures. */
export function planFigures(sources: Source[], request: FigureRequest): PlannedFigure[] {
  const { histories, probes, spectra, times, slice, difference, norms, against } = request;
  checkAgreement(request);
  const fields = probes ? undefined : request.fields;
  if ((norms || against) && !sources.some(({ study }) => study)) {
    throw new InputError(`--${norms ? 'norm' : 'against'} needs a sweep or a convergence study.`);
  }
  if (difference) checkDifference(sources, request);
  const runs = sources.flatMap((source) => source.runs);
  const averaged = times?.some(parsePeriod) && !request.fields ? commonNames(runs, drawableStatistics) : [];
  const profiles = request.profiles ?? (averaged.length > 0 ? averaged : undefined);
  // Each flag that belongs to one kind of figure asks for that kind.
  const { line, window, arrows, streamlines } = request;
  const shared = ((times || window) && !profiles) || slice || difference;
  const ofFields = !!((shared && (fields || !spectra)) || line || arrows || streamlines);
  const ofStudies = !!(norms || against);
  const everything = !(fields || histories || probes || profiles || spectra || ofFields || ofStudies);
  const figures = everything || ofStudies || (fields && !ofFields) ? studyFigures(sources, request) : [];
  if (runs.length === 0) return withFileNames(figures);

  if (fields && (ofFields || !ofStudies))
    figures.push(...fields.flatMap((field) => fieldFigures(runs, field, request)));
  else if (everything || ofFields) figures.push(...defaultFieldFigures(sources, request));
  const names = histories ?? (everything ? defaultHistories(runs) : []);
  const inAll = (namesOf: Parameters<typeof commonNames>[1]): string[] =>
    everything ? commonNames(runs, namesOf) : [];
  const probed = inAll((result) => (result.times.length > 1 ? result.probes.map(({ name }) => name) : []));
  return withFileNames([
    ...figures,
    ...(
      profiles ?? inAll((result) => [...new Set([...result.profileNames, ...drawableStatistics(result)])])
    ).flatMap((name) => profileFigures(runs, name, request)),
    ...(spectra ?? []).flatMap((field) => spectrumFigures(runs, field, request)),
    ...names.map((name) => historyFigure(runs, name, request)),
    ...probeFigures(runs, probes ?? probed, request),
  ]);
}

/** Says what can be drawn, for a request that has no figures. */
export function nothingToDraw(sources: Source[]): InputError {
  const runs = sources.flatMap((source) => source.runs);
  const lead = `There is nothing of that kind to draw in ${sources.map(({ dir }) => dir).join(', ')}.`;
  if (runs.length === 0)
    return new InputError(
      `${lead} No run has finished. Resume the study, or plot the folder of one of its runs.`,
    );
  const errors = fieldsWithErrors(sources);
  const ofErrors =
    errors.length > 0
      ? `A chart of errors needs a number that varies, and one of the fields ${errors.join(', ')}.`
      : 'It has no errors: they need a case with "exact", or a convergence study.';
  const [fields, histories] = [drawableFields, drawableHistories].map((of) =>
    commonNames(runs, of).join(', '),
  );
  return new InputError(`${lead} ${ofErrors} You can draw --field ${fields}; or --history ${histories}.`);
}
