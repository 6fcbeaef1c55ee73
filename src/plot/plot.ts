import { join } from 'node:path';
import { InputError } from '../errors.js';
import { makeFolder, writeAtomically, writing } from '../store/files.js';
import { chartCsvs } from './chart-csv.js';
import {
  drawChart,
  drawFigure,
  type DrawnFigure,
  type FigureRequest,
  type PlannedFigure,
  styled,
} from './figure.js';
import type { LineChart } from './draw/line-chart.js';
import { addToManifests, FIGURES } from './manifest.js';
import type { Format, PlotSummary } from './options.js';
import { checkOverlays, openOverlays, withOverlays } from './overlays.js';
import { namesAnError } from './quantities.js';
import { nothingToDraw, planFigures } from './plan.js';
import { reportHtml } from './report.js';
import { type Opening, type Source, withSources } from './sources.js';

const REPORT = 'report.html';
/** 384 pixels an inch for a map's cells, where journals ask for 300. */
const PRINT_PIXEL_RATIO = 4;

export interface PlotRequest extends FigureRequest, Pick<Opening, 'labels' | 'onWarning'> {
  /** `exact`, or the files of tables. */
  overlays?: string[];
  formats: Format[];
  data?: boolean;
  out?: string;
  report?: boolean;
  onProgress?(drawn: number, total: number): void;
}

/** Each format's library is loaded only if it is needed. */
const ENCODERS = {
  svg: async (svg: string) => svg,
  png: async (svg: string) => (await import('./draw/png.js')).svgToPng(svg),
  pdf: async (svg: string) => (await import('./draw/pdf.js')).svgToPdf(svg),
};

/** The fields' figures as animations, over all times unless some are chosen. */
function planAnimations(sources: Source[], request: PlotRequest): PlannedFigure[] {
  const { histories, probes, norms, against, times = ['all'], formats } = request;
  if ((histories || probes || norms || against) && formats.length === 1)
    throw new InputError(
      "A GIF shows a field through time. Draw histories, probes and a study's charts as png, svg or pdf.",
    );
  const ofFields = {
    histories: undefined,
    probes: undefined,
    norms: undefined,
    against: undefined,
    panels: false,
  };
  const figures = planFigures(sources, { ...request, ...ofFields, times, animated: true });
  if (figures.some(({ frames }) => frames.length < 2))
    throw new InputError(
      'A GIF needs two or more times, with records in every run: use --time all, and output.every.',
    );
  return figures;
}

/**
 * The stills, the animations and the report's figures. Throws an InputError for whatever would fail while they are drawn.
 */
async function planAll(sources: Source[], request: PlotRequest): Promise<PlannedFigure[][]> {
  const { formats, data, report } = request;
  const planned = [
    formats.some((format) => format !== 'gif') || data ? planFigures(sources, request) : [],
    formats.includes('gif') ? planAnimations(sources, request) : [],
    report ? planFigures(sources, { ...request, animated: true }) : [],
  ];
  const all = planned.flat();
  if (all.length === 0 && !report) throw nothingToDraw(sources);
  const overlays = await openOverlays(request.overlays ?? [], sources);
  // An exact solution's formulas may still fail at a record's time. A first frame reads all that share its scale.
  const risky = overlays.length > 0 || sources.some(({ runs }) => runs.some(({ exact }) => exact));
  const charts: LineChart[] = [];
  for (const { frames } of risky ? all : []) {
    for (const frame of request.ownScale ? frames : frames.slice(0, 1)) {
      const chart = frame.content();
      // Maps are too large to keep.
      if (chart.kind === 'map') continue;
      frame.content = () => chart;
      charts.push(chart);
    }
  }
  const misfits = checkOverlays(charts, overlays);
  // Of the default set, an overlay is expected to fit only some.
  const chosen = request.fields || request.histories || request.profiles || request.spectra;
  const remarks = overlays.flatMap((overlay) => overlay.remarks?.() ?? []);
  for (const text of new Set([
    ...all.flatMap(({ warnings = [] }) => warnings),
    ...(chosen ? misfits : []),
    ...remarks,
  ]))
    request.onWarning(text);
  for (const frame of all.flatMap(({ frames }) => frames)) {
    const { content } = frame;
    frame.content = () => withOverlays(content(), overlays);
  }
  return planned;
}

/** Draws the runs and studies in `locations`. Nothing is written unless the whole request can be met. */
export function plot(locations: string[], asked: PlotRequest): Promise<PlotSummary> {
  const request = { ...asked, exact: asked.overlays?.includes('exact') };
  const { fields = [], spectra = [], times = [] } = request;
  const needsExact: Opening['needsExact'] = (result) =>
    request.exact || [...fields, ...spectra].some((text) => namesAnError(result, text));
  // A stopped run lacks the later times, and would take them from the others.
  const stopped = times.every((time) => time === 'last') && !request.formats.includes('gif');
  return withSources(locations, { ...request, needsExact, stopped }, async (sources) => {
    const formats = request.formats.filter((format) => format !== 'gif');
    const [stills, animations, reported] = await planAll(sources, request);
    const written = [...stills, ...animations];
    const [home, alone] = [sources[0].dir, sources.length === 1];
    const dir = request.out ?? join(home, FIGURES, alone ? '' : 'overlay');
    const report = join(alone && !request.out ? home : dir, REPORT);
    if (written.length > 0 || report === join(dir, REPORT)) writing(dir, () => makeFolder(dir));

    const save = (path: string, content: Parameters<typeof writeAtomically>[1]): string => {
      writeAtomically(path, content);
      addToManifests(
        sources.map((source) => source.dir),
        path,
      );
      return path;
    };
    const frames = stills.flatMap(({ name, frames }) =>
      frames.map((frame) => ({ ...frame, name: name + frame.suffix })),
    );
    let drawn = 0;
    const advance = (): void =>
      request.onProgress?.(++drawn, frames.length + animations.length + reported.length);

    const files: string[] = [];
    for (const { name, content } of frames) {
      const chart = styled(content(), request);
      let forScreen: string | undefined;
      for (const format of formats) {
        const svg = format === 'pdf' ? drawChart(chart, PRINT_PIXEL_RATIO) : (forScreen ??= drawChart(chart));
        files.push(save(join(dir, `${name}.${format}`), await ENCODERS[format](svg)));
      }
      for (const [suffix, csv] of Object.entries(request.data ? chartCsvs(chart) : {}))
        files.push(save(join(dir, `${name}${suffix}.csv`), csv));
      advance();
    }
    for (const figure of animations) {
      const { svgsToGif } = await import('./draw/gif.js');
      const svgs = drawFigure(figure, request).frames.map(({ svg }) => svg);
      const times = figure.frames.map(({ time }) => time!);
      files.push(save(join(dir, `${figure.name}.gif`), await svgsToGif(svgs, times)));
      advance();
    }
    if (!request.report) return { dir, files };
    const shown: DrawnFigure[] = [];
    for (const figure of reported) {
      shown.push(drawFigure(figure, request));
      advance();
    }
    return { dir, files, report: save(report, reportHtml(sources, shown)) };
  });
}
