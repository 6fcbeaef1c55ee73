import { join } from 'node:path';
import { InputError } from '../errors.js';
import { makeFolder, writeAtomically, writing } from '../store/files.js';
import { chartCsv } from './chart-csv.js';
import { drawChart, drawFigure, type DrawnFigure, type FigureRequest, type PlannedFigure } from './figure.js';
import { addToManifests, FIGURES } from './manifest.js';
import type { Format, PlotSummary } from './options.js';
import { nothingToDraw, planFigures } from './plan.js';
import { reportHtml } from './report.js';
import { type Source, withSources } from './sources.js';

const REPORT = 'report.html';
/** 384 pixels an inch for a map's cells, where journals ask for 300. */
const PRINT_PIXEL_RATIO = 4;

export interface PlotRequest extends FigureRequest {
  /** A name for each folder in the legends. */
  labels?: string[];
  formats: Format[];
  data?: boolean;
  out?: string;
  report?: boolean;
  onWarning(text: string): void;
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

/** Draws the runs and studies in `locations`. Nothing is written unless the whole request can be met. */
export function plot(locations: string[], request: PlotRequest): Promise<PlotSummary> {
  return withSources(locations, request.labels ?? [], request.onWarning, async (sources) => {
    const formats = request.formats.filter((format) => format !== 'gif');
    const stills = formats.length > 0 || request.data ? planFigures(sources, request) : [];
    const animations = request.formats.includes('gif') ? planAnimations(sources, request) : [];
    const reported = request.report ? planFigures(sources, { ...request, animated: true }) : [];
    const written = [...stills, ...animations];
    if (written.length === 0 && !request.report) throw nothingToDraw(sources);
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
      const chart = await content();
      let forScreen: string | undefined;
      for (const format of formats) {
        const svg =
          format === 'pdf'
            ? drawChart(chart, request, PRINT_PIXEL_RATIO)
            : (forScreen ??= drawChart(chart, request));
        files.push(save(join(dir, `${name}.${format}`), await ENCODERS[format](svg)));
      }
      if (request.data) files.push(save(join(dir, `${name}.csv`), chartCsv(chart)));
      advance();
    }
    for (const figure of animations) {
      const { svgsToGif } = await import('./draw/gif.js');
      const svgs = (await drawFigure(figure, request)).frames.map(({ svg }) => svg);
      files.push(save(join(dir, `${figure.name}.gif`), await svgsToGif(svgs)));
      advance();
    }
    if (!request.report) return { dir, files };
    const shown: DrawnFigure[] = [];
    for (const figure of reported) {
      shown.push(await drawFigure(figure, request));
      advance();
    }
    return { dir, files, report: save(report, reportHtml(sources, shown)) };
  });
}
